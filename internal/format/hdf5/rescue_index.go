package hdf5

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// maxProbes bounds the positions that one rescue looks up in damaged arrays of chunks.
const maxProbes = 1 << 22

// chunkSurvey is what is left of a chunk index.
type chunkSurvey struct {
	chunks []chunk.Chunk // in order, and within the shape
	nodes  []disk.Extent // of the index, as far as they are known
	err    error         // why chunks may be missing
}

// across returns how many chunks the present shape has on each axis.
func (d *dataset) across() []int {
	grid := make([]int, len(d.space.Dims))
	for axis, size := range d.space.Dims {
		grid[axis] = size/d.layout.Chunk[axis] + min(size%d.layout.Chunk[axis], 1)
	}
	return grid
}

func (r *rescue) surveyChunks(s *survivor) chunkSurvey {
	d := s.data
	switch {
	case s.found != nil:
		return *s.found
	case s.mayLackFilters():
		return chunkSurvey{err: s.gap.Err}
	case d.layout.Addr == disk.Undefined:
		return chunkSurvey{}
	case d.layout.Index == message.BTree1:
		return r.tidy(d, r.surveyTree(d, d.layout.Addr))
	}
	return r.tidy(d, r.surveyIndex(d, r.f.r))
}

// mayLackFilters reports whether the message with the filters may have stood in a gap
// of the header. Writers put it before the layout, and only the newer indexes tell of it.
func (s *survivor) mayLackFilters() bool {
	d := s.data
	if d.pipeline != nil || s.gap == nil {
		return false
	}
	layoutAt := slices.IndexFunc(s.header.Messages, func(m header.Message) bool { return m.Type == header.Layout })
	return d.layout.Filtered || d.layout.Index == message.BTree1 && s.gap.At <= layoutAt
}

// tidy orders the chunks, and drops those outside the shape and those that differ on a position.
func (r *rescue) tidy(d *dataset, found chunkSurvey) chunkSurvey {
	r.work += 16 * int64(len(found.chunks))
	all := slices.DeleteFunc(found.chunks, func(c chunk.Chunk) bool { return !d.within(c.Position, d.space.Dims) })
	slices.SortFunc(all, func(a, b chunk.Chunk) int { return slices.Compare(a.Position, b.Position) })
	found.chunks = all[:0]
	for i := 0; i < len(all); {
		c, agreed := all[i], true
		for i++; i < len(all) && slices.Equal(all[i].Position, c.Position); i++ {
			agreed = agreed && all[i].Entry == c.Entry
		}
		if agreed {
			found.chunks = append(found.chunks, chunk.Chunk{Position: c.Position, Entry: d.withEdgeMask(c.Position, c.Entry)})
		} else {
			found.err = cmp.Or(found.err, errkind.Corruptf("its index has chunk %v twice", c.Position))
		}
	}
	return found
}

// surveyIndex reads an index of HDF5 1.10, all of whose parts have checksums.
func (r *rescue) surveyIndex(d *dataset, from *disk.Reader) (found chunkSurvey) {
	index, err := chunk.Open(from, d.grid())
	if err != nil {
		return chunkSurvey{err: err}
	}
	found.nodes, found.err = index.Each(func(c chunk.Chunk) { found.chunks = append(found.chunks, c) })
	if found.err == nil || d.layout.Index == message.BTree2 { // a tree has gone on past the damage
		return found
	}
	grid := d.across()
	count, _ := flat.Count(grid)
	strides := store.Strides(grid)
	for n := 0; n < count && r.probes < maxProbes && r.halted() == nil; n++ {
		position := make([]int, len(grid))
		for axis := range position {
			position[axis] = n / strides[axis] % grid[axis]
		}
		if entry, err := index.Find(position); err == nil && entry.Addr < from.End() {
			found.chunks, r.work = append(found.chunks, chunk.Chunk{Position: position, Entry: entry}), r.work+16
		} else {
			r.probes++
		}
	}
	return found
}

// surveyTree reads a version 1 B-tree, which has no checksums. An entry counts only
// if the keys on both its sides make sense: zeros that begin in it also reach the next.
func (r *rescue) surveyTree(d *dataset, root uint64) (found chunkSurvey) {
	le, rank := binary.LittleEndian, len(d.layout.Chunk)
	offsets := func(key []byte) []uint64 {
		all := make([]uint64, rank+1)
		for axis := range all {
			all[axis] = le.Uint64(key[8+8*axis:])
		}
		return all
	}
	tree := btree.V1{Reader: r.f.r, Root: root, Type: btree.ChunkNodes, KeySize: 8 + 8*(rank+1)}
	err := tree.Leaves(func(leaf uint64, keys [][]byte, children []uint64) {
		found.nodes = append(found.nodes, disk.Extent{Addr: leaf, Size: len(keys) * tree.KeySize})
		r.work += 16 * int64(len(children))
		for i := 0; i < len(children) && r.halted() == nil; i++ {
			c := chunk.Chunk{Position: make([]int, rank), Entry: chunk.Entry{Addr: children[i], Size: int(le.Uint32(keys[i])), Mask: le.Uint32(keys[i][4:])}}
			at := offsets(keys[i])
			sound := c.Addr != 0 && c.Size > 0 && at[rank] == 0 && slices.Compare(at, offsets(keys[i+1])) < 0 &&
				(d.pipeline != nil || c.Size == d.grid().Bytes())
			for axis, size := range d.layout.Chunk {
				c.Position[axis] = int(min(at[axis]/uint64(size), math.MaxInt))
				sound = sound && at[axis]%uint64(size) == 0
			}
			if sound {
				found.chunks = append(found.chunks, c)
			} else if found.err == nil {
				found.err = errkind.Corruptf("B-tree node at %#x: entry %d makes no sense", leaf, i)
			}
		}
	})
	found.err = cmp.Or(err, found.err)
	return found
}
