package tbx

import (
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Ref is a reference to an object, or to a part of one. Only one to a whole
// object in the same file can be written. It is declared as
//
//	struct {
//		File   string  // set only when the object lies in another file
//		Path   string  // empty in a null reference
//		Attr   string  // set in a reference to an attribute
//		Region []Block // set in a reference to a region of a dataset
//		Broken bool    // the object is gone, or no path leads to it
//	}
type Ref = flat.Ref

// Block is a box of elements, with a position for each axis. It is declared as
//
//	struct {
//		Start []int // the first element
//		Stop  []int // one past the last
//	}
type Block = flat.Block

// Opaque is a []byte that is one element, which the file does not interpret.
type Opaque = flat.Opaque

// Sequence is one element of variable length. A []Sequence[T] is stored as a
// list of such elements, where a [][]T would be a rectangular array.
type Sequence[T any] []T

// IsElement does nothing. It tells a Sequence from other slices.
func (Sequence[T]) IsElement() {}

// Enum is implemented by an integer type that is stored as an enumeration.
type Enum interface {
	// EnumValues gives the value of each name. It is called on the zero value.
	EnumValues() map[string]int64
}

// FixedString is text that is stored at the length of the longest item, in
// bytes, instead of at variable length. For a dataset, [FixedStrings] does the same.
type FixedString string

// Declared stands in for the values of a new dataset that has none yet.
type Declared struct {
	elem  reflect.Type
	shape []int
	parts []Part
}

// Blank declares a dataset by its type and shape. It holds its fill value, and
// takes no space, until [Dataset.Write] fills it part by part.
func Blank[T any](shape ...int) Declared {
	return Declared{elem: reflect.TypeFor[T](), shape: append([]int{}, shape...)}
}

// Null declares a dataset or an attribute that has a type but no extent.
func Null[T any]() Declared { return Declared{elem: reflect.TypeFor[T]()} }

// Virtual declares a dataset whose values lie in others. What no part covers
// has the fill value.
func Virtual[T any](shape []int, parts ...Part) Declared {
	d := Blank[T](shape...)
	d.parts = append([]Part{}, parts...)
	return d
}

// Part is one source of a virtual dataset.
type Part struct {
	// File is relative to the folder of the virtual dataset's file, and empty
	// for that file itself.
	File    string
	Dataset string
	// From selects in the source and To in the virtual dataset, as many elements
	// each, with a Span for every axis. Nil selects everything.
	From, To []Span
}

// Span is Count positions from Start. They are consecutive unless Step is above 1.
type Span struct{ Start, Count, Step int }

func (d Declared) array() flat.Array {
	return flat.Array{Shape: d.shape, Data: flat.MakeSlice(d.elem, 0)}
}

// hintsFor returns the size that fixed strings and opaque elements need.
func hintsFor(a flat.Array, fixedText bool) (hints flat.Hints) {
	values := reflect.ValueOf(a.Data)
	elem := values.Type().Elem()
	if elem == reflect.TypeFor[Opaque]() || elem == reflect.TypeFor[FixedString]() || fixedText && elem.Kind() == reflect.String {
		hints.Size = 1
		for i := range values.Len() {
			hints.Size = max(hints.Size, values.Index(i).Len())
		}
	}
	return hints
}
