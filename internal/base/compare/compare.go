// Package compare tells whether decoded values are the same. Numbers compare
// exactly across types, and NaN equals NaN.
package compare

import (
	"bytes"
	"iter"
	"maps"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/number"
)

// Equal compares two values.
func Equal(a, b any) bool {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	if m, isNumber := number.OfValue(x); isNumber {
		n, isNumber := number.OfValue(y)
		return isNumber && number.Equal(m, n)
	}
	if x.CanComplex() && y.CanComplex() {
		return Equal(real(x.Complex()), real(y.Complex())) && Equal(imag(x.Complex()), imag(y.Complex()))
	}
	if m, isRecord := a.(map[string]any); isRecord {
		n, isRecord := b.(map[string]any)
		return isRecord && maps.EqualFunc(m, n, Equal)
	}
	if x.Kind() != reflect.Slice || y.Kind() != reflect.Slice || x.Len() != y.Len() {
		return reflect.DeepEqual(a, b)
	}
	for range Unequal(a, b) {
		return false
	}
	return true
}

// Unequal yields the positions at which two slices of one length differ.
func Unequal(a, b any) iter.Seq[int] {
	return func(yield func(int) bool) {
		x, y := reflect.ValueOf(a), reflect.ValueOf(b)
		if first, plain := flat.Bytes(a); plain && x.Type() == y.Type() {
			if second, _ := flat.Bytes(b); bytes.Equal(first, second) {
				return
			}
		}
		for i := range x.Len() {
			if !Equal(x.Index(i).Interface(), y.Index(i).Interface()) && !yield(i) {
				return
			}
		}
	}
}
