package npy

import (
	"fmt"
	"reflect"
	"time"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// TypeOf returns the dtype for a Go type. Text without a size has room for one
// character; see [Type.Encode].
func TypeOf(t reflect.Type, hints flat.Hints) (*Type, error) {
	if t.Kind() == reflect.Array {
		return nil, errkind.Unsupportedf("elements that are arrays, which NumPy has only as fields")
	}
	return typeOf(t, hints)
}

func typeOf(t reflect.Type, hints flat.Hints) (*Type, error) {
	size := int(t.Size())
	if t.Kind() == reflect.Int || t.Kind() == reflect.Uint {
		size = 8
	}
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[flat.Ref]():
		return nil, errkind.Unsupportedf("references, which NumPy has no type for")
	case t.Implements(reflect.TypeFor[store.Enum]()):
		return nil, errkind.Unsupportedf("enumerations, which NumPy has no type for")
	case hints.Size >= 1<<29:
		return nil, errLargeElement
	case t == reflect.TypeFor[time.Time]():
		return &Type{kind: byteText, Size: len(govalue.TimeLayout)}, nil
	case t == reflect.TypeFor[flat.Opaque]() && hints.Size > 0:
		return &Type{kind: void, Size: hints.Size}, nil
	case zero.CanInt():
		return &Type{kind: signed, Size: size}, nil
	case zero.CanUint():
		return &Type{kind: unsigned, Size: size}, nil
	case zero.CanFloat() && hints.Float16:
		return &Type{kind: float, Size: 2}, nil
	case zero.CanFloat():
		return &Type{kind: float, Size: size}, nil
	case zero.CanComplex():
		return &Type{kind: twoFloats, Size: size}, nil
	}
	switch t.Kind() {
	case reflect.Bool:
		return &Type{kind: boolean, Size: 1}, nil
	case reflect.String:
		if hints.Size > 0 {
			return &Type{kind: byteText, Size: hints.Size}, nil
		}
		return &Type{kind: runeText, Size: 4}, nil
	case reflect.Slice:
		return nil, errkind.Unsupportedf("sequences of variable length, which NumPy can only pickle")
	case reflect.Array:
		var dims []int
		for ; t.Kind() == reflect.Array; t = t.Elem() {
			dims = append(dims, t.Len())
		}
		base, err := typeOf(t, hints)
		if err != nil {
			return nil, err
		}
		return subarrayOf(base, dims)
	case reflect.Struct:
		return recordOf(t)
	}
	return nil, errkind.Unsupportedf("values of type %s", t)
}

func recordOf(t reflect.Type) (*Type, error) {
	fields, err := govalue.Fields(t)
	if err != nil {
		return nil, err
	}
	r := &Type{kind: record}
	for _, f := range fields {
		typ, err := typeOf(t.Field(f.Index).Type, f.Hints)
		if err == nil && !utf8.ValidString(f.Name) {
			err = errkind.Unsupportedf("a name that is not UTF-8")
		}
		if err == nil {
			err = r.add(field{name: f.Name, Type: typ})
		}
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", f.Name, err)
		}
	}
	return r, nil
}

// widened returns t with the sizes of text that an encoder found lacking, or
// t itself if none lies within it.
func (t *Type) widened(need map[*Type]int) (_ *Type, err error) {
	switch {
	case need[t] >= maxElement:
		return nil, errLargeElement
	case need[t] > 0:
		return &Type{kind: runeText, Size: need[t], bigEndian: t.bigEndian}, nil
	case t.kind == subarray:
		base, err := t.base.widened(need)
		if err != nil || base == t.base {
			return t, err
		}
		return subarrayOf(base, t.dims)
	}
	wide, changed := &Type{kind: record}, false
	for _, f := range t.fields {
		old := f.Type
		if f.Type, err = old.widened(need); err == nil {
			err = wide.add(f)
		}
		if changed = changed || f.Type != old; err != nil {
			return nil, err
		}
	}
	if !changed {
		return t, nil
	}
	return wide, nil
}

// Widen returns elements of type from in t, which [Type.Encode] has derived from it.
func (t *Type) Widen(from *Type, raw []byte) []byte {
	if t == from {
		return raw
	}
	wide := make([]byte, len(raw)/from.Size*t.Size)
	t.widen(wide, from, raw)
	return wide
}

func (t *Type) widen(dst []byte, from *Type, src []byte) {
	if t.kind == subarray {
		t, from = t.base, from.base
	}
	for ; len(src) > 0; dst, src = dst[t.Size:], src[from.Size:] {
		if t.kind != record {
			copy(dst, src[:from.Size])
		}
		for i, f := range t.fields {
			f.widen(f.in(dst), from.fields[i].Type, from.fields[i].in(src))
		}
	}
}
