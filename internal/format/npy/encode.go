package npy

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Encode returns the stored form of a slice, which may share its memory, and the
// type of that form. This is t, unless Unicode text needs a wider one. A value
// that the type cannot hold exactly is an error, but for float16, which is rounded.
func (t *Type) Encode(data any) ([]byte, *Type, error) {
	values := reflect.ValueOf(data)
	if t.direct() {
		if data = govalue.Plain(data); reflect.TypeOf(data).Elem() != t.Elem() {
			data = flat.MakeSlice(t.Elem(), values.Len())
			if err := govalue.Slice(data, values.Interface()); err != nil {
				return nil, nil, err
			}
		}
		raw, _ := flat.Bytes(data)
		if t.bigEndian != hostIsBigEndian() {
			raw = bytes.Clone(raw)
			t.swap(raw)
		}
		return raw, t, nil
	}
	size, _ := flat.Mul(values.Len(), t.Size)
	if size > errkind.MaxValueBytes {
		return nil, nil, errkind.Limitf("%d elements of %d bytes in one call", values.Len(), t.Size)
	}
	raw, e := make([]byte, size), encoder{need: map[*Type]int{}, matched: map[match][]int{}}
	for i := range values.Len() {
		if err := e.put(raw[i*t.Size:][:t.Size], t, values.Index(i)); err != nil {
			return nil, nil, fmt.Errorf("element %d: %w", i, err)
		}
	}
	if len(e.need) == 0 {
		return raw, t, nil
	}
	wide, err := t.widened(e.need)
	if err != nil {
		return nil, nil, err
	}
	return wide.Encode(data)
}

type encoder struct {
	need    map[*Type]int // the bytes for text that did not fit
	matched map[match][]int
}

type match struct {
	stored *Type
	given  reflect.Type
}

var errMismatch = errors.New("mismatch")

func isList(v reflect.Value) bool { return v.Kind() == reflect.Slice || v.Kind() == reflect.Array }

// put fills dst, which is zeros, with one element.
func (e *encoder) put(dst []byte, t *Type, v reflect.Value) error {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return errors.New("nil cannot be stored")
	}
	err := errMismatch
	switch t.kind {
	case byteText, runeText:
		err = e.putText(dst, t, v)
	case record:
		err = e.putRecord(dst, t, v)
	case subarray:
		err = e.putArray(dst, t.base, t.dims, v)
	case void:
		if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 && v.Len() == t.Size {
			copy(dst, v.Bytes())
			return nil
		}
	default:
		err = putNumber(dst, t, v)
	}
	if errors.Is(err, errMismatch) {
		return fmt.Errorf("%s cannot hold %s", t.Describe().Name, text.Cut(text.Value(v.Interface()), 60))
	}
	return err
}

func putNumber(dst []byte, t *Type, v reflect.Value) error {
	elem := t.Elem()
	if t.isHalf() {
		elem = reflect.TypeFor[float64]()
	}
	one := reflect.MakeSlice(reflect.SliceOf(elem), 1, 1)
	if isList(v) || govalue.Assign(one.Index(0), v.Interface()) != nil {
		return errMismatch
	}
	if t.isHalf() {
		bits, ok := toHalf(one.Index(0).Float())
		if t.order().PutUint16(dst, bits); !ok {
			return errMismatch
		}
		return nil
	}
	memory, _ := flat.Bytes(one.Interface())
	copy(dst, memory)
	t.swap(dst)
	return nil
}

func (e *encoder) putText(dst []byte, t *Type, v reflect.Value) error {
	var s string
	if when, isTime := v.Interface().(time.Time); isTime {
		s = when.UTC().Format(govalue.TimeLayout)
	} else if s = v.String(); v.Kind() != reflect.String {
		return errMismatch
	}
	switch need := 4 * utf8.RuneCountInString(s); {
	case strings.HasSuffix(s, "\x00"):
		return errors.New("text ends in a NUL character, which NumPy would cut off")
	case t.kind == byteText && len(s) > t.Size:
		return fmt.Errorf("%s has %d bytes, and the strings have room for %d", text.Quote(text.Cut(s, 40)), len(s), t.Size)
	case t.kind == byteText:
		copy(dst, s)
	case need > t.Size:
		// Widening rewrites a file, so a quarter more keeps ever longer text from doing so each time.
		e.need[t] = max(e.need[t], need, t.Size+t.Size/16*4)
	default:
		for ; s != ""; dst = dst[4:] {
			r, size := utf8.DecodeRuneInString(s)
			if r == utf8.RuneError && size == 1 {
				r = escaped + rune(s[0])
			}
			t.order().PutUint32(dst, uint32(r))
			s = s[size:]
		}
	}
	return nil
}

// putRecord takes a struct or a map with exactly the record's fields.
func (e *encoder) putRecord(dst []byte, t *Type, v reflect.Value) (err error) {
	key := match{t, v.Type()}
	if v.Kind() != reflect.Struct && (v.Kind() != reflect.Map || v.Type().Key() != reflect.TypeFor[string]() || v.Len() != len(t.fields)) {
		return errMismatch
	}
	if v.Kind() == reflect.Struct && e.matched[key] == nil {
		if e.matched[key], err = t.indexesIn(v.Type()); err != nil {
			return err
		}
	}
	indexes := e.matched[key]
	for i, f := range t.fields {
		if indexes != nil {
			err = e.put(f.in(dst), f.Type, v.Field(indexes[i]))
		} else {
			err = e.put(f.in(dst), f.Type, v.MapIndex(reflect.ValueOf(f.name)))
		}
		if err != nil {
			return fmt.Errorf("field %q: %w", f.name, err)
		}
	}
	return nil
}

func (t *Type) indexesIn(given reflect.Type) ([]int, error) {
	var names []string
	for _, f := range t.fields {
		names = append(names, f.name)
	}
	return govalue.FieldIndexes(given, names)
}

func (e *encoder) putArray(dst []byte, base *Type, dims []int, v reflect.Value) (err error) {
	if len(dims) == 0 {
		return e.put(dst, base, v)
	}
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !isList(v) || v.Len() != dims[0] {
		return errMismatch
	}
	parts := slices.Collect(slices.Chunk(dst, len(dst)/dims[0]))
	for i := 0; i < len(parts) && err == nil; i++ {
		err = e.putArray(parts[i], base, dims[1:], v.Index(i))
	}
	return err
}
