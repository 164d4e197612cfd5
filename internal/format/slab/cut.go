package slab

import (
	"iter"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Cut yields the parts of a box that is not empty in row-major order, each of at
// most about limit bytes.
func Cut(box flat.Block, elemSize, limit int) iter.Seq[store.Selection] {
	return CutInto(box, Rows(store.Select(box).Shape(), max(elemSize, 1), limit))
}

// Stretches is Rows for about size values of an array whose chunks have the given
// number of rows. It takes up to 16 times as many if that keeps chunks whole, and says so.
func Stretches(shape []int, chunkRows, size int) (block []int, whole bool) {
	if len(shape) > 0 {
		if row, _ := flat.Count(shape[1:]); row <= 16*size/chunkRows {
			return append([]int{chunkRows * max(size/row/chunkRows, 1)}, shape[1:]...), true
		}
	}
	return Rows(shape, 1, size), false
}

// CutInto is Cut with the shape of the parts.
func CutInto(box flat.Block, block []int) iter.Seq[store.Selection] {
	return func(yield func(store.Selection) bool) {
		shape := store.Select(box).Shape()
		counts := make([]int, len(shape))
		for axis, n := range shape {
			counts[axis] = (n-1)/block[axis] + 1
		}
		parts, _ := flat.Count(counts)
		for i := range parts {
			sel := make(store.Selection, len(shape))
			for axis, k := range store.Unravel(i, counts) {
				sel[axis] = store.Range(box.Start[axis]+k*block[axis], min(block[axis], shape[axis]-k*block[axis]))
			}
			if !yield(sel) {
				return
			}
		}
	}
}
