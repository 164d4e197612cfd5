package tbx

import (
	"errors"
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

// arraySettings are the options of a DataArray.
type arraySettings struct {
	dims   []string
	coords []newCoord
}

type newCoord struct {
	name    string
	values  any
	options []Option
}

// Dims names the dimensions of a [DataArray] or of a [Coord], in order.
func Dims(names ...string) Option {
	return newOption("Dims", callArray, func(s *settings) { s.dims = append([]string{}, names...) }).
		require(!hasRepeats(names) && !slices.Contains(names, ""), "each dimension needs a name of its own")
}

// Coord gives a [DataArray] a coordinate, or replaces one. The values and options
// are as for [NewDataArray], or the values are a DataArray. A list without [Dims]
// lies along the dimension that has the coordinate's name.
func Coord(name string, values any, options ...Option) Option {
	return newOption("Coord", callArray, func(s *settings) { s.coords = append(s.coords, newCoord{name, values, options}) }).
		require(name != "", "needs a name")
}

// NewDataArray makes an array in memory from a copy of data: one number, bool,
// string or [time.Time], or slices of them nested to a rectangular shape. It takes
// [Attrs], [Shape], [Dims] and [Coord]. Without Dims, the dimensions are named
// after the lists among the coordinates, if there is one for each.
func NewDataArray(name string, data any, options ...Option) (*DataArray, error) {
	a, err := newDataArray(name, data, nil, options)
	return a, variable{name: name}.fail("create", err)
}

func newDataArray(name string, data any, dims []string, options []Option) (*DataArray, error) {
	s, err := newSettings(callArray, options)
	if err != nil {
		return nil, err
	}
	if _, declared := data.(Declared); declared {
		return nil, errors.New("an array in memory needs values")
	}
	array, err := s.newArray(data)
	if err != nil {
		return nil, err
	}
	elem := reflect.TypeOf(govalue.Plain(array.Data)).Elem()
	if !flat.IsNumber(elem) && elem != timeType && elem.Kind() != reflect.String {
		return nil, errkind.Unsupportedf("values of type %s in an array in memory", elem)
	}
	own := flat.MakeSlice(elem, array.Len())
	reflect.Copy(reflect.ValueOf(own), reflect.ValueOf(govalue.Plain(array.Data)))
	if own, err = widenInts(own); err != nil {
		return nil, err
	}
	for _, c := range s.coords {
		if kind := reflect.ValueOf(c.values).Kind(); kind == reflect.Slice || kind == reflect.Array {
			dims = append(dims, c.name)
		}
	}
	if len(dims) != len(array.Shape) || hasRepeats(dims) {
		dims = make([]string, len(array.Shape))
		for i := range dims {
			dims[i] = fmt.Sprint("dim_", i)
		}
	}
	s.shape = nil
	return (&DataArray{variable: computed(name, dims, nd.Memory(array.Shape, own), nil, nil)}).with(s)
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

// With returns the array with further [Attrs], of which nil removes one, with
// other names for its [Dims], or with another [Coord].
func (a *DataArray) With(options ...Option) (b *DataArray, err error) {
	s, err := newSettings(callArray, options)
	if err == nil {
		b, err = a.with(s)
	}
	return b, a.fail("change", err)
}

func (a *DataArray) with(s *settings) (*DataArray, error) {
	switch {
	case s.shape != nil:
		return nil, errors.New("option Shape applies only to new values")
	case s.dims != nil && len(s.dims) != len(a.dims):
		return nil, fmt.Errorf("the names %s do not suit an array of shape %s", text.Value(s.dims), text.Shape(a.Shape()))
	}
	b := a.each(func(v variable) variable { return v.renameDims(a.dims, s.dims) })
	if s.dims != nil {
		b.lost = map[string]error{}
		for i, dim := range a.dims {
			b.lost[s.dims[i]] = a.lost[dim]
		}
	}
	if b.name = a.name; len(s.attrs) > 0 {
		if err := b.setAttrs(s.attrs); err != nil {
			return nil, err
		}
	}
	for _, c := range s.coords {
		if err := b.setCoord(c); err != nil {
			return nil, fmt.Errorf("coordinate %q: %w", c.name, err)
		}
	}
	for _, c := range b.coords {
		if hasRepeats(b.Coords()) || slices.Contains(b.dims, c.name) && !c.isIndex() {
			return nil, fmt.Errorf("the name of a dimension is that of another coordinate, among %s", text.Value(b.Coords()))
		}
	}
	return b, nil
}

// renameDims also renames the coordinate of a dimension.
func (v variable) renameDims(from, to []string) variable {
	if to == nil {
		return v
	}
	wasIndex := v.isIndex()
	v.dims = slices.Clone(v.dims)
	for i, dim := range v.dims {
		v.dims[i] = to[slices.Index(from, dim)]
	}
	if wasIndex {
		v.name = v.dims[0]
	}
	return v
}

func (v *variable) setAttrs(changes Attrs) error {
	values, attrs, err := v.valuesAndAttrs()
	if err != nil {
		return err
	}
	for name, value := range changes {
		if attrs[name] = cloneValue(value); name == "units" && value != nil {
			attrs[name] = fmt.Sprint(value) // a units.Unit too
		}
	}
	maps.DeleteFunc(attrs, func(name string, value any) bool {
		_, given := changes[name]
		return given && value == nil
	})
	*v = computed(v.name, v.dims, values, attrs, v.origin)
	return nil
}

func (a *DataArray) setCoord(given newCoord) (err error) {
	c, isArray := given.values.(*DataArray)
	if isArray && c != nil {
		c, err = c.With(given.options...)
	} else {
		c, err = newDataArray(given.name, given.values, []string{given.name}, given.options)
	}
	if err != nil {
		return err
	}
	for i, n := range c.Shape() {
		if axis := slices.Index(a.dims, c.dims[i]); axis < 0 || a.Shape()[axis] != n {
			return fmt.Errorf("its dimensions %s are not among the array's, %s", c.sizes(), a.sizes())
		}
	}
	if c.name = given.name; a.coord(c.name) != nil {
		*a.coord(c.name) = c.variable
	} else {
		a.coords = append(a.coords, c.variable)
	}
	return nil
}
