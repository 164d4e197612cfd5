// Package chunk reads and updates the indexes that say where a dataset's
// chunks lie (specification, appendix C).
package chunk

import (
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Entry says where one chunk is stored.
type Entry struct {
	Addr uint64 // disk.Undefined for a chunk that was never written
	Size int
	Mask uint32 // bit i is set if filter i was skipped
}

// Extent returns the space that the chunk takes.
func (e Entry) Extent() disk.Extent { return disk.Extent{Addr: e.Addr, Size: e.Size} }

// Absent is the entry of a chunk that was never written.
var Absent = Entry{Addr: disk.Undefined}

// Chunk is an entry with its position in the grid.
type Chunk struct {
	Position []int
	Entry
}

// Index finds chunks. Reading it is safe for concurrent use.
type Index interface {
	// Find returns the entry of the chunk at a position in the grid.
	Find(position []int) (Entry, error)
	// Each visits every chunk that is stored, and returns the space that the
	// index itself takes.
	Each(visit func(Chunk)) ([]disk.Extent, error)
	// Update adds or replaces chunks, which come in order of their positions,
	// and changes the layout where it must. The file shows them once the
	// writer's pointers are committed. The Index is of no use afterwards.
	Update(w *disk.Writer, l *message.Layout, chunks []Chunk) error
}

// Grid is a chunked dataset as its index sees it.
type Grid struct {
	Layout   message.Layout
	Space    message.Dataspace
	Filtered bool
	// TreeRank is the file's setting for version 1 B-trees of chunks.
	TreeRank int
}

// Open returns the index of a grid, which may have none yet.
func Open(r *disk.Reader, g Grid) (Index, error) {
	switch l, unlimited := g.Layout, g.unlimitedAxes(); {
	case l.Index == message.BTree1:
		return openTree1(r, g), nil
	case l.Index == message.BTree2:
		return openTree2(r, g)
	case l.Index == message.ExtensibleArray && unlimited == 1:
		return openExtensible(r, g)
	case l.Index == message.ExtensibleArray || unlimited > 0:
		return nil, errkind.Corruptf("a chunk index of type %d for %d unlimited axes", l.Index, unlimited)
	case l.Index == message.FixedArray:
		return openFixed(r, g)
	case l.Index == message.Implicit:
		return implicit{g, r}, nil
	}
	return single{g}, nil
}

// Reset gives the layout an empty index of the kind that libhdf5 would choose.
// With legacy, that is the one which HDF5 1.8 reads.
func (g *Grid) Reset(legacy bool) {
	l := message.Layout{Class: message.Chunked, Addr: disk.Undefined, Chunk: g.Layout.Chunk, ElemSize: g.Layout.ElemSize}
	switch unlimited := g.unlimitedAxes(); {
	case legacy || unlimited == 0 && g.capacity() > maxFixedEntries: // the old tree suits any shape, and grows with use
	case unlimited > 1:
		l.Index, l.IndexParams = message.BTree2, tree2Params
	case unlimited == 1:
		l.Index, l.IndexParams = message.ExtensibleArray, extensibleParams
	case slices.Equal(l.Chunk, g.Space.Max) && slices.Equal(l.Chunk, g.Space.Dims):
		l.Index, l.Filtered = message.SingleChunk, g.Filtered
	default:
		l.Index, l.IndexParams = message.FixedArray, []byte{pageBits}
	}
	g.Layout = l
}

func (g Grid) unlimitedAxes() (n int) {
	for _, limit := range g.Space.Max {
		if limit == store.Unlimited {
			n++
		}
	}
	return n
}

// Bytes returns the size of a chunk before filtering.
func (g Grid) Bytes() int {
	n, _ := flat.Count(g.Layout.Chunk)
	n, _ = flat.Mul(n, g.Layout.ElemSize)
	return n
}

// across returns how many chunks a bounded axis can have.
func (g Grid) across(axis int) int { return max(g.Space.Max[axis]-1, 0)/g.Layout.Chunk[axis] + 1 }

// capacity returns how many chunks a bounded dataset can have.
func (g Grid) capacity() int {
	n := 1
	for axis, limit := range g.Space.Max {
		n, _ = flat.Mul(n, min(limit, g.across(axis)))
	}
	return n
}

// linear numbers the chunks for the array indexes: in row-major order over
// the largest shape the dataset can take, with its unlimited axis first.
// A number too large for an int comes out as math.MaxInt.
func (g Grid) linear(position []int) int {
	n := 0
	if unlimited := slices.Index(g.Space.Max, store.Unlimited); unlimited >= 0 {
		n = position[unlimited]
	}
	for axis, limit := range g.Space.Max {
		if limit != store.Unlimited {
			scaled, _ := flat.Mul(n, g.across(axis))
			n = scaled + min(position[axis], math.MaxInt-scaled)
		}
	}
	return n
}

// CheckRoom fails if the index cannot hold all the chunks of a selection that is not empty.
func (g Grid) CheckRoom(sel store.Selection) error {
	if g.Layout.Index != message.ExtensibleArray {
		return nil
	}
	last := make([]int, len(sel))
	for axis, a := range sel {
		if last[axis] = max(a.At(0), a.At(a.Count-1)); a.List != nil {
			last[axis] = slices.Max(a.List)
		}
		last[axis] /= g.Layout.Chunk[axis]
	}
	if bits := g.Layout.IndexParams[0]; g.linear(last)>>bits != 0 {
		return errkind.Limitf("more than 2^%d chunks", bits)
	}
	return nil
}

// position is the inverse of linear.
func (g Grid) position(n int) []int {
	position := make([]int, len(g.Space.Max))
	for axis, limit := range slices.Backward(g.Space.Max) {
		if limit != store.Unlimited {
			position[axis], n = n%g.across(axis), n/g.across(axis)
		}
	}
	if unlimited := slices.Index(g.Space.Max, store.Unlimited); unlimited >= 0 {
		position[unlimited] = n
	}
	return position
}

// decodeEntry reads an entry of size bytes, as the indexes of HDF5 1.10 store it.
func (g Grid) decodeEntry(c *disk.Cursor, size int) Entry {
	if !g.Filtered {
		return Entry{Addr: c.Addr(), Size: g.Bytes()}
	}
	return Entry{c.Addr(), c.Int(size - c.Offset - 4), c.U32()}
}

func (g Grid) checkEntrySize(c *disk.Cursor, size int) {
	if width := size - c.Offset - 4; g.Filtered && (width < 1 || width > 8) || !g.Filtered && size != c.Offset {
		c.Corruptf("entries of %d bytes", size)
	}
}

// newEntrySize returns the size that libhdf5 expects of an entry. It leaves
// room for a chunk that its filters made larger.
func (g Grid) newEntrySize(s disk.Sizes) int {
	switch {
	case !g.Filtered:
		return s.Offset
	case g.Layout.Version >= 5:
		return s.Offset + s.Length + 4
	}
	return s.Offset + min(disk.Width(uint64(g.Bytes()))+1, 8) + 4
}

func (g Grid) encodeEntry(b *disk.Buffer, e Entry, size int) {
	if b.Addr(e.Addr); g.Filtered {
		b.Uint(uint64(e.Size), size-b.Offset-4)
		b.U32(e.Mask)
	}
}

// single is a dataset of one chunk, whose entry is in the layout message.
type single struct{ Grid }

func (s single) Find(position []int) (Entry, error) {
	switch l := s.Layout; {
	case slices.Max(position) > 0 || l.Addr == disk.Undefined:
		return Absent, nil
	case l.Filtered:
		return Entry{l.Addr, l.Size, l.Mask}, nil
	}
	return Entry{Addr: s.Layout.Addr, Size: s.Bytes()}, nil
}

func (s single) Each(visit func(Chunk)) ([]disk.Extent, error) {
	position := make([]int, len(s.Layout.Chunk))
	entry, err := s.Find(position)
	if entry != Absent {
		visit(Chunk{position, entry})
	}
	return nil, err
}

func (s single) Update(_ *disk.Writer, l *message.Layout, chunks []Chunk) error {
	l.Addr, l.Filtered, l.Size, l.Mask = chunks[0].Addr, s.Filtered, chunks[0].Size, chunks[0].Mask
	return nil
}

// implicit is unfiltered chunks that were all allocated at once, in order.
type implicit struct {
	Grid
	r *disk.Reader
}

func (g implicit) Find(position []int) (Entry, error) {
	if g.Layout.Addr == disk.Undefined {
		return Absent, nil
	}
	offset, ok := flat.Mul(g.linear(position), g.Bytes())
	if !ok || g.Layout.Addr > math.MaxInt64 {
		return Absent, errkind.Corruptf("chunk %v lies past the end of any file", position)
	}
	return Entry{Addr: g.Layout.Addr + uint64(offset), Size: g.Bytes()}, nil
}

func (g implicit) Each(visit func(Chunk)) ([]disk.Extent, error) {
	if g.Layout.Addr == disk.Undefined {
		return nil, nil
	}
	size, _ := flat.Mul(g.capacity(), g.Bytes())
	if err := g.r.Check("the chunks", g.Layout.Addr, size); err != nil {
		return nil, err
	}
	for i := range g.capacity() {
		visit(Chunk{g.position(i), Entry{Addr: g.Layout.Addr + uint64(i*g.Bytes()), Size: g.Bytes()}})
	}
	return nil, nil
}

func (implicit) Update(*disk.Writer, *message.Layout, []Chunk) error {
	return errkind.Unsupportedf("moving a chunk of a dataset without an index")
}
