package cf

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// TimeAttrs are the attributes that turn a variable's numbers into times.
var TimeAttrs = []string{"units", "calendar", attrFill, "missing_value", "scale_factor", "add_offset", "_Unsigned"}

// realEpoch reports false in the calendars of models, whose times are read as numbers.
func realEpoch(units, name string) (calendar.Epoch, bool) {
	epoch, ok := calendar.ParseEpoch(units, name)
	return epoch, ok && epoch.Calendar() == calendar.Real
}

// CountsTime reports whether attributes make numbers times.
func CountsTime(attrs map[string]any) bool {
	units, _ := attrs["units"].(string)
	name, _ := attrs["calendar"].(string)
	_, isTime := realEpoch(units, name)
	return isTime
}

// CountTimes returns times as whole numbers of the longest step, up to a second, that
// holds them all, and the attributes that say so.
func CountTimes(list []calendar.Time) (counts []int64, attrs map[string]any, err error) {
	step, perSecond := 0, int64(1)
	for slices.ContainsFunc(list, func(t calendar.Time) bool {
		_, nanos := t.Unix()
		return int64(nanos)%(1e9/perSecond) != 0
	}) {
		step, perSecond = step+1, perSecond*1000
	}
	unit := []string{"seconds", "milliseconds", "microseconds", "nanoseconds"}[step]
	attrs = map[string]any{"units": unit + " since 1970-01-01", "calendar": "proleptic_gregorian"}
	counts = make([]int64, len(list))
	for i, t := range list {
		seconds, nanos := t.Unix()
		switch limit := math.MaxInt64/perSecond - 1; {
		case t.IsGap():
			counts[i], attrs[attrFill] = math.MinInt64, int64(math.MinInt64)
		case seconds > limit || seconds < -limit:
			return nil, nil, errors.New("its times lie too far from 1970 to be counted in " + unit)
		default:
			counts[i] = seconds*perSecond + int64(nanos)/(1e9/perSecond)
		}
	}
	return counts, attrs, nil
}

// Counted returns times as numbers if their source has them so, or if always is set:
// the stored ones if the variable still knows those and no transformer stands between. Other values stay as they are.
func Counted(v labelled.Variable, always, transformed bool) (labelled.Variable, error) {
	values, attrs, err := v.ValuesAndAttrs()
	if err != nil || values.Elem != labelled.TimeType {
		return v, err
	}
	if stored, storedAttrs, err := v.Raw().ValuesAndAttrs(); err == nil && flat.IsNumber(stored.Elem) && CountsTime(storedAttrs) && !transformed && !hasImpliedGaps(v, storedAttrs) {
		for _, name := range slices.Concat(TimeAttrs, limitAttrs) {
			if value, has := storedAttrs[name]; has {
				attrs[name] = value
			}
		}
		return labelled.Computed(v.Name, v.Dims, stored, attrs, v.Origin), nil
	}
	if !always && !v.IsCounted() {
		return v, nil
	}
	array, err := v.Fetch(v.Context())
	if err != nil {
		return v, err
	}
	counts, added, err := CountTimes(array.Data.([]calendar.Time))
	maps.DeleteFunc(attrs, func(name string, _ any) bool { return slices.Contains(limitAttrs, name) })
	maps.Copy(attrs, added)
	return labelled.Computed(v.Name, v.Dims, nd.Memory(array.Shape, counts), attrs, v.Origin), v.Fail("save", err)
}

// hasImpliedGaps reports whether a time is missing although no _FillValue may say so. In another file it would be a time.
func hasImpliedGaps(v labelled.Variable, stored labelled.Attrs) bool {
	if stored[attrFill] != nil && !slices.ContainsFunc(limitAttrs, func(name string) bool { return stored[name] != nil }) {
		return false
	}
	array, _ := v.Fetch(v.Context()) // a failure shows when they are saved
	times, _ := array.Data.([]calendar.Time)
	return slices.ContainsFunc(times, calendar.Time.IsGap)
}
