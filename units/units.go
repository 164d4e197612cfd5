// Package units parses and converts physical units, as pint and as UDUNITS and
// the CF conventions spell them: "m/s", "m s-1", "kg.m-3", "m**2", "m²", "°C".
//
// Angles, pixels and each kind of decibel count as dimensions of their own,
// so rpm converts to rad/s but not to Hz. What is ambiguous is refused.
package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// dimension holds the power of each base unit.
type dimension [len(baseUnits)]float64

// Unit is a parsed unit. The zero Unit is not valid; Parse("") is dimensionless.
type Unit struct {
	text string
	// A value v of the unit is v*factor + offset in base units.
	factor, offset float64
	dims           dimension
}

// Parse reads a unit.
func Parse(s string) (Unit, error) {
	u, err := parse(s, 0)
	if err != nil {
		return Unit{}, fmt.Errorf("unit %q: %w", s, err)
	}
	u.text = strings.TrimSpace(s)
	return u, nil
}

// String returns the unit as it was spelled.
func (u Unit) String() string { return u.text }

// Convertible reports whether both units measure the same kind of thing.
func (u Unit) Convertible(to Unit) bool {
	for i := range u.dims {
		if math.Abs(u.dims[i]-to.dims[i]) > 1e-9 {
			return false
		}
	}
	return u.factor != 0 && to.factor != 0
}

// Quantity is a number with a unit.
type Quantity struct {
	Value float64
	Unit  Unit
}

// String returns the quantity as ParseQuantity reads it.
func (q Quantity) String() string {
	return strings.TrimSpace(strconv.FormatFloat(q.Value, 'g', -1, 64) + " " + q.Unit.text)
}

var leadingNumber = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\*?`)

// ParseQuantity reads a number followed by a unit, such as "2 bar" or "1500ms".
// Without a number the value is 1.
func ParseQuantity(s string) (Quantity, error) {
	q, rest := Quantity{Value: 1}, s
	var err error
	if m := leadingNumber.FindStringSubmatch(s); m != nil && !strings.HasPrefix(s[len(m[0]):], "*") {
		if q.Value, err = strconv.ParseFloat(m[1], 64); err != nil {
			return Quantity{}, fmt.Errorf("quantity %q: the number is too large", s)
		}
		if rest = s[len(m[0]):]; strings.HasPrefix(rest, "/") {
			rest = "1" + rest
		} else if rest != "" && strings.Trim(rest, "0123456789 ") == "" {
			return Quantity{}, fmt.Errorf("quantity %q has two numbers", s)
		}
	}
	q.Unit, err = Parse(rest)
	return q, err
}

// In returns the quantity's value in another unit.
func (q Quantity) In(to Unit) (float64, error) {
	if !q.Unit.Convertible(to) {
		return 0, fmt.Errorf("%q cannot be converted to %q", q.Unit, to)
	}
	return q.Value*(q.Unit.factor/to.factor) + (q.Unit.offset-to.offset)/to.factor, nil
}

// times returns u * v^power. In a product a temperature scale stands for its
// differences, so offsets are dropped.
func (u Unit) times(v Unit, power float64) Unit {
	u.factor, u.offset = u.factor*math.Pow(v.factor, power), 0
	for i := range u.dims {
		u.dims[i] += v.dims[i] * power
	}
	return u
}
