package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// Quantity is a number with a unit.
type Quantity struct {
	Value float64
	Unit  Unit
}

// String returns the quantity as ParseQuantity reads it.
func (q Quantity) String() string {
	gap := " "
	if moreDigits().MatchString(q.Unit.text) {
		gap = " * "
	}
	return strings.TrimSpace(strconv.FormatFloat(q.Value, 'g', -1, 64) + gap + q.Unit.text)
}

// moreDigits matches the rest of "1 500 m", "1.500.000 m" and "2 3".
var moreDigits = lazy.Regexp(`^(?:\.|\d{3}|(?:[02-9]|\d[\d ]*\d) *$)`)

// raised matches the rest of "10**3 m", "10^3 m" and "10³ m", whose number is part of the unit.
var raised = lazy.Regexp(`^[*^⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]`)

var leadingNumber = lazy.Regexp(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?(?i:inf)\b|(?i:nan)\b)\s*\*?`)

// ParseQuantity reads a number followed by a unit, such as "2 bar" or "1500ms".
// Without a number the value is 1.
func ParseQuantity(s string) (Quantity, error) {
	q, rest := Quantity{Value: 1}, s
	var err error
	if m := leadingNumber().FindStringSubmatch(s); m != nil && !raised().MatchString(s[len(m[0]):]) {
		if q.Value, err = strconv.ParseFloat(m[1], 64); err != nil {
			return Quantity{}, fmt.Errorf("quantity %q: the number is too large", s)
		}
		if rest = s[len(m[0]):]; strings.HasPrefix(rest, "/") {
			rest = "1" + rest
		} else if moreDigits().MatchString(rest) && !strings.HasSuffix(m[0], "*") {
			return Quantity{}, fmt.Errorf("quantity %q has two numbers", s)
		}
	}
	q.Unit, err = Parse(rest)
	return q, err
}

// In returns the quantity's value in another unit. It takes the value as the
// decimal that it prints as and rounds once, so 32 degF is exactly 0 degC.
func (q Quantity) In(to Unit) (float64, error) {
	scale, offset, err := q.Unit.conversion(to)
	if err != nil {
		return 0, err
	}
	if math.IsNaN(q.Value) || math.IsInf(q.Value, 0) {
		return q.Value, nil
	}
	return rounded(offset.Add(offset, scale.Mul(scale, decimal(q.Value)))), nil
}
