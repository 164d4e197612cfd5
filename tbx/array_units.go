package tbx

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

// units returns the attribute of that name, and whether the variable has it.
func (v variable) units() (string, bool) {
	attrs, _ := v.attrs() // a failure to decode shows with the values
	s, ok := attrs["units"].(string)
	return strings.TrimSpace(text.Decode(s)), ok
}

func parseUnits(s string) (units.Unit, error) { return units.Parse(text.Decode(s)) }

// conversion needs to know the units only if they are spelled differently.
func conversion(from, to string) (scale, offset float64, err error) {
	if from == to {
		return 1, 0, nil
	}
	u, errFrom := parseUnits(from)
	v, errTo := parseUnits(to)
	if err := errors.Join(errFrom, errTo); err != nil {
		return 0, 0, err
	}
	return u.Conversion(v)
}

// productUnits gives the units of a product or a quotient.
func productUnits(left, right string, op byte) (string, error) {
	if right == "" || left == "" && op == '*' {
		return left + right, nil
	}
	u, err := parseUnits(left)
	if err != nil {
		return "", err
	}
	v, err := parseUnits(right)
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
	if u, err := parseUnits(s); err == nil && u.HasOffset() {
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

// convertValues gives values in other units.
func convertValues(values nd.Array, from, to string) (nd.Array, error) {
	scale, offset, err := conversion(from, to)
	switch {
	case err != nil || scale == 1 && offset == 0:
		return values, err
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

// limitAttrs are in the units of the values, and so are dropped when those change.
var limitAttrs = []string{"valid_min", "valid_max", "valid_range", "actual_range"}

// To converts the values to other units. A coordinate is converted by taking it
// with [DataArray.Coord] and putting it back with [DataArray.With].
func (a *DataArray) To(units string) (*DataArray, error) {
	values, attrs, err := a.valuesAndAttrs()
	if err != nil {
		return nil, err
	}
	from, known := a.units()
	if _, err = parseUnits(units); err == nil && !known {
		err = fmt.Errorf("it has no units to convert to %q", units)
	}
	for _, name := range []string{"scale_factor", "add_offset", "_FillValue", "missing_value", attrDataScale, attrDataOffset} {
		if attrs[name] != nil {
			err = fmt.Errorf("its values are raw, and have units only once %s is applied", name)
		}
	}
	if err == nil {
		values, err = convertValues(values, from, units)
	}
	if err != nil {
		return nil, a.fail("convert", err)
	}
	for _, name := range limitAttrs {
		delete(attrs, name)
	}
	attrs["units"] = units
	return a.derive(computed(a.name, a.dims, values, attrs, a.origin)), nil
}

func (v variable) valuesAndAttrs() (nd.Array, Attrs, error) {
	values, err := v.values()
	if err != nil {
		return values, nil, err
	}
	attrs, err := v.attrs()
	return values, attrs, err
}
