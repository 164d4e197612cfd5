// Package convert moves values between users' Go types and flat arrays,
// refusing every conversion that would change one.
package convert

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/store"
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
	if to := plain[elem.Kind()]; to != nil && to.Size() == elem.Size() && v.Len() > 0 {
		return reflect.SliceAt(to, v.UnsafePointer(), v.Len()).Interface()
	}
	return slice
}

func isList(k reflect.Kind) bool { return k == reflect.Slice || k == reflect.Array }

// ToArray flattens a scalar, or slices and arrays nested to a rectangular
// shape. A flat slice is shared, not copied. encode, if not nil, gives the
// text that stands for an element which is no number, boolean or string.
func ToArray(value any, encode func(any) (string, error)) (store.Array, error) {
	v := reflect.ValueOf(value)
	if v.Kind() == reflect.Slice && v.Len() > 0 {
		if data := Plain(value); reflect.TypeOf(data).Elem() == plain[v.Type().Elem().Kind()] {
			return store.Array{Shape: []int{v.Len()}, Data: data}, checkText(data)
		}
	}
	f := flattener{shape: []int{}, encode: encode}
	if err := f.measure(v); err != nil {
		return store.Array{}, err
	}
	if err := f.collect(v, 0); err != nil {
		return store.Array{}, err
	}
	if !f.out.IsValid() {
		f.out = reflect.MakeSlice(reflect.SliceOf(f.emptyType), 0, 0)
	}
	return store.Array{Shape: f.shape, Data: f.out.Interface()}, checkText(f.out.Interface())
}

func checkText(data any) error {
	texts, _ := data.([]string)
	if slices.ContainsFunc(texts, func(s string) bool { return strings.Contains(s, "\x00") }) {
		return errors.New("text holds a NUL character, where every reader would cut it off")
	}
	return nil
}

type flattener struct {
	shape     []int
	emptyType reflect.Type
	encode    func(any) (string, error)
	out       reflect.Value
}

func unwrap(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Interface {
		return v.Elem()
	}
	return v
}

// measure takes the shape from the first item on each level.
func (f *flattener) measure(v reflect.Value) error {
	for v = unwrap(v); isList(v.Kind()); v = unwrap(v) {
		if f.shape = append(f.shape, v.Len()); len(f.shape) > store.MaxRank {
			return store.Limitf("more than %d dimensions", store.MaxRank)
		}
		if v.Len() > 0 {
			v = v.Index(0)
		} else {
			v = reflect.Zero(v.Type().Elem())
		}
	}
	if f.emptyType = plain[v.Kind()]; f.emptyType == nil {
		f.emptyType = plain[reflect.Float64]
	}
	return nil
}

func (f *flattener) collect(v reflect.Value, depth int) error {
	v = unwrap(v)
	if isList(v.Kind()) != (depth < len(f.shape)) || depth < len(f.shape) && v.Len() != f.shape[depth] {
		return fmt.Errorf("the lists on level %d differ in length", depth+1)
	}
	if depth == len(f.shape) {
		return f.add(v)
	}
	if f.out.IsValid() && v.Type() == f.out.Type() {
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
	switch {
	case !v.IsValid():
		return errors.New("nil cannot be stored")
	case plain[v.Kind()] != nil:
		v = v.Convert(plain[v.Kind()])
	case f.encode == nil:
		return store.Unsupportedf("values of type %s", v.Type())
	default:
		text, err := f.encode(v.Interface())
		if err != nil {
			return err
		}
		v = reflect.ValueOf(text)
	}
	if !f.out.IsValid() {
		n, _ := store.Count(f.shape)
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
