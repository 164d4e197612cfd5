package hdf5

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// box is the elements from start up to stop on each axis.
type box struct{ start, stop []int }

// String returns the box as NumPy would select it.
func (b box) String() string {
	axes := make([]string, len(b.start))
	for i := range axes {
		axes[i] = fmt.Sprintf("%d:%d", b.start[i], b.stop[i])
	}
	return "[" + strings.Join(axes, ", ") + "]"
}

func wholeBox(shape []int) box { return box{make([]int, len(shape)), slices.Clone(shape)} }

func wholeRange(shape []int) string { return wholeBox(shape).String() }

// absorb extends b by a box that follows it, if the two make a box.
func (b box) absorb(next box) bool {
	along := -1
	for axis := range b.start {
		if b.start[axis] == next.start[axis] && b.stop[axis] == next.stop[axis] {
			continue
		}
		if along >= 0 || b.stop[axis] != next.start[axis] {
			return false
		}
		along = axis
	}
	if along >= 0 {
		b.stop[along] = next.stop[along]
	}
	return true
}

// boxesOf cuts a run of elements, numbered in row-major order, into the few boxes that make it up.
func boxesOf(shape []int, first, end int) (boxes []box) {
	if len(shape) == 0 && first < end {
		return []box{{}}
	}
	strides := store.Strides(shape)
	for first < end {
		b, axis := wholeBox(shape), 0
		for ; first%strides[axis] != 0 || first+strides[axis] > end; axis++ {
			b.start[axis] = first / strides[axis] % shape[axis]
			b.stop[axis] = b.start[axis] + 1
		}
		b.start[axis] = first / strides[axis] % shape[axis]
		n := min(shape[axis]-b.start[axis], (end-first)/strides[axis])
		b.stop[axis], first = b.start[axis]+n, first+n*strides[axis]
		boxes = append(boxes, b)
	}
	return boxes
}

// maxRanges bounds the list for one dataset. The last range grows to cover all further ones.
const maxRanges = 10_000

// lostRanges collects what a dataset has lost. Neighbours are joined, and keep the first cause.
type lostRanges struct {
	shape  []int
	ranges []lostRange
}

type lostRange struct {
	box
	what  string
	cause error
}

// add takes a run of the cells of a grid. Each has a size, and the first starts at origin.
func (l *lostRanges) add(origin, cell, grid []int, first, end int, what string, cause error) {
	for _, b := range boxesOf(grid, first, end) {
		empty := false
		for axis, limit := range l.shape {
			scale := func(n int) int {
				n, _ = flat.Mul(n, cell[axis])
				return origin[axis] + min(n, limit-origin[axis])
			}
			b.start[axis], b.stop[axis] = scale(b.start[axis]), scale(b.stop[axis])
			empty = empty || b.start[axis] >= b.stop[axis]
		}
		if !empty {
			l.push(lostRange{b, what, cause})
		}
	}
}

// addElements takes a run of the elements of a block.
func (l *lostRanges) addElements(origin, block []int, first, end int, what string, cause error) {
	l.add(origin, slices.Repeat([]int{1}, len(block)), block, first, end, what, cause)
}

func (l *lostRanges) push(next lostRange) {
	for n := len(l.ranges); n > 0 && l.ranges[n-1].what == next.what && l.ranges[n-1].absorb(next.box); n-- {
		next, l.ranges = l.ranges[n-1], l.ranges[:n-1]
	}
	if len(l.ranges) < maxRanges {
		l.ranges = append(l.ranges, next)
		return
	}
	last := &l.ranges[maxRanges-1]
	last.what = "some of the values"
	for axis := range next.start {
		last.start[axis], last.stop[axis] = min(last.start[axis], next.start[axis]), max(last.stop[axis], next.stop[axis])
	}
}
