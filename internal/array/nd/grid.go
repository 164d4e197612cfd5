package nd

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Chunking cuts an axis before every position p for which Size divides p+Shift.
type Chunking struct{ Size, Shift int }

// Grid is how an array lies in chunks. Either it is even, or one axis is cut into parts
// that have grids of their own. The zero value is for values that can be read in any way.
type Grid struct {
	// Chunks has a chunking for each axis of an even grid.
	Chunks []Chunking

	axis   int
	starts []int // of the parts, and then the end
	parts  []Grid
}

func (g Grid) chunking(axis int) Chunking {
	if g.Chunks == nil || axis < 0 {
		return Chunking{Size: 1}
	}
	return g.Chunks[axis]
}

func joinGrids(axis int, starts []int, parts []Grid) Grid {
	switch len(parts) {
	case 0:
		return Grid{}
	case 1:
		return parts[0]
	}
	return Grid{axis: axis, starts: starts, parts: parts}
}

// isCutAlong reports whether there are parts along one of some axes.
func (g Grid) isCutAlong(axes []int) bool {
	return g.parts != nil && (slices.Contains(axes, g.axis) || slices.ContainsFunc(g.parts, func(p Grid) bool { return p.isCutAlong(axes) }))
}

// stretch is what one part has of the positions on an axis: where they lie in it, and which of them they are.
type stretch struct {
	part     int
	from, to store.Axis
}

// split shares positions out among the parts that have some, in the order in which they first occur.
func split(starts []int, positions store.Axis) (all []stretch) {
	partOf := func(position int) int {
		next, _ := slices.BinarySearch(starts, position+1)
		return next - 1
	}
	for i := 0; positions.List == nil && i < positions.Count; {
		at, n := positions.At(i), positions.Count-i
		part := partOf(at)
		if positions.Step > 0 {
			n = min(n, (starts[part+1]-1-at)/positions.Step+1)
		} else if positions.Step < 0 {
			n = min(n, (starts[part]-at)/positions.Step+1)
		}
		all, i = append(all, stretch{part, store.Axis{Start: at - starts[part], Step: positions.Step, Count: n}, store.Range(i, n)}), i+n
	}
	if positions.List == nil {
		return all
	}
	known := map[int]int{}
	for i, at := range positions.List {
		part := partOf(at)
		if _, seen := known[part]; !seen {
			known[part], all = len(all), append(all, stretch{part: part})
		}
		s := &all[known[part]]
		s.from.List, s.to.List = append(s.from.List, at-starts[part]), append(s.to.List, i)
	}
	for i, s := range all {
		all[i].from, all[i].to = store.Compact(s.from.List), store.Compact(s.to.List)
	}
	return all
}

func replaced(sel store.Selection, axis int, positions store.Axis) store.Selection {
	sel = slices.Clone(sel)
	sel[axis] = positions
	return sel
}

// pick returns the grid of a selection.
func (g Grid) pick(sel store.Selection) Grid {
	if g.parts == nil {
		chunks := slices.Clone(g.Chunks)
		for i, c := range chunks {
			if picked := sel[i]; picked.List == nil && picked.Step > 0 {
				size := max(c.Size/picked.Step, 1)
				chunks[i] = Chunking{size, (c.Shift + picked.Start) % c.Size / picked.Step % size}
			}
		}
		return Grid{Chunks: chunks}
	}
	starts, parts := []int{0}, []Grid(nil)
	for _, s := range split(g.starts, sel[g.axis]) {
		if s.to.List != nil { // the positions go to and fro between the parts
			return g.even().pick(sel)
		}
		starts, parts = append(starts, s.to.Start+s.to.Count), append(parts, g.parts[s.part].pick(replaced(sel, g.axis, s.from)))
	}
	return joinGrids(g.axis, starts, parts)
}

// along returns the grid whose axis i is axis axes[i] of g, or a new one where that is -1.
func (g Grid) along(axes []int) Grid {
	if kept := slices.Index(axes, g.axis); g.parts != nil && kept >= 0 {
		parts := make([]Grid, len(g.parts))
		for i, p := range g.parts {
			parts[i] = p.along(axes)
		}
		return joinGrids(kept, g.starts, parts)
	}
	if g = g.even(); g.Chunks == nil {
		return g
	}
	chunks := make([]Chunking, len(axes))
	for i, axis := range axes {
		chunks[i] = g.chunking(axis)
	}
	return Grid{Chunks: chunks}
}

// even returns a grid that cuts no chunk of any part.
func (g Grid) even() Grid {
	if g.parts == nil {
		return g
	}
	var chunks []Chunking
	for i, part := range g.parts {
		own := slices.Clone(part.even().Chunks)
		if own != nil {
			c := &own[g.axis]
			c.Shift = (c.Shift + c.Size - g.starts[i]%c.Size) % c.Size
		}
		if chunks == nil {
			chunks = own
		}
		for axis, c := range own {
			chunks[axis] = commonCuts(chunks[axis], c)
		}
	}
	return Grid{Chunks: chunks}
}

// commonCuts returns a chunking that cuts only where both do.
func commonCuts(a, b Chunking) Chunking {
	const uncut = 1 << 40
	if a == b {
		return a
	}
	if a.Size < b.Size {
		a, b = b, a
	}
	// Within b.Size steps, the cuts of a have met those of b, or never will.
	for n, first := 1, -1; n <= 2*min(b.Size, 1<<10)+1 && a.Size < uncut/n; n++ {
		switch cut := n*a.Size - a.Shift; {
		case (cut+b.Shift)%b.Size != 0:
		case first < 0:
			first = cut
		default:
			return Chunking{cut - first, (cut - first - first%(cut-first)) % (cut - first)}
		}
	}
	return Chunking{Size: uncut}
}

// leadingGrid returns, for each stretch of arrays of one shape, the grid with the largest chunks there.
func leadingGrid(shape []int, grids []Grid) (lead Grid) {
	if i := slices.IndexFunc(grids, func(g Grid) bool { return g.parts != nil }); i >= 0 {
		g := grids[i]
		parts := make([]Grid, len(g.parts))
		for k := range parts {
			sel, within := replaced(store.All(shape), g.axis, store.Range(g.starts[k], g.starts[k+1]-g.starts[k])), make([]Grid, len(grids))
			for j, other := range grids {
				within[j] = other.pick(sel)
			}
			parts[k] = leadingGrid(sel.Shape(), within)
		}
		return joinGrids(g.axis, g.starts, parts)
	}
	largest := 0
	for _, g := range grids {
		if size := g.chunkSize(); size > largest {
			lead, largest = g, size
		}
	}
	return lead
}

// chunkSize returns the number of values in a chunk of an even grid.
func (g Grid) chunkSize() int {
	size := 1
	for _, c := range g.Chunks {
		size, _ = flat.Mul(size, c.Size)
	}
	return size
}
