package value

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// Relocate returns a datatype as it must be in a file with other sizes of address.
func Relocate(t *message.Datatype, from, to disk.Sizes) *message.Datatype {
	if from.Offset == to.Offset || !t.HasPointers() {
		return t
	}
	moved := *t
	switch t.Class {
	case message.Reference:
		moved.Size = to.Offset + [...]int{0, 4, 10, 10, 10}[t.RefKind]
	case message.VarLen:
		moved.Size, moved.Base = 8+to.Offset, Relocate(t.Base, from, to)
	case message.Array:
		moved.Base = Relocate(t.Base, from, to)
		moved.Size = t.Size / t.Base.Size * moved.Base.Size
	default:
		moved.Size, moved.Members = 0, slices.Clone(t.Members)
		for i := range moved.Members {
			m := &moved.Members[i]
			m.Offset, m.Type = moved.Size, Relocate(m.Type, from, to)
			moved.Size += m.Type.Size
		}
	}
	return &moved
}

// Transcoder copies stored elements to another file, or to another place in
// the same one. It changes only the addresses in them.
type Transcoder struct {
	From *Decoder
	To   *heap.Global
	// Map returns the new address of an object, or 0 for a null reference.
	Map func(addr uint64) (uint64, error)
}

// Elements returns elements of type from as elements of to, its relocation.
func (x Transcoder) Elements(to, from *message.Datatype, raw []byte) ([]byte, error) {
	if !from.HasPointers() {
		return raw, nil
	}
	b := x.To.Writer.Buffer(len(raw) / from.Size * to.Size)
	for ; len(raw) >= from.Size; raw = raw[from.Size:] {
		end := len(b.B) + to.Size
		if err := x.element(b, to, from, raw[:from.Size]); err != nil {
			return nil, err
		}
		b.B = append(b.B, make([]byte, max(end-len(b.B), 0))...)[:end]
	}
	return b.B, nil
}

func (x Transcoder) element(b *disk.Buffer, to, from *message.Datatype, raw []byte) error {
	switch from.Class {
	case message.Reference:
		return x.reference(b, from, raw)
	case message.Array:
		items, err := x.Elements(to.Base, from.Base, raw)
		b.Bytes(items)
		return err
	case message.VarLen:
		items, n, err := x.From.Sequence(from, raw)
		if err != nil || !slices.ContainsFunc(raw, func(b byte) bool { return b != 0 }) {
			return err
		}
		if err := x.From.Spend(1, len(items)); err != nil {
			return err
		}
		if items, err = x.Elements(to.Base, from.Base, items); err == nil {
			PutSequence(b, x.To, items, n)
		}
		return err
	}
	start := len(b.B)
	b.PadTo(start + to.Size)
	for i, m := range from.Members {
		field, err := x.Elements(to.Members[i].Type, m.Type, raw[m.Offset:m.Offset+m.Type.Size])
		if err != nil {
			return err
		}
		copy(b.B[start+to.Members[i].Offset:], field)
	}
	return nil
}

// reference is the inverse of Decoder.Target. It appends nothing for a null reference.
func (x Transcoder) reference(b *disk.Buffer, t *message.Datatype, raw []byte) error {
	target, err := x.From.Target(t, raw)
	if err == nil && target.File == "" && target.Addr != 0 {
		target.Addr, err = x.Map(target.Addr)
	}
	if err != nil || target.Addr == 0 {
		return err
	}
	if t.RefKind == message.RefObject {
		b.Addr(target.Addr)
		return nil
	}
	content := b.Buffer(32)
	if t.RefKind == message.RefRegion {
		content.Addr(target.Addr)
		content.Bytes(target.Region)
		x.To.Put(content.B).Encode(b)
		return nil
	}
	content.U8(b.Offset)
	content.Addr(target.Addr)
	content.Bytes(target.rest)
	if b.Bytes(raw[:2]); raw[0] == message.RefObject2 && target.File == "" {
		b.Bytes(content.B)
	} else {
		PutSequence(b, x.To, content.B, len(content.B))
	}
	return nil
}
