package hdf4

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// EachStored implements store.Sparse.
func (n *node) EachStored(ctx context.Context, _ bool, visit func(flat.Block) bool) error {
	n = n.under(ctx)
	info, err := n.Info()
	if err != nil {
		return err
	}
	// Reading will tell what is wrong with an array that is refused.
	if a, isArray := n.values.(*array); isArray && cmp.Or(a.refusal, a.typ.refusal) == nil && a.order == nil && a.start == 0 {
		e, err := a.open()
		if err != nil || e.unwritten {
			return err
		}
		if e.grid != nil && e.grid.unit == a.typ.Size && slices.Equal(e.grid.shape, a.shape) {
			return e.grid.eachStored(visit)
		}
	}
	visit(store.WholeBlock(info.Shape))
	return nil
}

func (g *chunked) eachStored(visit func(flat.Block) bool) error {
	table, err := cached(g.f, g.key, g.readTable)
	if err != nil {
		return fmt.Errorf("table of chunks: %w", err)
	}
	counts := make([]int, len(g.shape))
	for axis := range counts {
		counts[axis] = g.across(axis)
	}
	for _, place := range slices.Sorted(maps.Keys(table)) {
		if table[place].tag != tagNull && !visit(store.ChunkBlock(store.Unravel(place, counts), g.chunk)) {
			break
		}
	}
	return nil
}
