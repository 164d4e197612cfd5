package header

import (
	"encoding/binary"
	"math"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/store"
)

// A header is written in two parts, both in version 2:
//
//	anchor  "OHDR" prefix, one continuation message, checksum
//	body    "OCHK" every other message, checksum
//
// The anchor stays at the object's address for good. A change writes a new
// body to unused space and then overwrites the anchor, some 30 bytes, so the
// object is always wholly old or wholly new. A header of another writer is
// changed in the same way: its first block shrinks to an anchor.

// New returns the header of a new object.
func New(messages ...Message) *Header { return &Header{Messages: messages, version: 2} }

// TracksOrder reports whether the header numbers its attributes as they are created.
func (h *Header) TracksOrder() bool { return h.flags&orderTracked != 0 }

// MaxCompactAttrs returns how many attributes belong in the header itself.
func (h *Header) MaxCompactAttrs() int {
	if h.flags&hasThresholds == 0 {
		return 8
	}
	return int(binary.LittleEndian.Uint16(h.optional[len(h.optional)-4:]))
}

// AnchorSize returns the number of bytes that Anchor produces.
func (h *Header) AnchorSize(s disk.Sizes) int {
	return 7 + len(h.optional) + h.messagePrefix() + s.Offset + s.Length + disk.ChecksumSize
}

// MakeWritable converts a header that was read to version 2, in memory. It
// fails if the object cannot be changed safely.
func (h *Header) MakeWritable(s disk.Sizes) error {
	for _, m := range h.Messages {
		if m.Type > math.MaxUint8 || m.Type > lastKnown && m.Flags&failIfUnknownWrite != 0 {
			return store.Unsupportedf("changing an object with a message of type %#x", m.Type)
		}
	}
	converted := *h
	converted.version = 2
	if converted.AnchorSize(s) > h.room {
		return store.Unsupportedf("changing an object whose header has only %d bytes", h.room)
	}
	if h.version == 1 && h.links > 1 {
		converted.Set(Message{Type: refCount, Data: binary.LittleEndian.AppendUint32([]byte{0}, h.links)})
	}
	*h = converted
	return nil
}

// Body encodes the block that holds the messages.
func (h *Header) Body(s disk.Sizes) []byte {
	b := s.Buffer(512)
	b.String("OCHK")
	for _, m := range h.Messages {
		h.encodeMessage(b, m)
	}
	b.Checksum(0)
	return b.B
}

// Anchor encodes the first block, which points to the body.
func (h *Header) Anchor(s disk.Sizes, body disk.Extent) []byte {
	next := s.Buffer(16)
	next.Addr(body.Addr)
	next.Len(body.Size)
	b := s.Buffer(h.AnchorSize(s))
	b.String("OHDR")
	b.U8(2, h.flags&^sizeWidthMask)
	b.Bytes(h.optional)
	b.U8(h.messagePrefix() + len(next.B))
	h.encodeMessage(b, Message{Type: continuation, Data: next.B})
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
