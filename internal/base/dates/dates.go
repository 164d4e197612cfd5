// Package dates takes apart the spellings of a date. It is lenient, so each
// caller says by a pattern for [Date.Form] which of them it accepts.
package dates

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Order is the order of day, month and year in a date that is all digits.
type Order string

// The orders in use.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Date is a date as it was written. No calendar need have such a day.
type Date struct {
	Parts         [6]int  // year, month, day, hour, minute and second
	Orders        []Order // still open, and shared; if there are any, the first three parts are as written
	Last          int     // the index of the finest part that was spelled, or 6 for a fraction
	Nanos, Offset int     // the offset is in seconds east of UTC
	Zoned         bool    // the text ends with an offset, Z, UTC or GMT
	// Form is the text with each digit replaced by that of its part, numbered as in Go's layouts:
	// "6666-11-22T33:44:55.000+77:88", or 9 while the order is open. A month's English name
	// becomes Jan, January or May, which is both, and another name Janu. All else stays.
	Form       string
	wildOffset bool // of more than 24 hours or 60 minutes
}

// roles are the digits of a form, in the order of ISO 8601.
const roles, clockRoles = "612" + clockRoles, "345078"

var orders = []Order{DMY, MDY, YMD}
var months = [12]string{" january", " february", " march märz mrz", " april", " may mai", " june juni",
	" july juli", " august", " september", " october oktober", " november", " december dezember"}

type scanner struct {
	Date
	values [len(roles)]int
	todo   string // the roles of the numbers to come
	form   []byte
}

// Parse takes apart a year, a month or a day, with a time of day up to 24:00 and a zone.
func Parse(text string) (Date, bool) {
	s := scanner{values: [len(roles)]int{0, 1, 1}, todo: roles, form: make([]byte, 0, 48)}
	for text != "" && s.todo != "" {
		n, numeric := 1, text[0]-'0' <= 9
		for n < len(text) && (text[n]-'0' <= 9) == numeric {
			n++
		}
		if numeric {
			n = s.number(text, n)
		} else {
			form := s.words(text[:n])
			s.form = append(s.form, form...)
		}
		text = text[n:]
	}
	d, v := s.Date, s.values
	d.Form, d.Nanos, d.Offset, d.wildOffset = string(s.form), v[6], v[7]*3600+v[8]*60, v[7] > 24 || v[8] > 60
	if strings.Contains(d.Form, "-7") {
		d.Offset = -d.Offset
	}
	ok := text == "" && strings.ContainsAny(d.Form, "69") && max(v[4], v[5]) < 60 && v[3]*3600+v[4]*60+v[5] <= 24*3600
	tail := strings.ToLower(d.Form[strings.LastIndexAny(d.Form, "01234569")+1:]) // has am or pm, and the zone
	if strings.ContainsAny(tail, "ap") {
		v[3], ok = v[3]%12+12*strings.Count(tail, "p"), ok && v[3] <= 12
	}
	d.Parts, d.Zoned = [6]int(v[:6]), strings.ContainsAny(tail, "7zug")
	return d, ok
}

// number reads the next part from the n digits that text starts with, and returns how many it took.
func (s *scanner) number(text string, n int) int {
	s.expect(n, strings.HasPrefix(text[n:], ":"))
	role := s.todo[0]
	part := strings.IndexByte(roles, role)
	if s.todo = s.todo[1:]; s.Orders != nil && part < 3 {
		role = '9'
	}
	switch {
	case role == '0':
		text = (text[:min(n, 9)] + "00000000")[:9]
	case role == '7' && n == 3:
		n, text = 1, text[:1]
	case (role == '6' || role == '9') && (n != 8 || len(s.form) == 0): // later, eight are two and hhmmss
		n, text = min(n, 4), text[:min(n, 4)]
	default:
		n, text = min(n, 2), text[:min(n, 2)]
	}
	s.values[part], _ = strconv.Atoi(text)
	if role == '6' && n <= 2 {
		s.values[0] = withCentury(s.values[0])
	} else if role == '9' && n > 2 {
		s.Orders = orders[:2:2]
	}
	if part <= 6 {
		s.Last = max(s.Last, part)
	}
	for range n {
		s.form = append(s.form, role)
	}
	return n
}

