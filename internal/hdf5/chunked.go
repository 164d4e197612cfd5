package hdf5

import (
	"bytes"
	"context"
	"fmt"

	"github.com/go-rdm/toolbox/internal/hdf5/chunk"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/filter"
	"github.com/go-rdm/toolbox/internal/parallel"
	"github.com/go-rdm/toolbox/internal/slab"
	"github.com/go-rdm/toolbox/internal/store"
)

// chunkKey names a decoded chunk in the chunk cache.
type chunkKey struct {
	file    *File
	dataset uint64
	entry   chunk.Entry
}

func (d *dataset) grid() chunk.Grid {
	return chunk.Grid{Layout: d.layout, Space: d.space, Filtered: len(d.pipeline) > 0}
}

func (f *File) maxChunkBytes() int { return min(store.MaxChunkBytes, f.cfg.MaxValueBytes) }

func (d *dataset) readChunked(ctx context.Context, sel store.Selection, buf []byte) error {
	if len(d.layout.Chunk) != len(d.space.Dims) || d.layout.ElemSize != d.typ.Size {
		return store.Corruptf("chunks of shape %v and element size %d in a dataset of shape %v and element size %d",
			d.layout.Chunk, d.layout.ElemSize, d.space.Dims, d.typ.Size)
	}
	if size := d.grid().Bytes(); size > d.f.maxChunkBytes() {
		return store.Limitf("chunks of %d bytes, more than %d", size, d.f.maxChunkBytes())
	}
	index, err := d.index()
	if err != nil {
		return err
	}
	fill, fillErr := d.fillValue()
	plan := slab.NewPlan(sel, d.layout.Chunk, d.typ.Size)
	return parallel.Each(ctx, plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		entry, err := index.Find(piece.Block)
		switch {
		case err != nil:
		case entry.Addr == disk.Undefined:
			piece.Fill(buf, fill)
			err = fillErr
		default:
			err = d.readChunk(piece, entry, buf)
		}
		if err != nil {
			return fmt.Errorf("chunk %v: %w", piece.Block, err)
		}
		return nil
	})
}

func (d *dataset) readChunk(piece slab.Piece, entry chunk.Entry, buf []byte) error {
	r, size := d.f.r, d.grid().Bytes()
	if err := r.Check("the chunk", entry.Addr, entry.Size); err != nil {
		return err
	}
	if len(d.pipeline) == 0 || d.layout.RawEdges && d.isEdge(piece.Block) {
		if entry.Size < size {
			return store.Corruptf("holds %d bytes instead of %d", entry.Size, size)
		}
		return readPiece(piece, buf, func(part []byte, offset int) error {
			return r.ReadInto("chunk", entry.Addr+uint64(offset), part)
		})
	}
	cache, key := d.f.neighbours.chunks, chunkKey{d.f, d.addr, entry}
	if data, cached := cache.Get(key); cached {
		piece.Gather(buf, data, 0)
		return nil
	}
	scratch := filter.NewScratch()
	defer scratch.Release()
	if err := r.ReadInto("chunk", entry.Addr, scratch.Input(entry.Size)); err != nil {
		return err
	}
	data, err := scratch.Decode(d.f.cfg.Filters, d.pipeline, entry.Mask, size)
	if err != nil {
		return err
	}
	// A chunk that was wanted whole is unlikely to be wanted again.
	if piece.Gather(buf, data, 0); piece.Bytes() < size && cache.Fits(size) {
		cache.Put(key, bytes.Clone(data), size)
	}
	return nil
}

// isEdge reports whether a chunk reaches past the dataset's shape.
func (d *dataset) isEdge(position []int) bool {
	for axis, size := range d.layout.Chunk {
		if position[axis] >= d.space.Dims[axis]/size {
			return true
		}
	}
	return false
}
