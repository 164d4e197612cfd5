package labelled

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// New makes an array in memory from a copy of the values. If the dimensions do not suit them, they are numbered.
func New(name string, array flat.Array, dims []string) (_ *Array, err error) {
	elem := reflect.TypeOf(govalue.Plain(array.Data)).Elem()
	if !flat.IsNumber(elem) && elem != GoTimeType && elem.Kind() != reflect.String {
		return nil, errkind.Unsupportedf("values of type %s in an array in memory", elem)
	}
	own := flat.MakeSlice(elem, array.Len())
	reflect.Copy(reflect.ValueOf(own), reflect.ValueOf(govalue.Plain(array.Data)))
	if own, err = widenInts(own); err != nil {
		return nil, err
	}
	if len(dims) != len(array.Shape) || HasRepeats(dims) {
		dims = make([]string, len(array.Shape))
		for i := range dims {
			dims[i] = fmt.Sprint("dim_", i)
		}
	}
	return &Array{Variable: Computed(name, dims, FromGoTimes(nd.Memory(array.Shape, own)), nil, nil)}, nil
}

// widenInts gives int and uint the sizes that they have in a file.
func widenInts(data any) (any, error) {
	switch data.(type) {
	case []int:
		return nd.Widen[int64](data)
	case []uint:
		return nd.Widen[uint64](data)
	}
	return data, nil
}

// Changes are those that [Array.With] makes.
type Changes struct {
	Dims   []string
	Attrs  Attrs
	Coords []NewCoord
}

// NewCoord is a coordinate to be added or replaced.
type NewCoord struct {
	Name string
	Make func() (*Array, error)
}

// With is documented in package tbx.
func (a *Array) With(s Changes) (*Array, error) {
	if s.Dims != nil && len(s.Dims) != len(a.Dims) {
		return nil, fmt.Errorf("the names %s do not suit an array of shape %s", text.Value(s.Dims), text.Shape(a.Shape()))
	}
	b := a.each(func(v Variable) Variable { return v.renameDims(a.Dims, s.Dims) })
	if s.Dims != nil {
		b.Lost = map[string]error{}
		for i, dim := range a.Dims {
			b.Lost[s.Dims[i]] = a.Lost[dim]
		}
	}
	if b.Name = a.Name; len(s.Attrs) > 0 {
		if err := b.setAttrs(s.Attrs); err != nil {
			return nil, err
		}
	}
	for _, c := range s.Coords {
		if err := b.setCoord(c); err != nil {
			return nil, fmt.Errorf("coordinate %q: %w", c.Name, err)
		}
	}
	for _, c := range b.Coords {
		if HasRepeats(b.CoordNames()) || slices.Contains(b.Dims, c.Name) && !c.IsIndex() {
			return nil, fmt.Errorf("the name of a dimension is that of another coordinate, among %s", text.Value(b.CoordNames()))
		}
	}
	return b, nil
}

// renameDims also renames the coordinate of a dimension.
func (v Variable) renameDims(from, to []string) Variable {
	if to == nil {
		return v
	}
	wasIndex := v.IsIndex()
	v.Dims = slices.Clone(v.Dims)
	for i, dim := range v.Dims {
		v.Dims[i] = to[slices.Index(from, dim)]
	}
	if wasIndex {
		v.Name = v.Dims[0]
	}
	return v
}

func (v *Variable) setAttrs(changes Attrs) error {
	values, attrs, err := v.ValuesAndAttrs()
	if err != nil {
		return err
	}
	for name, value := range changes {
		if attrs[name] = cloneValue(value); name == UnitsAttr && value != nil {
			attrs[name] = fmt.Sprint(value) // a units.Unit too
		}
	}
	maps.DeleteFunc(attrs, func(name string, value any) bool {
		_, given := changes[name]
		return given && value == nil
	})
	*v = Computed(v.Name, v.Dims, values, attrs, v.Origin)
	return nil
}

func (a *Array) setCoord(given NewCoord) error {
	c, err := given.Make()
	if err != nil {
		return err
	}
	for i, n := range c.Shape() {
		if axis := slices.Index(a.Dims, c.Dims[i]); axis < 0 || a.Shape()[axis] != n {
			return fmt.Errorf("its dimensions %s are not among the array's, %s", c.Sizes(), a.Sizes())
		}
	}
	if c.Name = given.Name; a.Lookup(c.Name) != nil {
		*a.Lookup(c.Name) = c.Variable
	} else {
		a.Coords = append(a.Coords, c.Variable)
	}
	return nil
}
