package hdf5

import (
	"context"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// readVirtual works on Go values, not stored elements: each source has its own
// datatype, and its own heap behind strings and references.
func (d *dataset) readVirtual(ctx context.Context, sel store.Selection, dst any, at descent) error {
	if err := d.fillValues(ctx, dst, at); err != nil {
		return err
	}
	if at.sources == nil {
		at.sources = new(int)
	}
	for _, p := range d.parts {
		to, err := p.virtual.In(d.space.Dims)
		if err != nil {
			return err
		}
		t := transfer{to: to, sel: sel, dst: reflect.ValueOf(dst)}
		if !t.clip() {
			continue
		}
		if t.source, t.at, err = d.sourceFor(ctx, p, at); err != nil {
			return err
		}
		if t.source != nil {
			if err := t.run(ctx, p.source); err != nil {
				return p.wrap(err, t.at)
			}
		} else {
			d.noteMissing(p)
		}
	}
	return ctx.Err()
}

func (d *dataset) noteMissing(p part) {
	if log := d.f.cfg.Log; log != nil {
		log.Warn("a virtual source is missing, so its values are the fill value", "file", p.file, "dataset", p.dataset)
	}
}

func (d *dataset) readVirtualColumns(ctx context.Context, sel store.Selection, n int, columns []store.Column, at descent) error {
	records := make([]map[string]any, n)
	if err := d.readVirtual(ctx, sel, records, at); err != nil {
		return err
	}
	for _, column := range columns {
		values := make([]any, n)
		for i, record := range records {
			t := d.typ
			values[i] = record
			for _, field := range column.Field {
				record, _ := values[i].(map[string]any)
				t, values[i] = t.Members[field].Type, record[t.Members[field].Name]
			}
		}
		if err := govalue.Slice(column.Data, values); err != nil {
			return err
		}
	}
	return nil
}

// fillValues sets every element of dst to the fill value.
func (d *dataset) fillValues(ctx context.Context, dst any, at descent) error {
	fill, err := d.fillFor(ctx)
	decoder := d.f.decoderFor(ctx, at)
	if err == nil {
		err = decoder.Spend(1, d.typ.Size)
	}
	if err != nil {
		return err
	}
	one, err := decoder.Slice(d.typ, append(slices.Clone(fill), make([]byte, d.typ.Size-len(fill))...), 1)
	if err != nil {
		return err
	}
	all := reflect.ValueOf(dst)
	for n := reflect.Copy(all, reflect.ValueOf(one)); n < all.Len(); n *= 2 {
		reflect.Copy(all.Slice(n, all.Len()), all.Slice(0, n))
	}
	return nil
}

// transfer copies what one part contributes to one read.
type transfer struct {
	source   *dataset
	at       descent
	from, to *region.Set
	sel      store.Selection
	dst      reflect.Value
	// wanted lists, for each axis, the indexes into sel that the part may cover.
	wanted [][]int
}

// clip fills wanted and reports whether the part may cover anything.
func (t *transfer) clip() bool {
	t.wanted = make([][]int, len(t.sel))
	for axis, a := range t.sel {
		lo, hi := t.to.Lo[axis], t.to.Hi[axis]
		first, end := 0, a.Count
		if a.List == nil && a.Step > 0 { // spares a scan of the axis for each part
			first, end = max(lo-a.Start, 0)/a.Step, min(max(hi-a.Start, 0)/a.Step+1, a.Count)
		}
		for i := first; i < end; i++ {
			if position := a.At(i); position >= lo && position < hi && t.inPattern(axis, position) {
				t.wanted[axis] = append(t.wanted[axis], i)
			}
		}
		if t.wanted[axis] == nil {
			return false
		}
	}
	return t.to.Len > 0
}

func (t *transfer) inPattern(axis, position int) bool {
	if t.to.Axes == nil {
		return true
	}
	_, ok := t.to.Axes[axis].Number(position)
	return ok
}

func (t *transfer) run(ctx context.Context, selected region.Selection) (err error) {
	shape := t.source.space.Dims
	if t.from, err = selected.In(shape); err != nil {
		return err
	}
	if shape == nil || t.from.Len != t.to.Len {
		return errkind.Corruptf("it has shape %v, of which %d elements are mapped to %d", shape, t.from.Len, t.to.Len)
	}
	for axis, size := range shape {
		if t.from.Hi[axis] > size {
			return errkind.Corruptf("it has shape %v, but is mapped up to %v", shape, t.from.Hi)
		}
	}
	long := func(counts []int) []int {
		return slices.DeleteFunc(slices.Clone(counts), func(n int) bool { return n == 1 })
	}
	if t.from.Axes != nil && t.to.Axes != nil && slices.Equal(long(t.from.Counts), long(t.to.Counts)) {
		return t.byAxes(ctx)
	}
	return t.byElements(ctx)
}

// byAxes serves the usual case, in which each axis of the part follows one of the source.
func (t *transfer) byAxes(ctx context.Context) error {
	from, out := make(store.Selection, len(t.from.Axes)), make(store.Selection, len(t.sel))
	var long []int
	for axis, p := range t.from.Axes {
		if from[axis] = store.Range(p.Start, 1); t.from.Counts[axis] > 1 {
			long = append(long, axis)
		}
	}
	for axis, wanted := range t.wanted {
		if out[axis] = store.Compact(wanted); t.to.Counts[axis] == 1 {
			if len(wanted) > 1 { // its one position is asked for again
				return t.byElements(ctx)
			}
			continue
		}
		positions := make([]int, len(wanted))
		for i, index := range wanted {
			n, _ := t.to.Axes[axis].Number(t.sel[axis].At(index))
			positions[i] = t.from.Axes[long[0]].At(n)
		}
		from[long[0]], long = store.Compact(positions), long[1:]
	}
	piece := slab.NewPlan(out, t.sel.Shape(), 1).Piece(0)
	if _, straight := piece.Straight(); straight {
		lo, hi := piece.Span()
		return t.read(ctx, from, t.dst.Slice(lo, hi))
	}
	n, _ := flat.Count(from.Shape())
	values := reflect.MakeSlice(t.dst.Type(), n, n)
	err := t.read(ctx, from, values)
	piece.Each(func(to, from, n int) { reflect.Copy(t.dst.Slice(to, to+n), values.Slice(from, from+n)) })
	return err
}

// byElements pairs elements by their numbers, and reads those in one row of
// the source together.
func (t *transfer) byElements(ctx context.Context) error {
	var row, columns, targets []int
	flush := func() error {
		var from store.Selection
		for _, position := range row {
			from = append(from, store.Range(position, 1))
		}
		if len(t.source.space.Dims) > 0 {
			from = append(from, store.Compact(columns))
		} else {
			columns = columns[:1]
		}
		values := reflect.MakeSlice(t.dst.Type(), len(columns), len(columns))
		err := t.read(ctx, from, values)
		for i, target := range targets {
			t.dst.Index(target).Set(values.Index(i % len(columns)))
		}
		columns, targets = columns[:0], targets[:0]
		return err
	}
	counts, strides, coords := make([]int, len(t.sel)), store.Strides(t.sel.Shape()), make([]int, len(t.sel))
	for axis, wanted := range t.wanted {
		counts[axis] = len(wanted)
	}
	total, _ := flat.Count(counts)
	for i := range total {
		target := 0
		for axis, k := range store.Unravel(i, counts) {
			coords[axis], target = t.sel[axis].At(t.wanted[axis][k]), target+t.wanted[axis][k]*strides[axis]
		}
		n, ok := t.to.Number(coords)
		if !ok {
			continue
		}
		source := t.from.Coords(n)
		if len(source) == 0 {
			source = []int{0}
		}
		last := len(source) - 1
		if len(targets) > 0 && !slices.Equal(row, source[:last]) {
			if err := flush(); err != nil {
				return err
			}
		}
		row, columns, targets = source[:last], append(columns, source[last]), append(targets, target)
	}
	if len(targets) == 0 {
		return nil
	}
	return flush()
}

// read fills dst from the source, converting if its type is another.
func (t *transfer) read(ctx context.Context, sel store.Selection, dst reflect.Value) error {
	elem := t.source.info.Type.Elem
	if elem == dst.Type().Elem() {
		return t.source.read(ctx, sel, dst.Interface(), t.at)
	}
	values := flat.MakeSlice(elem, dst.Len())
	if err := t.source.read(ctx, sel, values, t.at); err != nil {
		return err
	}
	return govalue.Round(dst.Interface(), values)
}
