package units

import (
	"errors"
	"fmt"
	"slices"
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
	splitDegree    = lazy.Regexp(`(?:^|\PL)((?:°|º|deg|(?i:degrees?))(?: +|-)(?:[CFKRNSEW]|(?i:celsius|fahrenheit|kelvin|rankine)))(?:\PL|$)`)
	perWord        = lazy.Regexp(`^(?i:per) `)
	shiftWord      = lazy.Regexp(`^(@|(?i:after|from|since|ref))(?:[^\pL_]|$)`)
	logarithmStart = lazy.Regexp(`^(log|lg|ln|lb) *\( *(?i:re)(?::| |\b)`)
	nameWithDigits = lazy.Regexp(`^[\pL_]+\d[\pL\d_]*\pL`)
	torque         = lazy.Regexp(`^((?:[uµmcdkM]|da)?N)m$`)
	halfPower      = lazy.Regexp(`^/\d(?:[^\d.eE]|$)`)
	numberToken    = lazy.Regexp(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	attachedPower  = lazy.Regexp(`^[-+]?\d+`)
	explicitPower  = lazy.Regexp(`^\s*\^\s*(?:([-+]?\d+(?:\.\d+)?)|\(\s*([-+]?\d+(?:\.\d+)?)\s*(?:/\s*(\d+)\s*)?\))`)
)

// maxLength bounds the work and the nesting that a stranger's text can cause.
const maxLength = 1000

// term is a name, a number or a logarithm, raised to a power.
type term struct {
	name  string
	power float64
}

func (t term) isNumber() bool { return strings.IndexByte("+-.0123456789", t.name[0]) >= 0 }

// raise multiplies the powers of the terms in place.
func raise(terms []term, power float64) []term {
	for i := range terms {
		terms[i].power *= power
	}
	return terms
}

// expression is a unit whose names have not been looked up.
type expression struct {
	terms        []term // to be multiplied
	step, origin string // "days" and "2000-01-01", or "K" and "273.15"; empty for most units
	isRare       bool   // it has a name or a form that only UDUNITS knows
	doubt        error  // the first reason why it is ambiguous
}

func (e *expression) doubtf(format string, args ...any) {
	if e.doubt == nil {
		e.doubt = ambiguity(fmt.Sprintf(format, args...))
	}
}

// parser reads
//
//	shifted = product [ ("@" | "after" | "from" | "since" | "ref") origin ]
//	product = power { ("*" | "." | "-" | "/" | "per" | space) power }
//	power   = (number | name | logarithm | "(" shifted ")") [ "^" exponent | integer ]
type parser struct {
	expression
	rest      string
	knows     func(name string) bool // tells names with digits from powers
	stepTerms []term                 // those that the origin belongs to
}

func parse(s string, knows func(name string) bool) (expression, error) {
	if len(s) > maxLength {
		return expression{}, errors.New("it is too long")
	}
	p := &parser{rest: strings.TrimSpace(spellings.Replace(superscripts().ReplaceAllString(s, "^($0)"))), knows: knows}
	if m := splitDegree().FindStringSubmatch(p.rest); m != nil {
		p.doubtf("%q reads as an angle times another unit; write it as one word, such as degC or degrees_north", m[1])
		if strings.HasPrefix(m[1], "deg ") || strings.HasPrefix(m[1], "deg-") { // which UDUNITS refuses too
			return expression{}, errors.New(p.doubt.Error())
		}
	}
	var err error
	if p.rest != "" {
		p.terms, err = p.shifted()
	}
	if err == nil && p.rest != "" {
		err = fmt.Errorf("unexpected %q", p.rest)
	}
	if p.origin != "" && !slices.Equal(p.terms, p.stepTerms) {
		p.doubtf("it is not clear what becomes of the origin %s in a product or a power", p.origin)
	}
	return p.expression, err
}

func (p *parser) shifted() ([]term, error) {
	start := p.rest
	terms, err := p.product()
	word := shiftWord().FindStringSubmatch(p.rest)
	if err != nil || word == nil {
		return terms, err
	}
	if p.origin != "" {
		p.doubtf("it has two origins")
	}
	origin, _, _ := strings.Cut(p.rest[len(word[1]):], ")")
	p.step, p.stepTerms, p.isRare = strings.TrimSpace(start[:len(start)-len(p.rest)]), slices.Clone(terms), true
	if p.origin, p.rest = strings.TrimSpace(origin), p.rest[len(word[1])+len(origin):]; p.origin == "" {
		return nil, errors.New("it ends where a date or a number should follow")
	}
	return terms, nil
}

func (p *parser) accept(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " "), token)
	return found
}

