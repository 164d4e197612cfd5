package units

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Mul returns the unit of a product, spelled as pint reads it. Powers of the
// same unit are merged, but nothing is converted: m/s times s is "m", km times
// m is "km*m". A temperature with an offset, a counted time and a logarithm such
// as dBW can be multiplied only by the plain number, which leaves any unit as it is.
func (u Unit) Mul(v Unit) (Unit, error) {
	if u.isPlain() && v.valid && !v.isPlain() {
		return v, nil
	}
	return u.times(v, 1)
}

// Div returns the unit of a quotient, by the rules of Mul.
func (u Unit) Div(v Unit) (Unit, error) { return u.times(v, -1) }

// Pow returns the unit of a power, by the rules of Mul.
func (u Unit) Pow(p float64) (Unit, error) {
	switch {
	case !u.valid:
		return Unit{}, errZero
	case p == 1:
		return u, nil
	case p == 0 || u.isPlain():
		return Parse("")
	case u.kind != linear:
		return Unit{}, u.productError()
	case !(math.Abs(p) <= maxPower):
		return Unit{}, fmt.Errorf("%q cannot be raised to the power %v", u, p)
	}
	return Parse(format(raise(u.terms(), p)))
}

func (u Unit) times(v Unit, power float64) (Unit, error) {
	switch {
	case !u.valid || !v.valid:
		return Unit{}, errZero
	case v.isPlain():
		return u, nil
	case u.kind != linear:
		return Unit{}, u.productError()
	case v.kind != linear:
		return Unit{}, v.productError()
	}
	return Parse(format(append(u.terms(), raise(v.terms(), power)...)))
}

// isPlain reports whether u is "", "1" or the like, but not "%" or "km/m".
func (u Unit) isPlain() bool { return u.valid && u.kind == linear && len(u.terms()) == 0 }

func (u Unit) productError() error {
	switch {
	case u.kind == counted:
		return fmt.Errorf("%q names points in time, which have no products or powers", u)
	case u.kind == logarithmic:
		return fmt.Errorf("%q is logarithmic, so it has no products or powers", u)
	case u.meaning().origin != "":
		return fmt.Errorf("%q has an offset, so its products and powers are ambiguous; convert to %s", u, u.Difference())
	}
	return fmt.Errorf("%q has an offset, so its products and powers are ambiguous; convert to K, or use %s for a difference", u, u.Difference())
}

// format spells a product, such as "kg*m**2/s**3/A".
func format(terms []term) string {
	var above []string
	var below string
	for _, t := range merge(terms) {
		s := t.name
		// Thirds that add up to a whole must not leave a 0.9999999999999999.
		power := math.Abs(t.power)
		if whole := math.Round(power); math.Abs(power-whole) < tolerance {
			power = whole
		}
		if power != 1 {
			s += "**" + strconv.FormatFloat(power, 'f', -1, 64)
		}
		if t.power > 0 {
			above = append(above, s)
		} else {
			below += "/" + s
		}
	}
	if below == "" {
		return strings.Join(above, "*")
	}
	return cmp.Or(strings.Join(above, "*"), "1") + below
}
