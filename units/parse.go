package units

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

var (
	spellings = strings.NewReplacer(
		"**", "^", "·", "*", "⋅", "*", "×", "*", "−", "-", " per ", "/", "\u00a0", " ", "\u2009", " ", "\u202f", " ", "\t", " ",
		"μ", "µ", "\u2126", "Ω", "\u212b", "Å", "\u212a", "K", "℃", "°C", "℉", "°F", "º", "°",
		"⁻", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9",
	)
	superscripts = lazy.Regexp(`[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	// splitDegree matches what would otherwise be an angle times a coulomb, a newton and so on.
	splitDegree   = lazy.Regexp(`(?:^|\PL)((?:°|º|deg|degrees?) +(?:[CFKRNSEW]|(?i:celsius|fahrenheit|kelvin|rankine)))(?:\PL|$)`)
	halfPower     = lazy.Regexp(`^/\d(?:[^\d.eE]|$)`)
	numberToken   = lazy.Regexp(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	attachedPower = lazy.Regexp(`^[-+]?\d+`)
	explicitPower = lazy.Regexp(`^\s*\^\s*(?:([-+]?\d+(?:\.\d+)?)|\(\s*([-+]?\d+(?:\.\d+)?)\s*(?:/\s*(\d+)\s*)?\))`)
)

// maxLength bounds the work and the nesting that a stranger's text can cause.
const maxLength = 1000

// term is a name or a number, raised to a power.
type term struct {
	name  string
	power float64
}

func (t term) isNumber() bool { return t.name[0] == '.' || '0' <= t.name[0] && t.name[0] <= '9' }

// raise multiplies the powers of the terms in place.
func raise(terms []term, power float64) []term {
	for i := range terms {
		terms[i].power *= power
	}
	return terms
}

// parser reads
//
//	product = power { ("*" | "." | "/" | space) power }
//	power   = (number | name | "(" product ")") [ "^" exponent | integer ]
type parser struct{ rest string }

// parse returns the terms whose product s is, without looking up their names.
func parse(s string) ([]term, error) {
	if len(s) > maxLength {
		return nil, errors.New("it is too long")
	}
	s = strings.TrimSpace(spellings.Replace(superscripts().ReplaceAllString(s, "^($0)")))
	if m := splitDegree().FindStringSubmatch(s); m != nil {
		return nil, fmt.Errorf("%q reads as an angle times another unit; write it as one word, such as degC or degrees_north", m[1])
	}
	if strings.Contains(s, " since ") {
		return nil, errors.New("it names points in time, not a size")
	}
	p := &parser{rest: s}
	if p.rest == "" {
		return nil, nil
	}
	terms, err := p.product()
	if err == nil && p.rest != "" {
		err = fmt.Errorf("unexpected %q", p.rest)
	}
	return terms, err
}

func (p *parser) accept(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " "), token)
	return found
}

func (p *parser) product() ([]term, error) {
	terms, err := p.power()
	for divided := false; err == nil; {
		exponent := 1.0
		switch {
		case p.accept("/"):
			exponent, divided = -1, true
		case p.accept("*"):
		case p.rest == "" || p.rest[0] == ')':
			return terms, nil
		case divided:
			return nil, fmt.Errorf("it is not clear whether %q is part of the divisor; use parentheses", p.rest)
		default:
			p.accept(".")
			if n := numberToken().FindString(p.rest); n != "" && !strings.HasPrefix(p.rest, "1/") && !strings.ContainsAny(n, "eE") {
				return nil, fmt.Errorf("it is not clear whether %s is a factor or a power; use * or **", n)
			}
		}
		var next []term
		next, err = p.power()
		terms = append(terms, raise(next, exponent)...)
	}
	return nil, err
}

func (p *parser) power() ([]term, error) {
	isNumber := numberToken().MatchString(strings.TrimLeft(p.rest, " "))
	terms, err := p.primary()
	if err != nil {
		return nil, err
	}
	if exponent := attachedPower().FindString(p.rest); exponent != "" && !isNumber {
		p.rest = p.rest[len(exponent):]
		return raise(terms, toFloat(exponent)), nil
	}
	m := explicitPower().FindStringSubmatch(p.rest)
	if m == nil {
		return terms, nil
	}
	p.rest = p.rest[len(m[0]):]
	if m[1] != "" && halfPower().MatchString(p.rest) {
		return nil, fmt.Errorf("it is not clear whether %q is part of the power; use parentheses", p.rest[:2])
	}
	power := toFloat(m[1] + m[2])
	if m[3] != "" {
		power /= toFloat(m[3])
	}
	return raise(terms, power), nil
}

// toFloat converts digits. Too many give an infinity, which is refused later.
func toFloat(digits string) float64 {
	f, _ := strconv.ParseFloat(digits, 64)
	return f
}

func (p *parser) primary() ([]term, error) {
	if p.accept("(") {
		terms, err := p.product()
		if err == nil && !p.accept(")") {
			err = errors.New("a parenthesis is not closed")
		}
		return terms, err
	}
	name := numberToken().FindString(p.rest)
	if name == "" {
		name = p.rest[:len(p.rest)-len(strings.TrimLeftFunc(p.rest, isNameRune))]
	}
	if strings.HasSuffix(name, "H") && strings.HasPrefix(p.rest[len(name):], "2O") {
		name += "2O" // a column of water, not a square of henries
	}
	if p.rest == "" {
		return nil, errors.New("it ends where a unit should follow")
	} else if name == "" {
		return nil, fmt.Errorf("unexpected %q", p.rest)
	}
	p.rest = p.rest[len(name):]
	return []term{{name, 1}}, nil
}

func isNameRune(r rune) bool { return unicode.IsLetter(r) || strings.ContainsRune("_%‰°", r) }