// expect passes over the roles that a number of n digits cannot have where it stands.
func (s *scanner) expect(n int, beforeColon bool) {
	var before byte
	if len(s.form) > 0 {
		before = s.form[len(s.form)-1]
	}
	switch inDay := len(s.todo) > len(clockRoles); {
	case inDay && (n == 6 || before == 'T' || beforeColon):
		s.todo = clockRoles
	case s.todo == roles && n <= 2:
		s.Orders = orders
	case s.todo == "26"+clockRoles && n > 2: // "May 2024"
		s.todo = s.todo[1:]
	case inDay:
	case before == ' ' && !bytes.ContainsAny(s.form, "69"): // Unix's date puts the year last
		s.todo = "6"
	case before == '+' || before == '-' || before <= ' ' && (n > 2 || s.todo != clockRoles): // UDUNITS needs no sign
		s.todo = "786"
	}
}

// words returns the form of what stands between numbers. Its last word may be
// a month, even right after the "st" of "1st", and then settles the order.
func (s *scanner) words(text string) string {
	if len(text) < len("May") || !strings.Contains(s.todo, "1") {
		return text
	}
	end := len(strings.TrimRight(text, "-/., "))
	start := strings.LastIndexAny(text[:end], "-/., ") + 1
	if end-start > 2 && slices.Contains([]string{"st", "nd", "rd", "th"}, text[start:start+2]) {
		start += 2
	}
	word, key := text[start:end], " "+strings.ToLower(text[start:end])
	month := 1 + slices.IndexFunc(months[:], func(names string) bool { return strings.Contains(names, key) })
	switch {
	case month == 0 || len([]rune(word)) < 3:
		return text
	case s.todo == roles:
		s.todo = "26" + clockRoles
	case s.Orders != nil:
		s.values[2], s.Last, s.Orders, s.todo = s.values[0], 2, nil, "6"+clockRoles
		s.form = bytes.ReplaceAll(s.form, []byte("9"), []byte("2"))
	default:
		s.todo = s.todo[1:]
	}
	s.values[1], s.Last = month, max(s.Last, 1)
	return text[:start] + monthForm(word, time.Month(month).String()) + text[end:]
}

func monthForm(word, english string) string {
	switch {
	case strings.EqualFold(word, "May"):
		return "May"
	case strings.EqualFold(word, english):
		return "January"
	case strings.EqualFold(word, english[:3]):
		return "Jan"
	}
	return "Janu"
}

// withCentury puts a year of two digits between 1969 and 2068.
func withCentury(year int) int { return 1969 + (year+31)%100 }

// In returns the time in UTC, and whether there is such a day. The order counts only if it is open.
func (d Date) In(order Order) (time.Time, bool) {
	p := d.Parts
	if d.Orders != nil {
		at := func(part byte) int { return d.Parts[strings.IndexByte(string(order), part)] }
		if p[0], p[1], p[2] = at('y'), at('m'), at('d'); order == YMD || !strings.Contains(d.Form, "999") {
			p[0] = withCentury(p[0])
		}
	}
	day := time.Date(p[0], time.Month(p[1]), p[2], 0, 0, 0, 0, time.UTC)
	clock := time.Duration(p[3]*3600+p[4]*60+p[5]-d.Offset)*time.Second + time.Duration(d.Nanos)
	return day.Add(clock), int(day.Month()) == p[1] && day.Day() == p[2]
}

// Time is In, but keeps the offset. Like package time, it knows no 24:00 and no offset beyond a day.
func (d Date) Time(order Order) (time.Time, bool) {
	t, ok := d.In(order)
	if strings.Contains(d.Form, "7") {
		t = t.In(time.FixedZone("", d.Offset))
	}
	return t, ok && d.Parts[3] < 24 && !d.wildOffset
}

// ISO spells the date's time t in ISO 8601, with a zone only if the date has one.
func (d Date) ISO(t time.Time) string {
	if d.Zoned {
		return t.Format(time.RFC3339Nano)
	}
	return t.Format("2006-01-02T15:04:05.999999999")
}
