package labelled

import (
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Categories returns what codes stand for: each is a position among the names, or -1 for a
// gap. A gap is NaN, an empty text or a missing time. Whole numbers and bools have
// none, and become float64 if the codes, which are then read, have one.
func Categories(codes nd.Array, names Variable) (nd.Array, error) {
	if len(names.Dims) != 1 || codes.Shape == nil || !nd.IsWhole(codes.Elem) {
		return nd.Array{}, errkind.Corruptf("categories must be a list, and their codes whole numbers")
	}
	list, err := names.Fetch(names.Context())
	if err != nil {
		return nd.Array{}, err
	}
	if nd.IsWhole(reflect.TypeOf(list.Data).Elem()) {
		hasGap, err := holdsAny(names.Context(), codes, func(code int64) bool { return code < 0 })
		if hasGap {
			list.Data, err = nd.Widen[float64](list.Data)
		}
		if err != nil {
			return nd.Array{}, err
		}
	}
	n, elem := list.Len(), reflect.TypeOf(list.Data).Elem()
	table := reflect.AppendSlice(reflect.Append(reflect.Zero(reflect.SliceOf(elem)), gapOf(elem)), reflect.ValueOf(list.Data))
	return nd.Map(elem, func(dst any, in []any) error {
		wide, err := nd.Widen[int64](in[0])
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(wide, func(code int64) bool { return code < -1 || code >= int64(n) }); i >= 0 {
			return errkind.Corruptf("the code %d is not among %d categories", wide[i], n)
		}
		if texts, isText := table.Interface().([]string); isText {
			out := dst.([]string)
			for i, code := range wide {
				out[i] = texts[code+1]
			}
			return nil
		}
		out := reflect.ValueOf(dst)
		for i, code := range wide {
			out.Index(i).Set(table.Index(int(code) + 1))
		}
		return nil
	}, codes), nil
}

// Masked returns values with gaps where a mask is set. Those are as in [Categories].
func Masked(ctx context.Context, values, mask nd.Array) (nd.Array, error) {
	if values.Shape == nil || !slices.Equal(values.Shape, mask.Shape) || mask.Shape == nil || !nd.IsWhole(mask.Elem) {
		return nd.Array{}, errkind.Corruptf("the mask is not a bool for each value")
	}
	if nd.IsWhole(values.Elem) {
		if hasGap, err := holdsAny(ctx, mask, func(set int64) bool { return set != 0 }); err != nil || !hasGap {
			return values, err
		}
		values = nd.As(values, nd.Float64)
	}
	gap := gapOf(values.Elem)
	return nd.Map(values.Elem, func(dst any, in []any) error {
		out := reflect.ValueOf(dst)
		reflect.Copy(out, reflect.ValueOf(in[0]))
		for i, isGap := range in[1].([]bool) {
			if isGap {
				out.Index(i).Set(gap)
			}
		}
		return nil
	}, values, nd.As(mask, nd.Bool)), nil
}

func gapOf(elem reflect.Type) reflect.Value {
	gap := reflect.New(elem).Elem()
	if gap.CanFloat() {
		gap.SetFloat(math.NaN())
	} else if gap.CanComplex() {
		gap.SetComplex(complex(math.NaN(), 0))
	}
	return gap
}

// holdsAny reports whether some whole number of an array passes a test.
func holdsAny(ctx context.Context, a nd.Array, test func(int64) bool) (bool, error) {
	const pieceSize = 1 << 20
	if n, fits := flat.Count(a.Shape); !fits || n > errkind.MaxValueBytes {
		return true, nil // too many to look at, and floats hold either answer
	}
	has := func(box store.Selection) (bool, error) {
		piece, err := nd.As(a, nd.Int64).Part(ctx, box)
		return err == nil && slices.ContainsFunc(piece.([]int64), test), err
	}
	for box := range nd.Rows(a, pieceSize) {
		if found, err := has(box); found || err != nil {
			return found, err
		}
	}
	return false, nil
}
