package value

import (
	"bytes"
	"reflect"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/heap"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/store"
)

// Integer returns a little-endian integer type of size bytes.
func Integer(size int, isSigned bool) *message.Datatype {
	return &message.Datatype{Class: message.Integer, Size: size, Precision: 8 * size, Signed: isSigned}
}

func float(size int) *message.Datatype {
	t := &message.Datatype{Class: message.Float, Size: size, Precision: 8 * size, FloatBits: ieee64}
	if size == 4 {
		t.FloatBits = ieee32
	}
	return t
}

// SequenceOf returns the type of variable-length sequences of base.
func SequenceOf(s disk.Sizes, base *message.Datatype) *message.Datatype {
	return &message.Datatype{Class: message.VarLen, Size: 8 + s.Offset, Base: base}
}

// PutSequence stores n items in the heap and appends the element that points to them.
func PutSequence(b *disk.Buffer, h *heap.Global, items []byte, n int) {
	b.U32(uint32(n))
	h.Put(items).Encode(b)
}

// Encode returns the type that h5py would choose for a slice of numbers,
// booleans or strings, and the stored elements. Those may share its memory.
func Encode(h *heap.Global, data any) (*message.Datatype, []byte, error) {
	s := h.Writer.Sizes
	if texts, ok := data.([]string); ok {
		t := SequenceOf(s, Integer(1, false))
		t.IsString, t.UTF8 = true, true
		b := s.Buffer(len(texts)*t.Size + 8)
		for _, text := range texts {
			PutSequence(b, h, []byte(text), len(text))
		}
		return t, b.B, nil
	}
	raw, ok := store.Bytes(data)
	if !ok {
		return nil, nil, store.Unsupportedf("writing values of type %T", data)
	}
	var t *message.Datatype
	switch elem := reflect.TypeOf(data).Elem(); elem.Kind() {
	case reflect.Bool:
		members := []message.Member{{Name: "FALSE", Value: []byte{0}}, {Name: "TRUE", Value: []byte{1}}}
		return &message.Datatype{Class: message.Enum, Size: 1, Base: Integer(1, true), Members: members}, raw, nil
	case reflect.Float32, reflect.Float64:
		t = float(int(elem.Size()))
	case reflect.Complex64, reflect.Complex128:
		part := float(int(elem.Size()) / 2)
		members := []message.Member{{Name: "r", Type: part}, {Name: "i", Type: part, Offset: part.Size}}
		t = &message.Datatype{Class: message.Compound, Size: 2 * part.Size, Members: members}
	default:
		t = Integer(int(elem.Size()), elem.Kind() <= reflect.Int64)
	}
	if hostIsBigEndian {
		raw = bytes.Clone(raw)
		FixOrder(t, raw)
	}
	return t, raw, nil
}
