package nd

import (
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// sheet is the states of a box of results. taken, if set, counts the values that each has had.
type sheet[S any] struct {
	box    store.Selection
	states []S
	taken  []int
}

func newSheet[S any](box store.Selection, counted bool) sheet[S] {
	s := sheet[S]{box: box, states: make([]S, count(box.Shape()))}
	if counted {
		s.taken = make([]int, len(s.states))
	}
	return s
}

// absorb merges in a sheet that lies within this one, and whose states have each had some values.
func (s sheet[S]) absorb(part sheet[S], each int, merge func(*S, S)) {
	within := slices.Clone(part.box)
	for i := range within {
		within[i].Start -= s.box[i].Start
	}
	eachRun(place{nil, within, store.Strides(s.box.Shape())}, packed(nil, within), func(to, from run, n int) {
		for k := range n {
			if merge(&s.states[to.at+k], part.states[from.at+k]); s.taken != nil {
				s.taken[to.at+k] += each
			}
		}
	})
}

// folded is what a share has come to.
type folded[S any] struct {
	share
	sheet[S]
	each int
	err  error
}

// fold takes in the tiles of a share.
func (p *pass[T, S, R]) fold(ctx context.Context, s share, meter progress.Meter) folded[S] {
	box, members := p.reach(s)
	f := folded[S]{share: s, sheet: newSheet[S](box, false)}
	w := worker[T, S]{add: p.add, states: f.states, strides: make([]int, len(p.picked))}
	w.tile = tileAt{make(store.Selection, len(p.picked)), p.picked, p.lengths}
	for i, stride := range store.Strides(box.Shape()) {
		w.tile.sel[p.kept[i]], w.strides[p.kept[i]] = box[i], stride
	}
	for row := s.first; row < s.end && f.err == nil; row++ {
		positions := s.rows.box(row)
		for i, axis := range p.folded {
			w.tile.sel[axis] = positions[i]
		}
		if f.err = w.load(ctx, p.in, p.weights); f.err == nil && p.Groups == nil {
			f.err = w.take(store.All(w.tile.sel.Shape()), 0)
		} else if f.err == nil {
			f.err = w.takeGroups(p.Groups.Axis, members, box[p.grouped].Start)
		}
		f.each += count(positions.Shape())
		meter.Add(1)
	}
	return f
}

// reach returns the results that a share feeds, and the members of groups that lie in it.
func (p *pass[T, S, R]) reach(s share) (box store.Selection, members []member) {
	if p.Groups == nil {
		return s.footprint, nil
	}
	start, stop, first, last := math.MaxInt, 0, math.MaxInt, -1
	for row := s.first; row < s.end; row++ {
		along := s.rows.box(row)[slices.Index(p.folded, p.Groups.Axis)]
		start, stop = min(start, along.Start), max(stop, along.Start+along.Count)
	}
	for _, m := range p.members {
		if m.start < stop && m.stop > start {
			members, first, last = append(members, m), min(first, m.group), max(last, m.group)
		}
	}
	first = min(first, last+1)
	return slices.Insert(slices.Clone(s.footprint), p.grouped, store.Range(first, last+1-first)), members
}

// worker holds one tile after the other, and adds each to some states.
type worker[T, S any] struct {
	add     func([]S, batch[T])
	states  []S
	strides []int // in the states, for each axis of the input

	tile    tileAt
	data    any
	weights []float64
	// Values of another type than T pass through a small buffer. ready are those from position readyAt on.
	ready, buffer []T
	readyAt       int
}

func (w *worker[T, S]) load(ctx context.Context, in Array, weights *Array) error {
	n := count(w.tile.sel.Shape())
	if w.data == nil || reflect.ValueOf(w.data).Len() != n {
		w.data = flat.MakeSlice(in.Elem, n)
	}
	w.ready, _ = w.data.([]T)
	w.readyAt = 0
	err := ctx.Err()
	if err == nil && weights != nil {
		w.weights = slices.Grow(w.weights[:0], n)[:n]
		err = weights.Read(ctx, w.tile.sel, w.weights)
	}
	if err != nil {
		return err
	}
	return in.Read(ctx, w.tile.sel, w.data)
}

// take adds part of the tile to the states from an offset on.
func (w *worker[T, S]) take(part store.Selection, offset int) (err error) {
	const bufferSize = 1 << 12
	values := reflect.ValueOf(w.data)
	eachRun(place{nil, part, w.strides}, place{nil, part, store.Strides(w.tile.sel.Shape())}, func(to, from run, n int) {
		for done := 0; done < n && err == nil; {
			at := from.at + done
			if at >= w.readyAt+len(w.ready) {
				size := min(bufferSize, values.Len()-at)
				w.buffer = slices.Grow(w.buffer[:0], size)
				w.ready, w.readyAt = w.buffer[:size], at
				err = Cast(w.ready, values.Slice(at, at+size).Interface())
			}
			b := batch[T]{values: w.ready[at-w.readyAt:], step: to.step, at: at, tile: &w.tile}
			if b.values = b.values[:min(n-done, len(b.values))]; w.weights != nil {
				b.weights = w.weights[at:][:len(b.values)]
			}
			w.add(w.states[offset+to.at+done*to.step:], b)
			done += len(b.values)
		}
	})
	return err
}

// takeGroups adds the tile to each group that has members in it. The states start at the first group.
func (w *worker[T, S]) takeGroups(axis int, members []member, first int) (err error) {
	if w.ready, err = Widen[T](w.data); err != nil { // groups go to and fro in the tile
		return err
	}
	stride, along, part := w.strides[axis], w.tile.sel[axis], store.All(w.tile.sel.Shape())
	w.strides[axis] = 0
	for i := 0; i < len(members) && err == nil; i++ {
		if start, stop := max(members[i].start-along.Start, 0), min(members[i].stop-along.Start, along.Count); start < stop {
			part[axis] = store.Range(start, stop-start)
			err = w.take(part, (members[i].group-first)*stride)
		}
	}
	w.strides[axis] = stride
	return err
}
