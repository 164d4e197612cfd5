package tbx

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// DataArray is an array with named dimensions, coordinates and attributes, like
// xarray's. It never changes; its methods return new ones.
//
// Selecting and computing only note what is to be done. [Values] and the methods
// that write then read what they need, a few chunks at a time, for which the file
// must still be open. [DataArray.Load] cuts that tie.
//
// Packed numbers, missing values and times are decoded, unless the array is
// [DataArray.Raw].
type DataArray struct {
	variable
	coords []variable // their dimensions are among the array's
	// damage is why some labels could not be read. The values still can be.
	damage error
	// lost says, by dimension, why it lacks the coordinate that the file gives it.
	lost map[string]error
	// files are those from which values or labels have yet to be read.
	files []*File
}

// Name returns the name, which for a dataset is its base name.
func (a *DataArray) Name() string { return a.name }

// Rename returns the array under another name.
func (a *DataArray) Rename(name string) *DataArray {
	b := *a
	b.name = name
	return &b
}

// Dims returns the names of the dimensions.
func (a *DataArray) Dims() []string { return append([]string{}, a.dims...) }

// Shape returns the length of each dimension. It is empty for a single value,
// and nil for a dataset with a null dataspace.
func (a *DataArray) Shape() []int {
	if c, _ := a.stored(); c.Shape == nil {
		return nil
	}
	return a.view.Shape()
}

// Size returns the number of values.
func (a *DataArray) Size() int { return Info{Shape: a.Shape()}.Size() }

var timeType = reflect.TypeFor[time.Time]()

// Type names the values: "float64" and the like for numbers, "bool", "string",
// "datetime64" for a [time.Time], or else as [Type] does.
func (a *DataArray) Type() string {
	name, _ := a.typeAndSize()
	return name
}

// typeAndSize describes the stored values where they cannot be decoded.
func (v variable) typeAndSize() (string, int) {
	c, err := v.decoded()
	if err != nil {
		c, _ = v.stored()
	}
	switch {
	case c.file != nil:
		return c.file.typ.Name, c.file.typ.Size
	case c.Elem == timeType:
		return "datetime64", 8
	case c.Elem.Kind() == reflect.Map:
		return "compound", int(c.Elem.Size())
	}
	return c.Elem.String(), int(c.Elem.Size())
}

// Attrs returns the attributes, without those that name coordinates and those
// that have been applied to the values.
func (a *DataArray) Attrs() (Attrs, error) { return a.attrs() }

// each returns the array with a change to its values and to every coordinate.
func (a *DataArray) each(change func(variable) variable) *DataArray {
	b := &DataArray{change(a.variable), make([]variable, len(a.coords)), a.damage, a.lost, a.files}
	for i, c := range a.coords {
		b.coords[i] = change(c)
	}
	return b
}

// Raw returns the array with its values and coordinates as they are stored.
// It does not undo the decoding of what has been computed or loaded.
func (a *DataArray) Raw() *DataArray { return a.each(variable.raw) }

// Field narrows an array of compounds in a file to one of their fields.
func (a *DataArray) Field(name string) (*DataArray, error) {
	var names []string
	c, _ := a.stored()
	if c.file != nil {
		names = fieldNames(c.file.typ)
	}
	i := slices.Index(names, name)
	if i < 0 {
		return nil, a.fail("select from", fmt.Errorf("field %q %w in type %s%s", name, ErrNotFound, a.Type(), text.Suggest(name, names)))
	}
	field, b := *c.file, a.Rename(name)
	field.typ, field.field = &field.typ.Fields[i].Type, append(slices.Clone(field.field), i)
	b.stored = field.content().form()
	b.decoded = b.stored
	return b, nil
}

func fieldNames(t *store.Type) (names []string) {
	for _, f := range t.Fields {
		names = append(names, f.Name)
	}
	return names
}

