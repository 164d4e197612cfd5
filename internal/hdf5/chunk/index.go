// Package chunk reads and builds the indexes that say where a dataset's
// chunks lie (specification, appendix C).
package chunk

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/hdf5/btree"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/store"
)

// Entry says where one chunk is stored.
type Entry struct {
	Addr uint64 // disk.Undefined for a chunk that was never written
	Size int
	Mask uint32 // bit i is set if filter i was skipped
}

// Absent is the entry of a chunk that was never written.
var Absent = Entry{Addr: disk.Undefined}

// Grid is a chunked dataset as its index sees it.
type Grid struct {
	Layout   message.Layout
	Space    message.Dataspace
	Filtered bool
}

// Bytes returns the size of a chunk before filtering.
func (g Grid) Bytes() int {
	n, _ := store.Count(g.Layout.Chunk)
	n, _ = store.Mul(n, g.Layout.ElemSize)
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
			scaled, _ := store.Mul(n, (limit-1)/g.Layout.Chunk[axis]+1)
			n = scaled + min(position[axis], math.MaxInt-scaled)
		}
	}
	return n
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

// entrySize returns the size that libhdf5 expects of an entry. It leaves room
// for a chunk that its filters made larger.
func (g Grid) entrySize(s disk.Sizes) int {
	if !g.Filtered {
		return s.Offset
	}
	return s.Offset + min(disk.Width(uint64(g.Bytes()))+1, 8) + 4
}

func (g Grid) encodeEntry(b *disk.Buffer, e Entry, size int) {
	if b.Addr(e.Addr); g.Filtered {
		b.Uint(uint64(e.Size), size-b.Offset-4)
		b.U32(e.Mask)
	}
}

// Index finds chunks. It is safe for concurrent use.
type Index interface {
	// Find returns the entry of the chunk at a position in the grid.
	Find(position []int) (Entry, error)
}

// Open returns the index of a grid.
func Open(r *disk.Reader, g Grid) (Index, error) {
	l := g.Layout
	unlimited := 0
	for _, limit := range g.Space.Max {
		if limit == store.Unlimited {
			unlimited++
		}
	}
	switch {
	case l.Addr == disk.Undefined:
		return single{Absent}, nil
	case l.Index == message.BTree1:
		return tree1{btree.V1{Reader: r, Root: l.Addr, Type: btree.ChunkNodes, KeySize: 8 + 8*(len(l.Chunk)+1)}, l.Chunk}, nil
	case l.Index == message.BTree2:
		return openTree2(r, g)
	case l.Index == message.ExtensibleArray && unlimited == 1:
		return openExtensible(r, g)
	case l.Index == message.ExtensibleArray || unlimited > 0:
		return nil, store.Corruptf("a chunk index of type %d for %d unlimited axes", l.Index, unlimited)
	case l.Index == message.FixedArray:
		return openFixed(r, g)
	case l.Index == message.Implicit:
		return implicit{g}, nil
	case l.Filtered:
		return single{Entry{l.Addr, l.Size, l.Mask}}, nil
	}
	return single{Entry{Addr: l.Addr, Size: g.Bytes()}}, nil
}

// Build writes the index of a dataset of fixed shape from the entries of all
// its chunks, in row-major order, and returns the layout that points to it.
func Build(w *disk.Writer, g Grid, entries []Entry) message.Layout {
	l := g.Layout
	if slices.Equal(l.Chunk, g.Space.Max) {
		l.Index, l.Addr, l.Filtered, l.Size = message.SingleChunk, entries[0].Addr, g.Filtered, entries[0].Size
	} else {
		l.Index, l.IndexParams, l.Addr = message.FixedArray, []byte{pageBits}, buildFixed(w, g, entries)
	}
	return l
}

// single is a dataset of one chunk, whose entry is in the layout message.
type single struct{ entry Entry }

func (s single) Find(position []int) (Entry, error) {
	if slices.Max(position) > 0 {
		return Absent, nil
	}
	return s.entry, nil
}

// implicit is unfiltered chunks that were all allocated at once, in order.
type implicit struct{ Grid }

func (g implicit) Find(position []int) (Entry, error) {
	offset, ok := store.Mul(g.linear(position), g.Bytes())
	if !ok || g.Layout.Addr > math.MaxInt64 {
		return Absent, store.Corruptf("chunk %v lies past the end of any file", position)
	}
	return Entry{Addr: g.Layout.Addr + uint64(offset), Size: g.Bytes()}, nil
}

// comparePosition orders stored coordinates, eight bytes each, against a
// position. With a chunk shape they count elements, without one chunks.
func comparePosition(stored []byte, position, chunk []int) int {
	for axis, p := range position {
		if chunk != nil {
			p *= chunk[axis]
		}
		if order := cmp.Compare(binary.LittleEndian.Uint64(stored[8*axis:]), uint64(p)); order != 0 {
			return order
		}
	}
	return 0
}

// tree1 is the only index before HDF5 1.10. The key to the left of a chunk
// holds its size, its filter mask and the coordinates of its first element.
type tree1 struct {
	tree  btree.V1
	chunk []int
}

func (t tree1) Find(position []int) (Entry, error) {
	key, addr, err := t.tree.Find(func(keys [][]byte) int {
		return sort.Search(len(keys)-1, func(i int) bool { return comparePosition(keys[i][8:], position, t.chunk) > 0 }) - 1
	})
	if key == nil || comparePosition(key[8:], position, t.chunk) != 0 {
		return Absent, err
	}
	return Entry{addr, int(binary.LittleEndian.Uint32(key)), binary.LittleEndian.Uint32(key[4:])}, nil
}

// tree2 serves datasets with several unlimited axes. A record is an entry
// followed by a position.
type tree2 struct {
	Grid
	tree      *btree.V2
	entrySize int
}

func openTree2(r *disk.Reader, g Grid) (Index, error) {
	recordType := btree.Chunks
	if g.Filtered {
		recordType = btree.FilteredChunks
	}
	tree, err := btree.OpenV2(r, g.Layout.Addr, recordType)
	if err != nil {
		return nil, err
	}
	t := tree2{g, tree, tree.RecordSize - 8*len(g.Layout.Chunk)}
	c := r.Cursor(nil, "chunk B-tree", g.Layout.Addr)
	g.checkEntrySize(c, t.entrySize)
	return t, c.Err()
}

func (t tree2) Find(position []int) (Entry, error) {
	entry := Absent
	err := t.tree.Search(func(record []byte) int {
		return comparePosition(record[t.entrySize:], position, nil)
	}, func(record []byte) error {
		c := t.tree.Cursor(record, "chunk B-tree", t.Layout.Addr)
		entry = t.decodeEntry(c, t.entrySize)
		return c.Err()
	})
	return entry, err
}
