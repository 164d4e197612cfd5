package nd

import (
	"context"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Varied lists boxes of an array outside which all its values are the same. They
// are not empty, can overlap, and are the caller's to reorder. It gives up if it
// cannot tell, and should once the boxes hold more than the given number of values.
type Varied func(ctx context.Context, most int) (boxes []flat.Block, ok bool)

func (a Array) varied(ctx context.Context, most int) ([]flat.Block, bool) {
	if a.Size() <= 1 {
		return nil, true
	}
	if a.Varied == nil {
		return nil, false
	}
	return a.Varied(ctx, most)
}

// Sparse says where arrays of one shape must be read to know all their values.
type Sparse struct {
	// Boxes do not overlap.
	Boxes []flat.Block
	// Gap is the first position, in row-major order, outside the boxes.
	Gap []int
	// Rest has, for each array, a slice of the one value that it has outside the boxes.
	Rest []any
}

// within returns the survey of a box on some axes, or nil for nil.
func (s *Sparse) within(axes []int, box store.Selection) *Sparse {
	if s == nil {
		return nil
	}
	part := &Sparse{Rest: s.Rest}
	for _, b := range s.Boxes {
		b = flat.Block{Start: slices.Clone(b.Start), Stop: slices.Clone(b.Stop)}
		some := true
		for i, axis := range axes {
			b.Start[axis], b.Stop[axis] = max(b.Start[axis]-box[i].Start, 0), min(b.Stop[axis]-box[i].Start, box[i].Count)
			some = some && b.Start[axis] < b.Stop[axis]
		}
		if some {
			part.Boxes = append(part.Boxes, b)
		}
	}
	return part
}

// Reading everything is as good as a survey where there are few values, or where
// more than a small share is stored. The share bounds what dense data pays for
// the attempt: a walk of that much of its index.
var (
	leastSurveyed = 1 << 20
	storedShare   = 8
)

// Survey reports false if the arrays are best read whole. That includes every
// failure, which reading will meet again if it concerns these values.
func Survey(ctx context.Context, arrays ...Array) (Sparse, bool) {
	size, fits := flat.Count(arrays[0].Shape)
	if size < leastSurveyed || !fits {
		return Sparse{}, false
	}
	// The first gap is just where a writer goes next, whose value must not be taken for all the others.
	const attempts = 3
	for range attempts {
		s, ok := survey(ctx, size/storedShare, arrays)
		if !ok {
			break
		}
		boxes, ok := variedInAny(arrays)(ctx, size/storedShare)
		gap := point(s.Gap)
		if ok && !slices.ContainsFunc(boxes, func(b flat.Block) bool { _, some := store.Overlap(b, gap); return some }) {
			return s, true
		}
	}
	return Sparse{}, false
}

// survey is for arrays with at least one axis.
func survey(ctx context.Context, most int, arrays []Array) (s Sparse, ok bool) {
	boxes, ok := variedInAny(arrays)(ctx, most)
	if !ok {
		return s, false
	}
	if s.Boxes, s.Gap = separate(boxes, arrays[0].Shape); s.Gap == nil {
		return s, false
	}
	for _, a := range arrays {
		rest, err := a.Part(ctx, store.Select(point(s.Gap)))
		if err != nil {
			return s, false
		}
		s.Rest = append(s.Rest, rest)
	}
	return s, true
}

func point(at []int) flat.Block { return store.ChunkBlock(at, slices.Repeat([]int{1}, len(at))) }

// variedInAny serves what is computed, value by value, from arrays of one shape.
func variedInAny(arrays []Array) Varied {
	return func(ctx context.Context, most int) (all []flat.Block, _ bool) {
		for _, a := range arrays {
			boxes, ok := a.varied(ctx, most)
			if !ok {
				return nil, false
			}
			all = append(all, boxes...)
		}
		return all, true
	}
}

func variedInPick(a Array, sel store.Selection) Varied {
	return func(ctx context.Context, most int) (picked []flat.Block, _ bool) {
		boxes, ok := a.varied(ctx, most)
		if len(boxes) == 0 {
			return nil, ok
		}
		inverses, spans, counts := make([]func(span) []span, len(sel)), make([][]span, len(sel)), make([]int, len(sel))
		for axis := range sel {
			inverses[axis] = inverse(sel[axis])
		}
		for _, b := range boxes {
			for axis := range sel {
				spans[axis] = inverses[axis](span{b.Start[axis], b.Stop[axis]})
				counts[axis] = len(spans[axis])
			}
			for i := range count(counts) {
				p := store.WholeBlock(make([]int, len(sel)))
				for axis, k := range store.Unravel(i, counts) {
					p.Start[axis], p.Stop[axis] = spans[axis][k].start, spans[axis][k].stop
				}
				if picked = append(picked, p); len(picked) > most {
					return nil, false
				}
			}
		}
		return picked, true
	}
}

// variedAlong serves an array whose axis i is axis axes[i] of a, or a repetition
// where that is -1. Each of its values is made of all those on the other axes.
func variedAlong(a Array, axes, shape []int) Varied {
	return func(ctx context.Context, most int) ([]flat.Block, bool) {
		for axis, n := range a.Shape {
			if !slices.Contains(axes, axis) {
				most, _ = flat.Mul(most, n)
			}
		}
		boxes, ok := a.varied(ctx, most)
		for i, b := range boxes {
			boxes[i] = project(b, axes, shape)
		}
		return boxes, ok
	}
}

// variedInConcat counts all of a part whose unwritten values are not those of the first sparse one.
func variedInConcat(axis int, parts []Array, starts []int) Varied {
	return func(ctx context.Context, most int) (all []flat.Block, _ bool) {
		var rest any
		for i, p := range parts {
			if p.Size() == 0 {
				continue
			}
			s, ok := survey(ctx, min(most, p.Size()/storedShare), parts[i:i+1])
			if ok && rest == nil {
				rest = s.Rest[0]
			}
			if !ok || !identical(rest, s.Rest[0]) {
				s.Boxes = []flat.Block{store.WholeBlock(slices.Clone(p.Shape))}
			}
			for _, b := range s.Boxes {
				b.Start[axis], b.Stop[axis] = b.Start[axis]+starts[i], b.Stop[axis]+starts[i]
				if all, most = append(all, b), most-store.Volume(b); most < 0 {
					return nil, false
				}
			}
		}
		return all, true
	}
}

// identical compares slices of one type, and tells the two zeros apart.
func identical(a, b any) bool {
	if x, isNumber := flat.Bytes(a); isNumber {
		y, _ := flat.Bytes(b)
		return slices.Equal(x, y)
	}
	return compare.Equal(a, b)
}
