package nd

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Map returns the array that compute makes of arrays of one shape. It is given
// a slice of each, and may change those.
func Map(elem reflect.Type, compute func(dst any, in []any) error, inputs ...Array) Array {
	a := Array{Shape: inputs[0].Shape, Elem: elem, Varied: variedInAny(inputs)}
	grids := make([]Grid, len(inputs))
	for i, in := range inputs {
		grids[i], a.reduced = in.Grid, a.reduced || in.reduced
	}
	a.Grid, a.prepare = leadingGrid(a.Shape, grids), prepareAll(func(sel store.Selection) store.Selection { return sel }, inputs...)
	a.Read = func(ctx context.Context, sel store.Selection, dst any) (err error) {
		in := make([]any, len(inputs))
		for i := range inputs {
			if in[i], err = inputs[i].Part(ctx, sel); err != nil {
				return err
			}
		}
		return compute(dst, in)
	}
	return tiled(a)
}

// Apply is Map with every input converted to T, and the result from R to elem.
func Apply[T, R any](elem reflect.Type, compute func(out []R, in [][]T) error, inputs ...Array) Array {
	return Map(elem, func(dst any, in []any) (err error) {
		wide := make([][]T, len(in))
		for i := range in {
			if wide[i], err = Widen[T](in[i]); err != nil {
				return err
			}
		}
		if out, ok := dst.([]R); ok {
			return compute(out, wide)
		}
		out := make([]R, len(wide[0]))
		return cmp.Or(compute(out, wide), Cast(dst, out))
	}, inputs...)
}

// Each applies a function to each number, which is not complex.
func Each(a Array, elem reflect.Type, f func(float64) float64) Array {
	return Apply(elem, func(out []float64, in [][]float64) error {
		for i, x := range in[0] {
			out[i] = f(x)
		}
		return nil
	}, a)
}

// Arithmetic applies one of + - * / to two arrays of numbers. Whole numbers
// give int64, or float64 if divided.
func Arithmetic(op byte, a, b Array) Array {
	elem := Inexact(a.Elem, b.Elem)
	switch whole := IsWhole(a.Elem) && IsWhole(b.Elem); {
	case whole && op != '/':
		return Apply(Int64, func(out []int64, in [][]int64) error {
			calculate(op, out, in[0], in[1])
			return checkOverflow(op, out, in[0], in[1])
		}, a, b)
	case whole:
		elem = Float64
	case IsComplex(elem):
		return Apply(elem, calculator[complex128](op), a, b)
	case elem == Float32:
		return Apply(elem, calculator[float32](op), a, b)
	}
	return Apply(elem, calculator[float64](op), a, b)
}

func calculator[T float32 | float64 | complex128](op byte) func([]T, [][]T) error {
	return func(out []T, in [][]T) error {
		calculate(op, out, in[0], in[1])
		return nil
	}
}

func calculate[T int64 | float32 | float64 | complex128](op byte, out, x, y []T) {
	for i := range out {
		switch op {
		case '+':
			out[i] = x[i] + y[i]
		case '-':
			out[i] = x[i] - y[i]
		case '*':
			out[i] = x[i] * y[i]
		default:
			out[i] = x[i] / y[i]
		}
	}
}

// checkOverflow finds results that have wrapped round, which puts them at
// least 2⁶³ or half their size from what floats give.
func checkOverflow(op byte, out, x, y []int64) error {
	a, _ := Widen[float64](x)
	b, _ := Widen[float64](y)
	calculate(op, a, a, b)
	for i, rough := range a {
		if math.Abs(rough-float64(out[i])) > 1<<62 {
			return errOverflow
		}
	}
	return nil
}

// Order is a set of the ways in which two values can compare.
type Order uint8

// The ways to compare. NaN and a missing time are unordered.
const (
	Less Order = 1 << iota
	Equal
	Greater
	Unordered
)

// Compare returns where two arrays compare in one of the wanted ways. Both
// hold text, or times, or numbers.
func Compare(want Order, a, b Array) Array {
	switch {
	case a.Elem == reflect.TypeFor[calendar.Time]():
		return compareBy(want, a, b, func(x, y calendar.Time) Order {
			if sign, ordered := x.Compare(y); ordered {
				return order(sign, 0)
			}
			return Unordered
		})
	case a.Elem.Kind() == reflect.String:
		return compareBy(want, a, b, order[string])
	case IsComplex(a.Elem) || IsComplex(b.Elem):
		return compareBy(want, a, b, func(x, y complex128) Order {
			if x == y {
				return Equal
			}
			return Unordered
		})
	case a.Elem == Uint64 && b.Elem == Uint64:
		return compareBy(want, a, b, order[uint64])
	case IsWhole(a.Elem) && IsWhole(b.Elem):
		return compareBy(want, a, b, order[int64])
	}
	return compareBy(want, a, b, order[float64])
}

func order[T cmp.Ordered](x, y T) Order {
	switch {
	case x < y:
		return Less
	case x > y:
		return Greater
	case x == y:
		return Equal
	}
	return Unordered
}

func compareBy[T any](want Order, a, b Array, compare func(x, y T) Order) Array {
	return Apply(Bool, func(out []bool, in [][]T) error {
		for i := range out {
			out[i] = compare(in[0][i], in[1][i])&want != 0
		}
		return nil
	}, a, b)
}

// Choose returns yes where the mask is true and no elsewhere. Both have one type.
func Choose(mask, yes, no Array) Array {
	return Map(yes.Elem, func(dst any, in []any) error {
		out, other, keep := reflect.ValueOf(dst), reflect.ValueOf(in[2]), in[0].([]bool)
		reflect.Copy(out, reflect.ValueOf(in[1]))
		for i := slices.Index(keep, false); i >= 0 && i < len(keep); i++ {
			if !keep[i] {
				out.Index(i).Set(other.Index(i))
			}
		}
		return nil
	}, mask, yes, no)
}
