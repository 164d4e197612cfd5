package labelled

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labels"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Selector picks labels along one dimension.
type Selector struct {
	dim       string
	label     any
	method    labels.Method
	tolerance any
	isRange   bool
	lo, hi    any
}

// Label is documented in package tbx.
func Label(dim string, label any) Selector { return Selector{dim: dim, label: label} }

// Nearest is documented in package tbx.
func Nearest(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Nearest}
}

// ForwardFill is documented in package tbx.
func ForwardFill(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Forward}
}

// BackwardFill is documented in package tbx.
func BackwardFill(dim string, label any) Selector {
	return Selector{dim: dim, label: label, method: labels.Backward}
}

// Within is documented in package tbx.
func (s Selector) Within(tolerance any) Selector {
	s.tolerance = tolerance
	return s
}

// Between is documented in package tbx.
func Between(dim string, lo, hi any) Selector {
	return Selector{dim: dim, isRange: true, lo: lo, hi: hi}
}

// Sel is documented in package tbx.
func (a *Array) Sel(selectors ...Selector) (*Array, error) {
	for len(selectors) > 0 {
		s := selectors[0]
		selectors = selectors[1:]
		if a.hasRows(s.dim) {
			b, err := a.pickRows(func(rows *Array) (*Array, error) { return rows.Sel(s) })
			if a = b; err != nil {
				return nil, err
			}
			continue
		}
		if i := a.partner(s, selectors); i >= 0 {
			cell, err := a.nearestPoint(s, selectors[i])
			if err != nil {
				return nil, a.Fail("select from", fmt.Errorf("coordinates %q and %q: %w", s.dim, selectors[i].dim, err))
			}
			a, selectors = cell, slices.Delete(slices.Clone(selectors), i, i+1)
			continue
		}
		axis, c, err := a.find(s.dim)
		if err != nil {
			return nil, a.Fail("select from", err)
		}
		if c != nil {
			c = new(c.spokenFor(s.label, s.lo, s.hi))
		}
		index, r, err := a.index(axis, c)
		var picked store.Axis
		var drop bool
		if err == nil {
			picked, drop, err = s.pick(index, r)
		}
		if errkind.IsLocated(err) {
			return nil, err
		} else if err != nil {
			return nil, a.Fail("select from", fmt.Errorf("dimension %q: %w", s.dim, err))
		}
		a = a.Narrow(axis, picked, drop)
	}
	return a, nil
}

// index returns the labels of a coordinate, or without one the positions of an axis.
func (a *Array) index(axis int, c *Variable) (*labels.Index, ruler, error) {
	if c == nil {
		dim, length := a.Dims[axis], a.Shape()[axis]
		if err := cmp.Or(a.Lost[dim], a.Damage); err != nil { // Positions must not pass for labels that were lost
			return nil, ruler{}, fmt.Errorf("%w, so it can only be selected by position", err)
		}
		return labels.Positions(length), ruler{Positions(dim, length, a.Origin), nd.Int64}, nil
	}
	values, err := c.FetchAny(a.Context())
	if err != nil {
		return nil, ruler{}, err
	}
	index, err := labels.New(values.Data)
	return index, ruler{*c, reflect.TypeOf(values.Data).Elem()}, err
}

// Positions returns the coordinate 0, 1, 2 and so on.
func Positions(dim string, length int, origin Origin) Variable {
	return Computed(dim, []string{dim}, nd.Array{Shape: []int{length}, Elem: nd.Int64, Read: func(_ context.Context, sel store.Selection, dst any) error {
		for i := range sel[0].Count {
			dst.([]int64)[i] = int64(sel[0].At(i))
		}
		return nil
	}}, nil, origin)
}

func (s Selector) pick(index *labels.Index, r ruler) (picked store.Axis, drop bool, err error) {
	index.Convert, index.Longitudes = r.label, r.bearing() == 'e'
	if index.Notice = func(string) {}; r.Origin != nil {
		index.Notice = r.Origin.Notice
	}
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
	Variable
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
	scale, offset, err := Conversion(q.Unit.String(), units)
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
	if r.elem == TimeType {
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
