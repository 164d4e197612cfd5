// Package labelled gives the arrays of package nd named dimensions, coordinates and
// units, and selects and computes by those. It knows no dialect and no format.
package labelled

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Attrs is attributes by name.
type Attrs = map[string]any

// Array is values with named dimensions, coordinates and attributes. It never changes once it is made.
type Array struct {
	Variable
	Coords []Variable // their dimensions are among the array's
	// Damage is why some labels could not be read. The values still can be.
	Damage error
	// Lost says, by dimension, why it lacks the coordinate that the file gives it.
	Lost map[string]error
	// Sources are the datasets from whose files values or labels have yet to be read.
	Sources []Origin
	// Numbered has the names that dialects have given to axes which were dim_0, dim_1 and so on. Those still select.
	Numbered map[string]string
	Presented
}

// Rename is documented in package tbx.
func (a *Array) Rename(name string) *Array {
	b := *a
	b.Name = name
	return &b
}

// Shape is documented in package tbx.
func (a *Array) Shape() []int {
	if c, _ := a.Stored(); c.Shape == nil {
		return nil
	}
	return a.View.Shape()
}

// Size is documented in package tbx.
func (a *Array) Size() int {
	n, _ := flat.Count(a.Shape())
	if a.Shape() == nil {
		return 0
	}
	return n
}

// Type is documented in package tbx.
func (a *Array) Type() string {
	name, _ := a.TypeAndSize()
	return name
}

// TypeAndSize describes the stored values where they cannot be decoded.
func (v Variable) TypeAndSize() (string, int) {
	c, err := v.Decoded()
	if err != nil {
		c, _ = v.Stored()
	}
	switch {
	case c.File != nil:
		return c.File.Type.Name, c.File.Type.Size
	case c.Elem == TimeType:
		return "datetime64", 8
	case c.Elem.Kind() == reflect.Map:
		return "compound", int(c.Elem.Size())
	case c.Elem.Kind() == reflect.Interface:
		return "list", int(c.Elem.Size())
	}
	return c.Elem.String(), int(c.Elem.Size())
}

// each returns the array with a change to its values and to every coordinate.
func (a *Array) each(change func(Variable) Variable) *Array {
	b := new(*a)
	b.Variable, b.Coords, b.Presented = change(a.Variable), make([]Variable, len(a.Coords)), a.Presented.each(change)
	for i, c := range a.Coords {
		b.Coords[i] = change(c)
	}
	return b
}

// Raw is documented in package tbx.
func (a *Array) Raw() *Array {
	b := a.each(Variable.Raw)
	if b.AsStored != nil {
		return b.derive(*b.AsStored).Rename(a.Name)
	}
	return b
}

// Field is documented in package tbx.
func (a *Array) Field(name string) (*Array, error) {
	var names []string
	c, _ := a.Stored()
	if c.File != nil {
		names = FieldNames(c.File.Type)
	}
	for _, column := range a.Columns {
		if names = append(names, column.Name); column.Name == name {
			return a.column(column)
		}
	}
	if decoded, err := a.Decoded(); err == nil && decoded.Flags != nil {
		if names = decoded.Flags.Names; slices.Contains(names, name) {
			return a.derive(Computed(name, a.Dims, a.View.Of(decoded.Flags.Has(slices.Index(names, name))), nil, a.Origin)), nil
		}
	}
	i := slices.Index(names, name)
	if i < 0 {
		return nil, a.Fail("select from", fmt.Errorf("field %q %w in type %s%s", name, errkind.ErrNotFound, a.Type(), text.Suggest(name, names)))
	}
	field, b := *c.File, a.Rename(name)
	field.Type, field.field = &field.Type.Fields[i].Type, append(slices.Clone(field.field), i)
	b.Stored = field.Content().Constant()
	b.Decoded = b.Stored
	return b, nil
}

// FieldNames lists those of a compound, in their stored order.
func FieldNames(t *store.Type) (names []string) {
	for _, f := range t.Fields {
		names = append(names, f.Name)
	}
	return names
}

// CoordNames returns the names of the coordinates.
func (a *Array) CoordNames() []string {
	names := make([]string, len(a.Coords))
	for i, c := range a.Coords {
		names[i] = c.Name
	}
	return names
}

// Lookup returns a coordinate that can be changed in place, or nil.
func (a *Array) Lookup(name string) *Variable {
	if i := slices.Index(a.CoordNames(), name); i >= 0 {
		return &a.Coords[i]
	}
	return nil
}

