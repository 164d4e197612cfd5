// Package flat holds values as every layer passes them on: in one slice, in row-major order.
package flat

import (
	"math"
	"math/bits"
	"reflect"
	"unsafe"
)

// Array is a block of values: Data is a flat slice in row-major order. Shape
// is empty for a scalar and nil for a null dataspace.
type Array struct {
	Shape []int
	Data  any
}

// Ref is a reference to an object, or to part of one.
type Ref struct {
	File   string  // set only when the object lies in another file
	Path   string  // empty in a null reference
	Attr   string  // set in a reference to an attribute
	Region []Block // set in a reference to a region of a dataset
	Broken bool    // the object is gone, or no path leads to it
}

// Block is a box of elements, from Start up to but not including Stop.
type Block struct{ Start, Stop []int }

// Opaque is an element whose bytes the file does not interpret.
type Opaque []byte

// Len returns the number of elements.
func (a Array) Len() int { return reflect.ValueOf(a.Data).Len() }

// Nested returns the single element of a scalar, nil for a null dataspace,
// and otherwise slices nested by shape, which share memory with Data.
func (a Array) Nested() any {
	v := reflect.ValueOf(a.Data)
	switch {
	case a.Shape == nil:
		return nil
	case len(a.Shape) == 0:
		return v.Index(0).Interface()
	}
	for axis := len(a.Shape) - 1; axis > 0; axis-- {
		rows, _ := Count(a.Shape[:axis])
		width := a.Shape[axis]
		outer := reflect.MakeSlice(reflect.SliceOf(v.Type()), rows, rows)
		for i := range rows {
			outer.Index(i).Set(v.Slice3(i*width, (i+1)*width, (i+1)*width))
		}
		v = outer
	}
	return v.Interface()
}

// Count multiplies out a shape and reports whether the product fits an int.
func Count(shape []int) (int, bool) {
	n, ok := 1, true
	for _, d := range shape {
		if d == 0 {
			return 0, true
		}
		var fits bool
		n, fits = Mul(n, d)
		ok = ok && fits
	}
	if !ok {
		return math.MaxInt, false
	}
	return n, true
}

// Span is Count with empty axes taken as one. It bounds the work of nesting
// or printing an array, which a shape such as (10¹², 0) hides from Count.
func Span(shape []int) int {
	n := 1
	for _, d := range shape {
		n, _ = Mul(n, max(d, 1))
	}
	return n
}

// Mul multiplies two counts. On overflow it returns math.MaxInt and false.
func Mul(a, b int) (int, bool) {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	if a < 0 || b < 0 || hi != 0 || lo > math.MaxInt {
		return math.MaxInt, false
	}
	return int(lo), true
}

// MakeSlice returns a new slice of n elements.
func MakeSlice(elem reflect.Type, n int) any {
	switch elem { // reflection takes several times as long
	case reflect.TypeFor[string]():
		return make([]string, n)
	case reflect.TypeFor[float64]():
		return make([]float64, n)
	case reflect.TypeFor[int64]():
		return make([]int64, n)
	}
	return reflect.MakeSlice(reflect.SliceOf(elem), n, n).Interface()
}

// Bytes returns the memory of a slice of numbers or booleans, without a copy.
// It reports false for every other type.
func Bytes(slice any) ([]byte, bool) {
	v := reflect.ValueOf(slice)
	elem := v.Type().Elem()
	if elem.Kind() < reflect.Bool || elem.Kind() > reflect.Complex128 {
		return nil, false
	}
	return unsafe.Slice((*byte)(v.UnsafePointer()), v.Len()*int(elem.Size())), true
}

// Hints settle what a Go type leaves open about the stored one.
type Hints struct {
	Size    int // bytes in a string of fixed length, or in an opaque element
	Float16 bool
	// ASCII marks an attribute's text as bytes, where it would be marked as UTF-8.
	ASCII bool
	// WholeText lets a NUL stand within an attribute's text of fixed length.
	WholeText bool
	// Bitfield marks an attribute's unsigned integers as bits, which is PyTables's boolean.
	Bitfield bool
	// Given is an attribute's value where that is a map or a units.Quantity. The
	// array has its text, for a format that can hold neither.
	Given any
}

// IsNumber reports whether a type is a number or a bool.
func IsNumber(t reflect.Type) bool {
	return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Complex128
}
