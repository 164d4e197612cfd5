package hdf4

import (
	"cmp"
	"context"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// array is the values of a scientific dataset, a scale, an image or a palette.
type array struct {
	f         *File
	typ       numberType
	shape     []int
	unlimited bool // the first axis is
	data      key
	start     int    // of the values within the element
	packing   *coder // of an image of the old kind, whose element does not name it
	refusal   error
	// order lists the axes as they are stored, if that is not how they are shown.
	order []int
	// fill returns the bytes that repeat where nothing was written. If it is
	// nil, the element must be there.
	fill func() ([]byte, error)
}

// byteCount returns the size of an array and reports whether it fits an int.
func byteCount(shape []int, unit int) (int, bool) {
	return flat.Count(append(slices.Clone(shape), unit))
}

// open returns the element, or one of fill values if none was written.
func (a *array) open() (*element, error) {
	size, _ := byteCount(a.shape, a.typ.Size)
	e := &element{key: a.data}
	if a.packing != nil {
		e.size = size
		a.f.decompress(e, a.data, *a.packing)
		return e, nil
	}
	if a.f.has(a.data) || a.fill == nil {
		var err error
		if e, err = a.f.element(a.data); err != nil || e.size > 0 || a.fill == nil {
			return e, err
		}
	}
	fill, err := a.fill()
	return &element{key: a.data, size: size, filters: e.filters, unwritten: a.typ.Size%max(len(fill), 1) == 0, fetch: func(dst []byte, at int) error {
		slab.Fill(dst, slices.Concat(fill[at%len(fill):], fill[:at%len(fill)]))
		return nil
	}}, err
}

func (a *array) info() (*store.Info, bool, error) {
	if _, fits := flat.Mul(flat.Span(a.shape), a.typ.Size); !fits || len(a.shape) > errkind.MaxRank {
		return nil, false, errkind.Limitf("a dataset of shape %v", a.shape)
	}
	info := &store.Info{Type: a.typ.Type, Shape: a.shape, MaxShape: slices.Clone(a.shape), Layout: "contiguous"}
	if a.unlimited {
		info.MaxShape[0] = store.Unlimited
	}
	// Damaged storage fails the reading of the values, and leaves the shape known.
	e, err := a.open()
	if err == nil {
		if info.Filters = e.filters; e.grid != nil {
			info.Layout, info.Chunks = "chunked", slices.Clone(a.shape)
			for axis := range min(len(a.shape), len(e.grid.chunk)) {
				info.Chunks[axis] = max(1, min(a.shape[axis], e.grid.chunk[axis]))
			}
		}
	}
	return info, err == nil, nil
}

func (a *array) fillValue() (any, error) {
	if a.typ.refusal != nil {
		return nil, a.typ.refusal
	}
	stored, one := make([]byte, a.typ.Size), flat.Array{Shape: []int{}, Data: flat.MakeSlice(a.typ.Elem, 1)}
	if e, err := a.open(); err == nil && e.grid != nil {
		copy(stored, e.grid.fill)
	} else if a.fill != nil {
		fill, err := a.fill()
		if err != nil {
			return nil, err
		}
		copy(stored, fill)
	}
	a.typ.decode(one.Data, stored)
	return one.Nested(), nil
}

func (a *array) in(view *File) values {
	same := *a
	if same.f = view; a.fill != nil { // which reads an attribute
		same.fill = func() ([]byte, error) { return medium.Await(view.call, a.fill, view.r.Distant()) }
	}
	return &same
}

func (a *array) read(ctx context.Context, sel store.Selection, dst any, _ bool) error {
	if err := cmp.Or(a.refusal, a.typ.refusal); err != nil {
		return err
	}
	e, err := a.open()
	if err != nil {
		return err
	}
	buf, direct := flat.Bytes(dst)
	if !direct {
		n, _ := byteCount(sel.Shape(), a.typ.Size)
		buf = make([]byte, n)
	}
	if a.order == nil {
		err = a.f.readSelection(ctx, e, a.start, a.shape, a.typ.Size, sel, buf)
	} else {
		err = a.readInterlaced(ctx, e, sel, buf)
	}
	a.typ.decode(dst, buf)
	return err
}

// readInterlaced reads in the stored order of the axes, and then transposes.
func (a *array) readInterlaced(ctx context.Context, e *element, sel store.Selection, buf []byte) error {
	stored, picked, size := make([]byte, len(buf)), permute(sel, a.order), a.typ.Size
	if err := a.f.readSelection(ctx, e, a.start, permute(a.shape, a.order), size, picked, stored); err != nil {
		return err
	}
	strides := permute(store.Strides(sel.Shape()), a.order)
	for i := range len(buf) / size {
		to, rest := 0, i
		for axis, p := range slices.Backward(picked) {
			to, rest = to+rest%p.Count*strides[axis], rest/p.Count
		}
		copy(buf[to*size:][:size], stored[i*size:])
	}
	return nil
}

func permute[S ~[]T, T any](list S, order []int) (out S) {
	for _, i := range order {
		out = append(out, list[i])
	}
	return out
}

// readSelection fills buf with a selection, which is not empty, of a row-major
// array that lies in an element from start on.
func (f *File) readSelection(ctx context.Context, e *element, start int, shape []int, unit int, sel store.Selection, buf []byte) error {
	if g := e.grid; g != nil && start == 0 && g.unit == unit && slices.Equal(g.shape, shape) {
		return g.read(ctx, sel, buf)
	}
	const blockBytes = 1 << 20
	block, strides := slab.Rows(shape, unit, blockBytes), store.Strides(shape)
	plan := slab.NewPlan(sel, block, unit)
	return f.r.Each(ctx, plan.Len(), func(i int) error {
		piece, at := plan.Piece(i), start
		for axis, position := range piece.Block {
			at += position * block[axis] * strides[axis] * unit
		}
		return gather(e, at, piece, buf)
	})
}

// gather copies a piece into buf from the block that lies in an element from start on.
func gather(e *element, start int, piece slab.Piece, buf []byte) (err error) {
	const worthSkipping = 16 << 10 // bytes that cost more to read than another call does
	lo, hi := piece.Span()
	stretches := 0
	piece.Each(func(_, _, _ int) { stretches++ })
	if stretches == 1 || (hi-lo-piece.Bytes())/stretches > worthSkipping {
		piece.Each(func(at, out, n int) {
			if err == nil {
				err = e.readAt(buf[out:out+n], start+at)
			}
		})
		return err
	}
	part := make([]byte, hi-lo)
	if err = e.readAt(part, start+lo); err == nil {
		piece.Gather(buf, part, lo)
	}
	return err
}
