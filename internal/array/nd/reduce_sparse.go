package nd

import (
	"context"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// runSparse is run that reads only the boxes of a survey. Each result takes in
// the value outside them as often as the boxes leave it out.
func (j *reduction[T, S, R]) runSparse(ctx context.Context, s Sparse, elem reflect.Type, dst any) error {
	rest, err := Widen[T](s.Rest[0])
	if err != nil {
		return err
	}
	once := make([]S, 1)
	j.add(once, 0, rest)

	out := Array{Shape: []int{}}
	for _, axis := range j.kept {
		out.Shape, out.Chunks = append(out.Shape, j.in.Shape[axis]), append(out.Chunks, j.in.chunking(axis))
	}
	stored := 0
	for _, b := range s.Boxes {
		stored += store.Volume(b)
	}
	ctx, j.meter = progress.Start(ctx, "computing", int64(stored))
	defer j.meter.Done()

	columns, perResult := tile(out), j.in.Size()/out.Size()
	for i := range count(columns.counts()) {
		column := columns.box(i)
		states, taken, err := j.foldBoxes(ctx, column, s.Boxes)
		if err != nil {
			return err
		}
		var repeated S
		for k, times := 0, 0; k < len(states); k++ {
			if perResult-taken[k] != times {
				times = perResult - taken[k]
				repeated = j.repeat(once[0], times)
			}
			j.merge(&states[k], repeated)
		}
		results, err := j.results(states, elem)
		if err != nil {
			return err
		}
		put(dst, out.Shape, column, results)
	}
	return nil
}

// repeat returns the state of n values, given that of one, by doubling.
func (r reducer[T, S, R]) repeat(power S, n int) (all S) {
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			r.merge(&all, power)
		}
		r.merge(&power, power)
	}
	return all
}

// foldBoxes takes in what the boxes have of one tile of the result. It also
// returns how many values each state has taken.
func (j *reduction[T, S, R]) foldBoxes(ctx context.Context, column store.Selection, boxes []flat.Block) (states []S, taken []int, err error) {
	tiles, largest := j.tilesOf(column, boxes)
	type folded struct {
		sel    store.Selection
		states []S
		err    error
	}
	strides := store.Strides(column.Shape())
	states, taken = make([]S, count(column.Shape())), make([]int, count(column.Shape()))
	width := atOnce(j.in, largest, min(largest, len(states))*int(reflect.TypeFor[S]().Size()))
	for f := range inTurns(reducing(ctx), len(tiles), width, func(ctx context.Context, i int) folded {
		states, err := j.foldTile(ctx, tiles[i])
		return folded{tiles[i], states, err}
	}) {
		if f.err != nil {
			return nil, nil, f.err
		}
		within := make(store.Selection, len(column))
		for i, axis := range j.kept {
			within[i] = store.Range(f.sel[axis].Start-column[i].Start, f.sel[axis].Count)
		}
		size := count(f.sel.Shape())
		each := size / len(f.states)
		eachRun(place{nil, within, strides}, place{nil, store.All(within.Shape()), store.Strides(within.Shape())}, func(to, from run, n int) {
			for k := range n {
				j.merge(&states[to.at+k], f.states[from.at+k])
				taken[to.at+k] += each
			}
		})
		j.meter.Add(int64(size))
	}
	return states, taken, ctx.Err()
}

// tilesOf cuts up the parts of the boxes that fold into one tile of the result.
func (j *reduction[T, S, R]) tilesOf(column store.Selection, boxes []flat.Block) (tiles []store.Selection, largest int) {
	bounds := store.WholeBlock(append([]int{}, j.in.Shape...))
	for i, axis := range j.kept {
		bounds.Start[axis], bounds.Stop[axis] = column[i].Start, column[i].Start+column[i].Count
	}
	for _, b := range boxes {
		b, some := store.Overlap(b, bounds)
		if !some {
			continue
		}
		t := tile(Pick(j.in, store.Select(b)))
		for i := range count(t.counts()) {
			sel := t.box(i)
			for axis := range sel {
				sel[axis].Start += b.Start[axis]
			}
			tiles = append(tiles, sel)
		}
		largest = max(largest, t.largest())
	}
	return tiles, largest
}

func (j *reduction[T, S, R]) foldTile(ctx context.Context, sel store.Selection) ([]S, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	data, err := j.in.Part(ctx, sel)
	if err != nil {
		return nil, err
	}
	strides, n := make([]int, len(sel)), 1
	for i := len(j.kept) - 1; i >= 0; i-- {
		strides[j.kept[i]], n = n, n*sel[j.kept[i]].Count
	}
	states := make([]S, n)
	_, err = j.take(states, place{data, store.All(sel.Shape()), strides}, nil)
	return states, err
}
