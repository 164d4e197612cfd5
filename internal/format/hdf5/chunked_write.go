package hdf5

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// chunkEdits is how a chunked dataset differs from its index in the file.
// Both maps are keyed by keyOf.
type chunkEdits struct {
	buffers  map[string]*buffer
	moved    map[string]movedChunk
	reshaped bool
	shown    []int // the shape that the file has
	flushing bool
}

type movedChunk struct {
	chunk.Chunk
	fresh bool // no flush has pointed to it
}

// keyOf orders like the positions themselves.
func keyOf(position []int) string {
	key := make([]byte, 0, 32)
	for _, p := range position {
		key = binary.BigEndian.AppendUint64(key, uint64(p))
	}
	return string(key)
}

func (d *dataset) newEdits() {
	d.edits = &chunkEdits{buffers: map[string]*buffer{}, moved: map[string]movedChunk{}, shown: d.space.Dims}
}

// startEdits replaces the two kinds of index that cannot take every change.
func (d *dataset) startEdits() error {
	if err := d.checkChunks(); err != nil {
		return err
	}
	if d.grid().Bytes() > maxWrittenChunk {
		return errkind.Limitf("writing chunks of %d bytes, more than 1 GiB", d.grid().Bytes())
	}
	if err := codec.CheckWritable(d.pipeline); err != nil && d.layout.RawEdges {
		return err
	}
	d.newEdits()
	if !d.layout.RawEdges && (d.layout.Index != message.Implicit || !d.typ.HasPointers() && d.layout.Addr != disk.Undefined) {
		return nil
	}
	chunks, index, err := d.allChunks()
	if err != nil {
		d.edits = nil
		return err
	}
	hadRawEdges := d.layout.RawEdges
	d.reindex(chunks, index)
	for _, c := range chunks {
		if hadRawEdges && d.pipeline != nil && d.isPlain(c.Entry) { // every chunk is filtered from now on
			if err := d.rewriteChunk(c.Position, func([]byte) {}); err != nil {
				return err
			}
		}
	}
	return nil
}

// rewriteChunk moves a chunk with a change to its content. It is part of a
// larger change that cannot be undone, so a failure is the writer's.
func (d *dataset) rewriteChunk(position []int, change func(data []byte)) error {
	b, err := d.loadBuffer(position, false)
	if err != nil {
		return d.f.w.Fail(err)
	}
	change(b.data)
	b.dirty(0, len(b.data))
	b.apart = true
	d.keep(b)
	return d.f.w.Fail(d.relieve())
}

// entryOf returns where a chunk is stored now.
func (d *dataset) entryOf(position []int) (chunk.Entry, error) {
	if d.edits != nil {
		if m, moved := d.edits.moved[keyOf(position)]; moved {
			return m.Entry, nil
		}
	}
	index, err := d.index()
	if err != nil {
		return chunk.Absent, err
	}
	entry, err := index.Find(position)
	return d.withEdgeMask(position, entry), err
}

// allChunks returns the stored chunks in order, and the space of the index.
func (d *dataset) allChunks() (chunks []chunk.Chunk, extents []disk.Extent, err error) {
	if err := d.checkChunks(); err != nil {
		return nil, nil, err
	}
	index, err := d.index()
	if err != nil {
		return nil, nil, err
	}
	var moved map[string]movedChunk
	if d.edits != nil {
		moved = d.edits.moved
	}
	extents, err = index.Each(func(c chunk.Chunk) {
		if _, replaced := moved[keyOf(c.Position)]; !replaced {
			chunks = append(chunks, chunk.Chunk{Position: c.Position, Entry: d.withEdgeMask(c.Position, c.Entry)})
		}
	})
	for _, m := range moved {
		chunks = append(chunks, m.Chunk)
	}
	slices.SortFunc(chunks, func(a, b chunk.Chunk) int { return slices.Compare(a.Position, b.Position) })
	return chunks, extents, err
}

// reindex gives up the index. The next flush builds a new one of these chunks.
func (d *dataset) reindex(chunks []chunk.Chunk, oldIndex []disk.Extent) {
	moved := make(map[string]movedChunk, len(chunks))
	for _, c := range chunks {
		key := keyOf(c.Position)
		moved[key] = movedChunk{c, d.edits.moved[key].fresh}
	}
	grid := d.grid()
	grid.Reset(d.f.legacy())
	d.layout, d.edits.moved = grid.Layout, moved
	d.opened.Store(nil)
	d.saveLayout()
	d.f.w.Retire(oldIndex...)
	d.touch()
}

// writeChunked takes a selection's chunks into buffers, a batch at a time.
func (d *dataset) writeChunked(sel store.Selection, raw []byte, apart bool) error {
	if d.edits == nil {
		d.newEdits()
	}
	if err := d.grid().CheckRoom(sel); err != nil {
		return err
	}
	size, plan := d.grid().Bytes(), slab.NewPlan(sel, d.layout.Chunk, d.typ.Size)
	regular := !slices.ContainsFunc(sel, func(a store.Axis) bool { return a.List != nil })
	batch := min(max(batchBytes/size, parallel.Workers()), 4096)
	if fill, _ := d.fillValue(); apart && len(fill) > 0 {
		batch = 1 // fillStored writes to the heap
	}
	for first := 0; first < plan.Len(); first += batch {
		buffers := make([]*buffer, min(batch, plan.Len()-first))
		err := parallel.Each(context.Background(), len(buffers), func(i int) (err error) {
			piece := plan.Piece(first + i)
			b := d.edits.buffers[keyOf(piece.Block)]
			if b == nil {
				if b, err = d.loadBuffer(piece.Block, regular && piece.Bytes() == size); err != nil {
					return err
				}
			}
			piece.Scatter(b.data, raw)
			b.dirty(piece.Span())
			b.written, b.apart, buffers[i] = b.written+piece.Bytes(), b.apart || apart, b
			return nil
		})
		for _, b := range buffers {
			if b != nil {
				d.keep(b)
			}
		}
		if err = cmp.Or(err, d.relieve()); err != nil {
			return err
		}
	}
	return nil
}

