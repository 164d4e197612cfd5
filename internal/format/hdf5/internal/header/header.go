// Package header reads and writes object headers (specification, section
// IV.A.1): the lists of messages that make up groups, datasets and named types.
package header

import (
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Type identifies a kind of message.
type Type uint16

// The message types that this module interprets.
const (
	null          Type = 0x00
	Dataspace     Type = 0x01
	LinkInfo      Type = 0x02
	Datatype      Type = 0x03
	OldFillValue  Type = 0x04
	FillValue     Type = 0x05
	Link          Type = 0x06
	ExternalFiles Type = 0x07
	Layout        Type = 0x08
	GroupInfo     Type = 0x0a
	Pipeline      Type = 0x0b
	Attribute     Type = 0x0c
	SharedTable   Type = 0x0f
	continuation  Type = 0x10
	SymbolTable   Type = 0x11
	TreeRanks     Type = 0x13
	DriverInfo    Type = 0x14
	AttributeInfo Type = 0x15
	RefCount      Type = 0x16
	FileSpaceInfo Type = 0x17
	CacheImage    Type = 0x18
	lastKnown          = CacheImage
)

// Message flags.
const (
	Constant            = 1 << 0
	Shared              = 1 << 1
	Sharing             = Shared | 1<<6 // with the flag that a message can be shared
	failIfUnknownWrite  = 1 << 3
	failIfUnknownAlways = 1 << 7
)

// Flags of a version 2 header.
const (
	sizeWidthMask = 0x03
	orderTracked  = 1 << 2
	hasThresholds = 1 << 4
	hasTimes      = 1 << 5
)

// MaxMessage is the size of the largest message that a header can hold.
const MaxMessage = math.MaxUint16

// Message is one entry of a header, not yet decoded.
type Message struct {
	Type  Type
	Flags uint8
	Order uint16 // creation order of an attribute
	Data  []byte
}

// Header is an object's messages, without padding and continuations.
type Header struct {
	Messages  []Message
	version   int
	flags     int
	optional  []byte // times and attribute thresholds, as stored
	links     uint32 // hard links to a version 1 object
	room      int    // bytes of the first block, prefix included
	uncounted int    // messages of a version 1 header that its prefix claims and that were not met
	own       bool
	blocks    []disk.Extent
	body      []byte // the last of the blocks, as stored
}

// newHeader takes one piece of memory for a header and as many messages as are usual.
func newHeader() *Header {
	both := &struct {
		Header
		room [8]Message
	}{}
	both.Messages = both.room[:0]
	return &both.Header
}

// Version returns 1 or 2.
func (h *Header) Version() int { return h.version }

// Find returns the first message of a type, or nil.
func (h *Header) Find(t Type) *Message {
	for i := range h.Messages {
		if h.Messages[i].Type == t {
			return &h.Messages[i]
		}
	}
	return nil
}

// Set replaces the first message of m's type, or adds m.
func (h *Header) Set(m Message) {
	if old := h.Find(m.Type); old != nil {
		*old = m
	} else {
		h.Messages = append(h.Messages, m)
	}
}

// Remove drops every message of a type.
func (h *Header) Remove(t Type) {
	h.Messages = slices.DeleteFunc(h.Messages, func(m Message) bool { return m.Type == t })
}

// Read decodes the header at addr, with all its continuation blocks.
func Read(r *disk.Reader, addr uint64) (*Header, error) {
	h := newHeader()
	c, err := h.readFirst(r, addr)
	if err != nil {
		return nil, err
	}
	blocks := h.readMessages(&c, nil)
	// Blocks do not overlap, so more bytes than the file has mean a loop.
	budget := r.End()
	for i := 0; i < len(blocks) && c.Err() == nil; i++ {
		block := blocks[i]
		if block.Size == 0 || uint64(block.Size) > budget || i >= 1<<20 {
			return nil, errkind.Corruptf("object header at %#x: its continuation blocks overlap or are too large", addr)
		}
		budget -= uint64(block.Size)
		if h.version == 1 {
			c = *r.At("object header continuation", block.Addr, block.Size)
		} else {
			c = *r.Checked("object header continuation", block.Addr, block.Size)
			c.Signature("OCHK")
			h.body = c.Whole()
		}
		blocks = h.readMessages(&c, blocks)
	}
	h.blocks = blocks
	return h, c.Err()
}

// readFirst decodes the prefix and returns a cursor at the first message.
func (h *Header) readFirst(r *disk.Reader, addr uint64) (disk.Cursor, error) {
	const what, longestPrefix = "object header", 34
	c := r.UpTo(what, addr, longestPrefix)
	if h.version = c.U8(); h.version == 1 {
		c.Skip(1)
		h.uncounted = c.U16() // old writers got it wrong
		h.links = c.U32()
		size := c.Int(4)
		h.room = 16 + size
		return *r.At(what, addr+16, size), c.Err()
	}
	if h.version != 'O' || string(c.Take(3)) != "HDR" {
		c.Corruptf("no header starts here")
	}
	h.version, h.flags = c.Version(2, 2), c.U8()
	h.optional = c.Take(h.optionalSize())
	size := c.Int(1 << (h.flags & sizeWidthMask))
	if c.Err() != nil {
		return *c, c.Err()
	}
	h.room = c.Pos() + size + disk.ChecksumSize
	body := r.Checked(what, addr, h.room)
	body.Skip(c.Pos())
	return *body, nil
}

func (h *Header) optionalSize() (n int) {
	if h.flags&hasTimes != 0 {
		n += 16
	}
	if h.flags&hasThresholds != 0 {
		n += 4
	}
	return n
}

func (h *Header) messagePrefix() int {
	switch {
	case h.version == 1:
		return 8
	case h.flags&orderTracked != 0:
		return 6
	}
	return 4
}

// readMessages adds the messages of one block, and appends to blocks those
// that it continues in.
func (h *Header) readMessages(c *disk.Cursor, blocks []disk.Extent) []disk.Extent {
	for prefix := h.messagePrefix(); c.Left() >= prefix; {
		var m Message
		var size int
		if h.version == 1 {
			m.Type, size, m.Flags = Type(c.U16()), c.U16(), uint8(c.U32())
		} else {
			m.Type, size, m.Flags, m.Order = Type(c.U8()), c.U16(), uint8(c.U8()), uint16(c.Uint(prefix-4))
		}
		m.Data = c.Take(size)
		h.uncounted--
		switch {
		case m.Type == null:
		case m.Type == continuation:
			next := c.Cursor(m.Data, "continuation message", disk.Undefined)
			blocks = append(blocks, disk.Extent{Addr: next.Addr(), Size: next.Len()})
			c.Fail(next.Err())
			h.own = h.own || m.Flags&ownMark != 0
		case m.Type > lastKnown && m.Flags&failIfUnknownAlways != 0:
			c.Fail(errkind.Unsupportedf("message type %#x, which the file marks as essential", m.Type))
		default:
			h.Messages = append(h.Messages, m)
		}
	}
	return blocks
}
