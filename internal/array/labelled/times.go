package labelled

import (
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Arrays hold times as TimeType. Users give and get GoTimeType, whose zero stands for a gap.
var (
	TimeType   = reflect.TypeFor[calendar.Time]()
	GoTimeType = reflect.TypeFor[time.Time]()
)

// FromGoTimes returns an array of Go's times as one of ours, and any other as it is.
func FromGoTimes(a nd.Array) nd.Array {
	if a.Elem != GoTimeType {
		return a
	}
	return nd.Apply(TimeType, func(out []calendar.Time, in [][]time.Time) error {
		copy(out, calendar.OfAll(in[0]))
		return nil
	}, a)
}

// ToGoTimes is the reverse of FromGoTimes.
func ToGoTimes(a nd.Array) nd.Array {
	if a.Elem != TimeType {
		return a
	}
	return nd.Apply(GoTimeType, func(out []time.Time, in [][]calendar.Time) (err error) {
		for i := 0; i < len(out) && err == nil; i++ {
			out[i], err = in[0][i].Go()
		}
		return err
	}, a)
}

// WithGoTimes returns the variable as users get it.
func (v Variable) WithGoTimes() Variable {
	if c, err := v.Decoded(); err == nil && c.Elem == TimeType {
		c.Array = ToGoTimes(c.Array)
		v.Decoded = c.Constant()
	}
	return v
}

// timesAsText spells out a slice of times, with nil for a missing one, and
// returns any other slice as it is.
func timesAsText(data any) any {
	list, isTimes := data.([]calendar.Time)
	if !isTimes {
		return data
	}
	texts := make([]any, len(list))
	for i, t := range list {
		if !t.IsGap() {
			texts[i] = t.String()
		}
	}
	return texts
}

// IsCounted reports whether the values are times that their source has as numbers of some unit.
func (v Variable) IsCounted() bool {
	c, err := v.Decoded()
	if err != nil || c.Elem != TimeType || v.Origin == nil {
		return c.Counted
	}
	source, _ := v.Origin.Attrs(func(name string) bool { return name != UnitsAttr }) // what cannot be read has none
	units, _ := source[UnitsAttr].(string)
	_, counts := calendar.ParseEpoch(units, "")
	return counts
}
