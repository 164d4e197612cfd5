package netcdf

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

const (
	// blockBytes is the most of the file that one read spans.
	blockBytes = 1 << 20
	// A gap of more bytes costs more to read than another call, or request, does.
	localGap, distantGap = 8 << 10, 64 << 10
)

var blocks = sync.Pool{New: func() any { return new([blockBytes]byte) }}

func (n *node) Read(ctx context.Context, sel store.Selection, dst any) error {
	info, err := n.Info()
	if err != nil {
		return err
	}
	if !sel.Within(info.Shape) {
		return fmt.Errorf("the selection lies outside the shape %s", text.Shape(info.Shape))
	}
	count, _ := flat.Count(sel.Shape())
	if count == 0 {
		return nil
	}
	buf, isNumbers := flat.Bytes(dst)
	if n.v == nil { // a dimension reads as it does in netCDF-4
		clear(buf)
		return nil
	}
	if err := n.checkPresent(sel); err != nil {
		return err
	}
	if isNumbers {
		return n.read(ctx, sel, buf)
	}
	buf = make([]byte, count)
	err = n.read(ctx, sel, buf)
	for i, letters := 0, dst.([]string); i < count; i++ {
		letters[i] = string(text.UntilNUL(buf[i : i+1]))
	}
	return err
}

// checkPresent fails if the file ends before the last value of a selection that is not empty.
func (n *node) checkPresent(sel store.Selection) error {
	last := 0
	for axis, a := range sel {
		position := max(a.At(0), a.At(a.Count-1))
		if a.List != nil {
			position = slices.Max(a.List)
		}
		last = last*n.info.Shape[axis] + position
	}
	if n.f.r.Holds(uint64(n.v.offset(last*n.v.typ.Size)), n.v.typ.Size) {
		return nil
	}
	size, v := int64(n.f.r.End()), n.v
	if !slices.Contains(n.info.MaxShape, store.Unlimited) {
		return errkind.Corruptf("the file is cut short: it has %d of the variable's %d bytes", max(size-v.begin, 0), v.slab)
	}
	whole := max(size-v.begin-v.slab+v.stride, 0) / v.stride
	return errkind.Corruptf("the file is cut short: it has %d of the variable's %s", whole, text.Count(v.slabs, "record"))
}

// CheckStorage implements [store.StorageChecker].
func (n *node) CheckStorage(context.Context) []error {
	if n.v == nil || n.v.slabs == 0 {
		return nil
	}
	if err := n.checkPresent(store.All(n.info.Shape)); err != nil {
		return []error{store.Blame(store.BadValues, err)}
	}
	return nil
}

// EachStored implements [store.Sparse]. A dimension without a variable stores nothing.
func (n *node) EachStored(_ context.Context, _ bool, visit func(flat.Block) bool) error {
	if n.v != nil {
		visit(store.WholeBlock(n.info.Shape))
	}
	return nil
}

// reading is one selection on its way from the file into buf. It is cut along blocks
// that are each one stretch of the row-major values, though not of the file.
type reading struct {
	*variable
	r     *pagecache.Reader
	batch *pagecache.Batch // nil for a local file
	buf   []byte
}

func (n *node) read(ctx context.Context, sel store.Selection, buf []byte) error {
	v, shape := n.v, n.info.Shape
	block := slab.Rows(shape, v.typ.Size, blockBytes)
	if v.stride != v.slab { // the other variables' slabs count too
		block[0] = min(block[0], int(max(blockBytes/v.stride, 1)))
	}
	r := &reading{variable: v, r: n.f.r, buf: buf}
	plan, strides := slab.NewPlan(sel, block, v.typ.Size), store.Strides(shape)
	readPiece := func(i int) error {
		piece, start := plan.Piece(i), 0
		for axis, position := range piece.Block {
			start += position * block[axis] * strides[axis] * v.typ.Size
		}
		return r.piece(piece, start)
	}
	if n.f.r.Distant() == nil {
		return parallel.Each(ctx, plan.Len(), readPiece)
	}
	r.batch = n.f.r.Batch(ctx)
	return r.batch.Fill(plan.Len(), readPiece)
}

// piece reads what is selected of the block that begins at byte start of the values:
// stretch by stretch if they are far apart, and otherwise with the gaps.
func (r *reading) piece(piece slab.Piece, start int) (err error) {
	lo, hi := piece.Span()
	from, to := r.offset(start+lo), r.offset(start+hi-1)+1
	gap, gaps := localGap, int(to-from)-piece.Bytes()
	if r.batch != nil {
		gap = distantGap
	}
	stretches := 0
	r.each(piece, start, func(int64, []byte) bool {
		stretches++
		return stretches <= gaps/gap+1
	})
	if stretches > gaps/gap+1 {
		return r.fetch(from, int(to-from), nil, func(span []byte) {
			r.each(piece, start, func(offset int64, dst []byte) bool {
				r.typ.decode(dst, span[offset-from:])
				return true
			})
		})
	}
	r.each(piece, start, func(offset int64, dst []byte) bool {
		err = r.fetch(offset, len(dst), dst, func(stored []byte) { r.typ.decode(dst, stored) })
		return err == nil
	})
	return err
}

// each visits the stretches of the file that a piece needs, with their places in buf, until visit returns false.
func (r *reading) each(piece slab.Piece, start int, visit func(offset int64, dst []byte) bool) {
	more := true
	piece.Each(func(at, out, n int) {
		if !more {
			return
		}
		dst := r.buf[out : out+n]
		if r.stride == r.slab {
			more = visit(r.begin+int64(start+at), dst)
			return
		}
		offset, left := r.offset(start+at), r.slab-int64(start+at)%r.slab
		for more && len(dst) > 0 {
			size := min(left, int64(len(dst)))
			more = visit(offset, dst[:size])
			dst, offset, left = dst[size:], offset+size+r.stride-r.slab, r.slab
		}
	})
}

// fetch passes n bytes of the file to use, now or when the batch is sent. It may read them into room.
func (r *reading) fetch(offset int64, n int, room []byte, use func(stored []byte)) error {
	if r.batch != nil {
		return r.batch.Use("values", uint64(offset), n, func(stored []byte) error {
			use(stored)
			return nil
		})
	}
	if room == nil {
		block := blocks.Get().(*[blockBytes]byte)
		defer blocks.Put(block)
		room = block[:n]
	}
	err := r.r.ReadInto("values", uint64(offset), room)
	if err == nil {
		use(room)
	}
	return err
}
