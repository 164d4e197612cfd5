package slab

import (
	"iter"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Cut yields the parts of a box that is not empty in row-major order, each of at
// most about limit bytes.
func Cut(box store.Block, elemSize, limit int) iter.Seq[store.Selection] {
	return func(yield func(store.Selection) bool) {
		shape := store.Select(box).Shape()
		block, counts := Rows(shape, max(elemSize, 1), limit), make([]int, len(shape))
		for axis, n := range shape {
			counts[axis] = (n-1)/block[axis] + 1
		}
		parts, _ := store.Count(counts)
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
