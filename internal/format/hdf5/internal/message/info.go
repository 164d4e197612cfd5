package message

import "github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"

// Info is a link info or an attribute info message. They have the same form:
// each says whether the entries are numbered in order of creation, and where
// they lie once they have outgrown the object header.
type Info struct {
	Tracked, Indexed bool
	NextOrder        uint64
	Heap             uint64 // disk.Undefined while the entries are in the header
	ByName, ByOrder  uint64 // version 2 B-trees
}

// The width of Info.NextOrder in each message.
const (
	LinkOrderSize      = 8
	AttributeOrderSize = 2
)

// CompactInfo describes entries that are in the header and not numbered.
func CompactInfo() Info {
	return Info{Heap: disk.Undefined, ByName: disk.Undefined, ByOrder: disk.Undefined}
}

// DecodeInfo decodes version 0.
func DecodeInfo(s disk.Sizes, data []byte, orderSize int) (Info, error) {
	c := s.Cursor(data, "link or attribute info", disk.Undefined)
	c.Version(0, 0)
	flags := c.U8()
	info := Info{Tracked: flags&1 != 0, Indexed: flags&2 != 0, ByOrder: disk.Undefined}
	if info.Tracked {
		info.NextOrder = c.Uint(orderSize)
	}
	info.Heap, info.ByName = c.Addr(), c.Addr()
	if info.Indexed {
		info.ByOrder = c.Addr()
	}
	return info, c.Err()
}

// Encode returns the message.
func (info Info) Encode(s disk.Sizes, orderSize int) []byte {
	b := s.Buffer(40)
	b.U8(0, bit(info.Tracked, 0)|bit(info.Indexed, 1))
	if info.Tracked {
		b.Uint(info.NextOrder, orderSize)
	}
	b.Addr(info.Heap)
	b.Addr(info.ByName)
	if info.Indexed {
		b.Addr(info.ByOrder)
	}
	return b.B
}

// DefaultGroupInfo returns a group info message that sets nothing.
func DefaultGroupInfo() []byte { return []byte{0, 0} }

// MaxCompactLinks reads from a group info message how many links belong in
// the header itself.
func MaxCompactLinks(groupInfo []byte) int {
	if len(groupInfo) >= 4 && groupInfo[1]&1 != 0 {
		return int(groupInfo[2]) | int(groupInfo[3])<<8
	}
	return 8
}
