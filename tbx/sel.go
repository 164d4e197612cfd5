package tbx

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/labels"
	"github.com/go-rdm/toolbox/internal/store"
)

// Selector picks labels along one dimension, which it names by the dimension
// or by any of its coordinates.
//
// A label is a number or a string. A string that spells a number finds that
// number, and on a float32 coordinate 0.1 finds the float32 nearest to 0.1. On
// a dimension without a coordinate, the labels are 0, 1, 2 and so on.
type Selector struct {
	dim       string
	label     any
	nearest   bool
	tolerance *float64
	isRange   bool
	lo, hi    any
}

// Label picks one label and drops the dimension, unless the label occurs more
// than once. With a slice, it picks each label in turn and keeps the dimension.
func Label(dim string, label any) Selector { return Selector{dim: dim, label: label} }

// Nearest is [Label] for the closest label there is, or the larger of two
// equally close. The coordinate need not be sorted.
func Nearest(dim string, label any) Selector { return Selector{dim: dim, label: label, nearest: true} }

// Within makes it an error for the [Nearest] label to be further away than tolerance.
func (s Selector) Within(tolerance float64) Selector {
	s.tolerance = &tolerance
	return s
}

// Between picks the labels from lo to hi, both included, in the order in which
// the coordinate has them. A nil bound is open.
func Between(dim string, lo, hi any) Selector {
	return Selector{dim: dim, isRange: true, lo: lo, hi: hi}
}

// Sel narrows the view by labels, one selector after the other. It reads the
// coordinates that they name and none of the values.
func (a *DataArray) Sel(selectors ...Selector) (*DataArray, error) {
	for _, s := range selectors {
		i, c, err := a.find(s.dim)
		if err != nil {
			return nil, a.source.fail("select from", err)
		}
		values, err := a.labelsOf(i, c)
		if err != nil {
			return nil, err
		}
		positions, drop, err := s.pick(values)
		if err != nil {
			return nil, a.source.fail("select from", fmt.Errorf("dimension %q: %w", s.dim, err))
		}
		a = a.narrow(i, store.Compact(positions), drop)
	}
	return a, nil
}

// labelsOf returns the labels of an axis as a slice.
func (a *DataArray) labelsOf(i int, c *coord) (any, error) {
	if c != nil {
		array, err := a.coord(*c).load(context.Background())
		return array.Data, err
	}
	if a.damage != nil { // positions must not pass for labels that were lost
		return nil, a.source.fail("select from", a.damage)
	}
	line := &DataArray{source: a.source, info: a.info, axes: a.axes[i : i+1]}
	if err := line.checkSize(reflect.TypeFor[int]()); err != nil {
		return nil, err
	}
	positions := make([]int, line.Size())
	for i := range positions {
		positions[i] = i
	}
	return positions, nil
}

func (s Selector) pick(values any) (positions []int, drop bool, err error) {
	index, err := labels.New(values)
	tolerance := math.Inf(1)
	switch {
	case err != nil:
		return nil, false, err
	case s.tolerance != nil && (!s.nearest || !(*s.tolerance >= 0)):
		return nil, false, errors.New("a tolerance goes with the nearest label, and must not be negative")
	case s.tolerance != nil:
		tolerance = *s.tolerance
	case s.isRange:
		positions, err = index.Between(s.lo, s.hi)
		return positions, false, err
	}
	wanted := reflect.ValueOf(s.label)
	isList := wanted.Kind() == reflect.Slice || wanted.Kind() == reflect.Array
	if !isList {
		wanted = reflect.ValueOf([]any{s.label})
	}
	for i := range wanted.Len() {
		var found []int
		if label := wanted.Index(i).Interface(); s.nearest {
			found, err = index.Nearest(label, tolerance)
		} else {
			found, err = index.Exact(label)
		}
		if err != nil {
			return nil, false, err
		}
		positions = append(positions, found...)
	}
	return positions, !isList && len(positions) == 1, nil
}
