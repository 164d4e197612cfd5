package chunk

import (
	"cmp"
	"encoding/binary"
	"math"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

var le = binary.LittleEndian

// comparePosition orders stored coordinates, eight bytes each, against a
// position. With a chunk shape they count elements, without one chunks.
func comparePosition(stored []byte, position, chunk []int) int {
	for axis, p := range position {
		if chunk != nil {
			p *= chunk[axis]
		}
		if order := cmp.Compare(le.Uint64(stored[8*axis:]), uint64(p)); order != 0 {
			return order
		}
	}
	return 0
}

func decodePosition(stored []byte, rank int) []int {
	position := make([]int, rank)
	for axis := range position {
		position[axis] = int(min(le.Uint64(stored[8*axis:]), math.MaxInt))
	}
	return position
}

// tree1 is the only index before HDF5 1.10. The key to the left of a chunk
// holds its size, its filter mask, and the coordinates of its first element
// with one more for the byte within that.
type tree1 struct {
	Grid
	tree btree.V1
}

func openTree1(r *disk.Reader, g Grid) Index {
	return tree1{g, btree.V1{Reader: r, Root: g.Layout.Addr, Type: btree.ChunkNodes, KeySize: 8 + 8*(len(g.Layout.Chunk)+1)}}
}

func tree1Entry(key []byte, addr uint64) Entry {
	return Entry{addr, int(le.Uint32(key)), le.Uint32(key[4:])}
}

func (t tree1) Find(position []int) (Entry, error) {
	if t.tree.Root == disk.Undefined {
		return Absent, nil
	}
	key, addr, err := t.tree.Find(func(keys [][]byte) int {
		return sort.Search(len(keys)-1, func(i int) bool { return comparePosition(keys[i][8:], position, t.Layout.Chunk) > 0 }) - 1
	})
	if key == nil || comparePosition(key[8:], position, t.Layout.Chunk) != 0 {
		return Absent, err
	}
	return tree1Entry(key, addr), nil
}

func (t tree1) positionOf(key []byte) ([]int, error) {
	position := decodePosition(key[8:], len(t.Layout.Chunk))
	for axis, size := range t.Layout.Chunk {
		if position[axis]%size != 0 {
			return nil, errkind.Corruptf("a chunk starts at %v, off the grid", position)
		}
		position[axis] /= size
	}
	return position, nil
}

func (t tree1) Each(visit func(Chunk)) (extents []disk.Extent, err error) {
	if t.tree.Root == disk.Undefined {
		return nil, nil
	}
	err = t.tree.Each(func(key []byte, addr uint64) error {
		position, err := t.positionOf(key)
		if err == nil {
			visit(Chunk{position, tree1Entry(key, addr)})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	nodes, err := t.tree.Nodes()
	for _, addr := range nodes {
		extents = append(extents, disk.Extent{Addr: addr, Size: t.tree.NodeSize(t.TreeRank)})
	}
	return extents, err
}

func (t tree1) Update(w *disk.Writer, l *message.Layout, chunks []Chunk) (err error) {
	sizes := append(append([]int{}, l.Chunk...), l.ElemSize)
	editor := btree.V1Editor{V1: t.tree, Rank: t.TreeRank}
	editor.Compare = func(a, b []byte) (order int) {
		for at := 8; at < len(a) && order == 0; at += 8 {
			order = cmp.Compare(le.Uint64(a[at:]), le.Uint64(b[at:]))
		}
		return order
	}
	editor.Beyond = func(key []byte) []byte {
		beyond := make([]byte, 8, len(key))
		for axis, size := range sizes {
			beyond = le.AppendUint64(beyond, le.Uint64(key[8+8*axis:])+uint64(size))
		}
		return beyond
	}
	for _, c := range chunks {
		key := le.AppendUint32(le.AppendUint32(nil, uint32(c.Size)), c.Mask)
		for axis, p := range c.Position {
			key = le.AppendUint64(key, uint64(p*sizes[axis]))
		}
		if err := editor.Put(le.AppendUint64(key, 0), c.Addr); err != nil {
			return err
		}
	}
	l.Addr, err = editor.Commit(w)
	return err
}

// tree2 serves datasets with several unlimited axes. A record is an entry
// followed by a position.
type tree2 struct {
	Grid
	tree      *btree.V2 // nil while there is none
	entrySize int
}

// tree2Params are libhdf5's: nodes of 2048 bytes, and when they split and merge.
var tree2Params = []byte{0, 8, 0, 0, btree.SplitPercent, btree.MergePercent}

func (g Grid) recordType() int { return btree.Chunks + g.client() }

func openTree2(r *disk.Reader, g Grid) (Index, error) {
	if g.Layout.Addr == disk.Undefined {
		return tree2{g, nil, g.newEntrySize(r.Sizes)}, nil
	}
	tree, err := btree.OpenV2(r, g.Layout.Addr, g.recordType())
	if err != nil {
		return nil, err
	}
	t := tree2{g, tree, tree.RecordSize - 8*len(g.Layout.Chunk)}
	c := r.Cursor(nil, "chunk B-tree", g.Layout.Addr)
	g.checkEntrySize(c, t.entrySize)
	return t, c.Err()
}

func (t tree2) at(position []int) func(record []byte) int {
	return func(record []byte) int { return comparePosition(record[t.entrySize:], position, nil) }
}

func (t tree2) entry(record []byte) (Entry, error) {
	c := t.tree.Cursor(record, "chunk B-tree", t.Layout.Addr)
	return t.decodeEntry(c, t.entrySize), c.Err()
}

func (t tree2) Find(position []int) (entry Entry, err error) {
	if entry = Absent; t.tree != nil {
		err = t.tree.Search(t.at(position), func(record []byte) (err error) {
			entry, err = t.entry(record)
			return err
		})
	}
	return entry, err
}

func (t tree2) Each(visit func(Chunk)) ([]disk.Extent, error) {
	if t.tree == nil {
		return nil, nil
	}
	if err := t.tree.Each(func(record []byte) error {
		entry, err := t.entry(record)
		visit(Chunk{decodePosition(record[t.entrySize:], len(t.Layout.Chunk)), entry})
		return err
	}); err != nil {
		return nil, err
	}
	return t.tree.Extents()
}

func (t tree2) Update(w *disk.Writer, l *message.Layout, chunks []Chunk) error {
	records := make([][]byte, len(chunks))
	for i, c := range chunks {
		b := w.Buffer(64)
		t.encodeEntry(b, c.Entry, t.entrySize)
		for _, p := range c.Position {
			b.Uint(uint64(p), 8)
		}
		records[i] = b.B
	}
	if t.tree == nil {
		l.IndexParams = tree2Params
		l.Addr = btree.BuildV2(w, t.recordType(), int(le.Uint32(tree2Params)), len(records[0]), records)
		return nil
	}
	editor := t.tree.Edit()
	for i, c := range chunks {
		if err := editor.Put(t.at(c.Position), records[i]); err != nil {
			return err
		}
	}
	l.Addr = editor.Commit(w)
	return nil
}
