// Package matlab is the dialect of MATLAB's files of version 7.3. MATLAB stores its arrays
// column by column, so their axes are in reverse order, and stay so here.
package matlab

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrClass  = "MATLAB_class"
	attrEmpty  = "MATLAB_empty"
	attrSparse = "MATLAB_sparse"
	attrDecode = "MATLAB_int_decode"
	attrObject = "MATLAB_object_decode"
)

// layout are the attributes that say how a variable is stored.
var layout = []string{attrClass, attrEmpty, attrSparse, attrDecode}

// classes has the type of each numeric class.
var classes = map[string]reflect.Type{
	"double": nd.Float64, "single": nd.Float32, "logical": nd.Bool,
	"int8": reflect.TypeFor[int8](), "int16": reflect.TypeFor[int16](), "int32": reflect.TypeFor[int32](), "int64": nd.Int64,
	"uint8": reflect.TypeFor[uint8](), "uint16": reflect.TypeFor[uint16](), "uint32": reflect.TypeFor[uint32](), "uint64": nd.Uint64,
}

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "MATLAB", Decoding: []string{attrClass, attrObject}}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	switch class := d.Text(attrClass); {
	case class == "" || !d.HasNumbers():
	case d.Found[attrObject] != nil:
		d.Explain("the numbers only refer to an object of class %s, by %s", class, attrObject)
		d.Notice("it is a MATLAB object of class %s, which is not decoded; these numbers refer to it, and are not its values", class)
	case class == "logical" && nd.IsWhole(d.Values.Elem):
		d.Explain("the numbers are true or false, by %s", attrClass)
		d.Set(nd.As(d.Values, nd.Bool), attrClass, attrDecode)
	}
	return nil
}

// Present implements [dialect.Dialect].
func (Dialect) Present(o dialect.Object) (*labelled.Array, error) {
	class := dialect.Text(o.Node, attrClass)
	switch {
	case class == "":
		return nil, nil
	case o.Node.Kind() == store.Group && dialect.Has(o.Node, attrSparse):
		return presentSparse(o, class)
	case o.Node.Kind() != store.Dataset:
		return nil, nil
	}
	a, err := o.Labelled()
	if err != nil {
		return nil, err
	}
	stored, _ := a.Stored()
	empty, _ := count(o.Node, attrEmpty)
	switch {
	case stored.Shape == nil:
	case empty != 0:
		return presentEmpty(o, a, class), nil
	case class == "char" && nd.IsWhole(stored.Elem) && len(stored.Shape) >= 2:
		return presentText(a, stored), nil
	case classes[class] != nil && isComplex(stored):
		a.Variable = a.Recoded(func(c labelled.Content) (labelled.Content, error) {
			if !isComplex(c) { // a transformer has been there
				return c, nil
			}
			return c.Become(complexes(c), "MATLAB: real and imag are the parts of complex numbers, by "+attrClass, attrClass), nil
		})
	}
	return a, nil
}

// count reads an attribute that is one whole number.
func count(node store.Node, name string) (int, bool) {
	value, found := dialect.Stored(node, name)
	if !found || value.Len() != 1 || !nd.IsWhole(dialect.Elem(value)) {
		return 0, false
	}
	n, err := nd.Widen[int64](value.Data)
	return int(n[0]), err == nil && int64(int(n[0])) == n[0]
}

// presentEmpty reads an array that has its size, in MATLAB's order, in place of values.
func presentEmpty(o dialect.Object, stored *labelled.Array, class string) *labelled.Array {
	shape, err := emptyShape(o, stored)
	if err != nil {
		stored.Variable = stored.Recoded(func(c labelled.Content) (labelled.Content, error) {
			return c, dialect.AttrError(attrEmpty, fmt.Errorf("%w, so it can only be read raw", err))
		})
		return stored
	}
	elem := classes[class]
	if elem == nil {
		elem = nd.Float64
	}
	c, _ := stored.Stored()
	c = c.Become(nd.Memory(shape, flat.MakeSlice(elem, 0)), "MATLAB: it is empty, and what is stored is its size, by "+attrEmpty, layout...)
	a := labelled.Assembled(stored.Name, dialect.Numbered(len(shape)), c, stored.Origin)
	if class == "char" && len(shape) >= 2 {
		if slices.Equal(shape, []int{0, 0}) { // that is how MATLAB has ''
			c.Shape = []int{0, 1}
		}
		c.Array = nd.Memory(c.Shape, []uint16{})
		a = presentText(labelled.Assembled(a.Name, a.Dims, c, a.Origin), c)
	}
	a.AsStored, a.Apart = new(stored.Variable.Raw()), true
	return a
}

func emptyShape(o dialect.Object, stored *labelled.Array) ([]int, error) {
	if c, _ := stored.Stored(); stored.Size() > errkind.MaxRank || !nd.IsWhole(c.Elem) {
		return nil, errkind.Corruptf("what is stored is not a size")
	}
	size, err := o.Fetch()
	if err != nil {
		return nil, err
	}
	lengths, err := nd.Widen[int64](size.Data)
	var shape []int
	for _, n := range slices.Backward(lengths) {
		if shape = append(shape, int(n)); err != nil || n < 0 || int64(int(n)) != n {
			return nil, errkind.Corruptf("what is stored is not a size")
		}
	}
	if !slices.Contains(shape, 0) { // a struct without fields has a size, and still no values
		return []int{0}, nil
	}
	return shape, nil
}

func isComplex(c labelled.Content) bool {
	if c.File == nil {
		return false
	}
	parts := c.File.Type.Fields
	return len(parts) == 2 && parts[0].Name == "real" && parts[1].Name == "imag" && dialect.IsNumber(parts[0].Type.Elem) && dialect.IsNumber(parts[1].Type.Elem)
}

func complexes(pairs labelled.Content) nd.Array {
	re, im := pairs.File.Type.Fields[0].Type.Elem, pairs.File.Type.Fields[1].Type.Elem
	return nd.Piecewise(pairs.Array, nd.Inexact(re, im, nd.Complex64), func(ctx context.Context, sel store.Selection, dst any) error {
		n := reflect.ValueOf(dst).Len()
		x, y := store.Column{Field: []int{0}, Data: flat.MakeSlice(re, n)}, store.Column{Field: []int{1}, Data: flat.MakeSlice(im, n)}
		if err := pairs.File.ReadColumns(ctx, sel, x, y); err != nil {
			return err
		}
		if out, isSingle := dst.([]complex64); isSingle {
			join(out, x.Data, y.Data, func(re, im float32) complex64 { return complex(re, im) })
		} else {
			join(dst.([]complex128), x.Data, y.Data, func(re, im float64) complex128 { return complex(re, im) })
		}
		return nil
	})
}

func join[C, F any](out []C, re, im any, pair func(re, im F) C) {
	x, _ := nd.Widen[F](re) // floats hold every number
	y, _ := nd.Widen[F](im)
	for i := range out {
		out[i] = pair(x[i], y[i])
	}
}
