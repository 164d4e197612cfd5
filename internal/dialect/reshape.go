package dialect

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// CanGrow reports whether an axis is unlimited, or may have been before it came into a tree, which knows no such thing.
func CanGrow(dataset store.Node, info *store.Info, axis int) bool {
	_, inTree := dataset.(store.RawHolder)
	return inTree || axis < len(info.MaxShape) && info.MaxShape[axis] == store.Unlimited
}

// canPad reports whether a dataset falls short of a shape only on axes that can grow.
func (l *Labeller) canPad(dataset store.Node, info *store.Info, shape []int) bool {
	if l.Fill == nil || len(info.Shape) != len(shape) || info.Type.Fields != nil {
		return false
	}
	for i, n := range info.Shape {
		if n > shape[i] || n < shape[i] && !CanGrow(dataset, info, i) {
			return false
		}
	}
	return true
}

func (l *Labeller) padded(d Object, v labelled.Variable, info *store.Info, shape []int) labelled.Variable {
	stored := d.stored(info)
	stored.Array = nd.Pad(stored.Array, shape, l.Fill(d.Node, stored.Elem))
	return d.variable(v.Name, v.Dims, stored)
}

// Lengthen gives the array a larger shape, with the values of Fill, and reports whether it could.
func (l *Labeller) Lengthen(shape []int) bool {
	if !l.canPad(l.Dataset.Node, l.Info, shape) {
		return false
	}
	longer := *l.Info
	longer.Shape = shape
	l.Variable, l.Info = l.padded(l.Dataset, l.Variable, l.Info, shape), &longer
	return true
}

// IsCharacters reports whether a dataset is text in the manner of classic
// netCDF: single letters, with the last axis running along each word.
func IsCharacters(info *store.Info) bool {
	const longest = 1 << 16
	return info.Type.Class == "string" && info.Type.Size == 1 && len(info.Shape) > 0 && info.Shape[len(info.Shape)-1] <= longest
}

// JoinLetters makes words of an array of characters, which loses its last dimension.
func (l *Labeller) JoinLetters() {
	letters, last := l.Variable, len(l.Dims)-1
	l.Variable, l.AsStored = joinCharacters(letters, l.Info.Shape[:last]), &letters
	l.Dims = slices.Clone(letters.Dims[:last])
	l.Coords = slices.DeleteFunc(l.Coords, func(c labelled.Variable) bool { return !labelled.Subset(c.Dims, l.Dims) })
}

func joinCharacters(v labelled.Variable, shape []int) labelled.Variable {
	letters := v.Stored
	join := func(form func() (labelled.Content, error)) func() (labelled.Content, error) {
		return func() (labelled.Content, error) {
			c, err := form()
			if err != nil || c.Elem.Kind() != reflect.String {
				stored, _ := letters()
				c.Array, c.Attrs = stored.Array, stored.Attrs
			}
			c.File, c.Array = nil, words(c.Array)
			return c, err
		}
	}
	v.View, v.Stored, v.Decoded = nd.Whole(shape), join(v.Stored), join(v.Decoded)
	return v
}

func words(letters nd.Array) nd.Array {
	last := len(letters.Shape) - 1
	width := letters.Shape[last]
	return nd.Array{Shape: letters.Shape[:last], Elem: letters.Elem, Read: func(ctx context.Context, sel store.Selection, dst any) error {
		data, err := letters.Part(ctx, append(slices.Clone(sel), store.Range(0, width)))
		for i := range dst.([]string) {
			dst.([]string)[i] = strings.Join(data.([]string)[i*width:][:width], "")
		}
		return err
	}}
}
