package calendar

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// Precision is the last part of a time that was spelled out.
type Precision int

// The precisions, from coarse to fine.
const (
	Year Precision = iota
	Month
	Day
	Hour
	Minute
	Second
	Fraction
)

// Precision returns the least that spells a time, from Day on.
func (t Time) Precision() Precision {
	hour, minute, second := t.at.UTC().Clock()
	for i, part := range []int{t.at.Nanosecond(), second, minute, hour} {
		if part != 0 {
			return Fraction - Precision(i)
		}
	}
	return Day
}

// Period is a time as far as it was spelled, such as all of March 2024.
type Period struct {
	First, Last Time
	Precision   Precision
}

var isoPattern = lazy.Regexp(`^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:(?:T|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?)([.,]\d*)?)?)?)?)?)?` +
	`(?:\s*(?:Z|UTC|GMT)|(?:\s*([-+])|\s+)(\d\d?)(?::?(\d\d))?)?$`)

// spelling is a time as it was written, whose calendar is still open.
type spelling struct {
	parts     Parts
	nanos     int
	offset    int // of the zone, in seconds
	precision Precision
}

// spelled reads ISO 8601 as loosely as UDUNITS does: "2024-03", "2024-03-01 12:30",
// "1970-1-1 0:00:00 0:00".
func spelled(s string) (spelling, bool) {
	m := isoPattern().FindStringSubmatch(strings.TrimSpace(s))
	if m == nil || m[9] != "" && m[3] == "" {
		return spelling{}, false
	}
	w := spelling{parts: Parts{0, 1, 1}, offset: atoi(cmp.Or(m[8], "+")+"1") * (atoi(m[9])*3600 + atoi(m[10])*60)}
	for i := range w.parts {
		if m[i+1] != "" {
			w.parts[i], w.precision = atoi(m[i+1]), Precision(i)
		}
	}
	if len(m[7]) > 1 {
		w.nanos, w.precision = atoi((m[7][1:] + "000000000")[:9]), Fraction
	}
	return w, true
}

// Parse reads a time of the calendar in ISO 8601.
func (c Calendar) Parse(s string) (Period, bool) {
	w, ok := spelled(s)
	if !ok {
		return Period{}, false
	}
	return c.period(w)
}

func (c Calendar) period(w spelling) (Period, bool) {
	first, ok := c.Date(w.parts)
	if first = first.Add(-int64(w.offset), int64(w.nanos)); w.precision == Fraction {
		return Period{first, first, Fraction}, ok
	}
	w.parts[w.precision]++
	next, _ := c.Date(w.parts)
	return Period{first, next.Add(-int64(w.offset), -1), w.precision}, ok
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
