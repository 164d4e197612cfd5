package nd

import (
	"context"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Concat joins arrays of one type along an axis. They agree on the others, and each keeps its chunks.
func Concat(axis int, parts []Array) Array {
	joined := Array{Shape: slices.Clone(parts[0].Shape), Elem: parts[0].Elem}
	parts = slices.DeleteFunc(slices.Clone(parts), func(p Array) bool { return p.Shape[axis] == 0 })
	starts, grids := make([]int, len(parts)+1), make([]Grid, len(parts))
	for i, p := range parts {
		starts[i+1], grids[i], joined.reduced = starts[i]+p.Shape[axis], p.Grid, joined.reduced || p.reduced
	}
	joined.Shape[axis], joined.Grid, joined.Varied = starts[len(parts)], joinGrids(axis, starts, grids), variedInConcat(axis, parts, starts)
	if slices.ContainsFunc(parts, func(p Array) bool { return p.prepare != nil }) {
		joined.prepare = func(ctx context.Context, sel store.Selection) error {
			for _, s := range split(starts, sel[axis]) {
				if err := parts[s.part].expect(ctx, replaced(sel, axis, s.from)); err != nil {
					return err
				}
			}
			return nil
		}
	}
	joined.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		stretches := split(starts, sel[axis])
		if len(stretches) == 1 {
			return parts[stretches[0].part].Read(ctx, replaced(sel, axis, stretches[0].from), dst)
		}
		return parallel.Each(ctx, len(stretches), func(i int) error {
			s := stretches[i]
			data, err := parts[s.part].Part(ctx, replaced(sel, axis, s.from))
			if err == nil {
				put(dst, sel.Shape(), replaced(store.All(sel.Shape()), axis, s.to), data)
			}
			return err
		})
	}
	return tiled(joined)
}
