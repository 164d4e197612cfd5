package nd

import (
	"context"
	"iter"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// tileSize is how many values are worked on at once, unless a chunk has more.
var tileSize = 1 << 18

// largestTile is the number of values above which even a chunk is cut up.
const largestTile = 1 << 25

// tiling cuts an array into boxes of whole chunks.
type tiling struct {
	shape []int
	cuts  []Chunking
}

func tile(a Array) tiling {
	t := tiling{a.Shape, make([]Chunking, len(a.Shape))}
	size := 1
	for axis, n := range slices.Backward(a.Shape) {
		c := a.chunking(axis)
		if most := largestTile / size; min(c.Size, n) > most {
			c = Chunking{Size: most}
		}
		t.cuts[axis], size = c, size*max(min(c.Size, n), 1)
	}
	for axis, n := range slices.Backward(a.Shape) {
		c := &t.cuts[axis]
		before := max(min(c.Size, n), 1)
		if c.Size *= max(tileSize/size, 1); c.Size >= n && c.Size > before || n+c.Shift <= c.Size {
			*c = Chunking{Size: max(n, 1)}
		}
		size = size / before * min(c.Size, max(n, 1))
	}
	return t
}

// counts returns the number of tiles along each axis.
func (t tiling) counts() []int {
	counts := make([]int, len(t.shape))
	for axis, c := range t.cuts {
		if t.shape[axis] > 0 {
			counts[axis] = (t.shape[axis]+c.Shift-1)/c.Size + 1
		}
	}
	return counts
}

// largest returns the number of values in the largest tile.
func (t tiling) largest() int {
	n := 1
	for axis, c := range t.cuts {
		n *= min(c.Size, t.shape[axis])
	}
	return n
}

// box returns the i-th tile.
func (t tiling) box(i int) store.Selection {
	sel := make(store.Selection, len(t.shape))
	for axis, k := range store.Unravel(i, t.counts()) {
		c := t.cuts[axis]
		start := max(k*c.Size-c.Shift, 0)
		sel[axis] = store.Range(start, min((k+1)*c.Size-c.Shift, t.shape[axis])-start)
	}
	return sel
}

// only returns the tiling of some axes.
func (t tiling) only(axes []int) (part tiling) {
	for _, axis := range axes {
		part.shape, part.cuts = append(part.shape, t.shape[axis]), append(part.cuts, t.cuts[axis])
	}
	return part
}

// tiled makes large reads go tile by tile on all cores, which also bounds the
// memory that a.Read needs beside its result.
func tiled(a Array) Array {
	if a.reduced { // that is spread over the cores already
		return a
	}
	b := a
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		part := Pick(a, sel)
		t := tile(part)
		n := count(t.counts())
		if n == 1 {
			return a.Read(ctx, sel, dst)
		}
		ctx, meter := progress.Start(ctx, "computing", int64(n))
		defer meter.Done()
		return parallel.Each(ctx, n, func(i int) error {
			box := t.box(i)
			data, err := part.Part(ctx, box)
			if err == nil {
				put(dst, part.Shape, box, data)
			}
			meter.Add(1)
			return err
		})
	}
	return b
}

// Rows yields boxes that cover an array in row-major order. Each is about the
// given number of values, or up to 16 times that if this keeps chunks whole.
func Rows(a Array, size int) iter.Seq[store.Selection] {
	return func(yield func(store.Selection) bool) {
		if a.Size() == 0 {
			return
		}
		t, first := tiling{shape: a.Shape}, a.chunking(min(len(a.Shape)-1, 0))
		block, whole := slab.Stretches(a.Shape, first.Size, size)
		for _, n := range block {
			t.cuts = append(t.cuts, Chunking{Size: n})
		}
		if whole {
			t.cuts[0].Shift = first.Shift
		}
		for i := 0; i < count(t.counts()) && yield(t.box(i)); {
			i++
		}
	}
}
