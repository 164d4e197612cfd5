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
func Parser(format string) func(string) (time.Time, error) {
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
	return func(s string) (time.Time, error) {
		if s = strings.TrimSpace(s); s == "" || s == "NaT" {
			return time.Time{}, nil
		}
		if m := pattern.FindStringSubmatch(s); m != nil && letters != nil {
			if t, ok := assemble(letters, m[1:]); ok {
				return t, nil
			}
		} else if p, ok := ParseISO(s); ok && p.Precision >= Day && strings.IndexByte(s, '-') == 4 {
			return p.First, nil
		}
		return time.Time{}, fmt.Errorf("%q is not a time in the format %q, so the values can only be read raw", s, format)
	}
}

func assemble(letters []byte, fields []string) (time.Time, bool) {
	parts, zone := [6]int{1900, 1, 1}, time.UTC
	var nanos, days, afternoon int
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
			zone = time.FixedZone("", atoi(field[:1]+"1")*(atoi(digits)/100*3600+atoi(digits)%100*60))
		}
	}
	parts[3] += afternoon
	t, ok := date(parts, zone)
	return t.AddDate(0, 0, days).Add(time.Duration(nanos)).Round(time.Microsecond).UTC(), ok
}

func monthNamed(name string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.EqualFold(name, m.String()) || strings.EqualFold(name, m.String()[:3]) {
			return int(m)
		}
	}
	return 0
}
