package nd

import (
	"errors"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Over says which values go into each result of a reduction.
type Over struct {
	// Axes are folded away.
	Axes []int
	// Groups, if set, folds a further axis into one result for each group.
	Groups *Groups
	// Weights, if set, has a real number for each value.
	Weights *Array
}

// Groups are sets of positions on an axis. They can overlap, as windows do, and can leave positions out.
type Groups struct {
	Axis, Count int
	// Members returns those of a group, in rising order.
	Members func(group int) store.Axis
}

// kernel folds values of type T into states of type S, which start at zero.
type kernel[T, S, R any] struct {
	// add takes b.values[i] into states[i*b.step].
	add func(states []S, b batch[T])
	// merge adds what another state has taken in. That may come before or after in the array.
	merge  func(into *S, next S)
	result func(S) (R, error)
	// weighs is set if add heeds weights, and places if it asks for places.
	weighs, places bool
}

// batch is values that follow each other along the last axis.
type batch[T any] struct {
	values  []T
	weights []float64 // or nil
	step    int
	at      int // in the tile
	tile    *tileAt
}

// place returns the position of the i-th value among all that the folded and grouped axes have, in row-major order.
func (b batch[T]) place(i int) int {
	t, place, stride := b.tile, 0, 1
	for axis, index := len(t.sel)-1, b.at+i; axis >= 0; axis-- {
		if length := t.lengths[axis]; length > 0 {
			place, stride = place+stride*t.picked[axis].At(t.sel[axis].Start+index%t.sel[axis].Count), stride*length
		}
		index /= t.sel[axis].Count
	}
	return place
}

// tileAt is where a tile lies in what has been picked of a reduction's input.
type tileAt struct {
	sel, picked store.Selection
	lengths     []int // of the input's axes, and 0 for those that stay as they are
}

// over returns the reduced array, with results as type elem.
func (k kernel[T, S, R]) over(a Array, o Over, elem reflect.Type) (Array, error) {
	if o.Weights != nil && !k.weighs {
		return a, errors.New("only sums and means of real numbers take weights")
	}
	r := &reduction[T, S, R]{kernel: k, Over: o, in: a, elem: elem, lengths: make([]int, len(a.Shape))}
	out := Array{Shape: []int{}, Elem: elem, reduced: true, Read: r.read}
	var uncut []int // kept, with -1 for the groups, which no chunk lies along
	for axis, n := range a.Shape {
		switch {
		case slices.Contains(o.Axes, axis):
			r.folded, r.lengths[axis] = append(r.folded, axis), n
		case o.Groups != nil && axis == o.Groups.Axis:
			r.folded, r.lengths[axis], r.grouped = append(r.folded, axis), n, len(r.kept)
			r.kept, uncut, out.Shape = append(r.kept, axis), append(uncut, -1), append(out.Shape, o.Groups.Count)
		default:
			r.kept, uncut, out.Shape = append(r.kept, axis), append(uncut, axis), append(out.Shape, n)
			r.plain = append(r.plain, axis)
		}
	}
	inputs := []Array{a}
	if out.Grid = a.Grid.along(uncut); o.Weights != nil {
		r.Weights = new(As(*o.Weights, Float64))
		inputs = append(inputs, *r.Weights)
	} else if o.Groups == nil && !k.places {
		out.Varied = variedAlong(a, r.kept, out.Shape)
	}
	r.grid, out.prepare = out.Grid, prepareAll(func(sel store.Selection) store.Selection { return r.pass(sel).picked }, inputs...)
	r.expect = out.expect
	return out, nil
}
