package spelling

import (
	"strings"
	"unicode/utf8"
)

// Number rewrites a number with the given decimal mark, '.' or ',', as strconv
// reads it. Thousands may be set off by the other mark, a space or an apostrophe.
func Number(s string, decimal byte) (plain string, ok bool) {
	sign, rest := cutSign(s)
	if rest == "∞" || strings.EqualFold(rest, "inf") || strings.EqualFold(rest, "infinity") {
		return sign + "Inf", true
	}
	whole, rest := cutWhole(rest, decimal)
	point, fraction := "", ""
	if rest != "" && rest[0] == decimal {
		point = "."
		fraction, rest = cutDigits(rest[1:])
	}
	if whole == "" && fraction == "" {
		return "", false
	}
	e, powerSign, power := "", "", ""
	if rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		e = "e"
		powerSign, rest = cutSign(rest[1:])
		if power, rest = cutDigits(rest); power == "" {
			return "", false
		}
	}
	switch length := len(sign) + len(whole) + len(point) + len(fraction) + len(e) + len(powerSign) + len(power); {
	case rest != "":
		return "", false
	case length == len(s) && (decimal == '.' || point == ""):
		return s, true
	}
	return sign + whole + point + fraction + e + powerSign + power, true
}

// IsNumber reports whether s is a number with either decimal mark.
func IsNumber(s string) bool {
	_, ok := Number(s, '.')
	if !ok {
		_, ok = Number(s, ',')
	}
	return ok
}

// IsIdentifier reports whether s starts with a zero that a number would lose, as 007 does.
func IsIdentifier(s string) bool { return len(s) > 1 && s[0] == '0' && isDigit(s[1]) }

func cutSign(s string) (sign, rest string) {
	switch r, size := utf8.DecodeRuneInString(s); r {
	case '-', '−', '–':
		return "-", s[size:]
	case '+':
		return "", s[size:]
	}
	return "", s
}

// cutWhole takes the digits in front of the decimal mark, without what groups them.
func cutWhole(s string, decimal byte) (whole, rest string) {
	whole, rest = cutDigits(s)
	mark, size := utf8.DecodeRuneInString(rest)
	if whole == "" || len(whole) > 3 || whole[0] == '0' || mark == rune(decimal) || !strings.ContainsRune(".,'’ \u00a0\u2009\u202f", mark) {
		return whole, rest
	}
	for separator := rest[:size]; strings.HasPrefix(rest, separator); {
		group, after := cutDigits(rest[size:])
		if len(group) != 3 {
			break
		}
		whole, rest = whole+group, after
	}
	return whole, rest
}
