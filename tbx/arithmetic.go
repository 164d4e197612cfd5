package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Add adds another array, a number, or a quantity: a [units.Quantity], a
// [time.Duration] or a text such as "2 bar".
//
// Dimensions are matched by name, and values repeat along those that one side
// lacks. Coordinates that differ are an error. The other side is converted to
// this one's units, and a plain number is taken to be in them. Of the
// attributes, the result has only its units.
func (a *DataArray) Add(other any) (*DataArray, error) { return a.calculate("add to", '+', other) }

// Sub subtracts, as [DataArray.Add] adds.
func (a *DataArray) Sub(other any) (*DataArray, error) {
	return a.calculate("subtract from", '-', other)
}

// Mul multiplies values and units. It takes what [DataArray.Add] takes.
func (a *DataArray) Mul(other any) (*DataArray, error) { return a.calculate("multiply", '*', other) }

// Div divides values and units. It takes what [DataArray.Add] takes.
func (a *DataArray) Div(other any) (*DataArray, error) { return a.calculate("divide", '/', other) }

// pair is two sides of a calculation, spread over one frame.
type pair struct {
	frame
	left, right operand
	x, y        nd.Array
}

func (a *DataArray) pair(other any) (p pair, err error) {
	p.left = operand{DataArray: a}
	if p.right, err = a.operand(other); err != nil {
		return p, err
	}
	if p.frame, err = align(a, p.right.DataArray); err != nil {
		return p, err
	}
	values, err := p.spread(a, p.right.DataArray)
	p.x, p.y = values[0], values[1]
	return p, err
}

func (p pair) result(values nd.Array, attrs Attrs) *DataArray {
	if p.left.name != p.right.name {
		return p.array("", values, attrs)
	}
	return p.array(p.left.name, values, attrs)
}

// unitsToMatch returns the units of two sides that must measure the same.
func unitsToMatch(left, right operand) (leftUnits, rightUnits string, err error) {
	leftUnits, leftKnown := left.units()
	rightUnits, rightKnown := right.units()
	if right.plain {
		return leftUnits, leftUnits, nil
	}
	if _, _, err := conversion(leftUnits, rightUnits); err != nil && leftKnown != rightKnown {
		return "", "", fmt.Errorf("one side is in %q, and the other has no units", leftUnits+rightUnits)
	}
	return leftUnits, rightUnits, nil
}

// inUnitsOf returns the other side's values in the units of the first.
func inUnitsOf(first, other operand, values nd.Array) (nd.Array, error) {
	to, from, err := unitsToMatch(first, other)
	if err != nil {
		return values, err
	}
	return convertValues(values, from, to)
}

func (a *DataArray) calculate(what string, op byte, other any) (*DataArray, error) {
	p, err := a.pair(other)
	if err == nil && (!flat.IsNumber(p.x.Elem) || !flat.IsNumber(p.y.Elem)) {
		err = fmt.Errorf("arithmetic takes numbers, not %s and %s", a.Type(), p.right.Type())
	}
	if err != nil {
		return nil, a.fail(what, err)
	}
	left, leftKnown := a.units()
	right, rightKnown := p.right.units()
	var units string
	if op == '*' || op == '/' {
		units, err = productUnits(left, right, op)
	} else {
		units, err = p.convertForSum(op)
	}
	if err != nil {
		return nil, a.fail(what, err)
	}
	attrs := Attrs{}
	if leftKnown || rightKnown {
		attrs["units"] = units
	}
	return p.result(nd.Arithmetic(op, p.x, p.y), attrs), nil
}

func (p *pair) convertForSum(op byte) (string, error) {
	left, right, err := unitsToMatch(p.left, p.right)
	if err != nil || p.right.plain {
		return left, err
	}
	units, leftAs, rightAs, err := sumUnits(left, right, op)
	if err == nil {
		p.x, err = convertValues(p.x, left, leftAs)
	}
	if err == nil {
		p.y, err = convertValues(p.y, right, rightAs)
	}
	return units, err
}

// Pow raises the values and their units to a power.
func (a *DataArray) Pow(power float64) (*DataArray, error) {
	values, err := a.values()
	if err == nil {
		err = checkReal(values)
	}
	attrs := Attrs{}
	if units, known := a.units(); known && err == nil {
		attrs["units"], err = powerOfUnits(units, power)
	}
	if err != nil {
		return nil, a.fail("raise", err)
	}
	values = nd.Each(values, nd.FloatFor(values.Elem), func(x float64) float64 { return math.Pow(x, power) })
	return a.derive(computed(a.name, a.dims, values, attrs, a.origin)), nil
}

func powerOfUnits(s string, power float64) (string, error) {
	u, err := parseUnits(s)
	if err == nil {
		u, err = u.Pow(power)
	}
	return u.String(), err
}

func checkReal(values nd.Array) error {
	if !flat.IsNumber(values.Elem) || nd.IsComplex(values.Elem) {
		return errors.New("its values are not real numbers")
	}
	return nil
}

// Normalize divides by a reference value, of which symbol is the name: u by
// "2 m/s" as "U" is called u/U. Units that cancel, such as mm/m, are worked into
// the values.
func (a *DataArray) Normalize(symbol string, reference any) (*DataArray, error) {
	b, err := a.Div(reference)
	if err != nil {
		return nil, err
	}
	if ratio, err := b.To(""); err == nil {
		b = ratio
	}
	return b.Rename(a.name + "/" + symbol), nil
}

// Magnitude returns the length of a vector whose components are arrays, in the
// units of the first. For u and v it is called magnitude_of_u_and_v.
func Magnitude(components ...*DataArray) (*DataArray, error) {
	if len(components) == 0 || slices.Contains(components, nil) {
		return nil, errors.New("a magnitude needs components, none of them nil")
	}
	first := components[0]
	f, err := align(components...)
	var values []nd.Array
	if err == nil {
		values, err = f.spread(components...)
	}
	var names []string
	var types []reflect.Type
	for i := 0; i < len(values) && err == nil; i++ {
		notReal := checkReal(values[i])
		values[i], err = inUnitsOf(operand{DataArray: first}, operand{DataArray: components[i]}, values[i])
		names, types, err = append(names, components[i].name), append(types, nd.FloatFor(values[i].Elem)), cmp.Or(notReal, err)
	}
	attrs := Attrs{}
	if units, known := first.units(); known {
		if attrs["units"] = units; differenceUnits(units) != units {
			err = fmt.Errorf("temperatures in %q have no magnitude", units)
		}
	}
	if err != nil {
		return nil, first.fail("find the magnitude of", err)
	}
	return f.array("magnitude_of_"+strings.Join(names, "_and_"), nd.Apply(nd.Inexact(types...), func(out []float64, in [][]float64) error {
		clear(out)
		for _, component := range in {
			for i, x := range component {
				out[i] = math.Hypot(out[i], x)
			}
		}
		return nil
	}, values...), attrs), nil
}
