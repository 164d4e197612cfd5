package header

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// A header is written in two parts, both in version 2:
//
//	anchor  "OHDR" prefix, [dataspace], one continuation message, checksum
//	body    "OCHK" every other message, checksum
//
// The anchor stays at the object's address for good. A change writes a new
// body to unused space and then overwrites the anchor, some 30 bytes, so the
// object is always wholly old or wholly new. A header of another writer is
// changed in the same way: its first block shrinks to an anchor.
//
// A dataset that can grow has its dataspace in the anchor, so that appending
// rewrites nothing else.

// ownMark is a flag without meaning on a continuation message, "do not share".
// It tells the objects that we created from those that we only changed.
const ownMark = 1 << 2

// New returns the header of a new object.
func New(messages ...Message) *Header {
	h := newHeader()
	h.Messages, h.version, h.own = append(h.Messages, messages...), 2, true
	return h
}

// Own reports whether we created the object, so that its count of links can be trusted.
func (h *Header) Own() bool { return h.own }

// TracksOrder reports whether the header numbers its attributes as they are created.
func (h *Header) TracksOrder() bool { return h.flags&orderTracked != 0 }

// CopySettings gives a new header the options and times of another.
func (h *Header) CopySettings(from *Header) { h.flags, h.optional = from.flags, from.optional }

// MaxCompactAttrs returns how many attributes belong in the header itself.
func (h *Header) MaxCompactAttrs() int {
	if h.flags&hasThresholds == 0 {
		return 8
	}
	return int(binary.LittleEndian.Uint16(h.optional[len(h.optional)-4:]))
}

// Links returns the number of hard links to the object.
func (h *Header) Links() int {
	if h.version == 1 {
		return int(h.links)
	}
	if m := h.Find(RefCount); m != nil && len(m.Data) >= 5 {
		return int(binary.LittleEndian.Uint32(m.Data[1:]))
	}
	return 1
}

// SetLinks changes the number of hard links in a writable header.
func (h *Header) SetLinks(n int) {
	if h.Remove(RefCount); n > 1 {
		h.Set(Message{Type: RefCount, Data: binary.LittleEndian.AppendUint32([]byte{0}, uint32(n))})
	}
}

// Blocks returns the space that the header takes beyond its first block.
func (h *Header) Blocks() []disk.Extent { return slices.Clip(h.blocks) }

// anchorSize returns the size of an anchor with a message, which may be nil.
func (h *Header) anchorSize(s disk.Sizes, inner *Message) int {
	size := 7 + len(h.optional) + h.messagePrefix() + s.Offset + s.Length + disk.ChecksumSize
	if inner != nil {
		size += h.messagePrefix() + len(inner.Data)
	}
	return size
}

// maxAnchor keeps the size of an anchor's messages to one byte.
const maxAnchor = 256

// Allocate reserves the anchor of a new object and returns its address.
func (h *Header) Allocate(w *disk.Writer, grows bool) uint64 {
	if h.room = h.anchorSize(w.Sizes, h.Find(Dataspace)); !grows || h.room > maxAnchor {
		h.room = h.anchorSize(w.Sizes, nil)
	}
	return w.AllocAnchor(h.room)
}

// MakeWritable converts a header that was read to version 2, in memory. It
// fails if the object cannot be changed safely.
func (h *Header) MakeWritable(s disk.Sizes) error {
	for _, m := range h.Messages {
		if m.Type > math.MaxUint8 || m.Type > lastKnown && m.Flags&failIfUnknownWrite != 0 {
			return errkind.Unsupportedf("changing an object with a message of type %#x", m.Type)
		}
	}
	converted := *h
	converted.version = 2
	if converted.anchorSize(s, nil) > h.room {
		return errkind.Unsupportedf("changing an object whose header has only %d bytes", h.room)
	}
	converted.SetLinks(h.Links())
	*h = converted
	return nil
}

// Write stores the body, if it has changed, and returns the anchor that
// belongs at addr.
func (h *Header) Write(w *disk.Writer, addr uint64) []byte {
	inner := h.Find(Dataspace)
	if size := h.anchorSize(w.Sizes, inner); size > min(h.room, maxAnchor) || !w.Atomic(addr, size) {
		inner = nil
	}
	room := len("OCHK") + disk.ChecksumSize
	for _, m := range h.Messages {
		room += h.messagePrefix() + len(m.Data)
	}
	body := w.Buffer(room)
	body.String("OCHK")
	for i := range h.Messages {
		if m := &h.Messages[i]; m != inner {
			h.encodeMessage(body, *m)
		}
	}
	if body.Checksum(0); len(h.blocks) != 1 || !bytes.Equal(body.B, h.body) {
		w.Retire(h.blocks...)
		h.blocks, h.body = []disk.Extent{{Addr: w.Put(body.B), Size: len(body.B)}}, body.B
	}

	next := w.Buffer(24)
	next.Addr(h.blocks[0].Addr)
	next.Len(h.blocks[0].Size)
	size := h.anchorSize(w.Sizes, inner)
	b := w.Buffer(size + 8)
	b.String("OHDR")
	b.U8(2, h.flags&^sizeWidthMask)
	b.Bytes(h.optional)
	b.U8(size - len(b.B) - 1 - disk.ChecksumSize)
	if inner != nil {
		h.encodeMessage(b, *inner)
	}
	pointer := Message{Type: continuation, Data: next.B}
	if h.own {
		pointer.Flags = ownMark
	}
	h.encodeMessage(b, pointer)
	b.Checksum(0)
	return b.B
}

func (h *Header) encodeMessage(b *disk.Buffer, m Message) {
	b.U8(int(m.Type))
	b.U16(len(m.Data))
	b.U8(int(m.Flags))
	if h.TracksOrder() {
		b.U16(int(m.Order))
	}
	b.Bytes(m.Data)
}
