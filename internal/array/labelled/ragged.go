package labelled

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// ragged cuts one axis of an array into rows of any length.
type ragged struct {
	// along has the stored positions that the axis still shows.
	along Variable
	// labels has one for each row from the first on.
	labels Variable
	first  int
	// ends has where each row ends. If rows consist of lists, it counts those, and the next has where each list ends.
	ends  []Variable
	depth int
}

// InRows returns an array whose first axis is cut into rows, which the name of their labels selects.
// The first of ends has where each row ends. If there are more, it counts lists, whose ends the next has.
func (a *Array) InRows(labels Variable, ends ...Variable) *Array {
	b := *a
	b.ragged = &ragged{along: Positions(a.Dims[0], a.Shape()[0], a.Origin), labels: labels, ends: ends}
	return &b
}

func (a *Array) hasRows(name string) bool { return a.ragged != nil && a.ragged.labels.Name == name }

// pickRows applies a selection to the rows, and returns their values one after the other.
func (a *Array) pickRows(pick func(rows *Array) (*Array, error)) (*Array, error) {
	labels := a.ragged.labels
	rows, err := pick(&Array{Variable: Positions(labels.Name, labels.View.Shape()[0], a.Origin), Coords: []Variable{labels}})
	if err != nil {
		return nil, err
	}
	b, err := a.takeRows(rows.View.Positions[0], len(rows.Dims) == 0)
	return b, a.Fail("select from", err)
}

// takeRows keeps the axis, however few values the rows have.
func (a *Array) takeRows(rows store.Axis, isOne bool) (*Array, error) {
	r := a.ragged
	shown := r.along.View.Positions[0]
	if len(r.along.Dims) == 0 || shown.List != nil || shown.Step != 1 {
		return nil, errors.New("its rows must be selected before the values in them")
	}
	var positions, owners []int
	var lists []int64
	var bounds [][]int
	var picked store.Axis
	for i := range rows.Count {
		var err error
		if bounds, err = r.bounds(a.Context(), r.first+rows.At(i)); err != nil {
			return nil, err
		}
		inner := bounds[len(bounds)-1]
		start, stop := max(inner[0], shown.Start), min(inner[len(inner)-1], shown.Start+shown.Count)
		if picked = store.Range(0, 0); start < stop {
			picked = store.Range(start-shown.Start, stop-start)
		}
		if isOne && len(bounds) == 1 {
			break
		}
		if len(positions)+picked.Count > a.Origin.MaxValueBytes()/24 {
			return nil, errkind.Limitf("the rows have too many values to label them; select fewer")
		}
		for at := start; at < stop; at++ {
			if positions, owners = append(positions, at-shown.Start), append(owners, rows.At(i)); len(bounds) > 1 {
				lists = append(lists, int64(listOf(bounds, at)))
			}
		}
	}
	labels := r.labels.Narrow(r.labels.Name, rows, true)
	if !isOne {
		picked, labels = store.Compact(positions), r.labels.Narrow(r.labels.Name, store.Compact(owners), false)
		labels.Dims = r.along.Dims
	}
	b := a.Narrow(slices.Index(a.Dims, r.along.Dims[0]), picked, false)
	b.Coords = append(slices.DeleteFunc(b.Coords, func(c Variable) bool { return c.Name == labels.Name }), labels)
	along := b.ragged.along
	if b.ragged = nil; len(r.ends) == 1 {
		return b, nil
	}
	name := "list"
	if r.depth > 0 {
		name = fmt.Sprint(name, "_", r.depth+1)
	}
	b.Coords = append(b.Coords, Computed(name, along.Dims, nd.Memory([]int{len(lists)}, lists), nil, a.Origin))
	if isOne {
		b.ragged = &ragged{along, Positions(name, bounds[0][1]-bounds[0][0], a.Origin), bounds[0][0], r.ends[1:], r.depth + 1}
	}
	return b, nil
}

// bounds returns, for each depth, where the parts of a row start, and where the last ends.
func (r *ragged) bounds(ctx context.Context, row int) (all [][]int, err error) {
	start, stop := row, row+1
	for depth, ends := range r.ends {
		stored, _ := ends.Stored()
		next := r.along
		if depth+1 < len(r.ends) {
			next = r.ends[depth+1]
		}
		counted, _ := next.Stored()
		if stop-start > ends.Origin.MaxValueBytes()/16 {
			return nil, errkind.Limitf("a row has %d lists", stop-start)
		}
		before := min(start, 1)
		bounds, err := nd.Offsets(ctx, stored.Array, store.Range(start-before, stop-start+before), counted.Shape[0])
		if err != nil {
			return nil, ends.Fail("read", err)
		}
		if start == 0 {
			bounds = slices.Insert(bounds, 0, 0)
		}
		all, start, stop = append(all, bounds), bounds[0], bounds[len(bounds)-1]
	}
	return all, nil
}

// listOf returns which of a row's lists has a value.
func listOf(bounds [][]int, at int) (list int) {
	for depth := len(bounds) - 1; depth > 0; depth-- {
		next, _ := slices.BinarySearch(bounds[depth], at+1)
		list = next - 1
		at = bounds[depth-1][0] + list
	}
	return list
}

// rowsAsLists returns the rows of a whole array as a column with a list in each cell.
func (a *Array) rowsAsLists() Variable {
	r := a.ragged
	form := func(v Variable) func() (Content, error) {
		return func() (Content, error) {
			c, err := v.Decoded()
			return Content{Attrs: c.Attrs, Steps: c.Steps, Array: nd.Array{
				Shape: r.labels.View.Shape(), Elem: reflect.TypeFor[any](),
				Read: func(ctx context.Context, sel store.Selection, dst any) (err error) {
					for i := 0; i < sel[0].Count && err == nil; i++ {
						dst.([]any)[i], err = r.list(ctx, v, sel[0].At(i))
					}
					return err
				},
			}}, err
		}
	}
	return Variable{
		Name: a.Name, Dims: r.labels.Dims, View: nd.Whole(r.labels.View.Shape()),
		Stored: form(a.Variable.Raw()), Decoded: form(a.Variable), Origin: a.Origin,
	}
}

func (r *ragged) list(ctx context.Context, v Variable, row int) (any, error) {
	bounds, err := r.bounds(ctx, row)
	if err != nil {
		return nil, err
	}
	inner := bounds[len(bounds)-1]
	items, err := v.cells(ctx, store.Range(inner[0], inner[len(inner)-1]-inner[0]))
	if err != nil {
		return nil, err
	}
	for _, cuts := range slices.Backward(bounds) {
		lists := make([]any, len(cuts)-1)
		for i := range lists {
			lists[i] = items.Slice(cuts[i]-cuts[0], cuts[i+1]-cuts[0]).Interface()
		}
		items = reflect.ValueOf(lists)
	}
	return items.Index(0).Interface(), nil
}
