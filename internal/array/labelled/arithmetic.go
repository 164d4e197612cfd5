package labelled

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

// Add is documented in package tbx.
func (a *Array) Add(other any) (*Array, error) { return a.calculate("add to", '+', other) }

// Sub is documented in package tbx.
func (a *Array) Sub(other any) (*Array, error) {
	return a.calculate("subtract from", '-', other)
}

// Mul is documented in package tbx.
func (a *Array) Mul(other any) (*Array, error) { return a.calculate("multiply", '*', other) }

// Div is documented in package tbx.
func (a *Array) Div(other any) (*Array, error) { return a.calculate("divide", '/', other) }

// pair is two sides of a calculation, spread over one frame.
type pair struct {
	frame
	left, right operand
	x, y        nd.Array
}

func (a *Array) pair(other any) (p pair, err error) {
	p.left = operand{Array: a}
	if p.right, err = a.operand(other); err != nil {
		return p, err
	}
	if p.frame, err = align(a, p.right.Array); err != nil {
		return p, err
	}
	values, err := p.spread(a, p.right.Array)
	p.x, p.y = values[0], values[1]
	return p, err
}

func (p pair) result(values nd.Array, attrs Attrs) *Array {
	if p.left.Name != p.right.Name {
		return p.array("", values, attrs)
	}
	return p.array(p.left.Name, values, attrs)
}

// unitsToMatch returns the units of two sides that must measure the same.
func unitsToMatch(left, right operand) (leftUnits, rightUnits string, err error) {
	leftUnits, leftKnown := left.units()
	rightUnits, rightKnown := right.units()
	if right.plain {
		return leftUnits, leftUnits, nil
	}
	if _, _, err := Conversion(leftUnits, rightUnits); err != nil && leftKnown != rightKnown {
		return "", "", fmt.Errorf("one side is in %q, and the other has no units", leftUnits+rightUnits)
	}
	return leftUnits, rightUnits, nil
}

// inUnitsOf returns the other side's values in the units of the first.
func inUnitsOf(first, other operand, values nd.Array) (nd.Array, error) {
	if values, done, err := recount(first, other, values); done {
		return values, err
	}
	to, from, err := unitsToMatch(first, other)
	if err != nil {
		return values, err
	}
	return convertValues(values, from, to, first.isDifference() || other.isDifference())
}

func (a *Array) calculate(what string, op byte, other any) (*Array, error) {
	if kind := reflect.ValueOf(other).Kind(); op == '/' || kind == reflect.Float64 {
		a = a.inexact()
	}
	p, err := a.pair(other)
	if err == nil && (!flat.IsNumber(p.x.Elem) || !flat.IsNumber(p.y.Elem)) {
		err = fmt.Errorf("arithmetic takes numbers, not %s and %s", a.Type(), p.right.Type())
	}
	if err != nil {
		return nil, a.Fail(what, err)
	}
	left, leftKnown := a.units()
	right, rightKnown := p.right.units()
	var units string
	if op == '*' || op == '/' {
		units, err = ProductUnits(left, right, op)
	} else {
		units, err = p.convertForSum(op)
	}
	if err != nil {
		return nil, a.Fail(what, err)
	}
	attrs := Attrs{}
	if leftKnown || rightKnown {
		attrs[UnitsAttr] = units
	}
	if p.givesDifference(op) {
		attrs[ScaleAttr] = Difference
	}
	return p.result(nd.Arithmetic(op, p.x, p.y), attrs), nil
}

// givesDifference reports whether sides that say what kind of temperature they are give a difference.
func (p pair) givesDifference(op byte) bool {
	left, _ := p.left.Attrs()
	right, _ := p.right.Attrs()
	if IsDifference(left) {
		return IsDifference(right) || p.right.plain || op == '*' || op == '/'
	}
	return op == '-' && left[ScaleAttr] == onScale && right[ScaleAttr] == onScale
}

func (p *pair) convertForSum(op byte) (string, error) {
	left, right, err := unitsToMatch(p.left, p.right)
	if err != nil || p.right.plain {
		return left, err
	}
	switch _, counts := p.left.epoch(); {
	case counts || p.right.isDifference():
		p.y, err = inUnitsOf(p.left, p.right, p.y)
		return left, err
	case p.left.isDifference() && op == '+':
		p.x, err = inUnitsOf(p.right, p.left, p.x)
		return right, err
	}
	units, leftAs, rightAs, err := sumUnits(left, right, op)
	if err == nil {
		p.x, err = convertValues(p.x, left, leftAs, false)
	}
	if err == nil {
		p.y, err = convertValues(p.y, right, rightAs, false)
	}
	return units, err
}

// Pow is documented in package tbx.
func (a *Array) Pow(power float64) (*Array, error) {
	values, err := a.Values()
	if err == nil {
		err = checkReal(values)
	}
	attrs := Attrs{}
	if units, known := a.units(); known && err == nil {
		attrs[UnitsAttr], err = powerOfUnits(units, power)
	}
	if err != nil {
		return nil, a.Fail("raise", err)
	}
	values = nd.Each(values, nd.FloatFor(values.Elem), func(x float64) float64 { return math.Pow(x, power) })
	return a.derive(Computed(a.Name, a.Dims, values, attrs, a.Origin)), nil
}

func powerOfUnits(s string, power float64) (string, error) {
	u, err := ParseUnits(s)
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

// Normalize is documented in package tbx.
func (a *Array) Normalize(symbol string, reference any, rules UnitRules) (*Array, error) {
	b, err := a.Div(reference)
	if err != nil {
		return nil, err
	}
	if ratio, err := b.To("", rules); err == nil {
		b = ratio
	}
	return b.Rename(a.Name + "/" + symbol), nil
}

// Magnitude is documented in package tbx.
func Magnitude(components ...*Array) (*Array, error) {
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
		values[i], err = inUnitsOf(operand{Array: first}, operand{Array: components[i]}, values[i])
		names, types, err = append(names, components[i].Name), append(types, nd.FloatFor(values[i].Elem)), cmp.Or(notReal, err)
	}
	attrs := Attrs{}
	if units, known := first.units(); known {
		if attrs[UnitsAttr] = units; differenceUnits(units) != units {
			err = fmt.Errorf("temperatures in %q have no magnitude", units)
		}
	}
	if err != nil {
		return nil, first.Fail("find the magnitude of", err)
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
