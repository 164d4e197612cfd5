package hdf5

import (
	"bytes"
	"context"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// chunkKey names a decoded chunk in the chunk cache.
type chunkKey struct {
	file             *File
	dataset, version uint64
	entry            chunk.Entry
}

func (d *dataset) grid() chunk.Grid { return d.gridIn(d.f) }

func (d *dataset) gridIn(f *File) chunk.Grid {
	return chunk.Grid{Layout: d.layout, Space: d.space, Filtered: len(d.pipeline) > 0, TreeRank: f.chunkTreeRank}
}

// index opens the chunk index. A live writer changes that in place, so what is
// known of it must never be older than the shape.
func (d *dataset) index() (chunk.Index, error) {
	if index := d.opened.Load(); index != nil {
		return *index, nil
	}
	r := d.f.r
	if d.f.followed != nil {
		r = r.Fresh(d.version())
	}
	index, err := chunk.Open(r, d.grid())
	if err == nil {
		d.opened.Store(&index)
	}
	return index, err
}

// version changes whenever the dataset grows.
func (d *dataset) version() uint64 { return uint64(d.space.Count()) }

func (f *File) maxChunkBytes() int { return min(errkind.MaxChunkBytes, f.cfg.MaxValueBytes) }

func (d *dataset) checkChunks() error {
	if len(d.layout.Chunk) != len(d.space.Dims) || d.layout.ElemSize != d.typ.Size {
		return errkind.Corruptf("chunks of shape %v and element size %d in a dataset of shape %v and element size %d",
			d.layout.Chunk, d.layout.ElemSize, d.space.Dims, d.typ.Size)
	}
	return nil
}

func (d *dataset) readChunked(ctx context.Context, sel store.Selection, buf []byte) error {
	if err := d.checkChunks(); err != nil {
		return err
	}
	fill, fillErr := d.fillValue()
	if d.grid().Bytes() == math.MaxInt {
		return errkind.Limitf("chunks of shape %v", d.layout.Chunk)
	}
	plan := slab.NewPlan(sel, d.layout.Chunk, d.typ.Size)
	// Many programs read once. Keeping a row of chunks for them would take a third of their time.
	keep := plan.Len() < 8 || d.f.hasReadMany.Swap(true)
	return parallel.Each(ctx, plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		if d.edits != nil {
			if b := d.edits.buffers[keyOf(piece.Block)]; b != nil {
				piece.Gather(buf, b.data, 0)
				return nil
			}
		}
		entry, err := d.entryOf(piece.Block)
		switch {
		case err != nil:
		case entry.Addr == disk.Undefined:
			piece.Fill(buf, fill)
			err = fillErr
		default:
			err = d.readChunk(piece, entry, buf, keep)
		}
		if err != nil {
			return fmt.Errorf("chunk %v: %w", piece.Block, err)
		}
		return nil
	})
}

// skipAll returns the mask of a chunk that no filter was applied to.
func (d *dataset) skipAll() uint32 { return 1<<len(d.pipeline) - 1 }

// isPlain reports whether a chunk is stored as it is in memory.
func (d *dataset) isPlain(e chunk.Entry) bool {
	return e.Addr != disk.Undefined && e.Mask&d.skipAll() == d.skipAll() && e.Size >= d.grid().Bytes()
}

// withEdgeMask marks a chunk that is unfiltered because it reaches past the shape.
func (d *dataset) withEdgeMask(position []int, e chunk.Entry) chunk.Entry {
	for axis := 0; d.layout.RawEdges && e.Addr != disk.Undefined && axis < len(position); axis++ {
		if position[axis] >= d.space.Dims[axis]/d.layout.Chunk[axis] {
			e.Mask = d.skipAll()
		}
	}
	return e
}

func (d *dataset) readChunk(piece slab.Piece, entry chunk.Entry, buf []byte, keep bool) error {
	r, size := d.f.r, d.grid().Bytes()
	if d.isPlain(entry) {
		if err := r.Check("the chunk", entry.Addr, size); err != nil {
			return err
		}
		return readPiece(piece, buf, func(part []byte, offset int) error {
			return r.ReadInto("chunk", entry.Addr+uint64(offset), part)
		})
	}
	cache, key := d.f.neighbours.chunks, chunkKey{d.f, d.addr, d.version(), entry}
	if d.edits == nil {
		if data, cached := cache.Get(key); cached {
			piece.Gather(buf, data, 0)
			return nil
		}
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	data, err := d.decodeChunk(scratch, entry)
	if err != nil {
		return err
	}
	// A chunk that was wanted whole is unlikely to be wanted again.
	if piece.Gather(buf, data, 0); keep && d.edits == nil && piece.Bytes() < size && cache.Fits(size) {
		cache.Put(key, bytes.Clone(data), size)
	}
	return nil
}

func (d *dataset) decodeChunk(scratch *codec.Scratch, entry chunk.Entry) ([]byte, error) {
	size := d.grid().Bytes()
	if size > d.f.maxChunkBytes() {
		return nil, errkind.Limitf("chunks of %d bytes, more than %d", size, d.f.maxChunkBytes())
	}
	if d.isPlain(entry) {
		entry.Size = size
	}
	if err := d.f.r.Check("the chunk", entry.Addr, entry.Size); err != nil {
		return nil, err
	}
	if err := d.f.r.ReadInto("chunk", entry.Addr, scratch.Input(entry.Size)); err != nil {
		return nil, err
	}
	return scratch.Decode(d.f.cfg.Filters, d.pipeline, entry.Mask, size)
}
