package labelled

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/number"
)

// Some numbers stand for dates or words. They stay numbers, and are printed and selected by what they stand for.

// Flags are the meanings of numbers.
type Flags struct {
	Names []string
	// Has returns where the i-th flag is set.
	Has func(i int) nd.Array
	// Words has the names that apply to each value, with spaces between them.
	Words nd.Array
}

// epoch returns how decoded numbers count the times of a calendar that is not the real one.
func (v Variable) epoch() (calendar.Epoch, bool) {
	c, err := v.Decoded()
	if err != nil || v.isRaw || c.Shape == nil || !flat.IsNumber(c.Elem) || nd.IsComplex(c.Elem) || c.Elem == nd.Bool {
		return calendar.Epoch{}, false
	}
	attrs, _ := c.Attrs() // what cannot be read counts nothing
	return calendar.ModelEpoch(attrs)
}

// Dated returns numbers that count the times of a model as those times.
func (v Variable) Dated() (_ Variable, is bool) {
	epoch, is := v.epoch()
	if !is {
		return v, false
	}
	c, _ := v.Decoded()
	c.File, c.Array = nil, Times(c.Array, epoch, nil)
	v.Decoded = c.Constant()
	return v, true
}

// Times returns the times that numbers count. isGap can be nil.
func Times(counts nd.Array, epoch calendar.Epoch, isGap func(number.Number) bool) nd.Array {
	return nd.Map(TimeType, func(dst any, in []any) (err error) {
		out, counts := dst.([]calendar.Time), reflect.ValueOf(in[0])
		for i := 0; i < len(out) && err == nil; i++ {
			n, _ := number.OfValue(counts.Index(i))
			if out[i] = (calendar.Time{}); isGap == nil || !isGap(n) {
				out[i], err = epoch.At(n)
			}
		}
		return err
	}, counts)
}

// Spoken is Dated that also gives flags as their meanings.
func (v Variable) Spoken() (_ Variable, is bool) {
	c, err := v.Decoded()
	if err != nil || c.Flags == nil {
		return v.Dated()
	}
	c.File, c.Array = nil, c.Flags.Words
	v.Decoded = c.Constant()
	return v, true
}

// spokenFor is Spoken if one of some labels is no number, and so must be a date or a meaning.
func (v Variable) spokenFor(labels ...any) Variable {
	for _, label := range labels {
		if list := reflect.ValueOf(label); (list.Kind() == reflect.Slice || list.Kind() == reflect.Array) && list.Len() > 0 {
			label = list.Index(0).Interface()
		}
		if s, isText := label.(string); isText && !isNumber(s) || reflect.TypeOf(label) == GoTimeType {
			v, _ = v.Spoken()
			break
		}
	}
	return v
}

func isNumber(s string) bool {
	_, is := number.Parse(strings.TrimSpace(s))
	return is
}

// recount gives the other side's numbers from the epoch of the first, if both count the times of a model.
func recount(first, other operand, values nd.Array) (_ nd.Array, done bool, err error) {
	to, toCounts := first.epoch()
	from, fromCounts := other.epoch()
	switch {
	case other.plain || !toCounts || !fromCounts:
		return values, false, nil // their units decide
	case to.Calendar() != from.Calendar():
		return values, true, fmt.Errorf("times of the calendars %s and %s do not go together", to.Calendar(), from.Calendar())
	}
	scale, offset := from.In(to)
	values, err = rescale(values, scale, offset)
	return values, true, err
}
