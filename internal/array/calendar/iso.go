package calendar

import (
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/dates"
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

var isoForms = lazy.Regexp(`^[69]{1,4}((-[19]{1,2})?(\s*(Z|UTC|GMT))?|-[19]{1,2}-[29]{1,2}((T|\s+)33?(:44?(:55?([.,]0*)?)?)?)?` +
	`(\s*(Z|UTC|GMT)|(\s*[-+]|\s+)77?(:?88)?)?)$`)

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
	d, ok := dates.Parse(strings.TrimSpace(s))
	return spelling{d.Parts, d.Nanos, d.Offset, Precision(d.Last)}, ok && isoForms().MatchString(d.Form)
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
