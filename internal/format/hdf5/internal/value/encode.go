package value

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// PutSequence stores n items in the heap and appends the element that points to them.
func PutSequence(b *disk.Buffer, h *heap.Global, items []byte, n int) {
	b.U32(uint32(n))
	h.Put(items).Encode(b)
}

// Encoder turns Go values into stored elements of any datatype. A value that
// the type cannot hold exactly is an error, but for floats that Go has no type
// for, which are rounded.
type Encoder struct {
	Heap *heap.Global
	// Lookup returns the address of the object at a path.
	Lookup func(path string) (uint64, error)
	// WholeText lets a NUL stand within a padded string.
	WholeText bool

	fields map[fieldsKey][]int
}

type fieldsKey struct {
	stored *message.Datatype
	given  reflect.Type
}

// Slice returns the stored form of a slice, which may share its memory.
func (e *Encoder) Slice(t *message.Datatype, data any) ([]byte, error) {
	values := reflect.ValueOf(data)
	if Direct(t) && t.Class != message.Enum {
		if data = govalue.Plain(data); reflect.TypeOf(data).Elem() != Elem(t) {
			data = flat.MakeSlice(Elem(t), values.Len())
			if err := govalue.Slice(data, values.Interface()); err != nil {
				return nil, err
			}
		}
		raw, _ := flat.Bytes(data)
		if word(t).BigEndian != hostIsBigEndian {
			raw = bytes.Clone(raw)
			FixOrder(t, raw)
		}
		return raw, nil
	}
	size, _ := flat.Mul(values.Len(), t.Size)
	if size > errkind.MaxValueBytes {
		return nil, errkind.Limitf("%d elements of %d bytes in one call", values.Len(), t.Size)
	}
	raw := make([]byte, size)
	for i := range values.Len() {
		if err := e.put(raw[i*t.Size:(i+1)*t.Size], t, values.Index(i)); err != nil {
			if values.Len() > 1 {
				err = fmt.Errorf("element %d: %w", i, err)
			}
			return nil, err
		}
	}
	return raw, nil
}

var errMismatch = errors.New("mismatch")

// put fills dst, which is zeros, with one element.
func (e *Encoder) put(dst []byte, t *message.Datatype, v reflect.Value) error {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return errors.New("nil cannot be stored")
	}
	err := errMismatch
	switch isList := v.Kind() == reflect.Slice || v.Kind() == reflect.Array; {
	case isText(t):
		err = e.putText(dst, t, v)
	case complexPart(t) != nil && v.CanComplex():
		part := complexPart(t)
		if err = putNumber(dst[:part.Size], part, reflect.ValueOf(real(v.Complex()))); err == nil {
			err = putNumber(dst[part.Size:], part, reflect.ValueOf(imag(v.Complex())))
		}
	case t.Class == message.Enum:
		err = putEnum(dst, t, v)
	case t.Class == message.Compound:
		err = e.putCompound(dst, t, v)
	case t.Class == message.Reference:
		err = e.putReference(dst, t, v)
	case t.Class == message.Opaque:
		if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 && v.Len() == t.Size {
			copy(dst, v.Bytes())
			return nil
		}
	case t.Class == message.Array && isList:
		err = e.putArray(dst, t.Base, t.Dims, v)
	case t.Class == message.VarLen && isList:
		err = e.putSequence(dst, t, v)
	case t.Base == nil:
		err = putNumber(dst, t, v)
	}
	if errors.Is(err, errMismatch) {
		return fmt.Errorf("%s cannot hold %s", Describe(t).Name, text.Cut(text.Value(v.Interface()), 60))
	}
	return err
}

func (e *Encoder) putText(dst []byte, t *message.Datatype, v reflect.Value) error {
	var s string
	if v.Kind() == reflect.String {
		s = v.String()
	} else if when, isTime := v.Interface().(time.Time); isTime {
		s = when.UTC().Format(govalue.TimeLayout)
	} else {
		return errMismatch
	}
	switch {
	case strings.Contains(s, "\x00") && (!e.WholeText || !isPadded(t)):
		return errors.New("text holds a NUL character, where readers would cut it off")
	case t.Class == message.VarLen:
		PutSequence(e.over(dst), e.Heap, []byte(s), len(s))
	case len(s) > t.Size:
		return fmt.Errorf("%s has %d bytes, and the strings have room for %d", text.Quote(text.Cut(s, 40)), len(s), t.Size)
	case t.Padding == message.SpacePadded:
		copy(dst, s+strings.Repeat(" ", t.Size-len(s)))
	default:
		copy(dst, s)
	}
	return nil
}

