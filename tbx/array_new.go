package tbx

import (
	"errors"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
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
		require(!labelled.HasRepeats(names) && !slices.Contains(names, ""), "each dimension needs a name of its own")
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
//
// An array has no annotations, so [RDF] has no meaning here or in [DataArray.With].
// Give it to [Group.SaveArray].
func NewDataArray(name string, data any, options ...Option) (*DataArray, error) {
	a, err := newDataArray(name, data, nil, options)
	return wrap(a, labelled.Variable{Name: name}.Fail("create", err))
}

func newDataArray(name string, data any, dims []string, options []Option) (*labelled.Array, error) {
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
	for _, c := range s.coords {
		if kind := reflect.ValueOf(c.values).Kind(); kind == reflect.Slice || kind == reflect.Array {
			dims = append(dims, c.name)
		}
	}
	a, err := labelled.New(name, array, dims)
	if err != nil {
		return nil, err
	}
	s.shape = nil
	return s.change(a)
}

// With returns the array with further [Attrs], of which nil removes one, with
// other names for its [Dims], or with another [Coord].
func (a *DataArray) With(options ...Option) (*DataArray, error) { return wrap(a.with(options)) }

func (a *DataArray) with(options []Option) (*labelled.Array, error) {
	s, err := newSettings(callArray, options)
	var b *labelled.Array
	if err == nil {
		b, err = s.change(a.core)
	}
	return b, a.core.Fail("change", err)
}

func (s *settings) change(a *labelled.Array) (*labelled.Array, error) {
	if s.shape != nil {
		return nil, errors.New("option Shape applies only to new values")
	}
	return a.With(labelled.Changes{Dims: s.dims, Attrs: s.attrs, Coords: s.labelledCoords()})
}

func (s *settings) labelledCoords() (coords []labelled.NewCoord) {
	for _, given := range s.coords {
		coords = append(coords, labelled.NewCoord{Name: given.name, Make: func() (*labelled.Array, error) {
			if c, isArray := given.values.(*DataArray); isArray && c != nil {
				return c.with(given.options)
			}
			return newDataArray(given.name, given.values, []string{given.name}, given.options)
		}})
	}
	return coords
}
