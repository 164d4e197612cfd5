package tbx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/text"
)

// DataArray is a view of a dataset with named dimensions and coordinates, like
// xarray's. It holds no values: [Values] reads those it covers, for which the
// file must be open. A DataArray never changes; its methods return new ones.
//
// An axis is named after its first dimension scale, or else its HDF5 label, or
// else dim_0, dim_1 and so on. Every scale is a coordinate. Values are unpacked
// as the attributes _FillValue, scale_factor and add_offset say, unless the view
// is [DataArray.Raw].
type DataArray struct {
	source *Dataset
	info   *store.Info
	typ    *store.Type // the source's, or that of the field
	field  []int       // leads to a field of a compound
	name   string
	axes   []axis // all of the source's, dropped or not
	coords []coord
	raw    bool
	// damage is why some scales could not be read. The values still can be.
	damage error
}

type axis struct {
	name      string
	positions store.Axis
	dropped   bool // a single position was picked
}

type coord struct {
	name   string
	source *Dataset
	info   *store.Info
	axis   int
}

func (d *Dataset) view() (*DataArray, error) {
	a := &DataArray{source: d, name: d.BaseName()}
	err := d.read(func(node store.Node) (err error) {
		if a.info, err = node.Info(); err == nil {
			a.typ = &a.info.Type
			a.findLabels(node)
		}
		return err
	})
	return a, err
}

// findLabels names the axes and collects their coordinates.
func (a *DataArray) findLabels(node store.Node) {
	d, shape := a.source, a.info.Shape
	var stored []store.AxisInfo
	stored, a.damage = node.Axes(d.trail)
	if class, _, _ := attrOf(node, "CLASS"); class == "DIMENSION_SCALE" && len(shape) == 1 {
		stored[0].Scales = append([]store.Scale{{Path: d.Path(), Node: node}}, stored[0].Scales...)
	}
	taken := map[string]bool{}
	unique := func(name string) string {
		free := text.Decode(name)
		for i := 1; taken[free]; i++ {
			free = fmt.Sprint(text.Decode(name), "_", i)
		}
		taken[free] = true
		return free
	}
	for i, size := range shape {
		ax := axis{positions: store.Range(0, size)}
		for _, s := range stored[i].Scales {
			scale := &Dataset{d.file.newObject(d.trail.Join(s.Path), s.Node)}
			name := unique(scale.BaseName())
			if ax.name == "" {
				ax.name = name
			}
			info, err := s.Node.Info()
			if err != nil {
				a.damage = joinLine(a.damage, fmt.Errorf("scale %s: %w", s.Path, err))
			} else if slices.Equal(info.Shape, []int{size}) && hasValues(s.Node) {
				a.coords = append(a.coords, coord{name, scale, info, i})
			}
		}
		if ax.name == "" && stored[i].Label != "" {
			ax.name = unique(stored[i].Label)
		} else if ax.name == "" {
			ax.name = unique(fmt.Sprint("dim_", i))
		}
		a.axes = append(a.axes, ax)
	}
}

// hasValues is false for the placeholder that netCDF-4 writes for a dimension
// without a coordinate variable.
func hasValues(scale store.Node) bool {
	value, _, _ := attrOf(scale, "NAME")
	name, _ := value.(string)
	return !strings.HasPrefix(name, "This is a netCDF dimension but not a netCDF variable")
}

// Name returns the base name of the dataset, or the name of the field.
func (a *DataArray) Name() string { return a.name }

// Dims returns the names of the dimensions.
func (a *DataArray) Dims() []string {
	dims := []string{}
	for _, ax := range a.axes {
		if !ax.dropped {
			dims = append(dims, ax.name)
		}
	}
	return dims
}

// Shape returns the length of each dimension. It is empty for a single value,
// and nil for a dataset with a null dataspace.
func (a *DataArray) Shape() []int {
	if a.info.Shape == nil {
		return nil
	}
	shape := []int{}
	for _, ax := range a.axes {
		if !ax.dropped {
			shape = append(shape, ax.positions.Count)
		}
	}
	return shape
}