// Coord is documented in package tbx.
func (a *Array) Coord(name string) (*Array, error) {
	c := a.Lookup(name)
	if c == nil {
		return nil, a.Fail("select from", fmt.Errorf("coordinate %q %w; there are %s", name, errkind.ErrNotFound, text.Value(a.CoordNames())))
	}
	return a.derive(*c), nil
}

// inherit takes over the files of other arrays, and why they lack labels.
func (a *Array) inherit(others ...*Array) *Array {
	a.Lost = map[string]error{}
	for _, other := range others {
		a.Damage = cmp.Or(a.Damage, other.Damage)
		maps.Copy(a.Lost, other.Lost)
		a.Sources = append(a.Sources, other.Sources...)
	}
	seen := map[Origin]bool{}
	a.Sources = slices.DeleteFunc(a.Sources, func(o Origin) (again bool) {
		again, seen[o] = seen[o], true
		return again
	})
	return a
}

// derive returns an array of other values, with the coordinates that suit them.
func (a *Array) derive(v Variable) *Array {
	coords := slices.DeleteFunc(slices.Clone(a.Coords), func(c Variable) bool { return !Subset(c.Dims, v.Dims) })
	return &Array{v, coords, a.Damage, a.Lost, a.Sources, a.Numbered, Presented{}}
}

// Subset reports whether each of some names is among all.
func Subset(some, all []string) bool {
	return !slices.ContainsFunc(some, func(name string) bool { return !slices.Contains(all, name) })
}

// HasRepeats reports whether a name occurs twice.
func HasRepeats(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names)
}

// Narrow returns the array with the given positions of one axis.
func (a *Array) Narrow(axis int, positions store.Axis, drop bool) *Array {
	return a.each(func(v Variable) Variable { return v.Narrow(a.Dims[axis], positions, drop) })
}

// find returns the axis that a dimension's or a coordinate's name stands for,
// and the coordinate, if any.
func (a *Array) find(name string) (int, *Variable, error) {
	c := a.Lookup(name)
	if c != nil && len(c.Dims) == 1 {
		return slices.Index(a.Dims, c.Dims[0]), c, nil
	}
	if i := slices.Index(a.Dims, a.dimension(name)); i >= 0 {
		return i, nil, nil
	}
	if c != nil && len(c.Dims) > 1 {
		return 0, nil, fmt.Errorf("coordinate %q lies along %s, and so stands for no one dimension; two such find the nearest point together", name, text.Value(c.Dims))
	}
	err := fmt.Errorf("dimension %q %w; there are %s", name, errkind.ErrNotFound, text.Value(append([]string{}, a.Dims...)))
	if a.Damage != nil {
		err = errkind.JoinLine(err, a.Damage)
	}
	return 0, nil, err
}

// dimension returns the name that an axis has now for the number that it had, and any other as it is.
func (a *Array) dimension(name string) string {
	if given, found := a.Numbered[name]; found && !slices.Contains(a.Dims, name) {
		return given
	}
	return name
}

// Transpose is documented in package tbx.
func (a *Array) Transpose(dims ...string) (*Array, error) {
	dims = slices.Clone(dims)
	for i, dim := range dims {
		dims[i] = a.dimension(dim)
	}
	if len(dims) == 0 {
		dims = slices.Clone(a.Dims)
		slices.Reverse(dims)
	}
	if len(dims) != len(a.Dims) || !Subset(a.Dims, dims) {
		return nil, a.Fail("transpose", fmt.Errorf("%s is not an order of the dimensions %s", text.Value(dims), text.Value(a.Dims)))
	}
	return a.each(func(v Variable) Variable { return v.transpose(dims) }), nil
}

// Load is documented in package tbx.
func (a *Array) Load(ctx context.Context) (*Array, error) {
	var failure error
	b := a.derive(a.Variable).each(func(v Variable) Variable {
		if failure != nil {
			return v
		}
		var array flat.Array
		var attrs Attrs
		if array, failure = v.FetchAny(ctx); failure == nil {
			attrs, failure = v.Attrs()
		}
		if failure != nil {
			return v
		}
		form := Content{Array: nd.Memory(array.Shape, array.Data), Attrs: fixedAttrs(attrs), Counted: v.IsCounted()}.Constant()
		return Variable{Name: v.Name, Dims: v.Dims, View: nd.Whole(array.Shape), Stored: form, Decoded: form, isRaw: v.isRaw}
	})
	if failure != nil {
		return nil, failure
	}
	b.Sources = nil
	return b, nil
}
