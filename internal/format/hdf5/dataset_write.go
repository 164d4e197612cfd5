package hdf5

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// writable returns the dataset, ready for its values or its shape to change.
func (o *object) writable() (*dataset, error) {
	if err := o.prepare(nil); err != nil {
		return nil, err
	}
	d, err := o.dataset()
	switch {
	case err != nil:
		return nil, err
	case d.layout.Class == message.Virtual || o.header.Find(header.ExternalFiles) != nil:
		return nil, errkind.Unsupportedf("changing values that lie in other datasets or files")
	case d.layout.Class == message.Chunked && d.edits == nil:
		return d, d.startEdits()
	}
	return d, nil
}

func (o *object) Write(sel store.Selection, data any) error {
	d, err := o.writable()
	if err == nil {
		err = cmp.Or(d.checkSelection(sel), codec.CheckWritable(d.pipeline))
	}
	if err != nil {
		return err
	}
	raw, err := o.f.encoder.Slice(d.typ, data)
	if err != nil || len(raw) == 0 {
		return err
	}
	o.touch()
	return cmp.Or(d.writeRaw(sel, raw), o.f.w.Err())
}

func (o *object) WriteWhole(sel store.Selection, data any) error {
	if _, err := o.writable(); err != nil {
		return err
	}
	o.f.encoder.WholeText = true
	defer func() { o.f.encoder.WholeText = false }()
	return o.Write(sel, data)
}

func (o *object) Append(rows int, data any) error {
	d, err := o.writable()
	if err != nil {
		return err
	}
	old := d.space.Dims
	shape := slices.Clone(old)
	shape[0] += rows
	if err := d.checkShape(shape); err != nil || rows == 0 {
		return err
	}
	if err := codec.CheckWritable(d.pipeline); err != nil {
		return err
	}
	raw, err := o.f.encoder.Slice(d.typ, data)
	if err != nil {
		return err
	}
	if d.extendBuffer(rows, raw) {
		d.setShape(shape)
		return nil
	}
	sel := store.All(shape)
	sel[0] = store.Range(old[0], rows)
	d.setShape(shape)
	if err = d.writeRaw(sel, raw); err != nil {
		d.setShape(old)
	}
	return cmp.Or(err, o.f.w.Err())
}

func (o *object) Resize(shape []int) error {
	d, err := o.writable()
	if err == nil {
		err = d.checkShape(shape)
	}
	if err != nil || slices.Equal(shape, d.space.Dims) {
		return err
	}
	for axis, size := range shape {
		if size < d.space.Dims[axis] {
			return d.shrink(slices.Clone(shape))
		}
	}
	d.setShape(slices.Clone(shape))
	return nil
}

func (d *dataset) checkShape(shape []int) error {
	if slices.Equal(shape, d.space.Dims) {
		return nil
	}
	count, _ := flat.Count(shape)
	size, _ := flat.Mul(count, 2*d.typ.Size)
	fits := d.layout.Class == message.Chunked && len(shape) == len(d.space.Dims) && size < 1<<62
	for axis := 0; fits && axis < len(shape); axis++ {
		limit := d.space.Max[axis]
		if limit == store.Unlimited {
			limit = 1<<min(8*d.f.w.Length, 62) - 2
		}
		fits = shape[axis] >= 0 && shape[axis] <= limit
	}
	if fits {
		return nil
	}
	if d.layout.Class != message.Chunked {
		return fmt.Errorf("its shape is fixed at %s; only a dataset created with Unlimited or MaxShape can change it", text.Shape(d.space.Dims))
	}
	return fmt.Errorf("it cannot have shape %s: its largest is %s, where -1 is unlimited", text.Shape(shape), text.Shape(d.space.Max))
}

func (d *dataset) setShape(shape []int) {
	d.space.Dims = shape
	if d.infoOut.Swap(false) {
		info := *d.info
		d.info = &info
	}
	d.info.Shape = shape
	d.edits.reshaped = true
	d.touch()
}

