package hdf5

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// dataset is the decoded description of a dataset's values.
type dataset struct {
	*object
	typ      *message.Datatype
	space    message.Dataspace
	layout   message.Layout
	pipeline []store.Filter
	info     *store.Info
	infoOut  atomic.Bool // callers may have kept info, so it must not change
	parts    []part      // of a virtual dataset

	opened  atomic.Pointer[chunk.Index]
	edits   *chunkEdits // nil until chunks are written
	movedAt int         // the flush for which contiguous values got new space
}

func (o *object) dataset() (*dataset, error) {
	o.dataOnce.Do(func() {
		o.data, o.dataErr = retry(o.f, func() (*dataset, error) { return o.decodeDataset(descent{}) })
	})
	return o.data, o.dataErr
}

func (o *object) decodeDataset(at descent) (*dataset, error) {
	if o.kind != store.Dataset {
		return nil, errkind.Corruptf("a %s stands where a dataset must be", o.kind)
	}
	d, sizes := &dataset{object: o}, o.f.r.Sizes
	var t *datatype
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
	decode(header.Datatype, func(data []byte) {
		if t, err = o.f.types.decode(data); err == nil {
			d.typ = t.Datatype
		}
	})
	decode(header.Dataspace, func(data []byte) { d.space, err = message.DecodeDataspace(sizes, data) })
	decode(header.Layout, func(data []byte) { d.layout, err = message.DecodeLayout(sizes, data) })
	decode(header.Pipeline, func(data []byte) { d.pipeline, err = message.DecodePipeline(data) })
	if err == nil && d.layout.Class == message.Virtual {
		err = d.unfold(at)
	}
	if err != nil {
		return nil, err
	}
	d.describe(t.description())
	return d, nil
}

func (d *dataset) describe(t store.Type) {
	d.info = &store.Info{
		Type: t, Shape: d.space.Dims, MaxShape: d.space.Max,
		Layout: d.layout.Class.String(), Chunks: d.layout.Chunk,
	}
	for _, f := range d.pipeline {
		d.info.Filters = append(d.info.Filters, store.Filter{ID: f.ID, Name: codec.Name(f), Params: f.Params})
	}
}

func (o *object) Info() (*store.Info, error) {
	info, err := o.BriefInfo()
	if err == nil {
		o.data.infoOut.Store(true)
	}
	return info, err
}

func (o *object) BriefInfo() (*store.Info, error) {
	d, err := o.dataset()
	if err = cmp.Or(o.exists(), err); err != nil {
		return nil, err
	}
	return d.info, nil
}

func (o *object) Read(ctx context.Context, sel store.Selection, dst any) error {
	return o.readValues(ctx, sel, dst, descent{})
}

// ReadWhole is what store.ReadWhole calls.
func (o *object) ReadWhole(ctx context.Context, sel store.Selection, dst any) error {
	return o.readValues(ctx, sel, dst, descent{wholeText: true})
}

func (o *object) readValues(ctx context.Context, sel store.Selection, dst any, at descent) error {
	d, err := o.datasetFor(ctx)
	if err = cmp.Or(o.exists(), err); err == nil {
		err = d.checkSelection(sel)
	}
	if err != nil {
		return err
	}
	_, err = retry(o.f, func() (any, error) {
		if columns, ok := dst.([]store.Column); ok {
			return nil, d.readColumns(ctx, sel, columns, at)
		}
		return nil, d.read(ctx, sel, dst, at)
	})
	return err
}

// checkSelection refuses a selection that was made for an earlier shape.
func (d *dataset) checkSelection(sel store.Selection) error {
	if !sel.Within(d.space.Dims) {
		return fmt.Errorf("the selection lies outside its present shape %s", text.Shape(d.space.Dims))
	}
	return nil
}

func (d *dataset) read(ctx context.Context, sel store.Selection, dst any, at descent) error {
	n := reflect.ValueOf(dst).Len()
	switch {
	case n == 0:
		return nil
	case d.layout.Class == message.Virtual:
		return d.readVirtual(ctx, sel, dst, at)
	case value.Direct(d.typ):
		memory, _ := flat.Bytes(dst)
		err := d.readRaw(ctx, sel, memory)
		value.FixOrder(d.typ, memory)
		return err
	}
	raw, decoder, err := d.readElements(ctx, sel, n, at)
	if err != nil {
		return err
	}
	return decoder.Into(dst, d.typ, raw)
}

// readElements returns n stored elements, and a decoder that has been charged for them.
func (d *dataset) readElements(ctx context.Context, sel store.Selection, n int, at descent) ([]byte, *value.Decoder, error) {
	decoder := d.f.decoderFor(ctx, at)
	if err := decoder.Spend(n, d.typ.Size); err != nil {
		return nil, nil, err
	}
	raw := make([]byte, n*d.typ.Size)
	return raw, decoder, d.readRaw(ctx, sel, raw)
}

