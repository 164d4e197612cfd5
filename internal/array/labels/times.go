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

func timeKey(t time.Time) key { return key{n: number.Int(t.UnixMicro())} }

func period(label any) (calendar.Period, error) {
	switch label := label.(type) {
	case time.Time:
		return calendar.Period{First: label, Last: label, Precision: calendar.Fraction}, nil
	case string:
		year, _, _ := strings.Cut(strings.TrimSpace(label), "-")
		if p, ok := calendar.ParseISO(label); ok && len(year) == 4 {
			return p, nil
		}
	}
	return calendar.Period{}, fmt.Errorf("its labels are times, and %s is not one such as 2024-03-01T12:00:00; raw labels are the stored ones", text.Value(label))
}

// IsPeriod reports whether a label is a time that is spelled more coarsely than
// some of the coordinate's need to be.
func (x *Index) IsPeriod(label any) bool {
	p, err := period(label)
	return err == nil && slices.ContainsFunc(x.times, func(t time.Time) bool { return calendar.PrecisionOf(t.UTC()) > p.Precision })
}

// Period returns the positions of the times in a period, which must have some.
func (x *Index) Period(label any) (store.Axis, error) {
	positions, err := x.Between(label, label)
	if err == nil && positions.Count == 0 {
		_, err = x.Find(label, Exact, Tolerance{}) // for its message
	}
	return positions, err
}
