package nd

import (
	"cmp"
	"errors"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Min keeps the type of the values.
func Min(a Array, o Over) (Array, error) { return extreme(a, o, -1) }

// Max keeps the type of the values.
func Max(a Array, o Over) (Array, error) { return extreme(a, o, +1) }

func extreme(a Array, o Over, sign int) (Array, error) {
	for _, axis := range o.Axes {
		if a.Shape[axis] == 0 {
			return a, errors.New("an empty dimension has no least or greatest value")
		}
	}
	switch {
	case a.Elem == reflect.TypeFor[calendar.Time]():
		return timeFinder(sign).over(a, o, a.Elem)
	case a.Elem.Kind() == reflect.String:
		return finder(sign, "").over(a, o, a.Elem)
	case !flat.IsNumber(a.Elem) || IsComplex(a.Elem):
		return a, errors.New("its values have no order")
	case a.Elem == Uint64:
		return finder[uint64](sign, 0).over(a, o, a.Elem)
	case IsWhole(a.Elem):
		return finder[int64](sign, 0).over(a, o, a.Elem)
	}
	return finder(sign, math.NaN()).over(a, o, a.Elem)
}

type best[T any] struct {
	value T
	found bool
}

func finder[T cmp.Ordered](sign int, none T) kernel[T, best[T], T] {
	add := func(states []best[T], b batch[T]) {
		for i, x := range b.values {
			if s := &states[i*b.step]; !isNaN(x) && (!s.found || sign < 0 && x < s.value || sign > 0 && x > s.value) {
				*s = best[T]{x, true}
			}
		}
	}
	return kernel[T, best[T], T]{
		add: add,
		merge: func(s *best[T], next best[T]) {
			if next.found && (!s.found || cmp.Compare(next.value, s.value) == sign) {
				*s = next
			}
		},
		result: func(s best[T]) (T, error) {
			if !s.found {
				return none, nil
			}
			return s.value, nil
		},
	}
}

func timeFinder(sign int) kernel[calendar.Time, calendar.Time, calendar.Time] {
	merge := func(s *calendar.Time, t calendar.Time) {
		if order, ordered := t.Compare(*s); s.IsGap() || ordered && order == sign {
			*s = t
		}
	}
	return kernel[calendar.Time, calendar.Time, calendar.Time]{
		add: func(states []calendar.Time, b batch[calendar.Time]) {
			for i, t := range b.values {
				merge(&states[i*b.step], t)
			}
		},
		merge:  merge,
		result: func(t calendar.Time) (calendar.Time, error) { return t, nil },
	}
}

// ArgMin gives the place of the first least number among all on the folded axes, in row-major order, or -1 if all are NaN.
func ArgMin(a Array, o Over) (Array, error) { return placeOfExtreme(a, o, -1) }

// ArgMax is ArgMin for the greatest.
func ArgMax(a Array, o Over) (Array, error) { return placeOfExtreme(a, o, +1) }

func placeOfExtreme(a Array, o Over, sign int) (Array, error) {
	switch {
	case !flat.IsNumber(a.Elem) || IsComplex(a.Elem):
		return a, errors.New("its values are not real numbers")
	case a.Elem == Uint64:
		return placeFinder[uint64](sign).over(a, o, Int64)
	case IsWhole(a.Elem):
		return placeFinder[int64](sign).over(a, o, Int64)
	}
	return placeFinder[float64](sign).over(a, o, Int64)
}

// placed counts its place from 1, so that zero is no value yet.
type placed[T any] struct {
	value T
	place int
}

func placeFinder[T cmp.Ordered](sign int) kernel[T, placed[T], int64] {
	merge := func(s *placed[T], next placed[T]) {
		order := cmp.Compare(next.value, s.value)
		if next.place > 0 && (s.place == 0 || order == sign || order == 0 && next.place < s.place) {
			*s = next
		}
	}
	return kernel[T, placed[T], int64]{
		add: func(states []placed[T], b batch[T]) {
			for i, x := range b.values {
				if s := &states[i*b.step]; !isNaN(x) && (s.place == 0 || cmp.Compare(x, s.value) != -sign) {
					merge(s, placed[T]{x, b.place(i) + 1})
				}
			}
		},
		merge:  merge,
		result: func(s placed[T]) (int64, error) { return int64(s.place - 1), nil },
		places: true,
	}
}
