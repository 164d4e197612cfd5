package calendar

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/number"
)

// Epoch is a way to count time in the CF conventions, such as "days since 2000-01-01".
type Epoch struct {
	start Time
	step  time.Duration
}

// Months and years are left out: UDUNITS gives them a length that few who write them mean.
// They count only in calendars where all have one length.
var steps = map[time.Duration]string{
	time.Nanosecond: " nanosecond ns ", time.Microsecond: " microsecond us usec ", time.Millisecond: " millisecond ms msec millisec ",
	time.Second: " second s sec ", time.Minute: " minute min ", time.Hour: " hour h hr ", 24 * time.Hour: " day d ",
}

// ParseEpoch reads the attributes units and calendar.
func ParseEpoch(units, calendar string) (e Epoch, ok bool) {
	unit, since, _ := strings.Cut(strings.TrimSpace(units), " since ")
	unit = strings.ToLower(strings.TrimSpace(unit))
	for step, names := range steps {
		if strings.Contains(names, " "+unit+" ") || len(unit) > 2 && strings.Contains(names, " "+strings.TrimSuffix(unit, "s")+" ") {
			e.step = step
		}
	}
	c, known := names[strings.ToLower(strings.TrimSpace(calendar))]
	switch unit = strings.TrimSuffix(unit, "s"); {
	case unit == "month" && c == Days360:
		e.step = 30 * 24 * time.Hour
	case unit == "year" && (c == Days360 || c == NoLeap || c == AllLeap), unit == "common_year" && c == NoLeap:
		e.step = time.Duration(c.daysBefore(1971, 1)) * 24 * time.Hour
	}
	w, isTime := spelled(since)
	if e.step == 0 || !known || !isTime {
		return e, false
	}
	if c == Real && !strings.EqualFold(calendar, "proleptic_gregorian") && slices.Compare(w.parts[:3], []int{1582, 10, 15}) < 0 {
		// The standard calendar is Julian until then, whose 1970-01-01 is 13 days later than ours.
		p, ok := Julian.period(w)
		e.start = Time{p.First.at, Real}.Add(13*secondsPerDay, 0)
		return e, ok
	}
	p, ok := c.period(w)
	e.start = p.First
	return e, ok
}

// ModelEpoch is ParseEpoch for the attributes of a variable whose calendar is not the real one.
func ModelEpoch(attrs map[string]any) (Epoch, bool) {
	units, _ := attrs["units"].(string)
	name, _ := attrs["calendar"].(string)
	if name == "" {
		return Epoch{}, false
	}
	e, ok := ParseEpoch(units, name)
	return e, ok && e.Calendar() != Real
}

// In returns what turns counts of this epoch into those of another of its calendar.
func (e Epoch) In(other Epoch) (scale, offset float64) {
	seconds := float64(e.start.at.Unix()-other.start.at.Unix()) + float64(e.start.at.Nanosecond()-other.start.at.Nanosecond())/1e9
	if e.Calendar() == UTC {
		seconds += e.start.at.Sub(withoutLeaps(other.start, e.start).at).Seconds()
	}
	return float64(e.step) / float64(other.step), seconds / other.step.Seconds()
}

// Count is the reverse of At.
func (e Epoch) Count(t Time) float64 {
	_, count := Epoch{t, e.step}.In(e)
	return count
}

// Calendar returns that of the epoch's times.
func (e Epoch) Calendar() Calendar { return e.start.calendar }

// At returns the time after a number of steps. What a float has below a
// microsecond is noise and is rounded off, unless the steps are nanoseconds.
func (e Epoch) At(n number.Number) (Time, error) {
	whole, isWhole := n.Int64()
	if n.IsNaN() || isWhole && whole == math.MinInt64 { // NumPy's NaT
		return Time{}, nil
	}
	// The real years 1 and 10000. In the standard calendar the former starts two days sooner.
	const earliest, latest = -62135596800 - 2*secondsPerDay, 253402300800
	first, end := float64(earliest), float64(latest)
	if c := e.Calendar(); c != Real {
		first, end = float64(c.daysBefore(0, 1))*secondsPerDay, float64(c.daysBefore(10000, 1))*secondsPerDay
	}
	if rough := float64(e.start.at.Unix()) + n.Float64()*e.step.Seconds(); rough < first || rough >= end || !isWhole && math.Abs(n.Float64()) >= 1<<63 {
		return Time{}, fmt.Errorf("%v is outside the years 1 to 9999, so the values can only be read raw", n.Float64())
	}
	var nanos int64
	if !isWhole {
		f, fraction := math.Modf(n.Float64())
		grain := min(e.step, time.Microsecond)
		whole, nanos = int64(f), int64(math.Round(fraction*float64(e.step/grain)))*int64(grain)
	}
	t := e.start.Add(whole*int64(e.step/time.Second), nanos)
	if perSecond := int64(time.Second / e.step); e.step < time.Second {
		t = t.Add(whole/perSecond, whole%perSecond*int64(e.step))
	}
	if e.Calendar() == UTC {
		t = withoutLeaps(e.start, t)
	}
	return t, nil
}
