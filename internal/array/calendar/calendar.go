// Package calendar has the one type of time that arrays hold, and reads the ways in
// which files and people spell it.
package calendar

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Calendar is a way to give days their dates.
type Calendar uint8

// Real is the proleptic Gregorian calendar, in UTC. The others are those of CF, which models use.
// TAI and UTC have the days of Real: the one on the atomic scale, the other with leap seconds counted.
const (
	Real Calendar = iota + 1
	Julian
	NoLeap
	AllLeap
	Days360
	TAI
	UTC
)

var names = map[string]Calendar{
	"": Real, "standard": Real, "gregorian": Real, "proleptic_gregorian": Real, "julian": Julian,
	"noleap": NoLeap, "365_day": NoLeap, "all_leap": AllLeap, "366_day": AllLeap, "360_day": Days360,
	"365": NoLeap, "no_leap": NoLeap, "366": AllLeap, "360": Days360, "tai": TAI, "utc": UTC,
}

// String returns the name in CF.
func (c Calendar) String() string {
	return [...]string{"none", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day", "tai", "utc"}[c]
}

const secondsPerDay = 24 * 60 * 60

// daysBefore counts from 1970-01-01 to the start of a month. Month 13 starts the next year.
func (c Calendar) daysBefore(year, month int) int {
	common := [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}[month-1]
	switch c {
	case Julian:
		return 365*(year-1970) + common + floorDiv(year-1+min(month/3, 1), 4) - 1969/4
	case NoLeap:
		return 365*(year-1970) + common
	case AllLeap:
		return 366*(year-1970) + common + min(month/3, 1)
	case Days360:
		return 360*(year-1970) + 30*(month-1)
	}
	return int(time.Date(year, time.Month(month), 1, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

func floorDiv[T int | int64](a, b T) T {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// Parts are year, month, day, hour, minute and second.
type Parts [6]int

// Date returns the time with these parts, and whether the calendar has one. The last part
// may be one too large, and then the time is the next that it has.
func (c Calendar) Date(p Parts) (Time, bool) {
	if p[1] < 1 || p[1] > 13 {
		return Time{}, false
	}
	days := int64(c.daysBefore(p[0], p[1]) + p[2] - 1)
	t := Time{time.Unix(days*secondsPerDay+int64(p[3]*3600+p[4]*60+p[5]), 0).UTC(), c}
	return t, t.Parts() == p
}

// Time is a point in a calendar, to the nanosecond. The zero value is a gap, and no other is.
type Time struct {
	at       time.Time // as far from the Unix epoch as the time is from 1970-01-01 in its calendar
	calendar Calendar
}

// Of returns a time of Go's, for which zero stands for a gap.
func Of(t time.Time) Time {
	if t.IsZero() {
		return Time{}
	}
	return Time{t, Real}
}

// Exactly is Of where no gap can be meant: zero is the start of the year 1.
func Exactly(t time.Time) Time { return Time{t, Real} }

// OfAll is Of for a slice.
func OfAll(list []time.Time) []Time {
	all := make([]Time, len(list))
	for i, t := range list {
		all[i] = Of(t)
	}
	return all
}

// Go returns a real time, or zero for a gap. It fails in the other calendars.
func (t Time) Go() (time.Time, error) {
	if t.calendar > Real {
		return time.Time{}, fmt.Errorf("%s of the calendar %s is no real time", t, t.calendar)
	}
	return t.at, nil
}

// IsGap reports whether the time is missing.
func (t Time) IsGap() bool { return t.calendar == 0 }

// Calendar is zero for a gap.
func (t Time) Calendar() Calendar { return t.calendar }

// Unix counts from 1970-01-01 in the time's calendar.
func (t Time) Unix() (seconds int64, nanos int) { return t.at.Unix(), t.at.Nanosecond() }

// Add leaves a gap as it is.
func (t Time) Add(seconds, nanos int64) Time {
	if !t.IsGap() {
		t.at = time.Unix(t.at.Unix()+seconds, int64(t.at.Nanosecond())+nanos).UTC()
	}
	return t
}

// Compare orders two times. It reports false if one is a gap, or their calendars differ.
func (t Time) Compare(other Time) (order int, ordered bool) {
	return t.at.Compare(other.at), !t.IsGap() && t.calendar == other.calendar
}

// Middle returns the time halfway to another, or a gap if they have no order.
func (t Time) Middle(other Time) Time {
	if _, ordered := t.Compare(other); !ordered {
		return Time{}
	}
	seconds := other.at.Unix() - t.at.Unix()
	return t.Add(seconds/2, (seconds%2*1e9+int64(other.at.Nanosecond()-t.at.Nanosecond()))/2)
}

// Parts returns the date and the time of day.
func (t Time) Parts() Parts {
	year, month, day := t.at.UTC().Date()
	hour, minute, second := t.at.UTC().Clock()
	p := Parts{year, int(month), day, hour, minute, second}
	if t.calendar <= Real || t.calendar >= TAI {
		return p
	}
	days := int(floorDiv(t.at.Unix(), secondsPerDay))
	for p[0], p[1] = 1971+floorDiv(days, 360), 12; t.calendar.daysBefore(p[0], 1) <= days; {
		p[0]++
	}
	for t.calendar.daysBefore(p[0], 1) > days {
		p[0]--
	}
	for t.calendar.daysBefore(p[0], p[1]) > days {
		p[1]--
	}
	p[2] = days - t.calendar.daysBefore(p[0], p[1]) + 1
	return p
}

// String spells a time as Python's isoformat does, with nanoseconds if it has them, and a gap as NaT.
func (t Time) String() string {
	if t.IsGap() {
		return "NaT"
	}
	p := t.Parts()
	s := fmt.Sprintf("%04d-%02d-%02dT%02d:%02d:%02d", p[0], p[1], p[2], p[3], p[4], p[5])
	if nanos := t.at.Nanosecond(); nanos != 0 {
		s += strings.TrimSuffix(fmt.Sprintf(".%09d", nanos), "000")
	}
	return s
}

// FormatAll is String, but leaves out the time of day if all are at midnight.
func FormatAll(list []Time) []string {
	daily := !slices.ContainsFunc(list, func(t Time) bool { return t.Precision() > Day })
	texts := make([]string, len(list))
	for i, t := range list {
		if texts[i] = t.String(); daily {
			texts[i] = strings.TrimSuffix(texts[i], "T00:00:00")
		}
	}
	return texts
}
