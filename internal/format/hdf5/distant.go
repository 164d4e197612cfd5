package hdf5

import (
	"context"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// A file across a network is only read. A call asks for its values in batches, and
// reads chunk indexes and heaps under its own context. Objects and other files are
// opened for all calls alike, so for those it only stops waiting.

// awaited returns work's result, or for a distant file the error of ctx if that ends first.
func awaited[T any](ctx context.Context, f *File, work func() (T, error)) (T, error) {
	if far := f.r.Distant(); far != nil {
		return medium.Await(ctx, work, far)
	}
	return work()
}

// datasetFor is dataset for a call.
func (o *object) datasetFor(ctx context.Context) (*dataset, error) {
	if o.f.r.Distant() == nil {
		return o.dataset()
	}
	return awaited(ctx, o.f, o.dataset)
}

// fillFor is fillValue for a call: the message can be a shared one.
func (d *dataset) fillFor(ctx context.Context) ([]byte, error) {
	if d.f.r.Distant() == nil {
		return d.fillValue()
	}
	return awaited(ctx, d.f, d.fillValue)
}

// sourceFor is source for a call.
func (d *dataset) sourceFor(ctx context.Context, p part, at descent) (*dataset, descent, error) {
	if d.f.r.Distant() == nil {
		return d.source(p, at)
	}
	type found struct {
		source *dataset
		at     descent
	}
	s, err := awaited(ctx, d.f, func() (s found, err error) {
		s.source, s.at, err = d.source(p, at)
		return s, err
	})
	return s.source, s.at, err
}

// plainFor is neighbourSource for a call.
func (f *File) plainFor(ctx context.Context, name string) (medium.Source, error) {
	if f.r.Distant() == nil {
		return f.neighbourSource(name)
	}
	src, err := awaited(ctx, f, func() (medium.Source, error) { return f.neighbourSource(name) })
	return medium.Under(ctx, src), err
}

// indexFor is index for a call, which must not keep it.
func (d *dataset) indexFor(ctx context.Context) (chunk.Index, error) {
	if d.f.r.Distant() == nil {
		return d.index()
	}
	return chunk.Open(d.f.r.Under(ctx), d.grid())
}

// decoderFor is decoder for a call.
func (f *File) decoderFor(ctx context.Context, at descent) *value.Decoder {
	decoder := f.decoder()
	if decoder.WholeText = at.wholeText; f.r.Distant() != nil {
		decoder.Heap = &heap.Global{Reader: f.r.Under(ctx), Salvage: f.global.Salvage}
		decoder.Resolve = func(target value.Target) (flat.Ref, error) {
			return awaited(ctx, f, func() (flat.Ref, error) { return f.resolve(target) })
		}
	}
	return decoder
}

// fetchFlat is readFlat for the contiguous values of a distant file.
func (d *dataset) fetchFlat(ctx context.Context, sel store.Selection, buf []byte) error {
	plan, startOf := d.flatPlan(sel)
	batch := d.f.r.Batch(ctx)
	return batch.Fill(plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		return fetchPiece(batch, "values", d.layout.Addr+uint64(startOf(piece)), piece, buf)
	})
}

// fetchPiece is readPiece in a batch, for the block at addr.
func fetchPiece(batch *pagecache.Batch, what string, addr uint64, piece slab.Piece, buf []byte) error {
	lo, hi := piece.Span()
	if out, ok := piece.Straight(); ok {
		return batch.Into(what, addr+uint64(lo), buf[out:out+hi-lo])
	}
	return batch.Use(what, addr+uint64(lo), hi-lo, func(part []byte) error {
		piece.Gather(buf, part, lo)
		return nil
	})
}

// fetchChunks is the work of readChunked for a distant file.
func (d *dataset) fetchChunks(ctx context.Context, plan *slab.Plan, buf []byte, keep bool) error {
	index, err := d.indexFor(ctx)
	if err != nil {
		return fmt.Errorf("chunk %v: %w", plan.Piece(0).Block, err)
	}
	fill, fillErr := d.fillFor(ctx)
	batch := d.f.r.Batch(ctx)
	return batch.Fill(plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		entry, err := index.Find(piece.Block)
		switch {
		case err != nil:
		case entry.Addr == disk.Undefined:
			piece.Fill(buf, fill)
			err = fillErr
		default:
			err = d.fetchChunk(batch, piece, d.withEdgeMask(piece.Block, entry), buf, keep)
		}
		return inChunk(piece, err)
	})
}

// fetchChunk is readChunk in a batch.
func (d *dataset) fetchChunk(batch *pagecache.Batch, piece slab.Piece, entry chunk.Entry, buf []byte, keep bool) error {
	if d.isPlain(entry) {
		if err := d.f.r.Check("the chunk", entry.Addr, d.grid().Bytes()); err != nil {
			return err
		}
		return fetchPiece(batch, "chunk", entry.Addr, piece, buf)
	}
	if d.gatherCached(piece, entry, buf) {
		return nil
	}
	if err := d.checkChunk(entry); err != nil {
		return err
	}
	return batch.Use("chunk", entry.Addr, entry.Size, func(stored []byte) error {
		scratch := codec.NewScratch()
		defer scratch.Release()
		copy(scratch.Input(len(stored)), stored)
		data, err := scratch.Decode(d.f.cfg.Filters, d.pipeline, entry.Mask, d.grid().Bytes())
		if err == nil {
			d.gatherDecoded(piece, entry, buf, data, keep)
		}
		return inChunk(piece, err)
	})
}