// Coords returns the names of the coordinates.
func (a *DataArray) Coords() []string {
	names := make([]string, len(a.coords))
	for i, c := range a.coords {
		names[i] = c.name
	}
	return names
}

func (a *DataArray) coord(name string) *variable {
	if i := slices.Index(a.Coords(), name); i >= 0 {
		return &a.coords[i]
	}
	return nil
}

// Coord returns a coordinate, narrowed as the array is. That of a dimension
// which was dropped is a single value.
func (a *DataArray) Coord(name string) (*DataArray, error) {
	c := a.coord(name)
	if c == nil {
		return nil, a.fail("select from", fmt.Errorf("coordinate %q %w; there are %s", name, ErrNotFound, text.Value(a.Coords())))
	}
	return a.derive(*c), nil
}

// inherit takes over the files of other arrays, and why they lack labels.
func (a *DataArray) inherit(others ...*DataArray) *DataArray {
	a.lost = map[string]error{}
	for _, other := range others {
		a.damage = cmp.Or(a.damage, other.damage)
		maps.Copy(a.lost, other.lost)
		for _, f := range other.files {
			if !slices.Contains(a.files, f) {
				a.files = append(a.files, f)
			}
		}
	}
	return a
}

// derive returns an array of other values, with the coordinates that suit them.
func (a *DataArray) derive(v variable) *DataArray {
	return &DataArray{v, slices.DeleteFunc(slices.Clone(a.coords), func(c variable) bool { return !subset(c.dims, v.dims) }), a.damage, a.lost, a.files}
}

func subset(some, all []string) bool {
	return !slices.ContainsFunc(some, func(name string) bool { return !slices.Contains(all, name) })
}

func hasRepeats(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names)
}

// narrow returns the array with the given positions of one axis.
func (a *DataArray) narrow(axis int, positions store.Axis, drop bool) *DataArray {
	return a.each(func(v variable) variable { return v.narrow(a.dims[axis], positions, drop) })
}

// find returns the axis that a dimension's or a coordinate's name stands for,
// and the coordinate, if any.
func (a *DataArray) find(name string) (int, *variable, error) {
	c := a.coord(name)
	if c != nil && len(c.dims) == 1 {
		return slices.Index(a.dims, c.dims[0]), c, nil
	}
	if i := slices.Index(a.dims, name); i >= 0 {
		return i, nil, nil
	}
	if c != nil && len(c.dims) > 1 {
		return 0, nil, fmt.Errorf("coordinate %q lies along %s, and so stands for no one dimension", name, text.Value(c.dims))
	}
	err := fmt.Errorf("dimension %q %w; there are %s", name, ErrNotFound, text.Value(a.Dims()))
	if a.damage != nil {
		err = joinLine(err, a.damage)
	}
	return 0, nil, err
}

// Transpose puts the dimensions in the given order, or without one reverses them.
func (a *DataArray) Transpose(dims ...string) (*DataArray, error) {
	if len(dims) == 0 {
		dims = a.Dims()
		slices.Reverse(dims)
	}
	if len(dims) != len(a.dims) || !subset(a.dims, dims) {
		return nil, a.fail("transpose", fmt.Errorf("%s is not an order of the dimensions %s", text.Value(dims), text.Value(a.dims)))
	}
	return a.each(func(v variable) variable { return v.transpose(dims) }), nil
}

// Load reads and computes the values and coordinates, and returns an array that
// holds them. That needs no file, and does no work twice.
func (a *DataArray) Load(ctx context.Context) (*DataArray, error) {
	var failure error
	b := a.each(func(v variable) variable {
		if failure != nil {
			return v
		}
		var array flat.Array
		var attrs Attrs
		if array, failure = v.load(ctx); failure == nil {
			attrs, failure = v.attrs()
		}
		if failure != nil {
			return v
		}
		return computed(v.name, v.dims, nd.Memory(array.Shape, array.Data), attrs, nil)
	})
	if failure != nil {
		return nil, failure
	}
	b.files = nil
	return b, nil
}
