package region

import (
	"cmp"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Set is a selection in an array of known shape. Its elements are numbered in
// row-major order, which is how a virtual dataset pairs them with their sources.
type Set struct {
	// Axes is set if the elements are all combinations of positions on each
	// axis. Counts gives the number of those positions.
	Axes   []Pattern
	Counts []int
	// Lo and Hi bound the positions on each axis; Hi is exclusive.
	Lo, Hi []int
	Len    int

	shape []int
	rows  []row
}

// row is consecutive elements: where they start in the array and in the set.
type row struct{ at, number, length int }

// Unlimited returns the axis along which the selection has no end, or -1.
func (s Selection) Unlimited() int {
	return slices.IndexFunc(s.Regular, func(p Pattern) bool { return p.Count == store.Unlimited || p.Block == store.Unlimited })
}

// Part returns the selection with its unlimited axis cut to n positions, from
// the start of a block on.
func (s Selection) Part(axis, block, n int) (Selection, error) {
	s.Regular, s.cut, s.cutAxis, s.cutLen = slices.Clone(s.Regular), true, axis, n
	p := &s.Regular[axis]
	blocks := block + 1
	if p.Block > 0 {
		blocks += n / p.Block
	}
	if reach, _ := flat.Mul(blocks, p.Stride); reach > largest || n > largest || p.Block == 0 {
		return s, errkind.Corruptf("an unlimited selection of blocks of %d, %d apart, cannot hold its source", p.Block, p.Stride)
	}
	p.Start += block * p.Stride
	return s, nil
}

// In places the selection in an array. Only an unlimited axis is cut to the
// shape; on others, the caller compares Hi.
func (s Selection) In(shape []int) (*Set, error) {
	if s.All {
		s.Regular = make([]Pattern, len(shape))
		for axis, n := range shape {
			s.Regular[axis] = Pattern{Stride: max(n, 1), Count: 1, Block: n}
		}
	} else if len(s.Blocks) == 1 {
		for axis, start := range s.Blocks[0].Start {
			n := s.Blocks[0].Stop[axis] - start
			s.Regular = append(s.Regular, Pattern{start, n, 1, n})
		}
	}
	set := &Set{Axes: s.Regular, shape: shape, Lo: make([]int, len(shape)), Hi: make([]int, len(shape))}
	if s.Regular == nil {
		return set, set.listRows(s.Blocks)
	}
	if len(s.Regular) != len(shape) {
		return nil, errkind.Corruptf("a selection of rank %d in a dataset of rank %d", len(s.Regular), len(shape))
	}
	for axis, p := range s.Regular {
		n := p.Count * p.Block
		if s.cut && axis == s.cutAxis {
			n = s.cutLen
		} else if p.Count == store.Unlimited || p.Block == store.Unlimited {
			n = p.Len(shape[axis])
		}
		set.Counts, set.Lo[axis], set.Hi[axis] = append(set.Counts, n), p.Start, p.End(n)
	}
	var fits bool
	if set.Len, fits = flat.Count(set.Counts); !fits {
		return nil, errkind.Corruptf("a selection has too many elements to count")
	}
	return set, nil
}

// End returns the position past the first n of the pattern, or 0 for none.
func (p Pattern) End(n int) int {
	if n == 0 {
		return 0
	}
	return p.At(n-1) + 1
}

// Number is the inverse of At. It reports false for a position in a gap.
func (p Pattern) Number(position int) (int, bool) {
	position -= p.Start
	if p.Block == store.Unlimited {
		return position, position >= 0
	}
	return position/p.Stride*p.Block + position%p.Stride, position >= 0 && position%p.Stride < p.Block
}

func (s *Set) listRows(blocks []flat.Block) error {
	strides, last := store.Strides(s.shape), len(s.shape)-1
	copy(s.Lo, s.shape)
	for _, b := range blocks {
		if len(b.Start) != len(s.shape) {
			return errkind.Corruptf("a selection of rank %d in a dataset of rank %d", len(b.Start), len(s.shape))
		}
		sizes := make([]int, len(s.shape))
		for axis := range sizes {
			if b.Stop[axis] > s.shape[axis] {
				return errkind.Corruptf("a selection reaches past the shape %v", s.shape)
			}
			sizes[axis], s.Lo[axis], s.Hi[axis] = b.Stop[axis]-b.Start[axis], min(s.Lo[axis], b.Start[axis]), max(s.Hi[axis], b.Stop[axis])
		}
		n, _ := flat.Count(sizes[:last])
		if n > maxBlocks-len(s.rows) {
			return errkind.Limitf("an irregular selection of more than %d rows", maxBlocks)
		}
		for i := range n {
			r := row{at: b.Start[last], length: sizes[last]}
			for axis, position := range store.Unravel(i, sizes[:last]) {
				r.at += (b.Start[axis] + position) * strides[axis]
			}
			s.rows = append(s.rows, r)
		}
	}
	slices.SortFunc(s.rows, func(a, b row) int { return cmp.Compare(a.at, b.at) })
	for i := range s.rows {
		if i > 0 && s.rows[i].at < s.rows[i-1].at+s.rows[i-1].length {
			return errkind.Corruptf("the blocks of a selection overlap")
		}
		s.rows[i].number, s.Len = s.Len, s.Len+s.rows[i].length
	}
	return nil
}

// Number returns the number of the element at some coordinates, which lie
// within Lo and Hi, and whether the set has it.
func (s *Set) Number(coords []int) (n int, ok bool) {
	if s.Axes != nil {
		for axis, p := range s.Axes {
			k, ok := p.Number(coords[axis])
			if !ok {
				return 0, false
			}
			n = n*s.Counts[axis] + k
		}
		return n, true
	}
	for axis, position := range coords {
		n = n*s.shape[axis] + position
	}
	i := sort.Search(len(s.rows), func(i int) bool { return s.rows[i].at > n }) - 1
	if i < 0 || n >= s.rows[i].at+s.rows[i].length {
		return 0, false
	}
	return s.rows[i].number + n - s.rows[i].at, true
}

// Coords is the inverse of Number.
func (s *Set) Coords(n int) []int {
	if s.Axes == nil {
		r := s.rows[sort.Search(len(s.rows), func(i int) bool { return s.rows[i].number > n })-1]
		return store.Unravel(r.at+n-r.number, s.shape)
	}
	coords := store.Unravel(n, s.Counts)
	for axis, p := range s.Axes {
		coords[axis] = p.At(coords[axis])
	}
	return coords
}
