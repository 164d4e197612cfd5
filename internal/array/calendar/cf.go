package calendar

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/number"
)

// Epoch is a way to count time in the CF conventions, such as "days since 2000-01-01".
type Epoch struct {
	start int64 // in microseconds of Unix time
	step  time.Duration
}

// Months and years are left out: UDUNITS gives them a length that few who write them mean.
var steps = map[time.Duration]string{
	time.Nanosecond: " nanosecond ns ", time.Microsecond: " microsecond us usec ", time.Millisecond: " millisecond ms msec millisec ",
	time.Second: " second s sec ", time.Minute: " minute min ", time.Hour: " hour h hr ", 24 * time.Hour: " day d ",
}

// ParseEpoch reads the attributes units and calendar. It reports false for
// calendars whose dates are not all real days, such as 360_day.
func ParseEpoch(units, calendar string) (e Epoch, ok bool) {
	unit, since, _ := strings.Cut(strings.TrimSpace(units), " since ")
	unit = strings.ToLower(strings.TrimSpace(unit))
	for step, names := range steps {
		if strings.Contains(names, " "+unit+" ") || len(unit) > 2 && strings.Contains(names, " "+strings.TrimSuffix(unit, "s")+" ") {
			e.step = step
		}
	}
	if e.step == 0 {
		return e, false
	}
	p, ok := ParseISO(since)
	start := p.First
	switch strings.ToLower(calendar) {
	case "", "standard", "gregorian":
		if start.Before(time.Date(1582, time.October, 15, 0, 0, 0, 0, time.UTC)) {
			// The date is Julian. Count the leap days that the Gregorian rule leaves out.
			century := (start.AddDate(0, 0, 1-start.Day()).AddDate(0, -2, 0).Year() + 400) / 100
			start = start.AddDate(0, 0, century-century/4-5)
		}
	case "proleptic_gregorian":
	default:
		return e, false
	}
	e.start = start.UnixMicro()
	return e, ok
}

// At returns the time after a number of steps.
func (e Epoch) At(n number.Number) (time.Time, error) {
	if n.IsNaN() {
		return time.Time{}, nil
	}
	const earliest, latest = -62135596800e6, 253402300800e6 // the years 1 and 10000
	micros := float64(e.step) / 1e3
	whole, isWhole := n.Int64()
	if isWhole && whole == math.MinInt64 { // NumPy's NaT
		return time.Time{}, nil
	}
	if rough := float64(e.start) + n.Float64()*micros; rough < earliest || rough >= latest {
		return time.Time{}, fmt.Errorf("%v is outside the years 1 to 9999, so the values can only be read raw", n.Float64())
	}
	fraction := 0.0
	if !isWhole {
		var f float64
		f, fraction = math.Modf(n.Float64())
		whole = int64(f)
	}
	if e.step < time.Microsecond {
		return time.UnixMicro(e.start + whole/1000 + whole%1000/500).UTC(), nil
	}
	return time.UnixMicro(e.start + whole*e.step.Microseconds() + int64(math.Round(fraction*micros))).UTC(), nil
}