func (p *parser) product() ([]term, error) {
	terms, err := p.power()
	for divided := false; err == nil; {
		exponent, spaced := 1.0, strings.HasPrefix(p.rest, " ")
		switch {
		case p.accept("/"):
			exponent, divided = -1, true
		case spaced && perWord().MatchString(p.rest):
			exponent, divided, p.rest, p.isRare = -1, true, p.rest[len("per"):], true
		case p.accept("*"):
		case p.rest == "" || p.rest[0] == ')' || shiftWord().MatchString(p.rest):
			return terms, nil
		default:
			if divided {
				p.doubtf("it is not clear whether %q is part of the divisor; use parentheses", p.rest)
			}
			if !p.accept(".") && !spaced && p.accept("-") {
				if p.isRare = true; numberToken().MatchString(p.rest) || strings.HasPrefix(p.rest, " ") {
					return nil, fmt.Errorf("unexpected %q", "-"+p.rest)
				}
			}
			if n := numberToken().FindString(p.rest); n != "" && !strings.HasPrefix(p.rest, "1/") && !strings.ContainsAny(n, "eE") {
				if p.isRare = true; !strings.HasPrefix(p.rest, "10^") {
					p.doubtf("it is not clear whether %s is a factor or a power; use * or **", n)
				}
			}
		}
		var next []term
		next, err = p.power()
		terms = append(terms, raise(next, exponent)...)
	}
	return nil, err
}

func (p *parser) power() ([]term, error) {
	start := strings.TrimLeft(p.rest, " ")
	terms, err := p.primary()
	if err != nil {
		return nil, err
	}
	base := start[:len(start)-len(p.rest)]
	power, isRaised := p.exponent(base)
	// Nm and fps are spelled out, because pint would misread a product that has them.
	if force := torque().FindStringSubmatch(base); force != nil && isRaised {
		return nil, fmt.Errorf("it is not clear what the power of %s applies to; write it as in N m-2, or use parentheses", base)
	} else if force != nil {
		terms = []term{{force[1], 1}, {"m", 1}}
	} else if base == "fps" {
		terms = []term{{"s", -1}}
	}
	return raise(terms, power), nil
}

// exponent reads the power of what has just been read, which is 1 if none is written.
func (p *parser) exponent(base string) (power float64, found bool) {
	isNumber := term{name: base}.isNumber()
	if digits := attachedPower().FindString(p.rest); digits != "" && (!isNumber || !strings.ContainsAny(base, ".eE")) {
		if isNumber && base != "10" {
			p.doubtf("it is not clear whether %s%s is a power; use **", base, digits)
		}
		p.rest, p.isRare = p.rest[len(digits):], p.isRare || isNumber
		return toFloat(digits), true
	}
	m := explicitPower().FindStringSubmatch(p.rest)
	if m == nil {
		return 1, false
	}
	p.rest = p.rest[len(m[0]):]
	if m[1] != "" && halfPower().MatchString(p.rest) {
		p.doubtf("it is not clear whether %q is part of the power; use parentheses", p.rest[:2])
	}
	power = toFloat(m[1] + m[2])
	if m[3] != "" {
		power /= toFloat(m[3])
	}
	return power, true
}

// toFloat converts digits. Too many give an infinity, which is refused later.
func toFloat(digits string) float64 {
	f, _ := strconv.ParseFloat(digits, 64)
	return f
}

func (p *parser) primary() ([]term, error) {
	if p.accept("(") {
		terms, err := p.shifted()
		if err == nil && !p.accept(")") {
			err = errNotClosed
		}
		return terms, err
	}
	if m := logarithmStart().FindStringSubmatch(p.rest); m != nil {
		return p.logarithm(m[1], len(m[0]))
	}
	name := p.number()
	if name == "" {
		name = p.name()
	}
	if p.rest == "" {
		return nil, errors.New("it ends where a unit should follow")
	} else if name == "" {
		return nil, fmt.Errorf("unexpected %q", p.rest)
	}
	p.rest = p.rest[len(name):]
	return []term{{name, 1}}, nil
}

var errNotClosed = errors.New("a parenthesis is not closed")

// logarithm makes the term "lg(1 mW)" of "lg(re 1 mW)".
func (p *parser) logarithm(function string, start int) ([]term, error) {
	for end, depth := start, 1; end < len(p.rest); end++ {
		switch p.rest[end] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			name := function + "(" + p.rest[start:end+1]
			p.rest, p.isRare = p.rest[end+1:], true
			return []term{{name, 1}}, nil
		}
	}
	return nil, errNotClosed
}

// number returns the number that comes next, if one does.
func (p *parser) number() string {
	if !strings.HasPrefix(p.rest, "-") && !strings.HasPrefix(p.rest, "+") {
		return numberToken().FindString(p.rest)
	}
	digits := numberToken().FindString(p.rest[1:])
	if digits == "" {
		return ""
	}
	p.doubtf("it is not clear whether %s%s is a factor or a power", p.rest[:1], digits)
	return p.rest[:1] + digits
}

// name returns the name that comes next, if one does.
func (p *parser) name() string {
	if name := nameWithDigits().FindString(p.rest); name != "" && p.knows(name) {
		return name
	}
	name := p.rest[:len(p.rest)-len(strings.TrimLeftFunc(p.rest, isNameRune))]
	if strings.HasSuffix(name, "H") && strings.HasPrefix(p.rest[len(name):], "2O") {
		name += "2O" // a column of water, not a square of henries
	}
	return name
}

func isNameRune(r rune) bool {
	return unicode.IsLetter(r) || strings.ContainsRune(`_%‰°'"′″`, r)
}
