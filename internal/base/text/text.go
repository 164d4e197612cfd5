// Package text prepares names and values from files for people to read.
package text

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Decode returns s as UTF-8. Bytes that are not valid UTF-8 are taken as
// Windows-1252, which is what instruments mostly mean by them.
func Decode(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, n := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && n == 1 {
			if r = charmap.Windows1252.DecodeByte(s[0]); r == utf8.RuneError {
				r = rune(s[0])
			}
		}
		b.WriteRune(r)
		s = s[n:]
	}
	return b.String()
}

// Line returns s fit for one line of a terminal: line breaks, escape codes
// and marks that reorder text are spelled out.
func Line(s string) string {
	s = disarm(Decode(s))
	if !strings.ContainsFunc(s, isControl) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if isControl(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// StartsCommand reports whether a text starts with what the runners of GitHub
// and Azure take for a command anywhere in a line of their logs.
func StartsCommand(s string) bool {
	return strings.HasPrefix(s, "##[") || strings.HasPrefix(s, "##vso[")
}

func disarm(s string) string {
	return strings.ReplaceAll(strings.ReplaceAll(s, "##[", `#\x23[`), "##vso[", `#\x23vso[`)
}

func isControl(r rune) bool {
	return unicode.IsControl(r) || r > 0xff && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Quote returns s in double quotes, as safe as Line.
func Quote(s string) string {
	return disarm(strconv.Quote(Decode(s)))
}

// Cut shortens s to at most n characters, the last of them an ellipsis.
func Cut(s string, n int) string {
	if utf8.RuneCountInString(s) <= n {
		return s
	}
	return string([]rune(s)[:n-1]) + "…"
}

// Count returns "1 file" or "3 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Suggest returns ` (did you mean "x"?)` for the choice that word most looks
// like a slip for, or nothing.
func Suggest(word string, choices []string) string {
	best, least := "", min(len(word)/3+2, 4)
	for _, choice := range choices {
		if len(choice) > len(word)+least || len(word) > len(choice)+least {
			continue
		}
		if d := distance(strings.ToLower(word), strings.ToLower(choice)); d < least {
			best, least = choice, d
		}
	}
	if best == "" {
		return ""
	}
	return " (did you mean " + Quote(best) + "?)"
}

// distance counts the insertions, deletions, substitutions and swaps of neighbours between a and b.
func distance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range len(b) {
			if row[j+1] = min(last[j], row[j], last[j+1]) + 1; a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// UntilNUL cuts b at its first NUL.
func UntilNUL(b []byte) []byte {
	before, _, _ := bytes.Cut(b, []byte{0})
	return before
}

// Short is Value, cut to a length that suits a line of a listing.
func Short(value any) string { return Cut(Value(value), 200) }