// readColumns decodes only the fields of a compound that are asked for.
func (d *dataset) readColumns(ctx context.Context, sel store.Selection, columns []store.Column, at descent) error {
	n, _ := flat.Count(sel.Shape())
	if n == 0 || d.space.Dims == nil {
		return nil
	}
	if d.layout.Class == message.Virtual {
		return d.readVirtualColumns(ctx, sel, n, columns, at)
	}
	raw, decoder, err := d.readElements(ctx, sel, n, at)
	for i := 0; i < len(columns) && err == nil; i++ {
		t, stored := d.typ, raw
		for _, field := range columns[i].Field {
			t, stored = t.Members[field].Type, value.Column(t, t.Members[field], stored)
		}
		err = decoder.Into(columns[i].Data, t, stored)
	}
	return err
}

func (o *object) FillValue() (any, error) {
	d, err := o.dataset()
	decoder := o.f.decoder()
	if err == nil {
		err = decoder.Spend(1, d.typ.Size)
	}
	if err != nil {
		return nil, err
	}
	fill, err := d.fillValue()
	if err != nil {
		return nil, err
	}
	stored, element := make([]byte, d.typ.Size), flat.Array{Shape: []int{}, Data: flat.MakeSlice(d.info.Type.Elem, 1)}
	copy(stored, fill)
	err = decoder.Into(element.Data, d.typ, stored)
	return element.Nested(), err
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
		err = errkind.Corruptf("a fill value of %d bytes for elements of %d", len(fill), d.typ.Size)
	}
	return fill, err
}

// readRaw fills buf with the stored elements of a selection that is not empty.
func (d *dataset) readRaw(ctx context.Context, sel store.Selection, buf []byte) error {
	if d.layout.Class == message.Chunked {
		return d.readChunked(ctx, sel, buf)
	}
	size, err := d.checkFlatSize()
	switch external := d.header.Find(header.ExternalFiles); {
	case err != nil:
		return err
	case external != nil && size == math.MaxInt:
		return errkind.Limitf("external values of more than 2⁶³ bytes")
	case external != nil:
		return d.readExternal(ctx, external.Data, sel, buf)
	case d.layout.Class == message.Compact:
		slab.NewPlan(sel, d.space.Dims, d.typ.Size).Piece(0).Gather(buf, d.layout.Data, 0)
		return nil
	case d.layout.Addr == disk.Undefined:
		fill, err := d.fillFor(ctx)
		slab.Fill(buf, fill)
		return err
	case d.f.r.Distant() != nil:
		return d.fetchFlat(ctx, sel, buf)
	}
	return d.readFlat(ctx, sel, buf, func(part []byte, offset int) error {
		return d.f.r.ReadInto("values", d.layout.Addr+uint64(offset), part)
	})
}

// checkFlatSize returns the bytes that compact or contiguous values take.
func (d *dataset) checkFlatSize() (int, error) {
	size, fits := flat.Mul(d.space.Count(), d.typ.Size)
	stored, allocated := d.layout.Size, d.layout.Addr != disk.Undefined
	if d.layout.Class == message.Compact {
		stored = len(d.layout.Data)
	}
	switch {
	case allocated && (!fits || stored >= 0 && stored < size):
		return 0, errkind.Corruptf("%d bytes are stored for %d elements of %d bytes", stored, d.space.Count(), d.typ.Size)
	case allocated && d.layout.Class == message.Contiguous && size > 0:
		return size, d.f.r.Check("the dataset", d.layout.Addr, size)
	}
	return size, nil
}

// flatPlan cuts a selection of values that lie in row-major order into blocks,
// so that a sparse one skips most of them and a dense one uses all cores.
// startOf gives the position in the values of a piece's block.
func (d *dataset) flatPlan(sel store.Selection) (plan *slab.Plan, startOf func(slab.Piece) int) {
	const blockBytes = 1 << 20
	block, strides := slab.Rows(d.space.Dims, d.typ.Size, blockBytes), store.Strides(d.space.Dims)
	return slab.NewPlan(sel, block, d.typ.Size), func(piece slab.Piece) (start int) {
		for axis, position := range piece.Block {
			start += position * block[axis] * strides[axis] * d.typ.Size
		}
		return start
	}
}

func (d *dataset) readFlat(ctx context.Context, sel store.Selection, buf []byte, read func(part []byte, offset int) error) error {
	plan, startOf := d.flatPlan(sel)
	return d.f.r.Each(ctx, plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		return readPiece(piece, buf, func(part []byte, offset int) error { return read(part, startOf(piece)+offset) })
	})
}

// readPiece reads only the part of an unfiltered block that a piece needs,
// and straight into buf where it can.
func readPiece(piece slab.Piece, buf []byte, read func(part []byte, offset int) error) error {
	lo, hi := piece.Span()
	if out, ok := piece.Straight(); ok {
		return read(buf[out:out+hi-lo], lo)
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	part := scratch.Input(hi - lo)
	if err := read(part, lo); err != nil {
		return err
	}
	piece.Gather(buf, part, lo)
	return nil
}
