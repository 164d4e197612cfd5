package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var one = Unit{factor: 1}

var (
	spellings = strings.NewReplacer(
		"**", "^", "·", "*", "⋅", "*", "×", "*", "−", "-", " per ", "/", "\u00a0", " ",
		"μ", "µ", "\u2126", "Ω", "\u212b", "Å", "\u212a", "K", "℃", "°C", "℉", "°F", "º", "°",
		"⁻", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9",
	)
	numberToken   = regexp.MustCompile(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	attachedPower = regexp.MustCompile(`^[-+]?\d+`)
	explicitPower = regexp.MustCompile(`^\s*\^\s*(?:([-+]?\d+(?:\.\d+)?)|\(\s*([-+]?\d+(?:\.\d+)?)\s*(?:/\s*(\d+)\s*)?\))`)
)

// parser reads
//
//	product = power { ("*" | "." | "/" | space) power }
//	power   = (number | name | "(" product ")") [ "^" exponent | integer ]
type parser struct {
	rest  string
	depth int
}

func parse(s string, depth int) (Unit, error) {
	p := &parser{rest: strings.TrimSpace(spellings.Replace(s)), depth: depth}
	if p.rest == "" {
		return one, nil
	}
	u, err := p.product()
	switch {
	case err != nil:
		return u, err
	case p.rest != "":
		return u, fmt.Errorf("unexpected %q", p.rest)
	case u.factor == 0 || math.IsInf(u.factor, 0) || math.IsNaN(u.factor):
		return u, errors.New("its size is zero or out of range")
	}
	return u, nil
}

func (p *parser) accept(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " "), token)
	return found
}

func (p *parser) product() (Unit, error) {
	if p.depth++; p.depth > 50 {
		return one, errors.New("it is nested too deeply")
	}
	u, err := p.power()
	for divided := false; err == nil; {
		exponent := 1.0
		switch {
		case p.accept("/"):
			exponent, divided = -1, true
		case p.accept("*"):
		case p.rest == "" || p.rest[0] == ')':
			p.depth--
			return u, nil
		case divided:
			return u, fmt.Errorf("it is not clear whether %q is part of the divisor; use parentheses", p.rest)
		default:
			p.accept(".")
		}
		var next Unit
		next, err = p.power()
		u = u.times(next, exponent)
	}
	return u, err
}

func (p *parser) power() (Unit, error) {
	u, isNumber, err := p.primary()
	if err != nil {
		return u, err
	}
	exponent := attachedPower.FindString(p.rest)
	if exponent != "" && !isNumber {
		p.rest = p.rest[len(exponent):]
		return one.times(u, toFloat(exponent)), nil
	}
	m := explicitPower.FindStringSubmatch(p.rest)
	if m == nil {
		return u, nil
	}
	p.rest = p.rest[len(m[0]):]
	power := toFloat(m[1] + m[2])
	if m[3] != "" {
		power /= toFloat(m[3])
	}
	if math.IsInf(power, 0) || math.IsNaN(power) {
		return u, errors.New("a power is out of range")
	}
	return one.times(u, power), nil
}

// toFloat converts digits. Too many give an infinity, which is refused later.
func toFloat(digits string) float64 {
	f, _ := strconv.ParseFloat(digits, 64)
	return f
}

func (p *parser) primary() (u Unit, isNumber bool, err error) {
	if p.accept("(") {
		if u, err = p.product(); err == nil && !p.accept(")") {
			err = errors.New("a parenthesis is not closed")
		}
		return u, false, err
	}
	if digits := numberToken.FindString(p.rest); digits != "" {
		p.rest = p.rest[len(digits):]
		return Unit{factor: toFloat(digits)}, true, nil
	}
	name := p.rest[:len(p.rest)-len(strings.TrimLeftFunc(p.rest, isNameRune))]
	if strings.HasSuffix(name, "H") && strings.HasPrefix(p.rest[len(name):], "2O") {
		name += "2O" // a column of water, not a square of henries
	}
	if name == "" && p.rest == "" {
		return u, false, errors.New("it ends where a unit should follow")
	} else if name == "" {
		return u, false, fmt.Errorf("unexpected %q", p.rest)
	}
	p.rest = p.rest[len(name):]
	u, err = lookup(name, p.depth)
	return u, false, err
}

func isNameRune(r rune) bool { return unicode.IsLetter(r) || strings.ContainsRune("_%‰°", r) }
