package standardname

import (
	"fmt"
	"regexp"

	"github.com/go-rdm/toolbox/units"
)

var affixKinds = []string{"component", "device", "location", "reference_frame", "surface"}

// The kinds of slot that do not hold an affix.
const (
	operand     = "name"
	operandList = "names" // one or more, joined by "_and_"
)

// A rule is a way to build a name from others.
type rule struct {
	prefix      string
	slots       []slot
	description string // a format, given what fills the slots
	units       func(operands []Entry) (string, error)
}

// A slot is a gap in a rule, and the text that follows it unless it is the last.
type slot struct{ kind, then string }

// rules are tried in this order.
var rules = []rule{
	newRule("derivative_of_{name}_wrt_{name}", "Derivative of %s with respect to %s.", combined(units.Unit.Div)),
	newRule("magnitude_of_{name}", "Magnitude of %s.", ofFirst),
	newRule("arithmetic_mean_of_{name}", "Arithmetic mean of %s.", ofFirst),
	newRule("arithmetic_mean_of_{name}_wrt_{names}", "Arithmetic mean of %s with respect to %s.", ofFirst),
	newRule("standard_deviation_of_{name}", "Standard deviation of %s.", ofFirst),
	newRule("square_of_{name}", "Square of %s.", combined(units.Unit.Mul)),
	newRule("rolling_mean_of_{name}", "Rolling mean of %s.", ofFirst),
	newRule("rolling_maximum_of_{name}", "Rolling maximum of %s.", ofFirst),
	newRule("rolling_standard_deviation_of_{name}", "Rolling standard deviation of %s.", ofFirst),
	newRule("product_of_{name}_and_{name}", "Product of %s and %s.", combined(units.Unit.Mul)),
	newRule("ratio_of_{name}_and_{name}", "Ratio of %s and %s.", combined(units.Unit.Div)),
	newRule("{component}_{name}", "Component %s of %s.", ofVector),
	newRule("{surface}_{name}", "On the surface %s: %s.", ofFirst),
	newRule("difference_of_{name}_and_{name}_between_{location}_and_{location}", "Difference of %s and %s between %s and %s.", ofBoth),
	newRule("{name}_at_{location}", "Value of %s at %s.", ofFirst),
	newRule("difference_of_{name}_and_{name}_across_{device}", "Difference of %s and %s across %s.", ofBoth),
	newRule("difference_of_{name}_across_{device}", "Difference of %s across %s.", ofFirst),
	newRule("{name}_in_{reference_frame}", "Value of %s in the reference frame %s.", ofFirst),
}

func newRule(pattern, description string, derive func([]Entry) (string, error)) rule {
	parts := regexp.MustCompile(`[{}]`).Split(pattern, -1)
	r := rule{prefix: parts[0], description: description, units: derive}
	for i := 1; i < len(parts); i += 2 {
		r.slots = append(r.slots, slot{parts[i], parts[i+1]})
	}
	return r
}

func ofFirst(operands []Entry) (string, error) { return operands[0].Units, nil }

func ofVector(operands []Entry) (string, error) {
	if !operands[0].Vector {
		return "", fmt.Errorf("%q is not a vector, so it has no components", operands[0].Name)
	}
	return operands[0].Units, nil
}

func ofBoth(operands []Entry) (string, error) {
	x, y := operands[0], operands[1]
	if x.Units == y.Units {
		return x.Units, nil
	}
	u, v, err := unitsOf(x, y)
	if err == nil && !sameKind(u, v) {
		err = fmt.Errorf("%q in %q and %q in %q have no difference", x.Name, x.Units, y.Name, y.Units)
	}
	return x.Units, err
}

// combined applies an operation to the first and the last operand, which may be one.
func combined(operation func(u, v units.Unit) (units.Unit, error)) func([]Entry) (string, error) {
	return func(operands []Entry) (string, error) {
		u, v, err := unitsOf(operands[0], operands[len(operands)-1])
		if err != nil {
			return "", err
		}
		result, err := operation(u.Difference(), v.Difference())
		return result.String(), err
	}
}

func unitsOf(x, y Entry) (u, v units.Unit, err error) {
	if u, err = x.canonical(); err == nil {
		v, err = y.canonical()
	}
	return u, v, err
}