// over returns a buffer that writes into dst.
func (e *Encoder) over(dst []byte) *disk.Buffer {
	return &disk.Buffer{Sizes: e.Heap.Writer.Sizes, B: dst[:0:len(dst)]}
}

// putEnum takes a member by its value or by its name.
func putEnum(dst []byte, t *message.Datatype, v reflect.Value) error {
	switch {
	case v.Kind() == reflect.Bool && isBool(t):
		if v.Bool() {
			dst[0] = 1
		}
		return nil
	case v.Kind() != reflect.String && putNumber(dst, t.Base, v) != nil:
		return errMismatch
	}
	i := slices.IndexFunc(t.Members, func(m message.Member) bool {
		if v.Kind() == reflect.String {
			return m.Name == v.String()
		}
		return bytes.Equal(m.Value, dst)
	})
	if i < 0 {
		return errMismatch
	}
	copy(dst, t.Members[i].Value)
	return nil
}

// putCompound takes a struct or a map with exactly the compound's fields.
func (e *Encoder) putCompound(dst []byte, t *message.Datatype, v reflect.Value) error {
	var field func(i int) reflect.Value
	switch {
	case v.Kind() == reflect.Struct:
		indexes, err := e.match(t, v.Type())
		if err != nil {
			return err
		}
		field = func(i int) reflect.Value { return v.Field(indexes[i]) }
	case v.Kind() == reflect.Map && v.Type().Key() == reflect.TypeFor[string]() && v.Len() == len(t.Members):
		field = func(i int) reflect.Value { return v.MapIndex(reflect.ValueOf(t.Members[i].Name)) }
	default:
		return errMismatch
	}
	for i, m := range t.Members {
		if err := e.put(dst[m.Offset:m.Offset+m.Type.Size], m.Type, field(i)); err != nil {
			return fmt.Errorf("field %q: %w", m.Name, err)
		}
	}
	return nil
}

// match returns the index in a struct of each field of a compound.
func (e *Encoder) match(t *message.Datatype, given reflect.Type) ([]int, error) {
	if indexes := e.fields[fieldsKey{t, given}]; indexes != nil {
		return indexes, nil
	}
	names := make([]string, len(t.Members))
	for i, m := range t.Members {
		names[i] = m.Name
	}
	indexes, err := govalue.FieldIndexes(given, names)
	if err != nil {
		return nil, err
	}
	if e.fields == nil {
		e.fields = map[fieldsKey][]int{}
	}
	e.fields[fieldsKey{t, given}] = indexes
	return indexes, nil
}

func (e *Encoder) putReference(dst []byte, t *message.Datatype, v reflect.Value) error {
	ref, isRef := v.Interface().(flat.Ref)
	switch {
	case !isRef || ref.Broken:
		return errMismatch
	case t.RefKind != message.RefObject || t.Size < e.Heap.Writer.Offset || ref.File != "" || ref.Attr != "" || ref.Region != nil:
		return errkind.Unsupportedf("writing references other than those of HDF5 1.8 to whole objects in the same file")
	case ref.Path == "":
		return nil
	}
	addr, err := e.Lookup(ref.Path)
	if err != nil {
		return fmt.Errorf("reference to %q: %w", ref.Path, err)
	}
	e.over(dst).Addr(addr)
	return nil
}

func (e *Encoder) putArray(dst []byte, base *message.Datatype, dims []int, v reflect.Value) error {
	if len(dims) == 0 {
		return e.put(dst, base, v)
	}
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array || v.Len() != dims[0] {
		return errMismatch
	}
	for i, size := 0, len(dst)/dims[0]; i < dims[0]; i++ {
		if err := e.putArray(dst[i*size:(i+1)*size], base, dims[1:], v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (e *Encoder) putSequence(dst []byte, t *message.Datatype, v reflect.Value) error {
	if v.Len() == 0 {
		return nil
	}
	if v.Kind() == reflect.Array {
		slice := reflect.MakeSlice(reflect.SliceOf(v.Type().Elem()), v.Len(), v.Len())
		reflect.Copy(slice, v)
		v = slice
	}
	items, err := e.Slice(t.Base, v.Interface())
	if err == nil {
		PutSequence(e.over(dst), e.Heap, items, v.Len())
	}
	return err
}
