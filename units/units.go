package units

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

// Unit is a parsed unit. The zero Unit is not valid; Parse("") is dimensionless.
// Units are == if they are spelled alike.
type Unit struct {
	text             string
	dims             dimension
	valid, hasOffset bool
}

var errZero = errors.New("the zero Unit is not a unit; use Parse")

// Parse reads a unit.
func Parse(s string) (Unit, error) {
	size, _, err := known().evaluate(s)
	if err != nil {
		return Unit{}, fmt.Errorf("unit %.80q: %w", s, err)
	}
	return Unit{text: strings.TrimSpace(s), dims: size.dims, valid: true, hasOffset: size.offset != nil}, nil
}

// size and terms read the text again, which keeps pointers out of a Unit.
func (u Unit) size() size {
	s, _, _ := known().evaluate(u.text)
	return s
}

func (u Unit) terms() []term {
	_, terms, _ := known().evaluate(u.text)
	return terms
}

// String returns the unit as it was spelled.
func (u Unit) String() string { return u.text }

// HasOffset reports whether u is a temperature scale whose zero is not absolute.
func (u Unit) HasOffset() bool { return u.hasOffset }

// Difference returns the unit of the difference between two values: delta_degC
// for degC, delta_degF for degF, and otherwise u.
func (u Unit) Difference() Unit {
	if u.hasOffset {
		u.text, u.hasOffset = "delta_"+u.terms()[0].name, false
	}
	return u
}

// Convertible reports whether both units measure the same kind of thing. A
// temperature difference such as delta_degC is not a temperature in degC.
func (u Unit) Convertible(to Unit) bool {
	for i := range u.dims {
		if math.Abs(u.dims[i]-to.dims[i]) > tolerance {
			return false
		}
	}
	if u.hasOffset && to.isDifference() || to.hasOffset && u.isDifference() {
		return false
	}
	return u.valid && to.valid
}

func (u Unit) isDifference() bool {
	return slices.ContainsFunc(u.terms(), func(t term) bool { return strings.HasPrefix(t.name, "delta_") })
}

// Conversion returns the numbers that turn a value in u into value*scale + offset
// in another unit. Each is rounded only once; equal units give 1 and 0.
func (u Unit) Conversion(to Unit) (scale, offset float64, err error) {
	s, o, err := u.conversion(to)
	if err != nil {
		return 0, 0, err
	}
	if !inRange(rounded(s)) {
		return 0, 0, fmt.Errorf("the factor from %q to %q is out of range", u, to)
	}
	return rounded(s), rounded(o), nil
}

func (u Unit) conversion(to Unit) (scale, offset *big.Rat, err error) {
	if !u.Convertible(to) {
		return nil, nil, fmt.Errorf("%q cannot be converted to %q", u, to)
	}
	from, into := u.size(), to.size()
	scale, offset = new(big.Rat).Quo(from.factor, into.factor), new(big.Rat)
	if from.offset != nil {
		offset.Mul(from.offset, scale)
	}
	if into.offset != nil {
		offset.Sub(offset, into.offset)
	}
	return scale, offset, nil
}
