package labels

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func timeKey(t calendar.Time) key {
	seconds, nanos := t.Unix()
	return key{n: number.Int(seconds*1e6 + int64(nanos/1000)), nanos: nanos % 1000}
}

func (x *Index) period(label any) (calendar.Period, error) {
	switch label := label.(type) {
	case time.Time:
		t, ok := calendar.Exactly(label), true
		if x.calendar != calendar.Real { // it stands for its date and time of day
			t, ok = x.calendar.Date(t.Parts())
			t = t.Add(0, int64(label.Nanosecond()))
		}
		if ok {
			return calendar.Period{First: t, Last: t, Precision: calendar.Fraction}, nil
		}
	case string:
		year, _, _ := strings.Cut(strings.TrimSpace(label), "-")
		if p, ok := x.calendar.Parse(label); ok && len(year) == 4 {
			return p, nil
		}
	}
	if x.calendar != calendar.Real {
		return calendar.Period{}, fmt.Errorf("%s is no date of its calendar, %s", text.Value(label), x.calendar)
	}
	return calendar.Period{}, fmt.Errorf("its labels are times, and %s is not one such as 2024-03-01T12:00:00; raw labels are the stored ones", text.Value(label))
}

// IsPeriod reports whether a label is a time that is spelled more coarsely than
// some of the coordinate's need to be.
func (x *Index) IsPeriod(label any) bool {
	if x.times == nil {
		return false
	}
	p, err := x.period(label)
	return err == nil && slices.ContainsFunc(x.times, func(t calendar.Time) bool { return t.Precision() > p.Precision })
}

// Period returns the positions of the times in a period, which must have some.
func (x *Index) Period(label any) (store.Axis, error) {
	positions, err := x.Between(label, label)
	if err == nil && positions.Count == 0 {
		_, err = x.Find(label, Exact, Tolerance{}) // for its message
	}
	return positions, err
}
