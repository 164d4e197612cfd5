package matlab

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// presentText joins the letters of each of MATLAB's rows, which lie along the last axis
// but one. The other axes keep their names, and a single row is a single text.
func presentText(stored *labelled.Array, codes labelled.Content) *labelled.Array {
	rank := len(codes.Shape)
	axis, width := rank-2, codes.Shape[rank-2]
	var axes, shape []int
	var dims []string
	for i, n := range codes.Shape {
		if i != axis && (rank > 2 || n != 1) {
			axes, shape, dims = append(axes, i), append(shape, n), append(dims, stored.Dims[i])
		}
	}
	letters := nd.Arrange(codes.Array, append(axes, axis), append(slices.Clone(shape), width))
	texts := nd.Array{Shape: append([]int{}, shape...), Elem: reflect.TypeFor[string](), Read: func(ctx context.Context, sel store.Selection, dst any) error {
		out := dst.([]string)
		if n, _ := flat.Mul(len(out), width); n > stored.Origin.MaxValueBytes()/16 {
			return errkind.Limitf("%d texts of %d letters would take too much memory", len(out), width)
		}
		data, err := letters.Part(ctx, append(slices.Clone(sel), store.Range(0, width)))
		for i := 0; i < len(out) && err == nil; i++ {
			out[i], err = spell(reflect.ValueOf(data).Slice(i*width, (i+1)*width).Interface())
		}
		return err
	}}
	a := labelled.Assembled(stored.Name, dims, codes.Become(texts, "MATLAB: each row of character codes is a text, by "+attrClass, layout...), stored.Origin)
	a.AsStored = new(stored.Variable.Raw())
	return a
}

// spell reads UTF-16, as MATLAB writes it, or the code points that other writers use beyond it.
func spell(codes any) (string, error) {
	if units, isUTF16 := codes.([]uint16); isUTF16 {
		return strings.TrimRight(string(utf16.Decode(units)), "\x00"), nil
	}
	points, err := nd.Widen[int64](codes)
	runes := make([]rune, len(points))
	for i, point := range points {
		runes[i] = rune(max(-1, min(point, 1<<21)))
	}
	return strings.TrimRight(string(runes), "\x00"), err
}
