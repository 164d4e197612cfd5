package tbx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labels"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Selector picks labels along one dimension, which it names by the dimension
// or by any coordinate that lies along it alone.
//
// A label is a number, a bool, a string or a [time.Time]. A string that spells a number
// or an ISO 8601 time finds that, and on a float32 coordinate 0.1 finds the
// float32 nearest to 0.1. A [units.Quantity], a [time.Duration] or a string such
// as "1500ms" is converted to the coordinate's units. On a dimension without a
// coordinate, the labels are 0, 1, 2 and so on.
type Selector struct {
	dim       string
	label     any
	method    labels.Method
	tolerance any
	isRange   bool
	lo, hi    any
}

// Label picks one label and drops the dimension, unless the label occurs more
// than once. With a slice, it picks each label in turn and keeps the dimension.
// A time that is spelled more coarsely than the coordinate's, such as "2024-03"
// among days, picks all of that period.
func Label(dim string, label any) Selector { return Selector{dim: dim, label: label} }

// Nearest is [Label] for the closest label there is, or the larger of two
// equally close. The coordinate need not be sorted.
func Nearest(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Nearest}
}

// ForwardFill is [Label] for the last label that is not past the given one:
// not above it, or on a descending coordinate not below it.
func ForwardFill(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Forward}
}

// BackwardFill is [ForwardFill] for the first label that is not before the given one.
func BackwardFill(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Backward}
}

// Within makes it an error for [Nearest], [ForwardFill] or [BackwardFill] to go
// further than a tolerance: a number or a quantity, and among times a duration.
func (s Selector) Within(tolerance any) Selector {
	s.tolerance = tolerance
	return s
}

// Between picks the labels from lo to hi, both included, in the order in which
// the coordinate has them. A nil bound is open.
func Between(dim string, lo, hi any) Selector {
	return Selector{dim: dim, isRange: true, lo: lo, hi: hi}
}

// Sel narrows the array by labels, one selector after the other. It reads the
// coordinates that they name and none of the values.
func (a *DataArray) Sel(selectors ...Selector) (*DataArray, error) {
	for _, s := range selectors {
		axis, c, err := a.find(s.dim)
		if err != nil {
			return nil, a.fail("select from", err)
		}
		index, r, err := a.index(axis, c)
		var picked store.Axis
		var drop bool
		if err == nil {
			picked, drop, err = s.pick(index, r)
		}
		if _, named := errors.AsType[*PathError](err); named {
			return nil, err
		} else if err != nil {
			return nil, a.fail("select from", fmt.Errorf("dimension %q: %w", s.dim, err))
		}
		a = a.narrow(axis, picked, drop)
	}
	return a, nil
}

// index returns the labels of a coordinate, or without one the positions of an axis.
func (a *DataArray) index(axis int, c *variable) (*labels.Index, ruler, error) {
	if c == nil {
		dim, length := a.dims[axis], a.Shape()[axis]
		if err := cmp.Or(a.lost[dim], a.damage); err != nil { // positions must not pass for labels that were lost
			return nil, ruler{}, fmt.Errorf("%w, so it can only be selected by position", err)
		}
		return labels.Positions(length), ruler{positions(dim, length, a.origin), nd.Int64}, nil
	}
	values, err := c.load(a.context())
	if err != nil {
		return nil, ruler{}, err
	}
	index, err := labels.New(values.Data)
	return index, ruler{*c, reflect.TypeOf(values.Data).Elem()}, err
}

// positions returns the coordinate 0, 1, 2 and so on.
func positions(dim string, length int, origin *Dataset) variable {
	return computed(dim, []string{dim}, nd.Array{Shape: []int{length}, Elem: nd.Int64, Read: func(_ context.Context, sel store.Selection, dst any) error {
		for i := range sel[0].Count {
			dst.([]int64)[i] = int64(sel[0].At(i))
		}
		return nil
	}}, nil, origin)
}

func (s Selector) pick(index *labels.Index, r ruler) (picked store.Axis, drop bool, err error) {
	index.Convert = r.label
	tolerance := labels.Tolerance{Distance: math.Inf(1)}
	switch {
	case s.tolerance != nil && s.method == labels.Exact:
		return picked, false, errors.New("a tolerance goes with the nearest label or with filling")
	case s.tolerance != nil:
		if tolerance, err = r.tolerance(s.tolerance); err != nil {
			return picked, false, err
		}
	case s.isRange:
		picked, err = index.Between(s.lo, s.hi)
		return picked, false, err
	}
	wanted := reflect.ValueOf(s.label)
	if wanted.Kind() != reflect.Slice && wanted.Kind() != reflect.Array {
		if s.method == labels.Exact && index.IsPeriod(s.label) {
			picked, err = index.Period(s.label)
			return picked, false, err
		}
		found, err := index.Find(s.label, s.method, tolerance)
		return store.Compact(found), len(found) == 1, err
	}
	var all []int
	for i := range wanted.Len() {
		found, err := index.Find(wanted.Index(i).Interface(), s.method, tolerance)
		if err != nil {
			return picked, false, err
		}
		all = append(all, found...)
	}
	return store.Compact(all), false, nil
}

// ruler measures quantities in the units of a coordinate.
type ruler struct {
	variable
	elem reflect.Type
}

// label returns a quantity as a number, and any other label as it is.
func (r ruler) label(label any) (any, error) {
	units, known := r.units()
	return measure(label, units, known, false)
}

func measure(value any, units string, known, isDistance bool) (any, error) {
	if s, isText := value.(string); isText {
		if n, ok := number.Parse(strings.TrimSpace(s)); ok {
			return n, nil
		}
	}
	q, ok, err := quantityOf(value)
	switch {
	case err != nil:
		return nil, fmt.Errorf("its labels are numbers, and %s is not a number with known units: %w", text.Value(value), err)
	case !ok:
		return value, nil
	case !known:
		return nil, fmt.Errorf("it has no units, so %s has no place on it", q)
	}
	scale, offset, err := conversion(q.Unit.String(), units)
	if isDistance {
		offset = 0
	}
	if scale == 1 && offset == 0 {
		return q.Value, err
	}
	// Converting leaves noise in the last digit, with which no label would be found.
	x := q.Value*scale + offset
	digits := 14
	if larger := max(math.Abs(offset), math.Abs(x)); offset != 0 && x != 0 {
		if digits -= int(math.Log10(larger) - math.Log10(math.Abs(x)) + 0.99); digits < 0 {
			return 0, err
		}
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64)
	return x, err
}

func (r ruler) tolerance(given any) (labels.Tolerance, error) {
	units, known := r.units()
	if r.elem == timeType {
		if q, ok, _ := quantityOf(given); !ok || q.Unit.String() == "" {
			return labels.Tolerance{}, fmt.Errorf("its labels are times, so the tolerance %v needs a unit, as in 90s", given)
		}
		units, known = "us", true
	}
	distance, err := measure(given, units, known, true)
	n, ok := distance.(number.Number)
	if !ok {
		n, ok = number.Of(distance)
	}
	if err == nil && (!ok || !(n.Float64() >= 0)) {
		err = fmt.Errorf("the tolerance %v is negative or not a number", given)
	}
	return labels.Tolerance{Distance: n.Float64(), Text: fmt.Sprint(" within ", given)}, err
}
