package nd

import (
	"cmp"
	"errors"
	"math"
	"math/bits"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Statistic reduces an array over some axes. All of them skip NaN.
type Statistic func(a Array, axes []int) (Array, error)

var errNotNumbers = errors.New("its values are not numbers")

func isUnsigned(t reflect.Type) bool { return t.Kind() >= reflect.Uint && t.Kind() <= reflect.Uint64 }

// Sum adds floats in double precision, and whole numbers exactly.
func Sum(a Array, axes []int) (Array, error) {
	switch {
	case !flat.IsNumber(a.Elem):
		return a, errNotNumbers
	case IsComplex(a.Elem):
		return adder(func(s total[complex128]) complex128 { return s.sum }).over(a, axes, a.Elem), nil
	case !IsWhole(a.Elem):
		return adder(func(s total[float64]) float64 { return s.sum }).over(a, axes, a.Elem), nil
	case isUnsigned(a.Elem):
		return wholeAdder[uint64]().over(a, axes, Uint64), nil
	}
	return wholeAdder[int64]().over(a, axes, Int64), nil
}

// Mean is NaN where there are no values.
func Mean(a Array, axes []int) (Array, error) {
	switch {
	case !flat.IsNumber(a.Elem):
		return a, errNotNumbers
	case IsComplex(a.Elem):
		return adder(func(s total[complex128]) complex128 { return s.sum / complex(float64(s.n), 0) }).over(a, axes, a.Elem), nil
	}
	return adder(func(s total[float64]) float64 { return s.sum / float64(s.n) }).over(a, axes, FloatFor(a.Elem)), nil
}

// FloatFor returns the type of a result that is not whole: float64, unless the
// values are float32.
func FloatFor(t reflect.Type) reflect.Type {
	if t == Float32 {
		return t
	}
	return Float64
}

type total[T any] struct {
	sum T
	n   int64
}

func isNaN[T comparable](x T) bool { return x != x } //nolint:staticcheck,gocritic // true of NaN alone

func adder[T float64 | complex128, R any](result func(total[T]) R) reducer[T, total[T], R] {
	return reducer[T, total[T], R]{
		add: func(states []total[T], step int, xs []T) {
			var run total[T] // summed apart, which is faster and loses fewer digits
			for i, x := range xs {
				switch {
				case isNaN(x):
				case step == 0:
					run.sum, run.n = run.sum+x, run.n+1
				default:
					s := &states[i*step]
					s.sum, s.n = s.sum+x, s.n+1
				}
			}
			states[0].sum += run.sum
			states[0].n += run.n
		},
		merge:  func(s *total[T], next total[T]) { s.sum, s.n = s.sum+next.sum, s.n+next.n },
		result: func(s total[T]) (R, error) { return result(s), nil },
	}
}

// int128 cannot overflow on the way to a sum that fits.
type int128 struct{ high, low uint64 }

func (s *int128) add(x int128) {
	var carry uint64
	s.low, carry = bits.Add64(s.low, x.low, 0)
	s.high += x.high + carry
}

func extend[T int64 | uint64](x T) int128 {
	if x < 0 {
		return int128{math.MaxUint64, uint64(x)}
	}
	return int128{0, uint64(x)}
}

func wholeAdder[T int64 | uint64]() reducer[T, int128, T] {
	return reducer[T, int128, T]{
		add: func(states []int128, step int, xs []T) {
			for i, x := range xs {
				states[i*step].add(extend(x))
			}
		},
		merge: (*int128).add,
		result: func(s int128) (T, error) {
			if extend(T(s.low)) != s {
				return 0, errOverflow
			}
			return T(s.low), nil
		},
	}
}

// spread is the state of Welford's method, which loses no digits to a large mean.
type spread struct{ n, mean, squares float64 }

// Std is the standard deviation of the population.
func Std(a Array, axes []int) (Array, error) {
	if !flat.IsNumber(a.Elem) || IsComplex(a.Elem) {
		return a, errors.New("its values are not real numbers")
	}
	return reducer[float64, spread, float64]{
		add: func(states []spread, step int, xs []float64) {
			for i, x := range xs {
				if s := &states[i*step]; !isNaN(x) {
					d := x - s.mean
					s.n++
					s.mean += d / s.n
					s.squares += d * (x - s.mean)
				}
			}
		},
		merge: func(s *spread, next spread) {
			if n, d := s.n+next.n, next.mean-s.mean; next.n > 0 {
				*s = spread{n, s.mean + d*(next.n/n), s.squares + next.squares + d*(s.n*next.n/n)*d}
			}
		},
		result: func(s spread) (float64, error) { return math.Sqrt(s.squares / s.n), nil },
	}.over(a, axes, FloatFor(a.Elem)), nil
}

// Count counts the values that are neither NaN nor a missing time.
func Count(a Array, axes []int) (Array, error) {
	present := Map(Bool, func(dst any, _ []any) error {
		for i := range dst.([]bool) {
			dst.([]bool)[i] = true
		}
		return nil
	}, a)
	switch {
	case a.Elem == reflect.TypeFor[calendar.Time]():
		present = presentIf(a, func(t calendar.Time) bool { return !t.IsGap() })
	case IsComplex(a.Elem):
		present = presentIf(a, func(x complex128) bool { return !isNaN(x) })
	case flat.IsNumber(a.Elem):
		return adder(func(s total[float64]) int64 { return s.n }).over(a, axes, Int64), nil
	}
	return Sum(present, axes)
}

func presentIf[T any](a Array, test func(T) bool) Array {
	return Apply(Bool, func(out []bool, in [][]T) error {
		for i, x := range in[0] {
			out[i] = test(x)
		}
		return nil
	}, a)
}

// Min keeps the type of the values.
func Min(a Array, axes []int) (Array, error) { return extreme(a, axes, -1) }

// Max keeps the type of the values.
func Max(a Array, axes []int) (Array, error) { return extreme(a, axes, +1) }

func extreme(a Array, axes []int, sign int) (Array, error) {
	for _, axis := range axes {
		if a.Shape[axis] == 0 {
			return a, errors.New("an empty dimension has no least or greatest value")
		}
	}
	switch {
	case a.Elem == reflect.TypeFor[calendar.Time]():
		return timeFinder(sign).over(a, axes, a.Elem), nil
	case a.Elem.Kind() == reflect.String:
		return finder(sign, "").over(a, axes, a.Elem), nil
	case !flat.IsNumber(a.Elem) || IsComplex(a.Elem):
		return a, errors.New("its values have no order")
	case a.Elem == Uint64:
		return finder[uint64](sign, 0).over(a, axes, a.Elem), nil
	case IsWhole(a.Elem):
		return finder[int64](sign, 0).over(a, axes, a.Elem), nil
	}
	return finder(sign, math.NaN()).over(a, axes, a.Elem), nil
}

type best[T any] struct {
	value T
	found bool
}

func finder[T cmp.Ordered](sign int, none T) reducer[T, best[T], T] {
	add := func(states []best[T], step int, xs []T) {
		for i, x := range xs {
			if s := &states[i*step]; !isNaN(x) && (!s.found || sign < 0 && x < s.value || sign > 0 && x > s.value) {
				*s = best[T]{x, true}
			}
		}
	}
	return reducer[T, best[T], T]{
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

func timeFinder(sign int) reducer[calendar.Time, calendar.Time, calendar.Time] {
	merge := func(s *calendar.Time, t calendar.Time) {
		if order, ordered := t.Compare(*s); s.IsGap() || ordered && order == sign {
			*s = t
		}
	}
	return reducer[calendar.Time, calendar.Time, calendar.Time]{
		add: func(states []calendar.Time, step int, ts []calendar.Time) {
			for i, t := range ts {
				merge(&states[i*step], t)
			}
		},
		merge:  merge,
		result: func(t calendar.Time) (calendar.Time, error) { return t, nil },
	}
}
