package value

import (
	"bytes"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// Decoder turns stored elements into Go values that share no memory with them.
type Decoder struct {
	disk.Sizes
	Heap *heap.Global
	// Resolve names the object that a reference points to.
	Resolve func(Target) (flat.Ref, error)
	// Limit bounds the bytes allocated. Elements can share one heap object, so
	// their stored size says little about what they decode to.
	Limit int
	// WholeText keeps what follows a NUL within a padded string.
	WholeText bool

	spent int
}

// Spend accounts for n values of size bytes each.
func (d *Decoder) Spend(n, size int) error {
	cost, _ := flat.Mul(n, size)
	if cost > d.Limit-d.spent {
		return errkind.Limitf("the values would take more than %d bytes of memory", d.Limit)
	}
	d.spent += cost
	return nil
}

// Slice decodes n elements into a new slice of Elem(t).
func (d *Decoder) Slice(t *message.Datatype, raw []byte, n int) (any, error) {
	if need, ok := flat.Mul(n, t.Size); !ok || need > len(raw) {
		return nil, errkind.Corruptf("%d bytes are stored for %d elements of %d bytes", len(raw), n, t.Size)
	}
	elem := Elem(t)
	if err := d.Spend(n, int(elem.Size())); err != nil {
		return nil, err
	}
	dst := flat.MakeSlice(elem, n)
	return dst, d.Into(dst, t, raw)
}

// Into fills dst, a slice of Elem(t), from as many stored elements.
func (d *Decoder) Into(dst any, t *message.Datatype, raw []byte) error {
	if Direct(t) {
		memory, _ := flat.Bytes(dst)
		copy(memory, raw)
		FixOrder(t, memory)
		return nil
	}
	switch dst := dst.(type) {
	case []string:
		return each(dst, t, raw, d.text)
	case []bool:
		return each(dst, t, raw, func(_ *message.Datatype, b []byte) (bool, error) { return b[0] != 0, nil })
	case []flat.Opaque:
		return each(dst, t, raw, func(_ *message.Datatype, b []byte) (flat.Opaque, error) { return bytes.Clone(b), nil })
	case []flat.Ref:
		return each(dst, t, raw, d.reference)
	case []map[string]any:
		return d.records(dst, t, raw)
	case []complex64:
		return complexes(d, dst, t, raw, func(re, im float32) complex64 { return complex(re, im) })
	case []complex128:
		return complexes(d, dst, t, raw, func(re, im float64) complex128 { return complex(re, im) })
	}
	switch t.Class {
	case message.Enum:
		return d.Into(dst, t.Base, raw)
	case message.Array:
		return each(dst.([]any), t, raw, d.array)
	case message.VarLen:
		return each(dst.([]any), t, raw, d.sequence)
	}
	return decodeNumbers(dst, t, raw)
}

func each[T any](dst []T, t *message.Datatype, raw []byte, decode func(*message.Datatype, []byte) (T, error)) (err error) {
	for i := range dst {
		if dst[i], err = decode(t, raw[i*t.Size:(i+1)*t.Size]); err != nil {
			return err
		}
	}
	return nil
}

func complexes[C, F any](d *Decoder, dst []C, t *message.Datatype, raw []byte, join func(re, im F) C) error {
	parts := make([]F, 2*len(dst))
	err := d.Into(parts, complexPart(t), raw)
	for i := range dst {
		dst[i] = join(parts[2*i], parts[2*i+1])
	}
	return err
}

func (d *Decoder) text(t *message.Datatype, b []byte) (_ string, err error) {
	if t.Class == message.VarLen {
		if b, _, err = d.Sequence(t, b); err != nil {
			return "", err
		}
	}
	if !d.WholeText || !isPadded(t) {
		b = text.UntilNUL(b)
	}
	if t.Class == message.String && t.Padding == message.SpacePadded {
		b = bytes.TrimRight(b, " \x00")
	} else if d.WholeText {
		b = bytes.TrimRight(b, "\x00")
	}
	if err := d.Spend(len(b), 1); err != nil {
		return "", err
	}
	return string(b), nil
}

// Sequence returns the stored items of one variable-length element, and their number.
func (d *Decoder) Sequence(t *message.Datatype, element []byte) ([]byte, int, error) {
	c := d.Cursor(element, "variable-length element", disk.Undefined)
	n, id := c.Int(4), heap.DecodeGlobalID(c)
	if c.Err() != nil || n == 0 || id.Addr == 0 {
		return nil, 0, c.Err()
	}
	data, err := d.Heap.Get(id)
	if err != nil {
		return nil, 0, err
	}
	size, _ := flat.Mul(n, t.Base.Size)
	if size > len(data) {
		return nil, 0, errkind.Corruptf("global heap at %#x: object %d has %d bytes for %d items", id.Addr, id.Index, len(data), n)
	}
	return data[:size], n, nil
}

// boxCost is roughly what it takes to keep a slice in an interface value.
const boxCost = 32

func (d *Decoder) sequence(t *message.Datatype, element []byte) (any, error) {
	items, n, err := d.Sequence(t, element)
	if err == nil {
		err = d.Spend(1, boxCost+len(items))
	}
	if err != nil {
		return nil, err
	}
	return d.Slice(t.Base, items, n)
}

func (d *Decoder) array(t *message.Datatype, element []byte) (any, error) {
	n := t.Size / t.Base.Size
	if err := d.Spend(n/t.Dims[len(t.Dims)-1], len(t.Dims)*boxCost); err != nil {
		return nil, err
	}
	items, err := d.Slice(t.Base, element, n)
	if err != nil {
		return nil, err
	}
	return flat.Array{Shape: t.Dims, Data: items}.Nested(), nil
}

func (d *Decoder) records(dst []map[string]any, t *message.Datatype, raw []byte) error {
	if err := d.Spend(len(dst), 320+64*len(t.Members)); err != nil {
		return err
	}
	for i := range dst {
		dst[i] = make(map[string]any, len(t.Members))
	}
	for _, m := range t.Members {
		column, err := d.Slice(m.Type, Column(t, m, raw[:len(dst)*t.Size]), len(dst))
		if err != nil {
			return err
		}
		values := reflect.ValueOf(column)
		for i, record := range dst {
			record[m.Name] = values.Index(i).Interface()
		}
	}
	return nil
}

// Column gathers one field from stored compounds.
func Column(t *message.Datatype, m message.Member, raw []byte) []byte {
	column := make([]byte, 0, len(raw)/t.Size*m.Type.Size)
	for ; len(raw) >= t.Size; raw = raw[t.Size:] {
		column = append(column, raw[m.Offset:m.Offset+m.Type.Size]...)
	}
	return column
}
