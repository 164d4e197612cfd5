package npy

import (
	"context"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Read fills a slice of Elem, or a []store.Column, with a selection that lies
// within the shape. It takes at most limit bytes beside those.
func (h Header) Read(ctx context.Context, r io.ReaderAt, sel store.Selection, dst any, limit int) error {
	if h.Type.direct() {
		memory, _ := flat.Bytes(dst)
		err := h.ReadRaw(ctx, r, sel, memory)
		h.Type.swap(memory)
		return err
	}
	size, _ := flat.Count(append(sel.Shape(), h.Type.Size))
	if size > limit {
		return errkind.Limitf("the values would take more than %d bytes of memory; select a part", limit)
	}
	raw := make([]byte, size)
	if err := h.ReadRaw(ctx, r, sel, raw); err != nil {
		return err
	}
	return h.Type.Decode(dst, raw)
}

// ReadRaw fills raw with the stored elements of a selection, in row-major order.
func (h Header) ReadRaw(ctx context.Context, r io.ReaderAt, sel store.Selection, raw []byte) error {
	stored := raw
	if h.Fortran {
		stored = make([]byte, len(raw))
	}
	var scratch []byte
	err := h.eachPiece(sel, func(piece slab.Piece, start int64, lo, hi int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if out, straight := piece.Straight(); straight {
			return readFull(r, stored[out:out+hi-lo], start)
		}
		scratch = slices.Grow(scratch[:0], hi-lo)[:hi-lo]
		err := readFull(r, scratch, start)
		piece.Gather(stored, scratch, lo)
		return err
	})
	if h.Fortran && err == nil {
		transpose(raw, stored, reversed(sel.Shape()), h.Type.Size)
	}
	return err
}

// Storage is a file whose values can be changed.
type Storage interface {
	io.ReaderAt
	io.WriterAt
}

// WriteRaw is the inverse of ReadRaw.
func (h Header) WriteRaw(file Storage, sel store.Selection, raw []byte) error {
	if h.Fortran {
		stored := make([]byte, len(raw))
		transpose(stored, raw, sel.Shape(), h.Type.Size)
		raw = stored
	}
	return h.eachPiece(sel, func(piece slab.Piece, start int64, lo, hi int) (err error) {
		if out, straight := piece.Straight(); straight {
			_, err = file.WriteAt(raw[out:out+hi-lo], start)
			return err
		}
		part := make([]byte, hi-lo)
		if err = readFull(file, part, start); err == nil {
			piece.Each(func(at, out, n int) { copy(part[at-lo:][:n], raw[out:]) })
			_, err = file.WriteAt(part, start)
		}
		return err
	})
}

// eachPiece cuts a selection into stretches of the file. Each starts at a
// position, and covers the bytes from lo to hi of its block.
func (h Header) eachPiece(sel store.Selection, visit func(piece slab.Piece, start int64, lo, hi int) error) error {
	if slices.Contains(sel.Shape(), 0) {
		return nil
	}
	shape := h.Shape
	if h.Fortran {
		shape, sel = reversed(shape), reversed(sel)
	}
	block, strides := slab.Rows(shape, h.Type.Size, 256<<10), store.Strides(shape)
	plan := slab.NewPlan(sel, block, h.Type.Size)
	for i := range plan.Len() {
		piece := plan.Piece(i)
		lo, hi := piece.Span()
		start := h.Offset + lo
		for axis, n := range piece.Block {
			start += n * block[axis] * strides[axis] * h.Type.Size
		}
		if err := visit(piece, int64(start), lo, hi); err != nil {
			return err
		}
	}
	return nil
}

func reversed[S ~[]E, E any](list S) S {
	list = slices.Clone(list)
	slices.Reverse(list)
	return list
}

// transpose copies a row-major array of a shape so that its axes are reversed.
func transpose(dst, src []byte, shape []int, size int) {
	strides := reversed(store.Strides(reversed(shape)))
	position, to := make([]int, len(shape)), 0
	for element := range slices.Chunk(src, size) {
		copy(dst[to*size:], element)
		for axis := len(shape) - 1; axis >= 0; axis-- {
			if position[axis], to = position[axis]+1, to+strides[axis]; position[axis] < shape[axis] {
				break
			}
			position[axis], to = 0, to-shape[axis]*strides[axis]
		}
	}
}