// Type names the values: "float64" and the like for numbers, "bool", "string",
// "datetime64" for a [time.Time], or else as [Type] does.
func (a *DataArray) Type() string {
	name, _, _ := a.typeAndSize()
	return name
}

// Size returns the number of values.
func (a *DataArray) Size() int { return Info{Shape: a.Shape()}.Size() }

// Raw returns the view with its values and coordinates as they are stored.
func (a *DataArray) Raw() *DataArray {
	b := *a
	b.raw = true
	return &b
}

// Field narrows a view of compounds to one of their fields.
func (a *DataArray) Field(name string) (*DataArray, error) {
	names := fieldNames(a.typ)
	i := slices.Index(names, name)
	if i < 0 {
		return nil, a.source.fail("select from", fmt.Errorf("field %q %w in type %s%s", name, ErrNotFound, a.typ.Name, text.Suggest(name, names)))
	}
	b := *a
	b.name, b.typ, b.field = name, &a.typ.Fields[i].Type, append(slices.Clone(a.field), i)
	return &b, nil
}

func fieldNames(t *store.Type) (names []string) {
	for _, f := range t.Fields {
		names = append(names, f.Name)
	}
	return names
}

// Attrs returns the dataset's attributes, without those that attach scales and
// those that have been applied to the values.
func (a *DataArray) Attrs() (Attrs, error) {
	p, err := a.packing()
	if err != nil {
		return nil, err
	}
	attrs, err := a.source.labelledAttrs()
	if p != nil {
		for _, name := range packingAttrs {
			delete(attrs, name)
		}
	}
	return attrs, err
}

// labelledAttrs returns the attributes that dimensions and coordinates do not
// already express.
func (o *object) labelledAttrs() (Attrs, error) {
	attrs, err := o.attrs(natural, func(name string) bool {
		return slices.Contains([]string{"DIMENSION_LIST", "REFERENCE_LIST", "DIMENSION_LABELS", "_Netcdf4Dimid", "_Netcdf4Coordinates"}, name)
	})
	if attrs["CLASS"] == "DIMENSION_SCALE" {
		delete(attrs, "CLASS")
		delete(attrs, "NAME")
	}
	return attrs, err
}

// Coords returns the names of the coordinates.
func (a *DataArray) Coords() []string {
	names := make([]string, len(a.coords))
	for i, c := range a.coords {
		names[i] = c.name
	}
	return names
}

// Coord returns a coordinate, narrowed as the view is. That of a dimension
// which was dropped is a single value.
func (a *DataArray) Coord(name string) (*DataArray, error) {
	i := slices.Index(a.Coords(), name)
	if i < 0 {
		return nil, a.source.fail("select from", fmt.Errorf("coordinate %q %w; there are %s", name, ErrNotFound, text.Value(a.Coords())))
	}
	return a.coord(a.coords[i]), nil
}

func (a *DataArray) coord(c coord) *DataArray {
	return &DataArray{
		source: c.source, info: c.info, typ: &c.info.Type, name: c.name, raw: a.raw,
		axes: []axis{a.axes[c.axis]}, coords: []coord{{c.name, c.source, c.info, 0}},
	}
}

// narrow returns the view with the given positions of one axis.
func (a *DataArray) narrow(i int, positions store.Axis, drop bool) *DataArray {
	b := *a
	b.axes = slices.Clone(a.axes)
	b.axes[i].positions, b.axes[i].dropped = a.axes[i].positions.Pick(positions), drop
	return &b
}

// find returns the axis that a dimension's or a coordinate's name stands for,
// and the coordinate, if any.
func (a *DataArray) find(name string) (int, *coord, error) {
	for i, c := range a.coords {
		if c.name == name && !a.axes[c.axis].dropped {
			return c.axis, &a.coords[i], nil
		}
	}
	if i := slices.IndexFunc(a.axes, func(ax axis) bool { return ax.name == name && !ax.dropped }); i >= 0 {
		return i, nil, nil
	}
	err := fmt.Errorf("dimension %q %w; there are %s", name, ErrNotFound, text.Value(a.Dims()))
	if a.damage != nil {
		err = joinLine(err, a.damage)
	}
	return 0, nil, err
}
