package diff

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// unequal counts values that differ, and keeps the first in row-major order.
type unequal struct {
	count   int
	at      []int
	example string
}

// add notes n differences, of which the first is at index k of two slices.
func (u *unequal) add(n int, at []int, values [2]any, k int) {
	if u.count == 0 || slices.Compare(at, u.at) < 0 {
		side := func(i int) string { return text.Short(reflect.ValueOf(values[i]).Index(k).Interface()) }
		u.at, u.example = at, fmt.Sprintf("at %v, %s, then %s", at, side(0), side(1))
	}
	u.count += n
}

// values compares two raw views of whole datasets that have one shape.
func (d *differ) values(a, b *labelled.Array) {
	const blockBytes = 16 << 20
	ctx := context.Background()
	a, b = wholeText(a), wholeText(b)
	first, _ := a.Stored()
	second, _ := b.Stored()
	elemSize := max(first.File.Type.Size, second.File.Type.Size, int(first.Elem.Size()))
	sparse, isSparse := nd.Survey(ctx, first.Array, second.Array)
	if !isSparse {
		sparse.Boxes = []flat.Block{store.WholeBlock(a.Shape())}
	}
	var found unequal
	unread := a.Size()
	for _, box := range sparse.Boxes {
		for sel := range slab.Cut(box, elemSize, blockBytes) {
			if d.fail(found.compare(ctx, [2]*labelled.Array{a, b}, sel)) {
				return
			}
		}
		unread -= store.Volume(box)
	}
	if isSparse && !compare.Equal(sparse.Rest[0], sparse.Rest[1]) {
		found.add(unread, sparse.Gap, [2]any(sparse.Rest), 0)
	}
	if found.count > 0 {
		d.report("%d of %s differ; %s", found.count, text.Count(a.Size(), "value"), found.example)
	}
}

// wholeText returns a raw view that also shows what follows a NUL in padded text.
func wholeText(a *labelled.Array) *labelled.Array {
	stored, _ := a.Stored()
	whole := *a
	whole.Stored = stored.File.WholeText().Content().Constant()
	whole.Decoded = whole.Stored
	return &whole
}

func (u *unequal) compare(ctx context.Context, sides [2]*labelled.Array, sel store.Selection) error {
	var values [2]any
	for side, part := range sides {
		for axis, positions := range sel {
			part = part.Narrow(axis, positions, false)
		}
		array, err := part.Fetch(ctx)
		if err != nil {
			return err
		}
		values[side] = array.Data
	}
	n, first := 0, 0
	for k := range compare.Unequal(values[0], values[1]) {
		if n++; n == 1 {
			first = k
		}
	}
	if n > 0 {
		at := store.Unravel(first, sel.Shape())
		for axis := range at {
			at[axis] += sel[axis].Start
		}
		u.add(n, at, values, first)
	}
	return nil
}
