package tbx

import (
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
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
	n, _ := flat.Count(i.Shape)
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
		Type:  Type{t.Name, t.Class, t.Size, t.BigEndian, t.Variable, labelled.FieldNames(&t), maps.Clone(t.Enum)},
		Shape: slices.Clone(stored.Shape), MaxShape: slices.Clone(stored.MaxShape),
		Layout: stored.Layout, Chunks: slices.Clone(stored.Chunks),
	}
	for _, f := range stored.Filters {
		info.Filters = append(info.Filters, Filter{f.ID, f.Name, slices.Clone(f.Params)})
	}
	return info, nil
}

func (d *Dataset) info() (info *store.Info, err error) {
	err = d.read(func(node store.Node) error {
		info, err = node.Info()
		return err
	})
	return info, err
}

// FillValue returns what the elements hold until they are written, in the types listed at [Attrs].
func (d *Dataset) FillValue() (value any, err error) {
	err = d.read(func(node store.Node) error {
		value, err = node.FillValue()
		return err
	})
	return value, err
}

// Sel returns a view of the dataset, narrowed by labels.
func (d *Dataset) Sel(selectors ...Selector) (*DataArray, error) {
	a, err := d.view()
	if err != nil {
		return nil, err
	}
	return (&DataArray{a}).Sel(selectors...)
}

// Isel returns a view of the dataset, narrowed by positions. With no
// arguments it is the whole dataset.
func (d *Dataset) Isel(indexers ...Indexer) (*DataArray, error) {
	a, err := d.view()
	if err != nil {
		return nil, err
	}
	return (&DataArray{a}).Isel(indexers...)
}

// Scales returns the dimension scales that are attached to each axis.
func (d *Dataset) Scales() (scales [][]*Dataset, err error) {
	err = d.read(func(node store.Node) error {
		axes, err := node.Axes(d.trail)
		scales = make([][]*Dataset, len(axes))
		for i, axis := range axes {
			for _, s := range axis.Scales {
				if !s.Stale {
					scales[i] = append(scales[i], &Dataset{d.file.newObject(d.trail.Join(s.Path), s.Node)})
				}
			}
		}
		return err
	})
	return scales, err
}
