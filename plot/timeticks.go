package plot

import (
	"math"
	"strings"
	"time"
)

const (
	day   = 24 * 3600
	month = 30.44 * day
	year  = 12 * month
)

// clockSteps are in seconds.
var clockSteps = []float64{
	1, 2, 5, 10, 15, 30, 60, 2 * 60, 5 * 60, 10 * 60, 15 * 60, 30 * 60,
	3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600, day, 2 * day, 4 * day, 7 * day, 14 * day,
}

// timeTicks returns round times in UTC between two numbers of seconds since an
// origin. The note gives the first one's date if the labels do not.
func timeTicks(origin time.Time, from, to float64, n int) (ticks []tick, note string) {
	if max(math.Abs(from), math.Abs(to), math.Abs(float64(origin.Unix()))) > 1e9*year {
		ticks, note = numberTicks(from, to, n)
		return ticks, strings.TrimSpace("seconds " + note)
	}
	whole := math.Floor(from)
	start := time.Unix(origin.Unix()+int64(whole), int64((from-whole)*1e9)).UTC()
	t, next, layout, noteLayout := timeSteps(start, (to-from)/float64(n))
	for ; secondsSince(origin, t) <= to; t = next(t) {
		if secondsSince(origin, t) < from {
			continue
		}
		text := t.Format(layout)
		if layout == "15:04" && text == "00:00" {
			text = t.Format("Jan 2")
		}
		if ticks = append(ticks, tick{secondsSince(origin, t), text}); note == "" && noteLayout != "" {
			note = "from " + t.Format(noteLayout)
		}
	}
	return ticks, note
}

// timeSteps returns a round time no later than start, a way to advance by about
// so many seconds or more, and the layouts of labels and of their note.
func timeSteps(start time.Time, seconds float64) (first time.Time, next func(time.Time) time.Time, layout, noteLayout string) {
	every := func(seconds float64) (time.Time, func(time.Time) time.Time) {
		d := time.Duration(math.Round(seconds * 1e9))
		return start.Truncate(d), func(t time.Time) time.Time { return t.Add(d) }
	}
	if seconds <= 0.5 {
		s := roundStep(max(seconds, 1e-9))
		first, next = every(s.times(1))
		return first, next, ":05." + strings.Repeat("0", -s.exponent), "2006-01-02 15:04"
	}
	for _, s := range clockSteps {
		if s < seconds {
			continue
		}
		first, next = every(s)
		switch {
		case s < 60:
			return first, next, time.TimeOnly, time.DateOnly
		case s < day:
			return first, next, "15:04", time.DateOnly
		}
		return first, next, time.DateOnly, ""
	}
	years := int(roundStep(max(1, seconds/year)).times(1))
	first = time.Date(start.Year()-(start.Year()%years+years)%years, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, months := range []int{1, 2, 3, 6} {
		if float64(months)*month >= seconds {
			return first, func(t time.Time) time.Time { return t.AddDate(0, months, 0) }, "2006-01", ""
		}
	}
	return first, func(t time.Time) time.Time { return t.AddDate(years, 0, 0) }, "2006", ""
}
