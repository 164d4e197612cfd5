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
	if d.grid().Bytes() == math.MaxInt {
		return errkind.Limitf("chunks of shape %v", d.layout.Chunk)
	}
	plan := slab.NewPlan(sel, d.layout.Chunk, d.typ.Size)
	// Many programs read once. Keeping a row of chunks for them would take a third of their time.
	keep := plan.Len() < 8 || d.f.hasReadMany.Swap(true)
	if d.f.r.Distant() != nil {
		return d.fetchChunks(ctx, plan, buf, keep)
	}
	fill, fillErr := d.fillValue()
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
		return inChunk(piece, err)
	})
}

func inChunk(piece slab.Piece, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("chunk %v: %w", piece.Block, err)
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
	if d.gatherCached(piece, entry, buf) {
		return nil
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	data, err := d.decodeChunk(scratch, entry)
	if err == nil {
		d.gatherDecoded(piece, entry, buf, data, keep)
	}
	return err
}

// gatherCached copies a piece from the chunk cache, and reports whether it was there.
func (d *dataset) gatherCached(piece slab.Piece, entry chunk.Entry, buf []byte) bool {
	if d.edits != nil {
		return false
	}
	data, cached := d.f.neighbours.chunks.Get(chunkKey{d.f, d.addr, d.version(), entry})
	if cached {
		piece.Gather(buf, data, 0)
	}
	return cached
}

// gatherDecoded copies a piece from its chunk, and with keep may cache that.
func (d *dataset) gatherDecoded(piece slab.Piece, entry chunk.Entry, buf, data []byte, keep bool) {
	cache, size := d.f.neighbours.chunks, d.grid().Bytes()
	// A chunk that was wanted whole is unlikely to be wanted again.
	if piece.Gather(buf, data, 0); keep && d.edits == nil && piece.Bytes() < size && cache.Fits(size) {
		cache.Put(chunkKey{d.f, d.addr, d.version(), entry}, bytes.Clone(data), size)
	}
}

// checkChunk refuses a chunk that cannot be decoded for its size or its place.
func (d *dataset) checkChunk(entry chunk.Entry) error {
	if size := d.grid().Bytes(); size > d.f.maxChunkBytes() {
		return errkind.Limitf("chunks of %d bytes, more than %d", size, d.f.maxChunkBytes())
	}
	return d.f.r.Check("the chunk", entry.Addr, entry.Size)
}

func (d *dataset) decodeChunk(scratch *codec.Scratch, entry chunk.Entry) ([]byte, error) {
	return d.decodeChunkFrom(d.f.r, scratch, entry)
}

// decodeChunkFrom reads through r, which is a view of the dataset's file.
func (d *dataset) decodeChunkFrom(r *disk.Reader, scratch *codec.Scratch, entry chunk.Entry) ([]byte, error) {
	size := d.grid().Bytes()
	if d.isPlain(entry) {
		entry.Size = size
	}
	if err := d.checkChunk(entry); err != nil {
		return nil, err
	}
	if err := r.ReadInto("chunk", entry.Addr, scratch.Input(entry.Size)); err != nil {
		return nil, err
	}
	return scratch.Decode(d.f.cfg.Filters, d.pipeline, entry.Mask, size)
}
