package convention

import (
	"errors"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates/datestest"
)

var (
	exactDays = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2 January 2006", "2 Jan 2006", "2-Jan-2006", "January 2, 2006", "Jan 2, 2006",
		"January 2 2006", "Jan 2 2006", "Mon, 2 Jan 2006", "Monday, January 2, 2006",
		"Monday, 2 January 2006", "2. January 2006", "2006-Jan-2",
	}
	vagueDays = []string{
		"2006", "2006-01", "January 2006", "Jan 2006", "2.1.2006", "1.2.2006", "2/1/2006", "1/2/2006", "2-1-2006", "1-2-2006",
		"2.1.06", "2/1/06", "1/2/06", "2-Jan-06", time.ANSIC, time.UnixDate,
	}
	clocks = []string{"", "T15:04:05", " 15:04:05", "T15:04", " 15:04", "T150405", "150405", "T15", "T1504", ", 15:04:05", ", 15:04", " 3:04 PM", " 3:04:05 PM", " 3:04PM", " 3:04 pm", " 3:04:05 pm"}
	zones  = []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC", " GMT"}
)

// startsWith spares the oracle the layouts whose beginning fails already.
func startsWith(layout, s string) bool {
	_, err := time.Parse(layout, s)
	parse, failed := errors.AsType[*time.ParseError](err)
	return !failed || strings.HasPrefix(parse.Message, ": extra text")
}

func byLayouts(s string, days []string) (t time.Time, zoned, ok bool) {
	for _, day := range days {
		if len(s) > 100 || !startsWith(day, s) {
			continue
		}
		for _, clock := range clocks {
			if !startsWith(day+clock, s) {
				continue
			}
			for _, zone := range zones {
				if t, err := time.Parse(day+clock+zone, s); err == nil && (clock != "" || zone == "") {
					return t, zone != "", true
				}
			}
		}
	}
	return t, false, false
}

func storedByLayouts(s string) (any, bool) {
	if t, zoned, ok := byLayouts(strings.TrimSpace(s), exactDays); ok && zoned {
		return t.Format(time.RFC3339Nano), true
	} else if ok {
		return t.Format("2006-01-02T15:04:05.999999999"), true
	}
	_, _, ok := byLayouts(strings.TrimSpace(s), vagueDays)
	return s, ok
}

func storedDate(s string) (any, bool) {
	value, err := validDate(s, nil)
	return value, err == nil
}

// corrected finds the spellings for which docs/compatibility.md has a line.
var corrected = regexp.MustCompile(`^\s*\d\d?[-/.](\d\d?|\pL{3})[-/.][-+]\d|` + // a year with a sign
	`^\s*\pL{3} +\pL{3} +\d\d? +\d\d?:\d\d:\d\d([.,]\d+)? +((\S+ +)?\d{4}.*\d|` + // Unix's date with a second time of day
	`(GMT)?[-+](24|0\d\d|000[1-9]|00[12]\d|0\d{4,}) |(UTC|GMT)[A-Z]?T )`) // or with an odd zone

func TestDatesAgreeWithLayouts(t *testing.T) {
	datestest.Agree(t, 2500, func(s string) (any, bool) {
		if corrected.MatchString(s) {
			return storedDate(s)
		}
		return storedByLayouts(s)
	}, storedDate, datestest.Equal)
}

func TestCorrectedDates(t *testing.T) {
	for s, want := range map[string]bool{
		"1/2/-5": false, "1-May-+5": false, "Thu May 16 14:10:48 2024 09:30": false,
		"Thu May 16 14:10:48 +0002 2024": false, "Thu May 16 14:10:48 +002 2024": false,
		"Thu May 16 14:10:48 +24 2024": true, "Thu May 16 14:10:48 GMTT 2024": true,
	} {
		_, before := storedByLayouts(s)
		if _, got := storedDate(s); got != want || before == want || !corrected.MatchString(s) {
			t.Errorf("%q: accepted is %t, and by the layouts %t", s, got, before)
		}
	}
}
