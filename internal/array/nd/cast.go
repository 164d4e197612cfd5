package nd

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// The types that results have.
var (
	Bool       = reflect.TypeFor[bool]()
	Int64      = reflect.TypeFor[int64]()
	Uint64     = reflect.TypeFor[uint64]()
	Float32    = reflect.TypeFor[float32]()
	Float64    = reflect.TypeFor[float64]()
	Complex64  = reflect.TypeFor[complex64]()
	Complex128 = reflect.TypeFor[complex128]()
)

var errOverflow = errors.New("a whole number does not fit in 64 bits; multiply by 1.0 first to compute with floats")

// IsWhole reports whether a type is an integer or a bool.
func IsWhole(t reflect.Type) bool { return flat.IsNumber(t) && t.Kind() < reflect.Float32 }

// IsComplex reports whether a type is a complex number.
func IsComplex(t reflect.Type) bool { return t == Complex64 || t == Complex128 }

// Inexact returns NumPy's choice of a float or complex type for numbers of all
// the given types.
func Inexact(types ...reflect.Type) reflect.Type {
	double := slices.ContainsFunc(types, func(t reflect.Type) bool { return t.Size() > 2 && t != Float32 && t != Complex64 })
	switch isComplex := slices.ContainsFunc(types, IsComplex); {
	case isComplex && double:
		return Complex128
	case isComplex:
		return Complex64
	case double:
		return Float64
	}
	return Float32
}

// Common returns the type that holds numbers of all the given types.
func Common(types ...reflect.Type) reflect.Type {
	switch {
	case len(slices.Compact(slices.Clone(types))) == 1:
		return types[0]
	case slices.ContainsFunc(types, func(t reflect.Type) bool { return !IsWhole(t) }):
		return Inexact(types...)
	}
	return Int64
}

// As returns an array of numbers as another type, which must not be of a
// lesser kind. Floats are rounded.
func As(a Array, elem reflect.Type) Array {
	if a.Elem == elem {
		return a
	}
	return Map(elem, func(dst any, in []any) error { return Cast(dst, in[0]) }, a)
}

type realNumber interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// Cast converts a slice of numbers or bools as Go does, except that it fails
// on a uint64 that is too large for an int64.
func Cast(dst, src any) error {
	switch src := src.(type) {
	case []bool:
		bytes := make([]uint8, len(src))
		for i, b := range src {
			if b {
				bytes[i] = 1
			}
		}
		castFrom(dst, bytes)
	case []int:
		castFrom(dst, src)
	case []int8:
		castFrom(dst, src)
	case []int16:
		castFrom(dst, src)
	case []int32:
		castFrom(dst, src)
	case []int64:
		castFrom(dst, src)
	case []uint:
		castFrom(dst, src)
	case []uint8:
		castFrom(dst, src)
	case []uint16:
		castFrom(dst, src)
	case []uint32:
		castFrom(dst, src)
	case []uint64:
		if _, signed := dst.([]int64); signed && len(src) > 0 && slices.Max(src) > math.MaxInt64 {
			return errOverflow
		}
		castFrom(dst, src)
	case []float32:
		castFrom(dst, src)
	case []float64:
		castFrom(dst, src)
	default:
		castSlowly(dst, src)
	}
	return nil
}

func castFrom[S realNumber](dst any, src []S) {
	switch dst := dst.(type) {
	case []float64:
		castInto(dst, src)
	case []float32:
		castInto(dst, src)
	case []int64:
		castInto(dst, src)
	case []bool:
		for i, x := range src {
			dst[i] = x != 0
		}
	default:
		castSlowly(dst, src)
	}
}

func castInto[D, S realNumber](dst []D, src []S) {
	for i, x := range src {
		dst[i] = D(x)
	}
}

func castSlowly(dst, src any) {
	to, from := reflect.ValueOf(dst), reflect.ValueOf(src)
	for i := range from.Len() {
		if x, y := from.Index(i), to.Index(i); y.CanComplex() && !x.CanComplex() {
			y.SetComplex(complex(x.Convert(Float64).Float(), 0))
		} else {
			y.Set(x.Convert(y.Type()))
		}
	}
}

// Widen returns a slice of numbers as a []T. It is src itself if that is one.
func Widen[T any](src any) ([]T, error) {
	if same, ok := src.([]T); ok {
		return same, nil
	}
	wide := make([]T, reflect.ValueOf(src).Len())
	return wide, Cast(wide, src)
}
