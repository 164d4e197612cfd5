// Package nd computes with arrays that need not fit in memory. An Array is a
// recipe for any part of its values; the functions here make recipes of recipes,
// and nothing is read until Read is called.
package nd

import (
	"context"
	"reflect"
	"slices"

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
	// Grid says what is best read together.
	Grid Grid
	// Varied spares reading what was never written. It can be nil. Whoever
	// replaces Read by anything but a function of each value must replace it too.
	Varied Varied
	// reduced is set if each value takes many others to compute.
	reduced bool
	// prepare tells the memos below the array what is about to be read piece by piece. It is nil if there are none.
	prepare func(ctx context.Context, sel store.Selection) error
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
		transfer(packed(dst, sel), place{data, sel, strides})
		return nil
	}}
}

// Pick returns the selected part of an array.
func Pick(a Array, outer store.Selection) Array {
	inner := func(sel store.Selection) store.Selection {
		picked := make(store.Selection, len(sel))
		for i := range sel {
			picked[i] = outer[i].Pick(sel[i])
		}
		return picked
	}
	b := a
	b.Shape, b.Grid, b.Varied, b.prepare = outer.Shape(), a.Grid.pick(outer), variedInPick(a, outer), prepareAll(inner, a)
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error { return a.Read(ctx, inner(sel), dst) }
	return b
}

// Arrange returns an array whose axis i is axis axes[i] of a. Where that is -1,
// the values repeat shape[i] times. Axes that are left out must have length 1.
func Arrange(a Array, axes, shape []int) Array {
	if slices.Contains(axes, -1) && a.reduced {
		a = memo(a) // or else every repeat would compute it again
	}
	unarranged := func(sel store.Selection) store.Selection {
		inner := store.All(a.Shape)
		for i, axis := range axes {
			if axis >= 0 {
				inner[axis] = sel[i]
			}
		}
		return inner
	}
	b := a
	b.Shape, b.Grid, b.Varied, b.prepare = shape, a.Grid.along(axes), variedAlong(a, axes, shape), prepareAll(unarranged, a)
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		inner, last, inOrder := unarranged(sel), -1, true
		for i, axis := range axes {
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
