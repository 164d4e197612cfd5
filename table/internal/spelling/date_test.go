package spelling

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates/datestest"
	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// reading is all that an import learns of a date.
type reading struct {
	orders []Order
	zoned  bool
	times  [3]time.Time
	exists [3]bool
}

func read(orders []Order, zoned bool, in func(Order) (time.Time, bool)) reading {
	r := reading{orders: orders, zoned: zoned}
	for i, order := range []Order{DMY, MDY, YMD} {
		r.times[i], r.exists[i] = in(order)
	}
	return r
}

func TestDatesAgreeWithPatterns(t *testing.T) {
	datestest.Agree(t, 8000, func(s string) (reading, bool) {
		d, ok := byPatterns(s)
		return read(d.Orders, d.Zoned, d.In), ok
	}, func(s string) (reading, bool) {
		d, ok := ParseDate(s)
		return read(d.Orders, d.Zoned, d.In), ok
	}, func(a, b reading) bool {
		return slices.Equal(a.orders, b.orders) && a.zoned == b.zoned && a.times == b.times && a.exists == b.exists
	})
}

// BenchmarkDates does for a cell what an import does: it parses once, and reads in each order.
func BenchmarkDates(b *testing.B) {
	for _, cell := range []string{"2024-05-16", "16.05.2024 14:10", "2024-05-16T14:10:48.25+02:00", "16 May 2024", "1234.5678", "sample 17b"} {
		b.Run(cell+"/patterns", func(b *testing.B) {
			for b.Loop() {
				if d, ok := byPatterns(cell); ok {
					read(d.Orders, d.Zoned, d.In)
				}
			}
		})
		b.Run(cell+"/dates", func(b *testing.B) {
			for b.Loop() {
				if d, ok := ParseDate(cell); ok {
					read(d.Orders, d.Zoned, d.In)
				}
			}
		})
	}
}

// patternDate and what follows are the oracle: the patterns by which released imports read dates.
type patternDate struct {
	Orders []Order
	Zoned  bool

	parts [3]string     // year, month and day if Orders is nil, and else as written
	clock time.Duration // since midnight in UTC
}

const (
	weekday   = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?`
	dayNumber = `(\d\d?)(?:st|nd|rd|th|\.)?`
)

var (
	allDigits  = lazy.Regexp(`^(\d{1,4})([-/.]) ?(\d\d?)([-/.]) ?(\d{1,4})`)
	compact    = lazy.Regexp(`^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)`)
	dayFirst   = lazy.Regexp(`^` + weekday + dayNumber + `[-/ ]?(\pL{3,9})\.?,?[-/ ]?(\d{4}|\d\d\b)`)
	monthFirst = lazy.Regexp(`^` + weekday + `(\pL{3,9})\.?[-/ ]` + dayNumber + `,?[-/ ](\d{4})`)
	yearFirst  = lazy.Regexp(`^(\d{4})[-/ ](\pL{3,9})[-/ ](\d\d?)`)
	clockParts = lazy.Regexp(`^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$`)

	monthNames = [12]string{"january januar", "february februar", "march märz mrz", "april", "may mai", "june juni",
		"july juli", "august", "september", "october oktober", "november", "december dezember"}
	plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

func byPatterns(s string) (d patternDate, ok bool) {
	if len(s) < len("1/1/24") || len(s) > 64 || !strings.ContainsAny(s, "0123456789") {
		return d, false
	}
	rest, ok := d.cutDay(strings.ToLower(plainSpaces.Replace(s)))
	if !ok || rest == "" {
		return d, ok
	}
	timeOfDay := strings.TrimLeft(rest, "t_, ")
	return d, timeOfDay != rest && d.setClock(timeOfDay)
}

func (d *patternDate) cutDay(s string) (rest string, ok bool) {
	if m := allDigits().FindStringSubmatch(s); m != nil {
		d.parts = [3]string{m[1], m[3], m[5]}
		return s[len(m[0]):], m[2] == m[4] && d.setOrders(m[2])
	}
	if m := compact().FindStringSubmatch(s); m != nil {
		d.parts = [3]string(m[1:4])
		return "t" + strings.Join(m[4:], ":") + s[len(m[0]):], true
	}
	for _, form := range []struct {
		pattern          *regexp.Regexp
		year, month, day int
	}{{dayFirst(), 3, 2, 1}, {monthFirst(), 3, 1, 2}, {yearFirst(), 1, 2, 3}} {
		if m := form.pattern.FindStringSubmatch(s); m != nil {
			d.parts = [3]string{m[form.year], monthNumber(m[form.month]), m[form.day]}
			return s[len(m[0]):], d.parts[1] != ""
		}
	}
	return "", false
}

func (d *patternDate) setOrders(separator string) bool {
	first, last := len(d.parts[0]), len(d.parts[2])
	switch short := last == 2; {
	case first == 4:
		return last <= 2
	case first > 2 || last != 4 && !short:
		return false
	case short && separator != "/" && first+len(d.parts[1]) < 4: // a version, such as 1.2.10
		return false
	case separator == ".":
		d.Orders = []Order{DMY}
	case short && separator == "-":
		d.Orders = []Order{DMY, MDY, YMD}
	default:
		d.Orders = []Order{DMY, MDY}
	}
	return true
}

func monthNumber(word string) string {
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			if strings.HasPrefix(name, word) {
				return strconv.Itoa(i + 1)
			}
		}
	}
	return ""
}

func (d *patternDate) setClock(s string) bool {
	m := clockParts().FindStringSubmatch(s)
	if m == nil {
		return false
	}
	hour, minute, second, half := atoi(m[1]), atoi(m[2]), atoi(m[3]), m[5]
	if hour > 24 || hour == 24 && minute+second > 0 || minute > 59 || second > 59 || half != "" && hour > 12 {
		return false
	}
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	offset := atoi(m[7]+m[8])*60 + atoi(m[7]+m[9])
	d.Zoned = cmp.Or(m[6], m[7]) != ""
	d.clock = time.Duration((hour*60+minute-offset)*60+second)*time.Second + time.Duration(atoi((m[4] + "000000000")[:9]))
	return true
}

func (d patternDate) In(order Order) (t time.Time, ok bool) {
	y, m, dd := d.parts[0], d.parts[1], d.parts[2]
	switch {
	case d.Orders == nil:
	case order == DMY:
		y, dd = dd, y
	case order == MDY:
		y, m, dd = dd, y, m
	}
	year := atoi(y)
	if len(y) <= 2 {
		year = 1969 + (year+31)%100
	}
	t = time.Date(year, time.Month(atoi(m)), atoi(dd), 0, 0, 0, 0, time.UTC)
	return t.Add(d.clock), int(t.Month()) == atoi(m) && t.Day() == atoi(dd)
}

func atoi(digits string) int {
	if digits == "" {
		return 0
	}
	n, _ := strconv.Atoi(digits) // the patterns admit only digits and a sign
	return n
}
