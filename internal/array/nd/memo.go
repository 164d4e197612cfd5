package nd

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// What is costly and is read again and again, such as the mean in a − mean(a), is kept in a memo. Whoever
// cuts a read into tiles first passes the whole selection down, so that each memo computes just what
// that needs, and in one go: its digits then do not depend on the order of the tiles.

// expect passes a selection down to the memos.
func (a Array) expect(ctx context.Context, sel store.Selection) error {
	if a.prepare == nil || count(sel.Shape()) == 0 {
		return nil
	}
	return a.prepare(ctx, sel)
}

// prepareAll returns the prepare of an array that reads, for a selection, the inner one of each input.
func prepareAll(inner func(store.Selection) store.Selection, inputs ...Array) func(context.Context, store.Selection) error {
	if !slices.ContainsFunc(inputs, func(a Array) bool { return a.prepare != nil }) {
		return nil
	}
	inputs = slices.Clone(inputs) // so that the caller's stay on its stack
	return func(ctx context.Context, sel store.Selection) (err error) {
		for i := 0; i < len(inputs) && err == nil; i++ {
			err = inputs[i].expect(ctx, inner(sel))
		}
		return err
	}
}

// memory is what has been computed of an array. A value is written once, before it is marked as known.
type memory struct {
	of      Array
	strides []int
	turn    chan struct{} // a lock for which a context can stop waiting
	values  any
	known   []bool
	count   int // of those that are known
	isWhole atomic.Bool
}

// memo keeps the values of an array that have been read, unless it is huge.
func memo(a Array) Array {
	const most = 1 << 27
	if a.Size() > most {
		return a
	}
	m := &memory{of: a, strides: store.Strides(a.Shape), turn: make(chan struct{}, 1)}
	b := Array{Shape: a.Shape, Elem: a.Elem, Varied: a.Varied, prepare: m.learn}
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		err := b.expect(ctx, sel)
		if err == nil && count(sel.Shape()) > 0 {
			transfer(packed(dst, sel), place{m.values, sel, m.strides})
		}
		return err
	}
	return b
}

func (m *memory) learn(ctx context.Context, sel store.Selection) error {
	if m.isWhole.Load() {
		return nil
	}
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if m.known == nil {
		m.values, m.known = flat.MakeSlice(m.of.Elem, m.of.Size()), make([]bool, m.of.Size())
	}
	if m.count > 0 && m.lacks(sel) { // whoever comes back for more is not to decode the same chunks each time
		sel = wholeChunks(m.of, sel)
	}
	var move func(to, from run, n int)
	var err error
	eachRun(place{nil, sel, m.strides}, packed(nil, sel), func(to, from run, n int) {
		for i := 0; i < n && err == nil; i++ {
			at := to.at + i*to.step
			if m.known[at] {
				continue
			}
			if move == nil {
				var data any
				if data, err = m.of.Part(ctx, sel); err != nil {
					return
				}
				move = moverFor(m.values, data)
			}
			move(run{at, 1}, run{from.at + i*from.step, 1}, 1)
			m.known[at], m.count = true, m.count+1
		}
	})
	m.isWhole.Store(m.count == len(m.known))
	return err
}

func (m *memory) lacks(sel store.Selection) (some bool) {
	eachRun(place{nil, sel, m.strides}, packed(nil, sel), func(to, _ run, n int) {
		for i := 0; i < n && !some; i++ {
			some = !m.known[to.at+i*to.step]
		}
	})
	return some
}

// wholeChunks widens a selection to the chunks that it meets.
func wholeChunks(a Array, sel store.Selection) store.Selection {
	wide, grid := make(store.Selection, len(sel)), a.Grid.even()
	for axis, picked := range sel {
		c, met := grid.chunking(axis), map[int]bool{}
		for i := range picked.Count {
			met[(picked.At(i)+c.Shift)/c.Size] = true
		}
		var positions []int
		for _, k := range slices.Sorted(maps.Keys(met)) {
			for p := max(k*c.Size-c.Shift, 0); p < min((k+1)*c.Size-c.Shift, a.Shape[axis]); p++ {
				positions = append(positions, p)
			}
		}
		wide[axis] = store.Compact(positions)
	}
	return wide
}
