package nd

import (
	"cmp"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// sweep cuts boxes that overlap into ones that do not, an axis at a time. It
// joins neighbours along the last axis, and so never cuts a chunk among equals.
type sweep struct {
	shape []int
	at    flat.Block // the slab in hand, on the axes before the current one
	boxes []flat.Block
	gap   []int // the first position in row-major order that no box has, or nil
}

// separate reorders its argument. The shape has at least one axis.
func separate(boxes []flat.Block, shape []int) (apart []flat.Block, gap []int) {
	s := sweep{shape: shape, at: store.WholeBlock(slices.Clone(shape))}
	s.along(0, boxes)
	return s.boxes, s.gap
}

func (s *sweep) along(axis int, boxes []flat.Block) {
	slices.SortFunc(boxes, func(a, b flat.Block) int { return cmp.Compare(a.Start[axis], b.Start[axis]) })
	var open []flat.Block
	for position := 0; position < s.shape[axis]; {
		open = slices.DeleteFunc(open, func(b flat.Block) bool { return b.Stop[axis] <= position })
		for len(boxes) > 0 && boxes[0].Start[axis] <= position {
			open, boxes = append(open, boxes[0]), boxes[1:]
		}
		end := s.shape[axis]
		if len(boxes) > 0 {
			end = boxes[0].Start[axis]
		}
		switch {
		case len(open) == 0:
			if s.gap == nil {
				s.gap = make([]int, len(s.shape))
				copy(s.gap, s.at.Start[:axis])
				s.gap[axis] = position
			}
		case axis == len(s.shape)-1:
			end, boxes = reach(axis, open, boxes)
			s.at.Start[axis], s.at.Stop[axis] = position, end
			s.boxes = append(s.boxes, flat.Block{Start: slices.Clone(s.at.Start), Stop: slices.Clone(s.at.Stop)})
		default:
			for _, b := range open {
				end = min(end, b.Stop[axis])
			}
			s.at.Start[axis], s.at.Stop[axis] = position, end
			s.along(axis+1, open)
		}
		position = end
	}
}

// reach returns how far the open boxes and the next ones go without a gap, and the boxes after that.
func reach(axis int, open, next []flat.Block) (end int, rest []flat.Block) {
	for _, b := range open {
		end = max(end, b.Stop[axis])
	}
	for ; len(next) > 0 && next[0].Start[axis] <= end; next = next[1:] {
		end = max(end, next[0].Stop[axis])
	}
	return end, next
}

// span is the positions from start up to stop.
type span struct{ start, stop int }

// inverse returns a function that tells which of an axis's positions lie in a span.
func inverse(a store.Axis) func(span) []span {
	if a.List == nil {
		return func(s span) []span {
			first := sort.Search(a.Count, func(i int) bool { return a.Step >= 0 && a.At(i) >= s.start || a.Step < 0 && a.At(i) < s.stop })
			end := sort.Search(a.Count, func(i int) bool { return a.Step >= 0 && a.At(i) >= s.stop || a.Step < 0 && a.At(i) < s.start })
			if first >= end {
				return nil
			}
			return []span{{first, end}}
		}
	}
	order := make([]int, a.Count)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, k int) int { return cmp.Compare(a.List[i], a.List[k]) })
	return func(s span) (spans []span) {
		first := sort.Search(a.Count, func(i int) bool { return a.List[order[i]] >= s.start })
		end := sort.Search(a.Count, func(i int) bool { return a.List[order[i]] >= s.stop })
		for _, i := range slices.Sorted(slices.Values(order[first:end])) {
			if last := len(spans) - 1; last >= 0 && spans[last].stop == i {
				spans[last].stop++
			} else {
				spans = append(spans, span{i, i + 1})
			}
		}
		return spans
	}
}

// project returns a box whose axis i is axis axes[i] of b, or where that is -1 all of shape[i].
func project(b flat.Block, axes, shape []int) flat.Block {
	p := store.WholeBlock(slices.Clone(shape))
	for i, axis := range axes {
		if axis >= 0 {
			p.Start[i], p.Stop[i] = b.Start[axis], b.Stop[axis]
		}
	}
	return p
}