// extendBuffer is writeChunked for the usual append: whole rows, within a chunk
// that is in memory and that they do not fill. It reports whether these are such.
func (d *dataset) extendBuffer(rows int, raw []byte) bool {
	size, end := d.layout.Chunk[0], d.space.Dims[0]
	if end%size+rows >= size || !slices.Equal(d.layout.Chunk[1:], d.space.Dims[1:]) || d.typ.HasPointers() {
		return false
	}
	var position [errkind.MaxRank]int
	position[0] = end / size
	b := d.edits.buffers[keyOf(position[:len(d.space.Dims)])]
	if b == nil {
		return false
	}
	at := end % size * (len(b.data) / size)
	b.dirty(at, at+copy(b.data[at:], raw))
	b.written += len(raw)
	d.keep(b)
	return true
}

// loadBuffer returns a chunk's content, unless all of that is about to be replaced.
func (d *dataset) loadBuffer(position []int, replaced bool) (*buffer, error) {
	entry, err := d.entryOf(position)
	b := &buffer{Chunk: chunk.Chunk{Position: position, Entry: entry}, data: takeMemory(d.grid().Bytes())}
	switch {
	case err != nil || replaced:
	case entry.Addr == disk.Undefined:
		var fill []byte
		if fill, err = d.fillValue(); err == nil {
			err = d.fillStored(b.data, fill)
		}
	default:
		scratch := codec.NewScratch()
		defer scratch.Release()
		var data []byte
		data, err = d.decodeChunk(scratch, entry)
		copy(b.data, data)
	}
	if err != nil {
		return nil, fmt.Errorf("chunk %v: %w", position, err)
	}
	return b, nil
}

// shrink drops the chunks outside a shape, and gives what it cuts off the
// others the fill value, which shows if the dataset grows again. Those chunks
// move, so that the old shape keeps its values until the flush.
func (d *dataset) shrink(shape []int) error {
	fill, err := d.fillValue()
	if err = cmp.Or(err, d.spill(func(*buffer) bool { return true }, true)); err != nil {
		return err
	}
	chunks, index, err := d.allChunks()
	if err != nil {
		return err
	}
	var kept, cut []chunk.Chunk
	var dropped []disk.Extent
	for _, c := range chunks {
		switch {
		case !d.within(c.Position, shape):
			dropped = append(dropped, c.Extent())
		case len(d.cutOff(c.Position, shape)) > 0:
			if err := codec.CheckWritable(d.pipeline); err != nil {
				return err
			}
			if _, err := d.loadBuffer(c.Position, false); err != nil { // before anything changes
				return err
			}
			cut = append(cut, c)
			fallthrough
		default:
			kept = append(kept, c)
		}
	}
	d.f.w.Drop(dropped...)
	d.reindex(kept, index)
	for _, c := range cut {
		if err := d.rewriteChunk(c.Position, func(data []byte) {
			for _, sel := range d.cutOff(c.Position, shape) {
				slab.NewPlan(sel, d.layout.Chunk, d.typ.Size).Piece(0).Each(func(at, _, n int) {
					_ = d.f.w.Fail(d.fillStored(data[at:at+n], fill)) // rewriteChunk returns it
				})
			}
		}); err != nil {
			return err
		}
	}
	d.setShape(shape)
	return nil
}

// within reports whether a chunk starts inside a shape.
func (d *dataset) within(position, shape []int) bool {
	for axis, size := range d.layout.Chunk {
		if shape[axis] == 0 || position[axis] > (shape[axis]-1)/size {
			return false
		}
	}
	return true
}

// cutOff returns, for each axis that shrinks within a chunk, the part of the chunk past the new end.
func (d *dataset) cutOff(position, shape []int) (parts []store.Selection) {
	for axis, size := range d.layout.Chunk {
		if inside := shape[axis] - position[axis]*size; inside < size && shape[axis] < d.space.Dims[axis] {
			part := store.All(d.layout.Chunk)
			part[axis] = store.Range(inside, size-inside)
			parts = append(parts, part)
		}
	}
	return parts
}

// writeChunks is a dataset's part of a flush.
func (d *dataset) writeChunks() error {
	d.edits.flushing = true
	err := cmp.Or(d.spill(func(b *buffer) bool { return !d.growing(b) }, true), d.spill(d.growing, false))
	if d.edits.flushing, d.edits.shown = false, d.space.Dims; err != nil {
		return err
	}
	if d.edits.reshaped {
		d.header.Set(header.Message{Type: header.Dataspace, Data: d.space.Encode(d.f.w.Sizes)})
	}
	if d.edits.reshaped = false; len(d.edits.moved) == 0 {
		return nil
	}
	chunks := make([]chunk.Chunk, 0, len(d.edits.moved))
	for _, key := range slices.Sorted(maps.Keys(d.edits.moved)) {
		chunks = append(chunks, d.edits.moved[key].Chunk)
	}
	index, err := d.index()
	if err == nil {
		err = index.Update(d.f.w, &d.layout, chunks)
	}
	d.edits.moved = map[string]movedChunk{}
	d.opened.Store(nil)
	d.saveLayout()
	return err
}
