package index

import (
	"encoding/binary"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/tbx"
)

// A value is stored as its type and its content, so that it comes back as the
// same Go value. A type is a number of slice levels and a position in this
// list, which is part of the stored format and can only grow at its end.
var elemTypes = []reflect.Type{
	nil, reflect.TypeFor[any](), reflect.TypeFor[map[string]any](), reflect.TypeFor[string](), reflect.TypeFor[bool](),
	reflect.TypeFor[int](), reflect.TypeFor[int8](), reflect.TypeFor[int16](), reflect.TypeFor[int32](), reflect.TypeFor[int64](),
	reflect.TypeFor[uint8](), reflect.TypeFor[uint16](), reflect.TypeFor[uint32](), reflect.TypeFor[uint64](),
	reflect.TypeFor[float32](), reflect.TypeFor[float64](), reflect.TypeFor[complex64](), reflect.TypeFor[complex128](),
	reflect.TypeFor[tbx.Opaque](), reflect.TypeFor[tbx.Ref](),
}

const maxNesting = 200

func appendAny(b []byte, value any) ([]byte, bool) {
	t, levels := reflect.TypeOf(value), 0
	for ; !slices.Contains(elemTypes, t); t, levels = t.Elem(), levels+1 {
		if t.Kind() != reflect.Slice || t.Name() != "" || levels > maxNesting/2 {
			return b, false
		}
	}
	if b = append(b, byte(levels), byte(slices.Index(elemTypes, t))); value == nil {
		return b, true
	}
	return appendContent(b, reflect.ValueOf(value))
}

func appendContent(b []byte, v reflect.Value) (_ []byte, ok bool) {
	appendFloat := func(b []byte, f float64) []byte { return binary.BigEndian.AppendUint64(b, math.Float64bits(f)) }
	switch ok = true; {
	case v.CanInt():
		b = binary.AppendUvarint(b, uint64(v.Int()))
	case v.CanUint():
		b = binary.AppendUvarint(b, v.Uint())
	case v.CanFloat():
		b = appendFloat(b, v.Float())
	case v.CanComplex():
		b = appendFloat(appendFloat(b, real(v.Complex())), imag(v.Complex()))
	case v.Kind() == reflect.Bool && v.Bool():
		b = append(b, 1)
	case v.Kind() == reflect.Bool:
		b = append(b, 0)
	case v.Kind() == reflect.String:
		b = append(binary.AppendUvarint(b, uint64(v.Len())), v.String()...)
	case v.Kind() == reflect.Interface:
		return appendAny(b, v.Interface())
	default:
		return appendParts(b, v)
	}
	return b, ok
}

func appendParts(b []byte, v reflect.Value) (_ []byte, ok bool) {
	switch ok = true; v.Kind() {
	case reflect.Struct:
		for i := 0; i < v.NumField() && ok; i++ {
			b, ok = appendContent(b, v.Field(i))
		}
	case reflect.Map:
		m := v.Interface().(map[string]any)
		b = binary.AppendUvarint(b, uint64(len(m)))
		for _, name := range slices.Sorted(maps.Keys(m)) {
			if b, ok = appendAny(append(binary.AppendUvarint(b, uint64(len(name))), name...), m[name]); !ok {
				break
			}
		}
	default:
		if v.IsNil() {
			return append(b, 0), true
		}
		b = binary.AppendUvarint(b, uint64(v.Len())+1)
		for i := 0; i < v.Len() && ok; i++ {
			b, ok = appendContent(b, v.Index(i))
		}
	}
	return b, ok
}

// decoder gives zeros once it has failed.
type decoder struct {
	data   []byte
	failed bool
}

func (d *decoder) take(n int) (taken []byte) {
	if n > len(d.data) {
		d.data, d.failed = nil, true
		return make([]byte, n)
	}
	taken, d.data = d.data[:n], d.data[n:]
	return taken
}

func (d *decoder) number() uint64 {
	x, n := binary.Uvarint(d.data)
	if n <= 0 {
		d.data, d.failed = nil, true
		return 0
	}
	d.data = d.data[n:]
	return x
}

// count reads a number of items, each of which takes at least a byte.
func (d *decoder) count() int {
	n := d.number()
	if n > uint64(len(d.data))+1 {
		d.data, d.failed = nil, true
		return 0
	}
	return int(n)
}

func (d *decoder) float() float64 { return math.Float64frombits(binary.BigEndian.Uint64(d.take(8))) }

func (d *decoder) any(depth int) any {
	head := d.take(2)
	if depth += int(head[0]) + 1; int(head[1]) >= len(elemTypes) || depth > maxNesting {
		d.data, d.failed = nil, true
	}
	if d.failed || head[1] == 0 {
		return nil
	}
	t := elemTypes[head[1]]
	for range head[0] {
		t = reflect.SliceOf(t)
	}
	v := reflect.New(t).Elem()
	d.content(v, depth)
	return v.Interface()
}

func (d *decoder) content(v reflect.Value, depth int) {
	switch {
	case v.CanInt():
		v.SetInt(int64(d.number()))
	case v.CanUint():
		v.SetUint(d.number())
	case v.CanFloat():
		v.SetFloat(d.float())
	case v.CanComplex():
		v.SetComplex(complex(d.float(), d.float()))
	case v.Kind() == reflect.Bool:
		v.SetBool(d.number() != 0)
	case v.Kind() == reflect.String:
		v.SetString(string(d.take(d.count())))
	case v.Kind() == reflect.Interface:
		if value := d.any(depth); value != nil {
			v.Set(reflect.ValueOf(value))
		}
	default:
		d.parts(v, depth)
	}
}

func (d *decoder) parts(v reflect.Value, depth int) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			d.content(v.Field(i), depth)
		}
	case reflect.Map:
		m := map[string]any{}
		for n := d.count(); n > 0 && !d.failed; n-- {
			name := string(d.take(d.count()))
			m[name] = d.any(depth)
		}
		v.Set(reflect.ValueOf(m))
	default:
		if n := d.count() - 1; n >= 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := 0; i < v.Len() && !d.failed; i++ {
			d.content(v.Index(i), depth)
		}
	}
}
