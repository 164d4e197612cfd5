package hdf5

import (
	"context"
	"fmt"
	"reflect"
	"sync"

	"github.com/go-rdm/toolbox/internal/hdf5/chunk"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/filter"
	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/hdf5/value"
	"github.com/go-rdm/toolbox/internal/parallel"
	"github.com/go-rdm/toolbox/internal/slab"
	"github.com/go-rdm/toolbox/internal/store"
)

// dataset is the decoded description of a dataset's values.
type dataset struct {
	*object
	typ      *message.Datatype
	space    message.Dataspace
	layout   message.Layout
	pipeline []store.Filter
	info     store.Info
	index    func() (chunk.Index, error)
}

func (o *object) dataset() (*dataset, error) {
	o.dataOnce.Do(func() { o.data, o.dataErr = o.decodeDataset() })
	return o.data, o.dataErr
}

func (o *object) decodeDataset() (*dataset, error) {
	if o.kind != store.Dataset {
		return nil, store.Corruptf("a %s stands where a dataset must be", o.kind)
	}
	d, sizes := &dataset{object: o}, o.f.r.Sizes
	var err error
	decode := func(t header.Type, into func(data []byte)) {
		var data []byte
		if err == nil {
			data, err = o.message(t)
		}
		if err == nil && (data != nil || t != header.Pipeline) {
			into(data)
		}
	}
	decode(header.Datatype, func(data []byte) { d.typ, err = message.DecodeDatatype(data) })
	decode(header.Dataspace, func(data []byte) { d.space, err = message.DecodeDataspace(sizes, data) })
	decode(header.Layout, func(data []byte) { d.layout, err = message.DecodeLayout(sizes, data) })
	decode(header.Pipeline, func(data []byte) { d.pipeline, err = message.DecodePipeline(data) })
	if err != nil {
		return nil, err
	}
	d.info = store.Info{
		Type: value.Describe(d.typ), Shape: d.space.Dims, MaxShape: d.space.Max,
		Layout: d.layout.Class.String(), Chunks: d.layout.Chunk,
	}
	for _, f := range d.pipeline {
		d.info.Filters = append(d.info.Filters, store.Filter{ID: f.ID, Name: filter.Name(f), Params: f.Params})
	}
	if d.layout.Class == message.Chunked {
		d.index = sync.OnceValues(func() (chunk.Index, error) { return chunk.Open(o.f.r, d.grid()) })
	}
	return d, nil
}

func (o *object) Info() (*store.Info, error) {
	d, err := o.dataset()
	if err != nil {
		return nil, err
	}
	return &d.info, nil
}

func (o *object) Read(ctx context.Context, sel store.Selection, dst any) error {
	d, err := o.dataset()
	n := reflect.ValueOf(dst).Len()
	if err != nil || n == 0 {
		return err
	}
	if value.Direct(d.typ) {
		memory, _ := store.Bytes(dst)
		err := d.readRaw(ctx, sel, memory)
		value.FixOrder(d.typ, memory)
		return err
	}
	decoder := o.f.decoder()
	if err := decoder.Spend(n, d.typ.Size); err != nil {
		return err
	}
	raw := make([]byte, n*d.typ.Size)
	if err := d.readRaw(ctx, sel, raw); err != nil {
		return err
	}
	return decoder.Into(dst, d.typ, raw)
}

// fillValue returns the stored form of an element that was never written, or
// nothing for zeros.
func (d *dataset) fillValue() (fill []byte, err error) {
	t, decode := header.FillValue, message.DecodeFillValue
	if d.header.Find(t) == nil {
		t, decode = header.OldFillValue, message.DecodeOldFillValue
	}
	if fill, err = d.message(t); fill != nil && err == nil {
		fill, err = decode(fill)
	}
	if err == nil && len(fill) != 0 && len(fill) != d.typ.Size {
		err = store.Corruptf("a fill value of %d bytes for elements of %d", len(fill), d.typ.Size)
	}
	return fill, err
}

// readRaw fills buf with the stored elements of a selection that is not empty.
func (d *dataset) readRaw(ctx context.Context, sel store.Selection, buf []byte) error {
	switch d.layout.Class {
	case message.Chunked:
		return d.readChunked(ctx, sel, buf)
	case message.Virtual:
		return store.Unsupportedf("virtual datasets")
	}
	size, ok := store.Mul(d.space.Count(), d.typ.Size)
	stored := d.layout.Size
	if d.layout.Class == message.Compact {
		stored = len(d.layout.Data)
	}
	switch {
	case d.header.Find(header.ExternalFiles) != nil:
		return store.Unsupportedf("values in external files")
	case d.layout.Class == message.Contiguous && d.layout.Addr == disk.Undefined:
		fill, err := d.fillValue()
		slab.Fill(buf, fill)
		return err
	case !ok || stored >= 0 && stored < size:
		return store.Corruptf("%d bytes are stored for %d elements of %d bytes", stored, d.space.Count(), d.typ.Size)
	case d.layout.Class == message.Compact:
		slab.NewPlan(sel, d.space.Dims, d.typ.Size).Piece(0).Gather(buf, d.layout.Data, 0)
		return nil
	}
	if err := d.f.r.Check("the dataset", d.layout.Addr, size); err != nil {
		return err
	}
	return d.readFlat(ctx, sel, buf, func(part []byte, offset int) error {
		return d.f.r.ReadInto("values", d.layout.Addr+uint64(offset), part)
	})
}

// readFlat reads from values that lie in row-major order. It works in blocks,
// so that a sparse selection skips most of them and a dense one uses all cores.
func (d *dataset) readFlat(ctx context.Context, sel store.Selection, buf []byte, read func(part []byte, offset int) error) error {
	const blockBytes = 1 << 20
	block, strides := slab.Rows(d.space.Dims, d.typ.Size, blockBytes), store.Strides(d.space.Dims)
	plan := slab.NewPlan(sel, block, d.typ.Size)
	return parallel.Each(ctx, plan.Len(), func(i int) error {
		piece, start := plan.Piece(i), 0
		for axis, position := range piece.Block {
			start += position * block[axis] * strides[axis] * d.typ.Size
		}
		return readPiece(piece, buf, func(part []byte, offset int) error { return read(part, start+offset) })
	})
}

// readPiece reads only the part of an unfiltered block that a piece needs,
// and straight into buf where it can.
func readPiece(piece slab.Piece, buf []byte, read func(part []byte, offset int) error) error {
	lo, hi := piece.Span()
	if out, ok := piece.Straight(); ok {
		return read(buf[out:out+hi-lo], lo)
	}
	scratch := filter.NewScratch()
	defer scratch.Release()
	part := scratch.Input(hi - lo)
	if err := read(part, lo); err != nil {
		return err
	}
	piece.Gather(buf, part, lo)
	return nil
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
	scratch := filter.NewScratch()
	defer scratch.Release()
	if err := r.ReadInto("chunk", entry.Addr, scratch.Input(entry.Size)); err != nil {
		return err
	}
	data, err := scratch.Decode(d.pipeline, entry.Mask, size)
	if err == nil {
		piece.Gather(buf, data, 0)
	}
	return err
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
