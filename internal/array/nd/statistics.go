package nd

import (
	"errors"
	"math"
	"math/bits"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Statistic reduces an array. All of them skip NaN.
type Statistic func(a Array, o Over) (Array, error)

var errNotNumbers = errors.New("its values are not numbers")

func isUnsigned(t reflect.Type) bool { return t.Kind() >= reflect.Uint && t.Kind() <= reflect.Uint64 }

// Sum adds floats in double precision, and whole numbers exactly.
func Sum(a Array, o Over) (Array, error) {
	switch {
	case !flat.IsNumber(a.Elem):
		return a, errNotNumbers
	case o.Weights != nil && !IsComplex(a.Elem):
		return weigher(func(s weighed) float64 { return s.sum }).over(a, o, FloatFor(a.Elem))
	case IsComplex(a.Elem):
		return adder(func(s total[complex128]) complex128 { return s.sum }).over(a, o, a.Elem)
	case !IsWhole(a.Elem):
		return adder(func(s total[float64]) float64 { return s.sum }).over(a, o, a.Elem)
	case isUnsigned(a.Elem):
		return wholeAdder[uint64]().over(a, o, Uint64)
	}
	return wholeAdder[int64]().over(a, o, Int64)
}

// Mean is NaN where there are no values.
func Mean(a Array, o Over) (Array, error) {
	switch {
	case !flat.IsNumber(a.Elem):
		return a, errNotNumbers
	case o.Weights != nil && !IsComplex(a.Elem):
		return weigher(weighed.mean).over(a, o, FloatFor(a.Elem))
	case IsComplex(a.Elem):
		return adder(func(s total[complex128]) complex128 { return s.sum / complex(float64(s.n), 0) }).over(a, o, a.Elem)
	}
	return adder(func(s total[float64]) float64 { return s.sum / float64(s.n) }).over(a, o, FloatFor(a.Elem))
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

func adder[T float64 | complex128, R any](result func(total[T]) R) kernel[T, total[T], R] {
	return kernel[T, total[T], R]{
		add: func(states []total[T], b batch[T]) {
			var run total[T] // summed apart, which is faster and loses fewer digits
			for i, x := range b.values {
				switch {
				case isNaN(x):
				case b.step == 0:
					run.sum, run.n = run.sum+x, run.n+1
				default:
					s := &states[i*b.step]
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

// weighed has the weights of the values that are there.
type weighed struct{ sum, weight float64 }

func (s weighed) mean() float64 {
	if s.weight == 0 {
		return math.NaN()
	}
	return s.sum / s.weight
}

func weigher(result func(weighed) float64) kernel[float64, weighed, float64] {
	return kernel[float64, weighed, float64]{
		add: func(states []weighed, b batch[float64]) {
			for i, x := range b.values {
				if s := &states[i*b.step]; !isNaN(x) {
					s.sum, s.weight = s.sum+float64(x*b.weights[i]), s.weight+b.weights[i]
				}
			}
		},
		merge:  func(s *weighed, next weighed) { s.sum, s.weight = s.sum+next.sum, s.weight+next.weight },
		result: func(s weighed) (float64, error) { return result(s), nil },
		weighs: true,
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

func wholeAdder[T int64 | uint64]() kernel[T, int128, T] {
	return kernel[T, int128, T]{
		add: func(states []int128, b batch[T]) {
			for i, x := range b.values {
				states[i*b.step].add(extend(x))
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
func Std(a Array, o Over) (Array, error) {
	if !flat.IsNumber(a.Elem) || IsComplex(a.Elem) {
		return a, errors.New("its values are not real numbers")
	}
	return kernel[float64, spread, float64]{
		add: func(states []spread, b batch[float64]) {
			for i, x := range b.values {
				if s := &states[i*b.step]; !isNaN(x) {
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
	}.over(a, o, FloatFor(a.Elem))
}

// Count counts the values that are neither NaN nor a missing time.
func Count(a Array, o Over) (Array, error) {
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
		return adder(func(s total[float64]) int64 { return s.n }).over(a, o, Int64)
	}
	return Sum(present, o)
}

func presentIf[T any](a Array, test func(T) bool) Array {
	return Apply(Bool, func(out []bool, in [][]T) error {
		for i, x := range in[0] {
			out[i] = test(x)
		}
		return nil
	}, a)
}
