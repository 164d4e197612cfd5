package tbx

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/convert"
	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/text"
)

// Dataset is an array of values in a file.
type Dataset struct{ object }

// Info describes how a dataset is stored.
type Info struct {
	Type Type
	// Shape is empty for a scalar, and nil for a dataset with no extent at all
	// (a null dataspace).
	Shape []int
	// MaxShape is how far the dataset can grow, with -1 for no bound.
	MaxShape []int
	// Layout is "contiguous", "compact", "chunked" or "virtual".
	Layout  string
	Chunks  []int
	Filters []Filter
}

// Size returns the number of elements.
func (i Info) Size() int {
	if i.Shape == nil {
		return 0
	}
	n, _ := store.Count(i.Shape)
	return n
}

// Type describes the elements of a dataset.
type Type struct {
	// Name is NumPy's for numbers and booleans ("float64"), and "string" for text.
	Name string
	// Class is "int", "uint", "float", "complex", "bool", "string", "enum",
	// "bitfield", "time", "opaque", "reference", "array", "sequence" or "compound".
	Class string
	// Size is the number of bytes in a stored element.
	Size      int
	BigEndian bool
	// Variable is set for strings and sequences of variable length.
	Variable bool
	// Fields names the parts of a compound, in their stored order.
	Fields []string
	// Enum gives the value of each name in an enumeration.
	Enum map[string]any
}

// Filter is one stage in the encoding of a dataset's chunks.
type Filter struct {
	ID     int
	Name   string
	Params []uint32
}

// Info describes the dataset without reading its values.
func (d *Dataset) Info() (Info, error) {
	stored, err := d.info()
	if err != nil {
		return Info{}, err
	}
	t := stored.Type
	info := Info{
		Type:  Type{t.Name, t.Class, t.Size, t.BigEndian, t.Variable, fieldNames(&t), maps.Clone(t.Enum)},
		Shape: slices.Clone(stored.Shape), MaxShape: slices.Clone(stored.MaxShape),
		Layout: stored.Layout, Chunks: slices.Clone(stored.Chunks),
	}
	for _, f := range stored.Filters {
		info.Filters = append(info.Filters, Filter{f.ID, f.Name, slices.Clone(f.Params)})
	}
	return info, nil
}

func (d *Dataset) info() (info *store.Info, err error) {
	err = d.read(func() error {
		info, err = d.node.Info()
		return err
	})
	return info, err
}

// Sel returns a view of the dataset, narrowed by labels.
func (d *Dataset) Sel(selectors ...Selector) (*DataArray, error) {
	a, err := d.view()
	if err != nil {
		return nil, err
	}
	return a.Sel(selectors...)
}

// Isel returns a view of the dataset, narrowed by positions. With no
// arguments it is the whole dataset.
func (d *Dataset) Isel(indexers ...Indexer) (*DataArray, error) {
	a, err := d.view()
	if err != nil {
		return nil, err
	}
	return a.Isel(indexers...)
}

// newData checks the value of a new dataset against its options.
func (s *settings) newData(f *File, value any) (*store.NewData, error) {
	array, err := convert.ToArray(value, nil)
	if err != nil {
		return nil, err
	}
	if s.shape != nil {
		if n, _ := store.Count(s.shape); n != array.Len() {
			return nil, fmt.Errorf("shape %s does not hold the %s given", text.Shape(s.shape), text.Count(array.Len(), "value"))
		}
		array.Shape = s.shape
	}
	data := &store.NewData{Array: array, Shuffle: s.shuffle, Deflate: s.deflate, IsScale: s.isScale}
	shape := array.Shape
	switch {
	case len(shape) > store.MaxRank:
		return nil, store.Limitf("more than %d dimensions", store.MaxRank)
	case s.chunks != nil && len(s.chunks) != len(shape):
		return nil, fmt.Errorf("chunks of shape %s do not suit a dataset of shape %s", text.Shape(s.chunks), text.Shape(shape))
	case len(s.scales) > len(shape):
		return nil, fmt.Errorf("%s for a dataset of shape %s", text.Count(len(s.scales), "scale"), text.Shape(shape))
	case s.isScale && len(shape) != 1:
		return nil, fmt.Errorf("a scale must have one dimension, not shape %s", text.Shape(shape))
	case s.isScale && len(s.scales) > 0:
		return nil, errors.New("a scale cannot have scales of its own")
	case s.isScale && (s.attrs["CLASS"] != nil || s.attrs["NAME"] != nil):
		return nil, errors.New("the attributes CLASS and NAME are reserved on a scale")
	}
	for axis, size := range s.chunks {
		data.Chunks = append(data.Chunks, min(size, shape[axis]))
	}
	data.Scales = make([]store.Node, len(s.scales))
	for axis, scale := range s.scales {
		if scale == nil {
			continue
		}
		if scale.node.File() != f.backend {
			return nil, fmt.Errorf("scale %s is in another file", scale.Path())
		}
		info, err := scale.info()
		if err != nil {
			return nil, err
		}
		if !slices.Equal(info.Shape, shape[axis:axis+1]) {
			return nil, fmt.Errorf("scale %s has shape %s, but axis %d has length %d", scale.Path(), text.Shape(info.Shape), axis, shape[axis])
		}
		data.Scales[axis] = scale.node
	}
	return data, nil
}
