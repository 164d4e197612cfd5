package calendar

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

var directives = map[byte]string{
	'Y': `\d{4}`, 'y': `\d\d`, 'm': `\d\d?`, 'd': `\d\d?`, 'H': `\d\d?`, 'I': `\d\d?`, 'M': `\d\d?`, 'S': `\d\d?`,
	'f': `\d{1,9}`, 'j': `\d{1,3}`, 'p': `[ap]m`, 'b': `[a-z]+`, 'B': `[a-z]+`, 'a': `[a-z]+`, 'A': `[a-z]+`,
	'z': `Z|[-+]\d\d:?\d\d`, 'Z': `UTC|GMT`,
}

// Parser returns the reader of times in a strftime pattern. It also takes
// ISO 8601, which is all that a format without directives, such as "iso", takes.
// It returns nil for a pattern that it does not know.
func Parser(format string) func(string) (Time, error) {
	var letters []byte
	var source strings.Builder
	for rest := strings.NewReplacer("%%", "%%", "%F", "%Y-%m-%d", "%T", "%H:%M:%S").Replace(format); rest != ""; {
		literal, after, _ := strings.Cut(rest, "%")
		source.WriteString(regexp.QuoteMeta(literal))
		switch {
		case after == "":
		case after[0] == '%':
			source.WriteByte('%')
		case directives[after[0]] == "":
			return nil
		default:
			letters = append(letters, after[0])
			source.WriteString("(" + directives[after[0]] + ")")
		}
		rest = after[min(1, len(after)):]
	}
	pattern, err := regexp.Compile("(?i)^" + source.String() + "$")
	if err != nil {
		return nil
	}
	return func(s string) (Time, error) {
		if s = strings.TrimSpace(s); s == "" || s == "NaT" {
			return Time{}, nil
		}
		if m := pattern.FindStringSubmatch(s); m != nil && letters != nil {
			if t, ok := assemble(letters, m[1:]); ok {
				return Of(t.at), nil // we store a gap as Go's zero time
			}
		} else if p, ok := Real.Parse(s); ok && p.Precision >= Day && strings.IndexByte(s, '-') == 4 {
			return Of(p.First.at), nil
		}
		return Time{}, fmt.Errorf("%q is not a time in the format %q, so the values can only be read raw", s, format)
	}
}

func assemble(letters []byte, fields []string) (Time, bool) {
	parts := Parts{1900, 1, 1}
	var nanos, days, afternoon, offset int
	for i, field := range fields {
		switch n := atoi(field); letters[i] {
		case 'Y', 'm', 'd', 'H', 'M', 'S':
			parts[strings.IndexByte("YmdHMS", letters[i])] = n
		case 'y':
			parts[0] = 1969 + (n+31)%100
		case 'I':
			parts[3] = n % 12
		case 'p':
			if strings.EqualFold(field, "pm") && slices.Contains(letters, 'I') {
				afternoon = 12
			}
		case 'f':
			nanos = atoi((field + "00000000")[:9])
		case 'j':
			days = n - 1
		case 'b', 'B':
			parts[1] = monthNamed(field)
		case 'z':
			digits := strings.ReplaceAll(field[1:], ":", "")
			offset = atoi(field[:1]+"1") * (atoi(digits)/100*3600 + atoi(digits)%100*60)
		}
	}
	parts[3] += afternoon
	t, ok := Real.Date(parts)
	return t.Add(int64(days*secondsPerDay-offset), int64(nanos)), ok
}

func monthNamed(name string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.EqualFold(name, m.String()) || strings.EqualFold(name, m.String()[:3]) {
			return int(m)
		}
	}
	return 0
}
