// Package nd computes with arrays that need not fit in memory. An Array is a
// recipe for any part of its values; the functions here make recipes of recipes,
// and nothing is read until Read is called.
package nd

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Array is values of one type on a rectangular grid.
type Array struct {
	Shape []int
	Elem  reflect.Type
	// Read fills dst, a slice of Elem as long as the selection. It may be
	// called from many goroutines.
	Read func(ctx context.Context, sel store.Selection, dst any) error
	// Chunks says, for each axis, what is best read together. It can be nil.
	Chunks []Chunking
	// Varied spares reading what was never written. It can be nil. Whoever
	// replaces Read by anything but a function of each value must replace it too.
	Varied Varied
	// reduced is set if each value takes many others to compute.
	reduced bool
}

// Chunking cuts an axis before every position p for which Size divides p+Shift.
type Chunking struct{ Size, Shift int }

func (a Array) chunking(axis int) Chunking {
	if a.Chunks == nil || axis < 0 {
		return Chunking{Size: 1}
	}
	return a.Chunks[axis]
}

// Size returns the number of values.
func (a Array) Size() int { return count(a.Shape) }

func count(shape []int) int {
	n, _ := flat.Count(shape)
	return n
}

// Part returns the selected values in a new slice.
func (a Array) Part(ctx context.Context, sel store.Selection) (any, error) {
	data := flat.MakeSlice(a.Elem, count(sel.Shape()))
	flat.WillFill(data)
	return data, a.Read(ctx, sel, data)
}

// Memory returns the array of a flat slice, which it keeps.
func Memory(shape []int, data any) Array {
	strides := store.Strides(shape)
	return Array{Shape: shape, Elem: reflect.TypeOf(data).Elem(), Read: func(_ context.Context, sel store.Selection, dst any) error {
		transfer(place{dst, store.All(sel.Shape()), store.Strides(sel.Shape())}, place{data, sel, strides})
		return nil
	}}
}

// Pick returns the selected part of an array.
func Pick(a Array, outer store.Selection) Array {
	b := a
	b.Shape, b.Chunks, b.Varied = outer.Shape(), slices.Clone(a.Chunks), variedInPick(a, outer)
	for i, c := range b.Chunks {
		if picked := outer[i]; picked.List == nil && picked.Step > 0 {
			size := max(c.Size/picked.Step, 1)
			b.Chunks[i] = Chunking{size, (c.Shift + picked.Start) % c.Size / picked.Step % size}
		}
	}
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		inner := make(store.Selection, len(sel))
		for i := range sel {
			inner[i] = outer[i].Pick(sel[i])
		}
		return a.Read(ctx, inner, dst)
	}
	return b
}

// Arrange returns an array whose axis i is axis axes[i] of a. Where that is -1,
// the values repeat shape[i] times. Axes that are left out must have length 1.
func Arrange(a Array, axes, shape []int) Array {
	if slices.Contains(axes, -1) && a.reduced {
		a = cached(a) // or else every repeat would compute it again
	}
	b := a
	if b.Shape, b.Varied = shape, variedAlong(a, axes, shape); a.Chunks != nil {
		b.Chunks = make([]Chunking, len(axes))
		for i, axis := range axes {
			b.Chunks[i] = a.chunking(axis)
		}
	}
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		inner, last, inOrder := store.All(a.Shape), -1, true
		for i, axis := range axes {
			if axis >= 0 {
				inner[axis] = sel[i]
			}
			if sel[i].Count != 1 {
				inOrder, last = inOrder && axis > last, axis
			}
		}
		if inOrder {
			return a.Read(ctx, inner, dst)
		}
		out := sel.Shape()
		if count(out) == 0 {
			return nil
		}
		data, err := a.Part(ctx, inner)
		if err == nil {
			transfer(place{dst, store.All(out), store.Strides(out)}, place{data, store.All(out), stridesAlong(axes, inner.Shape())})
		}
		return err
	}
	return b
}

// stridesAlong returns the strides of some axes of a shape, and 0 for the axis -1.
func stridesAlong(axes, shape []int) []int {
	all, strides := store.Strides(shape), make([]int, len(axes))
	for i, axis := range axes {
		if axis >= 0 {
			strides[i] = all[axis]
		}
	}
	return strides
}

// cached computes all of an array when any of it is first read, unless it is huge.
func cached(a Array) Array {
	const most = 1 << 27
	if a.Size() > most {
		return a
	}
	var mu sync.Mutex
	var whole *Array
	return Array{Shape: a.Shape, Elem: a.Elem, Varied: a.Varied, Read: func(ctx context.Context, sel store.Selection, dst any) (err error) {
		mu.Lock()
		if whole == nil {
			var data any
			if data, err = a.Part(ctx, store.All(a.Shape)); err == nil {
				whole = new(Memory(a.Shape, data))
			}
		}
		if mu.Unlock(); err != nil {
			return err
		}
		return whole.Read(ctx, sel, dst)
	}}
}

// View is a selection with its axes in any order. It does not depend on the
// type of the values, so it applies as well to stored as to decoded ones.
type View struct {
	Positions store.Selection
	// Axes lists the axes that show. Each of the others has one position.
	Axes []int
}

// Whole returns the view of everything.
func Whole(shape []int) View {
	v := View{store.All(shape), make([]int, len(shape))}
	for i := range v.Axes {
		v.Axes[i] = i
	}
	return v
}

// Shape returns the length of each axis that shows.
func (v View) Shape() []int {
	shape := make([]int, len(v.Axes))
	for i, axis := range v.Axes {
		shape[i] = v.Positions[axis].Count
	}
	return shape
}

// Narrow picks positions on the i-th axis that shows, and may hide it.
func (v View) Narrow(i int, positions store.Axis, hide bool) View {
	v.Positions = slices.Clone(v.Positions)
	v.Positions[v.Axes[i]] = v.Positions[v.Axes[i]].Pick(positions)
	if hide {
		v.Axes = slices.Delete(slices.Clone(v.Axes), i, i+1)
	}
	return v
}

// Of applies the view.
func (v View) Of(a Array) Array { return Arrange(Pick(a, v.Positions), v.Axes, v.Shape()) }

// Concat joins arrays of one type along an axis. They agree on the others.
func Concat(axis int, parts []Array) Array {
	joined := parts[0]
	joined.Shape = slices.Clone(joined.Shape)
	starts := make([]int, len(parts)+1)
	for i, p := range parts {
		starts[i+1], joined.reduced = starts[i]+p.Shape[axis], joined.reduced || p.reduced
	}
	joined.Shape[axis], joined.Varied = starts[len(parts)], variedInConcat(axis, parts, starts)
	joined.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		from, to := make([][]int, len(parts)), make([][]int, len(parts))
		for i := range sel[axis].Count {
			next, _ := slices.BinarySearch(starts, sel[axis].At(i)+1)
			from[next-1], to[next-1] = append(from[next-1], sel[axis].At(i)-starts[next-1]), append(to[next-1], i)
		}
		for i, p := range parts {
			if from[i] == nil {
				continue
			}
			inner, target := slices.Clone(sel), store.All(sel.Shape())
			inner[axis], target[axis] = store.Compact(from[i]), store.Compact(to[i])
			data, err := p.Part(ctx, inner)
			if err != nil {
				return err
			}
			put(dst, sel.Shape(), target, data)
		}
		return nil
	}
	return tiled(joined)
}
