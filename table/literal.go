package table

import (
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// element is a type that a description can name.
type element struct {
	names []string // as NumPy spells it
	typ   reflect.Type
	blank func(shape ...int) tbx.Declared
}

func elementOf[T any](names ...string) element {
	return element{names, reflect.TypeFor[T](), tbx.Blank[T]}
}

var elements = []element{
	elementOf[int8]("int8", "i1"), elementOf[int16]("int16", "i2"), elementOf[int32]("int32", "i4", "i"), elementOf[int64]("int64", "i8", "int"),
	elementOf[uint8]("uint8", "u1"), elementOf[uint16]("uint16", "u2"), elementOf[uint32]("uint32", "u4"), elementOf[uint64]("uint64", "u8"),
	elementOf[float32]("float32", "f4", "f"), elementOf[float64]("float64", "f8", "d", "float"),
	elementOf[bool]("bool"), elementOf[string]("string", "str"),
}

func findElement(dtype *document.Node) (element, error) {
	var known []string
	for _, e := range elements {
		if known = append(known, e.names[0]); slices.ContainsFunc(e.names, func(name string) bool { return dtype.Text == name || dtype.Text == "<"+name }) {
			return e, nil
		}
	}
	return element{}, dtype.Errorf("dtype %q is none of %v", dtype.Text, known)
}

// blank declares a dataset without data, of float32 by default as in h5py.
func blank(dtype *document.Node, shape []int) (any, error) {
	if dtype == nil {
		return tbx.Blank[float32](shape...), nil
	}
	e, err := findElement(dtype)
	if err != nil {
		return nil, err
	}
	return e.blank(shape...), nil
}

// literal returns a value, or lists of values, as nested slices. The type and
// the shape are those of the node unless they are given.
func literal(n, dtype *document.Node, shape []int) (any, error) {
	var own []int
	for item := n; item.Kind == document.List; item = item.Items[0] {
		if own = append(own, len(item.Items)); len(item.Items) == 0 {
			break
		}
	}
	leaves, err := flatten(n, own, nil)
	if err != nil {
		return nil, err
	}
	if size, _ := flat.Count(shape); shape == nil {
		shape = own
	} else if size != len(leaves) || size == 0 && !slices.Equal(shape, own) {
		return nil, n.Errorf("shape %s does not hold the %s given", text.Shape(shape), text.Count(len(leaves), "value"))
	}
	typ := commonType(leaves)
	if dtype != nil {
		e, err := findElement(dtype)
		if err != nil {
			return nil, err
		}
		typ = e.typ
	}
	flat := reflect.MakeSlice(reflect.SliceOf(typ), len(leaves), len(leaves))
	for i, leaf := range leaves {
		if err := assign(flat.Index(i), leaf, dtype != nil); err != nil {
			return nil, err
		}
	}
	return nest(flat, shape).Interface(), nil
}

func flatten(n *document.Node, shape []int, leaves []*document.Node) (_ []*document.Node, err error) {
	switch {
	case n.Kind == document.Mapping:
		return nil, n.Errorf("a mapping cannot be one of the values of an array")
	case len(shape) == 0 && n.Kind == document.Scalar:
		return append(leaves, n), nil
	case len(shape) == 0 || n.Kind != document.List || len(n.Items) != shape[0]:
		return nil, n.Errorf("the lists of an array must be equally long and equally deep")
	}
	for _, item := range n.Items {
		if leaves, err = flatten(item, shape[1:], leaves); err != nil {
			return nil, err
		}
	}
	return leaves, nil
}

// commonType is that of the first value, widened as far as the others need.
func commonType(leaves []*document.Node) reflect.Type {
	typ := reflect.TypeFor[float64]()
	for i, leaf := range leaves {
		switch leaf.Value.(type) {
		case nil, float64:
			if i == 0 || typ.Kind() == reflect.Int64 || typ.Kind() == reflect.Uint64 {
				typ = reflect.TypeFor[float64]()
			}
		default:
			if next := reflect.TypeOf(leaf.Value); i == 0 || typ.Kind() == reflect.Int64 && next.Kind() == reflect.Uint64 {
				typ = next
			}
		}
	}
	return typ
}

func assign(dst reflect.Value, leaf *document.Node, declared bool) error {
	x, isNumber := number.Of(leaf.Value)
	switch kind := dst.Kind(); {
	case leaf.Value == nil && dst.CanFloat() && leaf.Text != "":
		dst.SetFloat(math.NaN())
	case leaf.Value == nil:
		return leaf.Errorf("a value is missing")
	case kind == reflect.String && declared:
		dst.SetString(leaf.Text)
	case kind == reflect.Float32 && isNumber && !dst.OverflowFloat(x.Float64()):
		dst.SetFloat(x.Float64()) // rounded, as the description asks
	case isNumber == (kind == reflect.String || kind == reflect.Bool) || govalue.Assign(dst, leaf.Value) != nil:
		return leaf.Errorf("%q is not a value of type %s", leaf.Text, dst.Type())
	}
	return nil
}

// nest cuts a flat slice into slices of a shape.
func nest(items reflect.Value, shape []int) reflect.Value {
	if len(shape) == 0 {
		return items.Index(0)
	}
	for axis := len(shape) - 1; axis > 0; axis-- {
		count, _ := flat.Count(shape[:axis])
		rows := reflect.MakeSlice(reflect.SliceOf(items.Type()), count, count)
		for i := range count {
			rows.Index(i).Set(items.Slice(i*shape[axis], (i+1)*shape[axis]))
		}
		items = rows
	}
	return items
}
