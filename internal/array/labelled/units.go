package labelled

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

// units returns the attribute of that name, and whether the variable has it.
func (v Variable) units() (string, bool) {
	attrs, _ := v.Attrs() // a failure to decode shows with the values
	s, ok := attrs[UnitsAttr].(string)
	return strings.TrimSpace(text.Decode(s)), ok
}

// ParseUnits takes text in any encoding that files have.
func ParseUnits(s string) (units.Unit, error) { return units.Parse(text.Decode(s)) }

// Conversion needs to know the units only if they are spelled differently.
func Conversion(from, to string) (scale, offset float64, err error) {
	if from == to {
		return 1, 0, nil
	}
	u, errFrom := ParseUnits(from)
	v, errTo := ParseUnits(to)
	if err := errors.Join(errFrom, errTo); err != nil {
		return 0, 0, err
	}
	return u.Conversion(v)
}

// ProductUnits gives the units of a product or a quotient.
func ProductUnits(left, right string, op byte) (string, error) {
	if right == "" || left == "" && op == '*' {
		return left + right, nil
	}
	u, err := ParseUnits(left)
	if err != nil {
		return "", err
	}
	v, err := ParseUnits(right)
	if err != nil {
		return "", err
	}
	if op == '*' {
		u, err = u.Mul(v)
	} else {
		u, err = u.Div(v)
	}
	return u.String(), err
}

// differenceUnits gives the units of the distance between two values.
func differenceUnits(s string) string {
	if u, err := ParseUnits(s); err == nil && u.HasOffset() {
		return u.Difference().String()
	}
	return s
}

// sumUnits gives the units of a sum or a difference, and those that each side
// is converted to first. On a temperature scale such as degC, a value and a
// difference add up, and two values can only be subtracted.
func sumUnits(left, right string, op byte) (result, leftAs, rightAs string, err error) {
	isDifference := func(s string) bool { return strings.HasPrefix(s, "delta_") || strings.HasPrefix(s, "Δ") }
	leftOffset, rightOffset := differenceUnits(left) != left, differenceUnits(right) != right
	switch {
	case !leftOffset && !rightOffset:
		return left, left, left, nil
	case isDifference(right):
		return left, left, differenceUnits(left), nil
	case isDifference(left) && op == '+':
		return right, differenceUnits(right), right, nil
	case !isDifference(left) && op == '-':
		return differenceUnits(left), left, left, nil
	}
	return "", "", "", fmt.Errorf("%q %c %q is ambiguous; convert to K, or give a difference in delta_degC", left, op, right)
}

// ScaleAttr says whether temperatures lie on their scale, or are each a Difference.
const (
	ScaleAttr  = "units_metadata"
	Difference = "temperature: difference"
	onScale    = "temperature: on_scale"
)

// IsDifference reports whether attributes say that the values convert without an offset.
func IsDifference(attrs Attrs) bool {
	s, _ := attrs[ScaleAttr].(string)
	return strings.Contains(strings.Join(strings.Fields(s), ""), "temperature:difference")
}

func (v Variable) isDifference() bool {
	attrs, _ := v.Attrs() // as in units
	return IsDifference(attrs)
}

// convertValues gives values, or differences between such, in other units.
func convertValues(values nd.Array, from, to string, areDifferences bool) (nd.Array, error) {
	if areDifferences && from != to {
		from, to = differenceUnits(from), differenceUnits(to)
	}
	scale, offset, err := Conversion(from, to)
	if err != nil {
		return values, err
	}
	return rescale(values, scale, offset)
}

func rescale(values nd.Array, scale, offset float64) (nd.Array, error) {
	switch {
	case scale == 1 && offset == 0:
		return values, nil
	case !flat.IsNumber(values.Elem):
		return values, errors.New("its values are not numbers")
	case nd.IsComplex(values.Elem):
		return nd.Apply(values.Elem, func(out []complex128, in [][]complex128) error {
			for i, z := range in[0] {
				out[i] = z*complex(scale, 0) + complex(offset, 0)
			}
			return nil
		}, values), nil
	}
	convert := func(x float64) float64 { return float64(x*scale) + offset }
	if inverse := 1 / scale; inverse == float64(int64(inverse)) { // 9 / 1000 is 0.009, and 9 * 0.001 is not
		convert = func(x float64) float64 { return x/inverse + offset }
	}
	return nd.Each(values, nd.FloatFor(values.Elem), convert), nil
}

// UnitsAttr is the attribute that has a variable's units.
const UnitsAttr = "units"

// UnitRules names the attributes that matter when units change.
type UnitRules struct {
	// Undecoded show that the values are raw. Limits are in the units of the values, and are dropped where they cease to hold.
	Undecoded, Limits []string
}

func (r UnitRules) dropLimits(attrs Attrs) {
	for _, name := range r.Limits {
		delete(attrs, name)
	}
}

// To is documented in package tbx.
func (a *Array) To(units string, rules UnitRules) (*Array, error) {
	values, attrs, err := a.ValuesAndAttrs()
	if err != nil {
		return nil, err
	}
	from, known := a.units()
	if from != units {
		values, _ = a.Inexact().Values()
	}
	rules.dropLimits(attrs)
	attrs[UnitsAttr] = units
	if own, counts := a.epoch(); counts {
		if wanted, ok := calendar.ModelEpoch(attrs); ok {
			scale, offset := own.In(wanted)
			values, err = rescale(nd.As(values, nd.Float64), scale, offset)
			return a.derive(Computed(a.Name, a.Dims, values, attrs, a.Origin)), err
		}
	}
	if _, err = ParseUnits(units); err == nil && !known {
		err = fmt.Errorf("it has no units to convert to %q", units)
	}
	for _, name := range rules.Undecoded {
		if attrs[name] != nil {
			err = fmt.Errorf("its values are raw, and have units only once %s is applied", name)
		}
	}
	if err == nil {
		values, err = convertValues(values, from, units, IsDifference(attrs))
	}
	if err != nil {
		return nil, a.Fail("convert", err)
	}
	return a.derive(Computed(a.Name, a.Dims, values, attrs, a.Origin)), nil
}

// ValuesAndAttrs returns both, or the first error.
func (v Variable) ValuesAndAttrs() (nd.Array, Attrs, error) {
	values, err := v.Values()
	if err != nil {
		return values, nil, err
	}
	attrs, err := v.Attrs()
	return values, attrs, err
}
