// Package govalue moves values between users' Go types and flat arrays,
// refusing every conversion that would change one.
package govalue

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// plain gives the type in which each kind of Go value is stored.
var plain = map[reflect.Kind]reflect.Type{
	reflect.Bool: reflect.TypeFor[bool](), reflect.String: reflect.TypeFor[string](),
	reflect.Int8: reflect.TypeFor[int8](), reflect.Uint8: reflect.TypeFor[uint8](),
	reflect.Int16: reflect.TypeFor[int16](), reflect.Uint16: reflect.TypeFor[uint16](),
	reflect.Int32: reflect.TypeFor[int32](), reflect.Uint32: reflect.TypeFor[uint32](),
	reflect.Int64: reflect.TypeFor[int64](), reflect.Uint64: reflect.TypeFor[uint64](),
	reflect.Int: reflect.TypeFor[int64](), reflect.Uint: reflect.TypeFor[uint64](),
	reflect.Float32: reflect.TypeFor[float32](), reflect.Float64: reflect.TypeFor[float64](),
	reflect.Complex64: reflect.TypeFor[complex64](), reflect.Complex128: reflect.TypeFor[complex128](),
}

// Plain views a slice of a named type, or of int, as one of the plain type
// with the same memory. It returns other slices as they are.
func Plain(slice any) any {
	v := reflect.ValueOf(slice)
	elem := v.Type().Elem()
	if elem.PkgPath() == "" && elem.Kind() != reflect.Int && elem.Kind() != reflect.Uint {
		return slice
	}
	if to := plain[elem.Kind()]; to != nil && to.Size() == elem.Size() && v.Len() > 0 {
		return reflect.SliceAt(to, v.UnsafePointer(), v.Len()).Interface()
	}
	return slice
}

func isList(k reflect.Kind) bool { return k == reflect.Slice || k == reflect.Array }

// Options says what counts as one element.
type Options struct {
	// Depth is how many of the innermost levels of lists lie within an element.
	Depth int
	// Replace, if not nil, gives what to store for a value that is no number,
	// boolean or string.
	Replace func(any) (any, error)
}

// Whole marks a list type whose values are single elements.
type Whole interface{ IsElement() }

// ToArray flattens a single value, or slices and arrays nested to a rectangular
// shape. A flat slice may be shared, not copied.
func ToArray(value any, o Options) (flat.Array, error) {
	if a, ok := common(value); ok && o.Depth == 0 {
		return a, nil
	}
	v := reflect.ValueOf(value)
	f := flattener{Options: o, shape: []int{}}
	if err := f.measure(v); err != nil {
		return flat.Array{}, err
	}
	if len(f.shape) == 1 && v.Kind() == reflect.Slice && v.Type().Elem() == f.emptyType && (o.Replace == nil || plain[f.emptyType.Kind()] != nil) {
		return flat.Array{Shape: f.shape, Data: value}, nil
	}
	if err := f.collect(v, 0); err != nil {
		return flat.Array{}, err
	}
	if !f.out.IsValid() {
		f.out = reflect.MakeSlice(reflect.SliceOf(f.emptyType), 0, 0)
	}
	return flat.Array{Shape: f.shape, Data: f.out.Interface()}, nil
}

// common does without reflection for the values that programs give by the million.
func common(value any) (flat.Array, bool) {
	switch v := value.(type) {
	case string:
		return flat.Array{Shape: []int{}, Data: []string{v}}, true
	case float64:
		return flat.Array{Shape: []int{}, Data: []float64{v}}, true
	case int:
		return flat.Array{Shape: []int{}, Data: []int{v}}, true
	case []float64:
		return flat.Array{Shape: []int{len(v)}, Data: value}, true
	}
	return flat.Array{}, false
}

type flattener struct {
	Options
	shape     []int
	emptyType reflect.Type // of the first element, or what it would be
	out       reflect.Value
}

// isAxis reports whether a value is a list of elements, not an element.
func isAxis(v reflect.Value) bool {
	return isList(v.Kind()) && v.Type() != reflect.TypeFor[flat.Opaque]() && !v.Type().Implements(reflect.TypeFor[Whole]())
}

func unwrap(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Interface {
		return v.Elem()
	}
	return v
}

// measure takes the shape from the first item on each level.
func (f *flattener) measure(v reflect.Value) error {
	var levels []reflect.Value
	axes := -1
	for v = unwrap(v); isList(v.Kind()); v = unwrap(v) {
		if !isAxis(v) && axes < 0 {
			axes = len(levels)
		}
		if levels = append(levels, v); len(levels) > 2*errkind.MaxRank {
			return errkind.Limitf("more than %d dimensions", errkind.MaxRank)
		}
		if v.Len() > 0 {
			v = v.Index(0)
		} else {
			v = reflect.Zero(v.Type().Elem())
		}
	}
	if axes < 0 {
		axes = max(len(levels)-f.Depth, 0)
	}
	for _, level := range levels[:axes] {
		f.shape = append(f.shape, level.Len())
	}
	if f.emptyType = plain[reflect.Float64]; append(levels, v)[axes].IsValid() {
		f.emptyType = append(levels, v)[axes].Type()
	}
	return nil
}

func (f *flattener) collect(v reflect.Value, depth int) error {
	v = unwrap(v)
	if depth == len(f.shape) && (f.Depth > 0 || !isAxis(v)) {
		return f.add(v)
	}
	if depth == len(f.shape) || !isList(v.Kind()) || v.Len() != f.shape[depth] {
		return fmt.Errorf("the lists on level %d differ in length", depth+1)
	}
	if f.out.IsValid() && v.Type() == f.out.Type() && depth == len(f.shape)-1 && f.Replace == nil {
		f.out = reflect.AppendSlice(f.out, v)
		return nil
	}
	for i := range v.Len() {
		if err := f.collect(v.Index(i), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (f *flattener) add(v reflect.Value) error {
	if !v.IsValid() {
		return errors.New("nil cannot be stored")
	}
	if plain[v.Kind()] == nil && f.Replace != nil {
		replaced, err := f.Replace(v.Interface())
		if err != nil {
			return err
		}
		v = reflect.ValueOf(replaced)
	}
	if !f.out.IsValid() {
		n, _ := flat.Count(f.shape)
		f.out = reflect.MakeSlice(reflect.SliceOf(v.Type()), 0, n)
	}
	if have := f.out.Type().Elem(); have != v.Type() {
		return f.addMixed(v, have)
	}
	f.out = reflect.Append(f.out, v)
	return nil
}

// addMixed widens a list of different numbers, such as [1, 2.5].
func (f *flattener) addMixed(v reflect.Value, have reflect.Type) error {
	common := plain[reflect.Int64]
	if v.CanFloat() || reflect.Zero(have).CanFloat() {
		common = plain[reflect.Float64]
	} else if v.Kind() == reflect.String {
		common = plain[reflect.String]
	} else if f.Depth > 0 {
		common = reflect.TypeFor[any]()
	}
	if have != common {
		wider := reflect.MakeSlice(reflect.SliceOf(common), f.out.Len(), f.out.Cap())
		if err := Slice(wider.Interface(), f.out.Interface()); err != nil {
			return fmt.Errorf("a list mixes %s and %s", have, v.Type())
		}
		f.out = wider
	}
	f.out = reflect.Append(f.out, reflect.Zero(common))
	if err := Assign(f.out.Index(f.out.Len()-1), v.Interface()); err != nil {
		return fmt.Errorf("a list mixes %s and %s", have, v.Type())
	}
	return nil
}