func (d *dataset) saveLayout() {
	d.header.Set(header.Message{Type: header.Layout, Data: d.layout.Encode(d.f.w.Sizes)})
}

// writeRaw stores the elements of a selection that is not empty.
func (d *dataset) writeRaw(sel store.Selection, raw []byte) error {
	// Elements that point into the heap must not show before the heap is
	// durable, so they go to a new place, unless appendPointers can take them.
	apart := d.typ.HasPointers()
	if d.layout.Class == message.Chunked {
		return d.writeChunked(sel, raw, apart)
	}
	size, err := d.checkFlatSize()
	if err != nil {
		return err
	}
	if d.layout.Class == message.Compact {
		d.layout.Data = slices.Clone(d.layout.Data)
		slab.NewPlan(sel, d.space.Dims, d.typ.Size).Piece(0).Scatter(d.layout.Data, raw)
		d.saveLayout()
		return nil
	}
	w, whole := d.f.w, len(raw) == size && !slices.ContainsFunc(sel, func(a store.Axis) bool { return a.List != nil || a.Step != 1 })
	if d.layout.Addr == disk.Undefined || apart && d.movedAt != d.f.commits+1 {
		if err := d.relocate(size, whole); err != nil {
			return err
		}
	}
	if whole {
		w.Write(d.layout.Addr, raw)
		return nil
	}
	plan, startOf := d.flatPlan(sel)
	for i := range plan.Len() {
		piece := plan.Piece(i)
		lo, hi := piece.Span()
		addr := d.layout.Addr + uint64(startOf(piece)+lo)
		if out, straight := piece.Straight(); straight {
			w.Write(addr, raw[out:out+hi-lo])
			continue
		}
		part := make([]byte, hi-lo)
		if err := d.f.r.ReadInto("values", addr, part); err != nil {
			return err
		}
		piece.Each(func(at, out, n int) { copy(part[at-lo:at-lo+n], raw[out:]) })
		w.Write(addr, part)
	}
	return nil
}

// relocate gives contiguous values new space. Unless they are about to be
// replaced whole, it starts as the old values or as the fill value.
func (d *dataset) relocate(size int, replaced bool) error {
	fill, err := d.fillValue()
	if err = cmp.Or(err, d.f.w.CheckRoom(size)); err != nil {
		return err
	}
	w, old := d.f.w, d.layout.Addr
	var addr uint64
	if !replaced && old == disk.Undefined && len(fill) == 0 {
		addr, replaced = w.AllocZeros(size), true
	} else {
		addr = w.AllocAligned(size)
	}
	if !replaced {
		err = streamed(size, d.typ.Size, func(block []byte, offset int) (err error) {
			if old == disk.Undefined {
				err = d.fillStored(block, fill)
			} else {
				err = d.f.r.ReadInto("values", old+uint64(offset), block)
			}
			if err == nil {
				w.Write(addr+uint64(offset), block)
			}
			return cmp.Or(err, w.Err())
		})
	}
	if err = cmp.Or(err, w.Err()); err != nil {
		return err
	}
	w.Retire(disk.Extent{Addr: old, Size: size})
	d.layout.Addr, d.layout.Size, d.movedAt = addr, size, d.f.commits+1
	d.saveLayout()
	return nil
}

// fillStored sets elements that will be stored to the fill value. Each gets heap
// objects of its own, since libhdf5 frees those of an element that it overwrites.
func (d *dataset) fillStored(data, fill []byte) error {
	if slab.Fill(data, fill); len(fill) == 0 || !d.typ.HasPointers() {
		return nil
	}
	own, err := (&copier{from: d.f, to: d.f}).elements(d.typ, d.typ, data)
	copy(data, own)
	return err
}

// streamed calls step with a buffer for each stretch of whole elements.
func streamed(size, elemSize int, step func(block []byte, offset int) error) error {
	buf := make([]byte, min(size, max(1, 4<<20/elemSize)*elemSize))
	for offset := 0; offset < size; offset += len(buf) {
		if err := step(buf[:min(len(buf), size-offset)], offset); err != nil {
			return err
		}
	}
	return nil
}
