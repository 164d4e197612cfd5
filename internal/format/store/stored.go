package store

import (
	"context"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Sparse is a Node whose format need not store all of a dataset's values.
type Sparse interface {
	// EachStored is the function of that name, or with anyFill EachWritten,
	// except that a box may reach past the shape.
	EachStored(ctx context.Context, anyFill bool, visit func(flat.Block) bool) error
}

// EachStored visits boxes outside which all of a dataset's values are one and
// the same, until visit returns false. A chunked dataset has a box for each chunk
// that was written, at a cost that does not depend on the others. Boxes come in
// any order and can overlap. After an error some may be missing.
func EachStored(ctx context.Context, n Node, visit func(flat.Block) bool) error {
	return eachStored(ctx, n, false, visit)
}

// EachWritten is EachStored for a caller who does not mind if the rest has
// several fill values, as that of a virtual dataset can.
func EachWritten(ctx context.Context, n Node, visit func(flat.Block) bool) error {
	return eachStored(ctx, n, true, visit)
}

func eachStored(ctx context.Context, n Node, anyFill bool, visit func(flat.Block) bool) error {
	info, err := n.Info()
	if err != nil || info.Shape == nil {
		return err
	}
	whole := WholeBlock(info.Shape)
	clipped := func(b flat.Block) bool {
		b, some := Overlap(b, whole)
		return ctx.Err() == nil && (!some || visit(b))
	}
	if sparse, ok := n.(Sparse); !ok {
		clipped(whole)
	} else if err := sparse.EachStored(ctx, anyFill, clipped); err != nil {
		return err
	}
	return ctx.Err()
}

// Extent is where one chunk lies in its file. Values without chunks count as a single one.
type Extent struct {
	Position []int // in the grid of chunks
	Offset   int64 // from the file's first byte
	Size     int
	Skipped  uint32 // bit i is set if Info.Filters[i] was not applied
}

// Locator is a Node that can tell another program where its values lie.
type Locator interface {
	EachExtent(ctx context.Context, visit func(Extent) bool) error
}

// EachExtent visits a dataset's stored chunks in any order, until visit returns false.
// It fails with errkind.ErrUnsupported unless those bytes, with Info, are all that
// a reader needs.
func EachExtent(ctx context.Context, n Node, visit func(Extent) bool) error {
	if locator, ok := n.(Locator); ok {
		return locator.EachExtent(ctx, visit)
	}
	return errkind.Unsupportedf("locating the values in a file of format %s", n.File().Format())
}

// WholeBlock returns the box of all the elements of a shape.
func WholeBlock(shape []int) flat.Block {
	return flat.Block{Start: make([]int, len(shape)), Stop: shape}
}

// ChunkBlock returns the box of the chunk at a position in the grid.
func ChunkBlock(position, chunk []int) flat.Block {
	b := newBlock(len(chunk))
	for axis, size := range chunk {
		b.Start[axis], _ = flat.Mul(position[axis], size)
		b.Stop[axis] = max(b.Start[axis], b.Start[axis]+size) // empty, should it overflow
	}
	return b
}

func newBlock(rank int) flat.Block {
	both := make([]int, 2*rank)
	return flat.Block{Start: both[:rank:rank], Stop: both[rank:]}
}

// The helpers below are no methods, since package tbx exports Block.

// Overlap returns what two boxes share, and whether that is anything.
func Overlap(a, b flat.Block) (flat.Block, bool) {
	for axis := range a.Start {
		if max(a.Start[axis], b.Start[axis]) >= min(a.Stop[axis], b.Stop[axis]) {
			return flat.Block{}, false
		}
	}
	shared := newBlock(len(a.Start))
	for axis := range a.Start {
		shared.Start[axis], shared.Stop[axis] = max(a.Start[axis], b.Start[axis]), min(a.Stop[axis], b.Stop[axis])
	}
	return shared, true
}

// Volume returns the number of elements in a box.
func Volume(b flat.Block) int {
	n := 1
	for axis, start := range b.Start {
		n, _ = flat.Mul(n, b.Stop[axis]-start)
	}
	return n
}

// Select returns the selection of a box.
func Select(b flat.Block) Selection {
	sel := make(Selection, len(b.Start))
	for axis, start := range b.Start {
		sel[axis] = Range(start, b.Stop[axis]-start)
	}
	return sel
}
