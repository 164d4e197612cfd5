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
	text          string
	dims          dimension
	kind          kind
	reference     string // of a logarithmic unit
	valid, isRare bool
}

// kind says what a value of zero means.
type kind int

const (
	linear      kind = iota // nothing of the quantity
	shifted                 // some of it, as for degC
	counted                 // a date
	logarithmic             // as much as a reference; but dB, dBm, dBZ and Np count as linear
)

// ErrAmbiguous marks a spelling that is well formed and has only known names, but that its writer may well
// have meant otherwise than UDUNITS reads it: "mb" is a millibarn there, and "J/kg K" is J K/kg.
var ErrAmbiguous = errors.New("the unit is ambiguous")

// ambiguity is an ErrAmbiguous in its own words.
type ambiguity string

func (a ambiguity) Error() string { return string(a) }
func (ambiguity) Unwrap() error   { return ErrAmbiguous }

var errZero = errors.New("the zero Unit is not a unit; use Parse")

// Parse reads a unit.
func Parse(s string) (Unit, error) {
	m, err := evaluate(s)
	if err != nil {
		return Unit{}, fmt.Errorf("unit %.80q: %w", s, err)
	}
	u := Unit{text: strings.TrimSpace(s), dims: m.dims, valid: true, isRare: m.isRare}
	switch {
	case m.epoch != nil:
		u.kind = counted
	case m.offset != nil:
		u.kind = shifted
	case m.level != nil:
		u.kind, u.reference = logarithmic, m.level.reference
	}
	return u, nil
}

// meaning reads the text again, which keeps pointers out of a Unit.
func (u Unit) meaning() meaning {
	m, _ := evaluate(u.text)
	return m
}

func (u Unit) terms() []term { return u.meaning().terms }

// String returns the unit as it was spelled.
func (u Unit) String() string { return u.text }

// IsCommon reports whether u does without the names and forms that only UDUNITS knows. Many of those are
// ordinary words too, such as "water" and "force", so it helps to guess whether a text is meant as a unit.
func (u Unit) IsCommon() bool { return u.valid && !u.isRare }

// HasOffset reports whether u is a scale whose zero is not absolute, such as degC
// or "K @ 273.15". A counted time is not one.
func (u Unit) HasOffset() bool { return u.kind == shifted }

// Difference returns the unit of the difference between two values: delta_degC
// for degC, delta_degF for degF, days for "days since 2000-01-01", and otherwise u.
func (u Unit) Difference() Unit {
	if u.kind != shifted && u.kind != counted {
		return u
	}
	m := u.meaning()
	if m.origin == "" {
		m.step = "delta_" + m.terms[0].name
	}
	step, _ := Parse(m.step)
	return step.Difference()
}

// Convertible reports whether both units measure the same kind of thing. A
// temperature difference such as delta_degC is not a temperature in degC, and
// a counted time is not a duration. Two counted times are of one kind, although
// Conversion fails for them where it would need their calendar.
func (u Unit) Convertible(to Unit) bool {
	for i := range u.dims {
		if math.Abs(u.dims[i]-to.dims[i]) > tolerance {
			return false
		}
	}
	if u.HasOffset() && to.isDifference() || to.HasOffset() && u.isDifference() {
		return false
	}
	return u.valid && to.valid && (u.kind == counted) == (to.kind == counted) && u.reference == to.reference
}

func (u Unit) isDifference() bool {
	return u.kind == linear && slices.ContainsFunc(u.terms(), func(t term) bool { return strings.HasPrefix(t.name, "delta_") })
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
	from, into := u.meaning(), to.meaning()
	if u.kind == counted {
		if err := checkCalendars(from, into); err != nil {
			return nil, nil, fmt.Errorf("%q cannot be converted to %q: %w", u, to, err)
		}
	}
	scale, offset = new(big.Rat).Quo(from.factor, into.factor), new(big.Rat)
	if from.offset != nil {
		offset.Mul(from.offset, scale)
	}
	if into.offset != nil {
		offset.Sub(offset, into.offset)
	}
	if from.level != nil {
		offset.Add(offset, new(big.Rat).Quo(from.level.zero, into.factor))
	}
	if into.level != nil {
		offset.Sub(offset, new(big.Rat).Quo(into.level.zero, into.factor))
	}
	return scale, offset, nil
}
