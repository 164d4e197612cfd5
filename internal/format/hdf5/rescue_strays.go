package hdf5

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/remains"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// gatherChunks looks for the lower parts of chunk indexes whose upper parts are
// lost. Nothing proves that such a part is not of a deleted dataset with the same
// shape. So one that fits a single dataset goes into a twin of that in /lost+found.
func (x *search) gatherChunks() {
	strays := map[*survivor][]chunk.Chunk{}
	for _, m := range x.marks {
		if m.Kind != remains.ChunkNode && m.Kind != remains.TreeNode && m.Kind != remains.ArrayRoot || x.taken.Overlaps(disk.Extent{Addr: m.At, Size: 1}) {
			continue
		}
		var owners []*survivor
		var chunks []chunk.Chunk
		for i := 0; i < len(x.broken) && len(owners) < 2 && x.halted() == nil; i++ {
			if found := x.strayChunks(x.broken[i], m); len(found) > 0 {
				owners, chunks = append(owners, x.broken[i]), found
			}
		}
		if len(owners) == 1 {
			strays[owners[0]] = append(strays[owners[0]], chunks...)
		}
	}
	var doubtful []disk.Extent
	for _, s := range x.broken {
		found := x.tidy(s.data, chunkSurvey{chunks: strays[s]})
		if len(found.chunks) == 0 {
			continue
		}
		var extents []disk.Extent
		for _, c := range found.chunks {
			extents = append(extents, c.Extent())
		}
		contested := remains.Contested(extents)
		for _, e := range extents {
			if contested.Overlaps(e) || len(x.marksIn(e)) > 0 {
				doubtful = append(doubtful, e)
			}
		}
		found.err = errkind.Corruptf("they are not among the stray chunks that fit %s", s.trail)
		x.shelterTwin(s, found)
	}
	x.doubtful = x.doubtful.With(doubtful)
}

func (x *search) shelterTwin(s *survivor, found chunkSurvey) {
	messages := slices.DeleteFunc(slices.Clone(s.header.Messages), func(m header.Message) bool {
		return m.Type == header.Attribute || m.Type == header.AttributeInfo
	})
	twin := x.invent(store.Dataset, header.New(messages...))
	twin.found, twin.orphan = &found, true
	if _, err := twin.dataset(); err == nil {
		x.shelter(twin, s.trail.Name+".chunks", s.addr)
	}
}

// strayChunks returns the chunks under a mark, if all of them fit what a dataset lacks.
func (x *search) strayChunks(s *survivor, m remains.Mark) (chunks []chunk.Chunk) {
	d := s.data
	switch x.work += 16; {
	case s.mayLackFilters():
	case m.Kind == remains.ChunkNode && d.layout.Index == message.BTree1:
		if found := x.surveyTree(d, m.At); found.err == nil && len(found.nodes) == 1 && found.nodes[0].Addr == m.At {
			chunks = found.chunks
		}
	case m.Kind == remains.TreeNode && d.layout.Index == message.BTree2:
		chunks = x.strayRecords(d, m.At)
	case m.Kind == remains.ArrayRoot && (d.layout.Index == message.FixedArray || d.layout.Index == message.ExtensibleArray):
		chunks = x.strayArray(d, m.At)
	}
	// Chunks past the end of a cut file have lost their claim to any space.
	chunks = slices.DeleteFunc(chunks, func(c chunk.Chunk) bool { return c.Addr >= x.f.r.End() })
	if slices.ContainsFunc(chunks, func(c chunk.Chunk) bool { return !d.within(c.Position, d.space.Dims) || x.taken.Overlaps(c.Extent()) }) {
		return nil
	}
	return chunks
}

// sizeWidth returns the bytes that an index of HDF5 1.10 has for the size of a chunk.
func (d *dataset) sizeWidth() int {
	switch {
	case d.pipeline == nil:
		return 0
	case d.layout.Version >= 5:
		return d.f.r.Length
	}
	return min(disk.Width(uint64(d.grid().Bytes()))+1, 8)
}

// entryForm returns the size of an entry in such an index, and 1 if it is for filtered chunks.
func (d *dataset) entryForm() (size, filtered int) {
	filtered = min(d.sizeWidth(), 1)
	return d.f.r.Offset + d.sizeWidth() + 4*filtered, filtered
}

func (x *search) strayRecords(d *dataset, addr uint64) (chunks []chunk.Chunk) {
	const largestNode = 16 << 10
	size, filtered := d.entryForm()
	nodeSize := min(int(binary.LittleEndian.Uint32(d.layout.IndexParams)), largestNode)
	x.work += int64(nodeSize)
	for _, record := range btree.StrayRecords(x.f.r, addr, btree.Chunks+filtered, size+8*len(d.layout.Chunk), nodeSize) {
		c := x.f.r.Cursor(record, "", disk.Undefined)
		found := chunk.Chunk{Entry: chunk.Entry{Addr: c.Addr(), Size: d.grid().Bytes()}}
		if filtered == 1 {
			found.Size, found.Mask = c.Int(d.sizeWidth()), c.U32()
		}
		for range d.layout.Chunk {
			found.Position = append(found.Position, c.Int(8))
		}
		if chunks = append(chunks, found); c.Err() != nil {
			return nil
		}
	}
	return chunks
}

// strayArray reads an array whose header is lost, from a block that names that header.
// The layout message has all else that it held.
func (x *search) strayArray(d *dataset, addr uint64) []chunk.Chunk {
	r, params := x.f.r, d.layout.IndexParams
	c := r.At("chunk index block", addr, 6+r.Offset)
	c.Skip(6)
	if _, err := chunk.Open(r, d.grid()); c.Addr() != d.layout.Addr || err == nil {
		return nil
	}
	count := 1
	for axis, n := range d.across() {
		if limit := d.space.Max[axis]; limit != store.Unlimited {
			n = max(limit-1, 0)/d.layout.Chunk[axis] + 1
		}
		count, _ = flat.Mul(count, n)
	}
	size, filtered := d.entryForm()
	b := r.Buffer(128)
	if d.layout.Index == message.FixedArray {
		b.String("FAHD")
		b.U8(0, filtered, size, int(params[0]))
		b.Len(count)
	} else {
		b.String("EAHD")
		b.U8(0, filtered, size, int(params[0]), int(params[1]), int(params[3]), int(params[2]), int(params[4]))
		for _, statistic := range []int{0, 0, 0, 0, count, 0} { // only the number of entries matters
			b.Len(statistic)
		}
	}
	b.Addr(addr)
	b.Checksum(0)
	bytes := io.NewSectionReader(addressed{r}, 0, int64(r.End()))
	mended := disk.NewReader(imageOverlay{bytes, []imageEntry{{int64(min(d.layout.Addr, math.MaxInt64/2)), b.B}}}, x.f.cfg.Config)
	mended.Sizes = r.Sizes
	return x.surveyIndex(d, mended).chunks
}

// addressed reads a file by its addresses.
type addressed struct{ r *disk.Reader }

func (a addressed) ReadAt(p []byte, addr int64) (int, error) {
	if err := a.r.ReadInto("chunk index", uint64(addr), p); err != nil {
		return 0, err
	}
	return len(p), nil
}
