package message

import (
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// LayoutClass is the way in which a dataset's values are stored.
type LayoutClass int

// The layout classes, numbered as in the file.
const (
	Compact LayoutClass = iota
	Contiguous
	Chunked
	Virtual
)

func (c LayoutClass) String() string {
	return [...]string{"compact", "contiguous", "chunked", "virtual"}[c]
}

// IndexKind is the structure that finds a dataset's chunks.
type IndexKind int

// The chunk indexes, numbered as in the file.
const (
	BTree1 IndexKind = iota
	SingleChunk
	Implicit
	FixedArray
	ExtensibleArray
	BTree2
)

// indexParamSize is the size of each index's creation parameters.
var indexParamSize = [...]int{FixedArray: 1, ExtensibleArray: 5, BTree2: 6}

// Layout is a data layout message.
type Layout struct {
	Version int
	Class   LayoutClass
	Addr    uint64 // of the values, the chunk index, or the heap with the mappings
	Size    int    // of contiguous values (-1 if not stored), or of a filtered single chunk
	Data    []byte // compact values

	Chunk       []int // the shape of a chunk
	ElemSize    int
	Index       IndexKind
	IndexParams []byte
	RawEdges    bool   // chunks that reach past the shape are not filtered
	Filtered    bool   // a single chunk has a Size and a Mask
	Mask        uint32 // the filters that a single chunk skipped

	HeapIndex uint32 // of a virtual dataset's mappings
}

// DecodeLayout decodes versions 1 to 5.
func DecodeLayout(s disk.Sizes, data []byte) (Layout, error) {
	c := s.Cursor(data, "data layout", disk.Undefined)
	l := Layout{Size: -1}
	version := c.Version(1, 5)
	l.Version = version
	if version < 3 {
		l.decodeOld(c)
		return l, c.Err()
	}
	switch l.Class = LayoutClass(c.U8()); {
	case l.Class == Compact:
		l.Data = c.Take(c.U16())
	case l.Class == Contiguous:
		l.Addr, l.Size = c.Addr(), int(min(c.Uint(s.Length), math.MaxInt))
	case l.Class == Chunked && version == 3:
		rank := c.U8()
		l.Addr = c.Addr()
		l.decodeChunkShape(c, rank, 4)
	case l.Class == Chunked:
		l.decodeChunked(c)
	case l.Class == Virtual:
		l.Addr, l.HeapIndex = c.Addr(), c.U32()
	default:
		c.Fail(errkind.Unsupportedf("class %d", l.Class))
	}
	return l, c.Err()
}

func (l *Layout) decodeOld(c *disk.Cursor) {
	rank := c.U8()
	l.Class = LayoutClass(c.U8())
	c.Skip(5)
	switch l.Class {
	case Compact:
		c.Skip(4 * rank)
		l.Data = c.Take(c.Int(4))
	case Contiguous:
		l.Addr = c.Addr()
	case Chunked:
		l.Addr = c.Addr()
		l.decodeChunkShape(c, rank, 4)
	default:
		c.Corruptf("class %d", l.Class)
	}
}

func (l *Layout) decodeChunked(c *disk.Cursor) {
	flags, rank, width := c.U8(), c.U8(), c.U8()
	l.RawEdges, l.Filtered = flags&1 != 0, flags&2 != 0
	l.decodeChunkShape(c, rank, width)
	if l.Index = IndexKind(c.U8()); l.Index == BTree1 || l.Index > BTree2 {
		c.Fail(errkind.Unsupportedf("chunk index of type %d", l.Index))
		return
	}
	if l.Index == SingleChunk && l.Filtered {
		l.Size, l.Mask = c.Len(), c.U32()
	}
	l.IndexParams = c.Take(indexParamSize[l.Index])
	l.Addr = c.Addr()
}

// decodeChunkShape reads n sizes, of which the last is that of an element.
func (l *Layout) decodeChunkShape(c *disk.Cursor, n, width int) {
	sizes := make([]int, n)
	for i := range sizes {
		sizes[i] = c.Int(width)
	}
	if n < 2 || slices.Contains(sizes, 0) {
		c.Corruptf("chunks of shape %v", sizes)
		return
	}
	l.Chunk, l.ElemSize = sizes[:n-1:n-1], sizes[n-1]
}

// Encode returns the message in the oldest version that can hold it, unless it
// was read in version 5, in which the index has wider entries.
func (l Layout) Encode(s disk.Sizes) []byte {
	b := s.Buffer(2 + s.Offset + s.Length + len(l.Data))
	switch l.Class {
	case Compact:
		b.U8(3, int(l.Class))
		b.U16(len(l.Data))
		b.Bytes(l.Data)
	case Contiguous:
		b.U8(3, int(l.Class))
		b.Addr(l.Addr)
		b.Len(l.Size)
	case Virtual:
		b.U8(4, int(l.Class))
		b.Addr(l.Addr)
		b.U32(l.HeapIndex)
	default:
		l.encodeChunked(b)
	}
	return b.B
}

func (l Layout) encodeChunked(b *disk.Buffer) {
	sizes := append(slices.Clone(l.Chunk), l.ElemSize)
	if l.Index == BTree1 {
		b.U8(3, int(l.Class), len(sizes))
		b.Addr(l.Addr)
		for _, n := range sizes {
			b.U32(uint32(n))
		}
		return
	}
	width := disk.Width(uint64(slices.Max(sizes)))
	b.U8(max(l.Version, 4), int(l.Class), bit(l.RawEdges, 0)|bit(l.Filtered, 1), len(sizes), width)
	for _, n := range sizes {
		b.Uint(uint64(n), width)
	}
	b.U8(int(l.Index))
	if l.Index == SingleChunk && l.Filtered {
		b.Len(l.Size)
		b.U32(l.Mask)
	}
	b.Bytes(l.IndexParams)
	b.Addr(l.Addr)
}
