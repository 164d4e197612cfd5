// Package calendar reads the ways in which files and people spell points in time.
// All times are UTC, to the microsecond. The zero time stands for a missing one.
package calendar

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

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

// PrecisionOf returns the least precision that spells a time, from Day on.
func PrecisionOf(t time.Time) Precision {
	for i, part := range []int{t.Nanosecond(), t.Second(), t.Minute(), t.Hour()} {
		if part != 0 {
			return Fraction - Precision(i)
		}
	}
	return Day
}

// Period is a time as far as it was spelled, such as all of March 2024.
type Period struct {
	First, Last time.Time
	Precision   Precision
}

var isoPattern = lazy.Regexp(`^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:(?:T|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?)([.,]\d*)?)?)?)?)?)?` +
	`(?:\s*(?:Z|UTC|GMT)|(?:\s*([-+])|\s+)(\d\d?)(?::?(\d\d))?)?$`)

// ParseISO reads ISO 8601 as loosely as UDUNITS does: "2024-03", "2024-03-01 12:30",
// "1970-1-1 0:00:00 0:00".
func ParseISO(s string) (Period, bool) {
	m := isoPattern().FindStringSubmatch(strings.TrimSpace(s))
	if m == nil || m[9] != "" && m[3] == "" {
		return Period{}, false
	}
	parts, p := [6]int{0, 1, 1}, Period{}
	for i := range parts {
		if m[i+1] != "" {
			parts[i], p.Precision = atoi(m[i+1]), Precision(i)
		}
	}
	zone := time.FixedZone("", atoi(cmp.Or(m[8], "+")+"1")*(atoi(m[9])*3600+atoi(m[10])*60))
	first, ok := date(parts, zone)
	if len(m[7]) > 1 {
		first = first.Add(time.Duration(atoi((m[7][1:] + "000000000")[:9]))).Round(time.Microsecond)
		return Period{first.UTC(), first.UTC(), Fraction}, ok
	}
	parts[p.Precision]++
	next, _ := date(parts, zone)
	p.First, p.Last = first.UTC(), next.Add(-time.Microsecond).UTC()
	return p, ok
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// date reports whether year, month, day, hour, minute and second are in range.
func date(p [6]int, zone *time.Location) (time.Time, bool) {
	t := time.Date(p[0], time.Month(p[1]), p[2], p[3], p[4], p[5], 0, zone)
	return t, p == [6]int{t.Year(), int(t.Month()), t.Day(), t.Hour(), t.Minute(), t.Second()}
}

// Format spells a time as Python's isoformat does, and a missing one as NaT.
func Format(t time.Time) string {
	switch t = t.UTC(); {
	case t.IsZero():
		return "NaT"
	case t.Nanosecond() == 0:
		return t.Format("2006-01-02T15:04:05")
	}
	return t.Format("2006-01-02T15:04:05.000000")
}

// FormatAll is Format, but leaves out the time of day if all are at midnight.
func FormatAll(list []time.Time) []string {
	daily := !slices.ContainsFunc(list, func(t time.Time) bool { return PrecisionOf(t.UTC()) > Day })
	texts := make([]string, len(list))
	for i, t := range list {
		if texts[i] = Format(t); daily {
			texts[i] = strings.TrimSuffix(texts[i], "T00:00:00")
		}
	}
	return texts
}
