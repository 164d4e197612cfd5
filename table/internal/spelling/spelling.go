// Package spelling reads numbers, dates, truth values and gaps as people and
// spreadsheets spell them in the cells of a table.
package spelling

import "strings"

// Missing reports whether a cell is empty or says that there is no value.
func Missing(s string) bool {
	if s == "" {
		return true
	}
	if len(s) > len("#getting_data") || isDigit(s[len(s)-1]) {
		return false
	}
	switch strings.ToLower(s) {
	case "nan", "-nan", "na", "n/a", "n.a.", "n. a.", "<na>", "nat", "null", `\n`, "none", "missing", "-", "--", "---", "–", "—", "?", ".",
		"#n/a", "#na", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#ref!", "#name?", "#null!":
		return true
	}
	return false
}

// Bool reads true and false, in any case.
func Bool(s string) (value, ok bool) {
	value = strings.EqualFold(s, "true")
	return value, value || strings.EqualFold(s, "false")
}

// IsValue reports whether a cell could be a number, a date, a time of day or a
// truth value, as opposed to a word.
func IsValue(s string) bool {
	_, isBool := Bool(s)
	return isBool || IsNumber(s) || IsDate(s) || s != "" && isDigit(s[0]) && clock().MatchString(s)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// cutDigits splits s after its leading digits.
func cutDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}
