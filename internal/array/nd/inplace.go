package nd

import (
	"context"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// InPlace is [Map] for a change of each value that keeps its type. It takes no memory of its own.
func InPlace(a Array, change func(values any) error) Array {
	b := a
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		if err := a.Read(ctx, sel, dst); err != nil {
			return err
		}
		all := reflect.ValueOf(dst)
		if all.Len() <= tileSize {
			return change(dst)
		}
		return parallel.Each(ctx, (all.Len()-1)/tileSize+1, func(i int) error {
			return change(all.Slice(i*tileSize, min((i+1)*tileSize, all.Len())).Interface())
		})
	}
	if a.Grid.even().Chunks == nil { // tiles then need no copy, and each is changed while the processor's cache has it
		return tiled(b)
	}
	return b
}

// Pad lengthens an array to a shape, with the one value of a slice.
func Pad(a Array, shape []int, fill any) Array {
	for axis, n := range shape {
		if n > a.Shape[axis] {
			rest := replacedLength(a.Shape, axis, n-a.Shape[axis])
			a = Concat(axis, []Array{a, Arrange(Memory([]int{}, fill), slices.Repeat([]int{-1}, len(shape)), rest)})
		}
	}
	return a
}

func replacedLength(shape []int, axis, n int) []int {
	shape = slices.Clone(shape)
	shape[axis] = n
	return shape
}
