package nd

import (
	"context"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// reducer folds values of type T into states of type S, which start at zero.
type reducer[T, S, R any] struct {
	// add takes xs[i] into states[i*step].
	add    func(states []S, step int, xs []T)
	merge  func(into *S, next S)
	result func(S) (R, error)
}

// over returns the array without the given axes, with results as type elem.
func (r reducer[T, S, R]) over(a Array, axes []int, elem reflect.Type) Array {
	out := Array{Shape: []int{}, Elem: elem, reduced: true}
	var kept []int
	for axis, n := range a.Shape {
		if !slices.Contains(axes, axis) {
			kept, out.Shape, out.Chunks = append(kept, axis), append(out.Shape, n), append(out.Chunks, a.chunking(axis))
		}
	}
	axes, out.Varied = slices.Sorted(slices.Values(axes)), variedAlong(a, kept, out.Shape)
	out.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		inner := store.All(a.Shape)
		for i, axis := range kept {
			inner[axis] = sel[i]
		}
		job := reduction[T, S, R]{reducer: r, in: Pick(a, inner), kept: kept, folded: axes}
		if s, isSparse := Survey(ctx, job.in); isSparse {
			return job.runSparse(ctx, s, elem, dst)
		}
		return job.run(ctx, elem, dst)
	}
	return out
}

// reduction is one reading of a reduced array. A column is the tiles that fold
// into one tile of the result. Few columns are cut into shares so that all
// cores have work. The cuts do not depend on the number of cores, and shares
// merge in order, so every machine gets the same digits.
type reduction[T, S, R any] struct {
	reducer[T, S, R]
	in            Array
	kept, folded  []int
	columns, rows tiling
	meter         progress.Meter
}

func (j *reduction[T, S, R]) run(ctx context.Context, elem reflect.Type, dst any) error {
	const leastJobs = 32
	t := tile(j.in)
	j.columns, j.rows = t.only(j.kept), t.only(j.folded)
	columns, rows := count(j.columns.counts()), count(j.rows.counts())
	perShare := max(rows/(leastJobs/max(columns, 1)+1), 1)
	shares := max((rows+perShare-1)/perShare, 1)
	ctx, j.meter = progress.Start(ctx, "computing", int64(columns*rows))
	defer j.meter.Done()

	type share struct {
		i      int
		states []S
		err    error
	}
	var states []S
	width := atOnce(j.in, t.largest(), j.columns.largest()*int(reflect.TypeFor[S]().Size()))
	for s := range inTurns(reducing(ctx), columns*shares, width, func(ctx context.Context, i int) share {
		first := i % shares * perShare
		states, err := j.fold(ctx, j.columns.box(i/shares), first, min(first+perShare, rows))
		return share{i, states, err}
	}) {
		if s.err != nil {
			return s.err
		}
		if s.i%shares == 0 {
			states = s.states
		} else {
			for k := range states {
				j.merge(&states[k], s.states[k])
			}
		}
		if s.i%shares < shares-1 {
			continue
		}
		results, err := j.results(states, elem)
		if err != nil {
			return err
		}
		put(dst, j.columns.shape, j.columns.box(s.i/shares), results)
	}
	return nil
}

// fold takes in the tiles from first up to end of one column.
func (j *reduction[T, S, R]) fold(ctx context.Context, column store.Selection, first, end int) ([]S, error) {
	states := make([]S, count(column.Shape()))
	sel, strides := make(store.Selection, len(j.in.Shape)), make([]int, len(j.in.Shape))
	for i, stride := range store.Strides(column.Shape()) {
		sel[j.kept[i]], strides[j.kept[i]] = column[i], stride
	}
	var data any
	var wide []T
	for row := first; row < end; row++ {
		for i, positions := range j.rows.box(row) {
			sel[j.folded[i]] = positions
		}
		shape := sel.Shape()
		if data == nil || reflect.ValueOf(data).Len() != count(shape) {
			data = flat.MakeSlice(j.in.Elem, count(shape))
		}
		err := ctx.Err()
		if err == nil {
			err = j.in.Read(ctx, sel, data)
		}
		if err == nil {
			wide, err = j.take(states, place{data, store.All(shape), strides}, wide)
		}
		if err != nil {
			return nil, err
		}
		j.meter.Add(1)
	}
	return states, nil
}

// take adds a tile to the states at its place. Values of another type than T
// pass through a small buffer, which is returned for the next call.
func (j *reduction[T, S, R]) take(states []S, tile place, buffer []T) (_ []T, err error) {
	const bufferSize = 1 << 12
	values := reflect.ValueOf(tile.data)
	ready, same := tile.data.([]T)
	if !same && len(buffer) < min(bufferSize, values.Len()) {
		buffer = make([]T, min(bufferSize, values.Len()))
	}
	eachRun(tile, place{nil, tile.sel, store.Strides(tile.sel.Shape())}, func(to, from run, n int) {
		for done := 0; done < n && err == nil; {
			if at := from.at + done; len(ready) == 0 {
				ready = buffer[:min(len(buffer), values.Len()-at)]
				err = Cast(ready, values.Slice(at, at+len(ready)).Interface())
			}
			k := min(n-done, len(ready))
			j.add(states[to.at+done*to.step:], to.step, ready[:k])
			done, ready = done+k, ready[k:]
		}
	})
	return buffer, err
}

func (r reducer[T, S, R]) results(states []S, elem reflect.Type) (_ any, err error) {
	results := make([]R, len(states))
	for i, s := range states {
		if results[i], err = r.result(s); err != nil {
			return nil, err
		}
	}
	if elem == reflect.TypeFor[R]() {
		return results, nil
	}
	narrow := flat.MakeSlice(elem, len(results))
	return narrow, Cast(narrow, results)
}
