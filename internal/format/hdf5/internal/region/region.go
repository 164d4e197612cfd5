// Package region decodes the selections that region references and virtual
// datasets store (specification, appendix D).
package region

import (
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The kinds of selection.
const (
	none = iota
	points
	hyperslab
	all
)

// Pattern is one axis of a regular hyperslab: Count blocks of Block positions,
// Stride apart. Either number may be store.Unlimited.
type Pattern struct{ Start, Stride, Count, Block int }

// Selection is a set of elements, in one of three forms.
type Selection struct {
	All     bool
	Regular []Pattern
	Blocks  []flat.Block

	// cut ends axis cutAxis of Regular after cutLen positions, also within a block.
	cut             bool
	cutAxis, cutLen int
}

// Decode reads a selection.
func Decode(c *disk.Cursor) Selection {
	kind, version := c.U32(), c.U32()
	width, regular := 4, false
	switch {
	case kind > all || version == 0 || version > 3:
		c.Fail(errkind.Unsupportedf("selection of kind %d, version %d", kind, version))
	case version == 1:
		c.Skip(8) // its length
	case kind == points:
		width = c.U8()
	case version == 2:
		width, regular = 8, c.U8()&1 != 0
		c.Skip(4)
	default:
		regular, width = c.U8()&1 != 0, c.U8()
	}
	if kind == none || kind == all {
		return Selection{All: kind == all}
	}
	rank := c.Int(4)
	if rank == 0 || rank > errkind.MaxRank || width != 2 && width != 4 && width != 8 {
		c.Corruptf("a selection of rank %d with numbers of %d bytes", rank, width)
		return Selection{}
	}
	if regular {
		return Selection{Regular: decodePatterns(c, rank, width)}
	}
	return Selection{Blocks: decodeBlocks(c, rank, width, kind == points)}
}

// largest keeps sums of coordinates from overflowing.
const largest = math.MaxInt / 4

func coordinate(c *disk.Cursor, width int) int {
	v := c.Int(width)
	if v > largest {
		c.Corruptf("a selection reaches position %d", v)
		return 0
	}
	return v
}

func decodePatterns(c *disk.Cursor, rank, width int) []Pattern {
	count := func() int {
		if v := c.Marked(width); v != disk.Undefined {
			return int(min(v, largest))
		}
		return store.Unlimited
	}
	patterns := make([]Pattern, rank)
	for i := range patterns {
		p := Pattern{coordinate(c, width), coordinate(c, width), count(), count()}
		p = p.normal()
		reach, _ := flat.Mul(max(p.Count, 1), p.Stride)
		if reach > largest || p.Stride < max(p.Block, 1) || p.Block == store.Unlimited && p.Count != 1 {
			c.Corruptf("a selection of %d blocks of %d, %d apart", p.Count, p.Block, p.Stride)
		}
		patterns[i] = p
	}
	return patterns
}

func decodeBlocks(c *disk.Cursor, rank, width int, single bool) []flat.Block {
	count := c.Int(width)
	if !c.Holds(count, rank*width) {
		return nil
	}
	blocks := make([]flat.Block, count)
	for i := range blocks {
		b := flat.Block{Start: make([]int, rank), Stop: make([]int, rank)}
		for axis := range rank {
			b.Start[axis] = coordinate(c, width)
			b.Stop[axis] = b.Start[axis] + 1
		}
		for axis := 0; axis < rank && !single; axis++ {
			if b.Stop[axis] = coordinate(c, width) + 1; b.Stop[axis] <= b.Start[axis] {
				c.Corruptf("a selected block ends before it starts")
			}
		}
		blocks[i] = b
	}
	return blocks
}

// normal gives a lone block a stride that the arithmetic can rely on.
func (p Pattern) normal() Pattern {
	if p.Count == 0 || p.Count == 1 {
		p.Stride = max(p.Block, 1)
	}
	return p
}

// Normal returns a selection that was made in memory as Decode would give it.
func (s Selection) Normal() Selection {
	s.Regular = slices.Clone(s.Regular)
	for i, p := range s.Regular {
		s.Regular[i] = p.normal()
	}
	return s
}

// Len returns how many positions of the pattern lie below size.
func (p Pattern) Len(size int) int {
	room := max(size-p.Start, 0)
	if p.Block == store.Unlimited {
		return room
	}
	n := room/p.Stride*p.Block + min(room%p.Stride, p.Block)
	if p.Count != store.Unlimited {
		n = min(n, p.Count*p.Block)
	}
	return n
}

// At returns the i-th position of the pattern.
func (p Pattern) At(i int) int {
	if p.Block == store.Unlimited {
		return p.Start + i
	}
	return p.Start + i/p.Block*p.Stride + i%p.Block
}

// maxBlocks bounds the list into which a few bytes of pattern can unfold.
const maxBlocks = 1 << 20

// Boxes lists the selected blocks in an array of the given shape.
func (s Selection) Boxes(shape []int) ([]flat.Block, error) {
	switch {
	case s.All:
		return []flat.Block{{Start: make([]int, len(shape)), Stop: append([]int{}, shape...)}}, nil
	case s.Regular == nil:
		return append([]flat.Block{}, s.Blocks...), nil
	case len(s.Regular) != len(shape):
		return nil, errkind.Corruptf("a selection of rank %d in a dataset of rank %d", len(s.Regular), len(shape))
	}
	lengths, widths, counts := make([]int, len(shape)), make([]int, len(shape)), make([]int, len(shape))
	for axis, p := range s.Regular {
		lengths[axis], widths[axis] = p.Len(shape[axis]), p.Block
		if p.Block == store.Unlimited || p.Block == p.Stride { // no gaps
			widths[axis] = lengths[axis]
		}
		if lengths[axis] > 0 {
			counts[axis] = (lengths[axis]-1)/widths[axis] + 1
		}
	}
	n, _ := flat.Count(counts)
	if n > maxBlocks {
		return nil, errkind.Limitf("a selection of more than %d blocks", maxBlocks)
	}
	blocks := make([]flat.Block, n)
	for i := range blocks {
		b := flat.Block{Start: store.Unravel(i, counts), Stop: make([]int, len(shape))}
		for axis, p := range s.Regular {
			first := b.Start[axis] * widths[axis]
			b.Start[axis] = p.At(first)
			b.Stop[axis] = b.Start[axis] + min(widths[axis], lengths[axis]-first)
		}
		blocks[i] = b
	}
	return blocks, nil
}
