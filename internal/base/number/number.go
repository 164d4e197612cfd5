// Package number compares numbers of different Go types exactly. No integer
// passes through a float64.
package number

import (
	"cmp"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// Number is an integer from -2⁶³ to 2⁶⁴-1, or a float64.
type Number struct {
	isFloat  bool
	negative bool
	size     uint64 // the magnitude of an integer
	float    float64
}

// Int returns the Number for an integer.
func Int(v int64) Number {
	if v < 0 {
		return Number{negative: true, size: -uint64(v)}
	}
	return Number{size: uint64(v)}
}

// Uint returns the Number for an unsigned integer.
func Uint(v uint64) Number { return Number{size: v} }

// Float returns the Number for a float.
func Float(v float64) Number { return Number{isFloat: true, float: v} }

// Of returns the Number for any Go integer or float.
func Of(v any) (Number, bool) { return OfValue(reflect.ValueOf(v)) }

// OfValue is Of for a reflected value.
func OfValue(v reflect.Value) (Number, bool) {
	switch {
	case v.CanInt():
		return Int(v.Int()), true
	case v.CanUint():
		return Uint(v.Uint()), true
	case v.CanFloat():
		return Float(v.Float()), true
	}
	return Number{}, false
}

// Parse reads an integer if s is one, and otherwise a float.
func Parse(s string) (Number, bool) {
	if v, err := strconv.ParseInt(s, 10, 64); err == nil {
		return Int(v), true
	}
	if v, err := strconv.ParseUint(s, 10, 64); err == nil {
		return Uint(v), true
	}
	v, err := strconv.ParseFloat(s, 64)
	return Float(v), err == nil
}

// Starts reports whether a text starts with a number, as "-.5 bar" does and "bar" does not.
func Starts(s string) bool {
	return strings.IndexAny(strings.TrimLeft(s, " +-."), "0123456789") == 0
}

// Float64 returns the nearest float64.
func (n Number) Float64() float64 {
	switch {
	case n.isFloat:
		return n.float
	case n.negative:
		return -float64(n.size)
	}
	return float64(n.size)
}

// Int64 returns n if it is a whole number that fits.
func (n Number) Int64() (int64, bool) {
	v := int64(n.float)
	if !n.isFloat {
		if v = int64(n.size); n.negative {
			v = -v
		}
	}
	return v, Equal(n, Int(v))
}

// Uint64 returns n if it is a whole number that fits.
func (n Number) Uint64() (uint64, bool) {
	v := n.size
	if n.isFloat && n.float >= 0 && n.float < 1<<64 {
		v = uint64(n.float)
	}
	return v, Equal(n, Uint(v))
}

// IsNaN reports whether n is not a number.
func (n Number) IsNaN() bool { return math.IsNaN(n.float) }

// Equal reports whether a and b are the same number. NaN equals NaN.
func Equal(a, b Number) bool { return Compare(a, b) == 0 }

// Compare orders two numbers. Like cmp.Compare, it puts NaN before all others.
func Compare(a, b Number) int {
	switch {
	case a.isFloat && b.isFloat:
		return cmp.Compare(a.float, b.float)
	case a.isFloat:
		return -Compare(b, a)
	case b.isFloat:
		if rough := cmp.Compare(a.Float64(), b.float); rough != 0 {
			return rough
		}
		if b.float >= 1<<64 {
			return -1
		}
		// b is a whole number, as it equals a rounded one.
		b = Number{negative: b.float < 0, size: uint64(math.Abs(b.float))}
	}
	switch {
	case a.negative && b.negative:
		return cmp.Compare(b.size, a.size)
	case a.negative:
		return -1
	case b.negative:
		return 1
	}
	return cmp.Compare(a.size, b.size)
}

// Distance returns |a-b|, which is exact for integers of like sign.
func Distance(a, b Number) Number {
	if a.isFloat || b.isFloat || a.negative != b.negative {
		return Float(math.Abs(a.Float64() - b.Float64()))
	}
	return Uint(max(a.size, b.size) - min(a.size, b.size))
}
