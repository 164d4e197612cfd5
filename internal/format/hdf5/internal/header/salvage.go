package header

import (
	"cmp"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Gap says that a header lacks messages.
type Gap struct {
	// At is the number of messages that stand before the first missing one.
	At  int
	Err error
}

// Size returns the bytes of the header's first block.
func (h *Header) Size() int { return h.room }

// Salvage is Read for a header that may be damaged. It returns the messages
// that can be trusted, and a Gap unless those are all.
//
// A block of version 2 stands or falls with its checksum. Version 1 has none,
// and zeros in it read as padding: they show only in the number of messages.
func Salvage(r *disk.Reader, addr uint64) (*Header, *Gap, error) {
	whole, wholeErr := Read(r, addr)
	if wholeErr == nil && (whole.version == 2 || whole.uncounted == 0) {
		return whole, nil, nil
	}
	s := salvage{Header: newHeader(), r: r}
	c, err := s.readFirst(r, addr)
	if s.version == 1 && err == nil {
		c = *r.UpTo("object header", addr+16, s.room-16)
	}
	if err = cmp.Or(err, c.Err()); err != nil {
		return nil, nil, err
	}
	s.readBlock(&c, s.room-16)
	seen, budget := map[uint64]bool{}, r.End()
	for i := 0; i < len(s.blocks); i++ {
		block := s.blocks[i]
		size := min(uint64(block.Size), r.End()-min(block.Addr, r.End()))
		if block.Size == 0 || seen[block.Addr] || size > budget {
			s.miss(s.pointedAt[i], errkind.Corruptf("object header at %#x: its continuation blocks overlap or are empty", addr))
			continue
		}
		seen[block.Addr], budget = true, budget-size
		s.readContinuation(block, s.pointedAt[i])
	}
	switch {
	case s.gap == nil && wholeErr == nil:
		return whole, nil, nil
	case s.gap == nil:
		s.miss(0, wholeErr)
	}
	return s.Header, s.gap, nil
}

type salvage struct {
	*Header
	r         *disk.Reader
	pointedAt []int // for each block, the number of messages before its continuation message
	gap       *Gap
}

func (s *salvage) miss(at int, err error) {
	if s.gap == nil {
		s.gap = &Gap{at, err}
	}
	s.gap.At = min(s.gap.At, at)
}

func (s *salvage) readContinuation(block disk.Extent, at int) {
	const what = "object header continuation"
	var c *disk.Cursor
	if s.version == 1 {
		c = s.r.UpTo(what, block.Addr, block.Size)
	} else {
		c = s.r.Checked(what, block.Addr, block.Size)
		c.Signature("OCHK")
	}
	before := len(s.Messages)
	if c.Err() == nil {
		s.readBlock(c, block.Size)
	}
	if c.Err() != nil && len(s.Messages) == before {
		s.miss(at, c.Err())
	}
}

// readBlock adds the messages of a block, which in version 1 should have size bytes.
func (s *salvage) readBlock(c *disk.Cursor, size int) {
	var err error
	if s.version == 1 {
		data := c.Rest()
		n := trusted(data)
		c.Skip(n)
		if n+s.messagePrefix() <= size {
			c.Corruptf("its messages break off after %d of %d bytes", n, size)
		}
		err, c = c.Err(), c.Cursor(data[:n], "object header", disk.Undefined)
	}
	for prefix := s.messagePrefix(); c.Left() >= prefix; { // one at a time, to know where each continuation stands
		peek := *c
		peek.Skip(3 - s.version)
		one := c.Cursor(c.Take(prefix+peek.U16()), "object header", disk.Undefined)
		if s.blocks = s.readMessages(one, s.blocks); len(s.blocks) > len(s.pointedAt) {
			s.pointedAt = append(s.pointedAt, len(s.Messages))
		}
		c.Fail(one.Err())
	}
	if err = cmp.Or(err, c.Err()); err != nil {
		s.miss(len(s.Messages), err)
	}
}

// trusted returns how many bytes of a version 1 block come before damage.
func trusted(block []byte) int {
	const prefix = 8
	blank := func(at int) bool { return at+prefix <= len(block) && [prefix]byte(block[at:]) == [prefix]byte{} }
	next := func(at int) (end int, plausible bool) {
		size := int(block[at+2]) | int(block[at+3])<<8
		end = at + prefix + size
		return end, block[at+1] == 0 && size%8 == 0 && end <= len(block)
	}
	at, previous := 0, 0
	for at+prefix <= len(block) {
		end, plausible := next(at)
		if !plausible {
			return at
		}
		if blank(at) && end+prefix <= len(block) { // padding without a size is sound only before a message
			if _, plausible = next(end); !plausible || blank(end) {
				if at > 0 && block[at-1] == 0 && !provesItself(block[previous:at]) {
					return previous // the zeros may begin in it
				}
				return at
			}
		}
		at, previous = end, at
	}
	return at
}

// provesItself reports whether a version 1 message ends in a field that is
// checked when it is used, so that zeros at its end cannot go unnoticed.
func provesItself(m []byte) bool {
	const compact = 0
	switch Type(m[0]) {
	case null, continuation, SymbolTable:
		return true
	case Layout:
		return len(m) > 9 && m[8] == 3 && m[9] != compact
	}
	return false
}
