package nd

import (
	"context"
	"iter"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// tileSize is how many values are worked on at once, unless a chunk has more.
var tileSize = 1 << 18

// largestTile is the number of values above which even a chunk is cut up.
const largestTile = 1 << 25

// tiling cuts a region with an even grid into boxes of whole chunks.
type tiling struct {
	origin, shape []int
	cuts          []Chunking
}

// regions returns the tilings of a box, given its grid.
func (g Grid) regions(origin, shape []int) (all []tiling) {
	if g.parts == nil {
		return []tiling{g.tile(origin, shape, tileSize)}
	}
	for i, part := range g.parts {
		from, size := slices.Clone(origin), slices.Clone(shape)
		from[g.axis], size[g.axis] = from[g.axis]+g.starts[i], g.starts[i+1]-g.starts[i]
		all = append(all, part.regions(from, size)...)
	}
	return all
}

// regionsOf returns the tilings of a box within an array.
func regionsOf(a Array, box flat.Block) []tiling {
	sel := store.Select(box)
	return a.Grid.pick(sel).regions(box.Start, sel.Shape())
}

// tile makes boxes of about the wanted number of values.
func (g Grid) tile(origin, shape []int, wanted int) tiling {
	t := tiling{origin, shape, make([]Chunking, len(shape))}
	size := 1
	for axis, n := range slices.Backward(shape) {
		c := g.chunking(axis)
		if most := largestTile / size; min(c.Size, n) > most {
			c = Chunking{Size: most}
		}
		t.cuts[axis], size = c, size*max(min(c.Size, n), 1)
	}
	for axis, n := range slices.Backward(shape) {
		c := &t.cuts[axis]
		before := max(min(c.Size, n), 1)
		if c.Size *= max(wanted/size, 1); c.Size >= n && c.Size > before || n+c.Shift <= c.Size {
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

func (t tiling) count() int { return count(t.counts()) }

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
		sel[axis] = store.Range(t.origin[axis]+start, min((k+1)*c.Size-c.Shift, t.shape[axis])-start)
	}
	return sel
}

// only returns the tiling of some axes.
func (t tiling) only(axes []int) (part tiling) {
	for _, axis := range axes {
		part.origin = append(part.origin, t.origin[axis])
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
		regions := a.Grid.pick(sel).regions(make([]int, len(sel)), sel.Shape())
		firsts := make([]int, len(regions)+1)
		for i, t := range regions {
			firsts[i+1] = firsts[i] + t.count()
		}
		n := firsts[len(regions)]
		if n == 1 {
			return a.Read(ctx, sel, dst)
		}
		if err := a.expect(ctx, sel); err != nil {
			return err
		}
		part := Pick(a, sel)
		ctx, meter := progress.Start(ctx, "computing", int64(n))
		defer meter.Done()
		return parallel.Each(ctx, n, func(i int) error {
			next, _ := slices.BinarySearch(firsts, i+1)
			box := regions[next-1].box(i - firsts[next-1])
			defer meter.Add(1)
			return readInto(ctx, part, box, dst)
		})
	}
	return b
}

// readInto fills a box of the slice that holds a whole array, without a copy if the box is one stretch of that.
func readInto(ctx context.Context, a Array, box store.Selection, dst any) error {
	first, last := 0, 0
	for axis, stride := range store.Strides(a.Shape) {
		first, last = first+box[axis].Start*stride, last+box[axis].At(box[axis].Count-1)*stride
	}
	if last-first+1 == count(box.Shape()) {
		return a.Read(ctx, box, reflect.ValueOf(dst).Slice3(first, last+1, last+1).Interface())
	}
	data, err := a.Part(ctx, box)
	if err == nil {
		put(dst, a.Shape, box, data)
	}
	return err
}

// Rows yields boxes that cover an array in row-major order. Each is about the
// given number of values, or up to 16 times that if this keeps chunks whole.
func Rows(a Array, size int) iter.Seq[store.Selection] {
	return func(yield func(store.Selection) bool) {
		if a.Size() == 0 {
			return
		}
		var held store.Selection // small parts are put together, so that they are read at once
		for box := range a.Grid.rows(0, a.Shape, size) {
			if held != nil && count(held.Shape())+count(box.Shape()) <= size && slices.Equal(held.Shape()[1:], a.Shape[1:]) && slices.Equal(box.Shape()[1:], a.Shape[1:]) {
				held[0].Count += box[0].Count
				continue
			}
			if held != nil && !yield(held) {
				return
			}
			held = box
		}
		yield(held)
	}
}

// rows is Rows for the part of an array that starts at a row.
func (g Grid) rows(start int, shape []int, size int) iter.Seq[store.Selection] {
	return func(yield func(store.Selection) bool) {
		if g.parts != nil && g.axis == 0 {
			for i, part := range g.parts {
				for box := range part.rows(start+g.starts[i], append([]int{g.starts[i+1] - g.starts[i]}, shape[1:]...), size) {
					if !yield(box) {
						return
					}
				}
			}
			return
		}
		t, first := tiling{origin: make([]int, len(shape)), shape: shape}, g.even().chunking(min(len(shape)-1, 0))
		if len(shape) > 0 && first.Size >= shape[0]+first.Shift {
			first = Chunking{Size: shape[0]}
		}
		block, whole := slab.Stretches(shape, first.Size, size)
		for _, n := range block {
			t.cuts = append(t.cuts, Chunking{Size: n})
		}
		if copy(t.origin, []int{start}); whole {
			t.cuts[0].Shift = first.Shift
		}
		for i := 0; i < t.count() && yield(t.box(i)); {
			i++
		}
	}
}
