package tbx

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/exdir"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The attributes that name coordinates, and how netCDF-4 marks the scale of a
// dimension that has no coordinate.
const (
	attrCFCoords     = "coordinates"
	attrScalarCoords = "COORDINATES"
	attrAncillary    = "ANCILLARY_DATASETS"
	attrAxisLabels   = "DIMENSION_LABELS"
	placeholderName  = "This is a netCDF dimension but not a netCDF variable"
)

// labeller finds a dataset's dimensions and coordinates. It needs the file's lock.
type labeller struct {
	*DataArray
	node  store.Node
	info  *store.Info
	taken map[string]bool
}

// view returns the dataset with the labels of every convention that is known.
func (d *Dataset) view() (*DataArray, error) { return d.label(true) }

// storedView returns the dataset with its dimension scales and dimension labels only.
func (d *Dataset) storedView() (*DataArray, error) { return d.label(false) }

func (d *Dataset) label(conventions bool) (a *DataArray, err error) {
	err = d.read(func(node store.Node) error {
		l, err := newLabeller(d, node)
		if err != nil {
			return err
		}
		if conventions {
			l.fromNeXus()
		}
		if l.nameTheRest(); conventions {
			l.fromAttributes()
		}
		a = l.DataArray
		return nil
	})
	return a, err
}

// newLabeller names the axes that have scales or labels, and leaves the others empty.
func newLabeller(d *Dataset, node store.Node) (*labeller, error) {
	info, err := node.Info()
	if err != nil {
		return nil, err
	}
	a := &DataArray{variable: d.variable(d.BaseName(), make([]string, len(info.Shape)), info), lost: map[string]error{}, files: []*File{d.file}}
	l := &labeller{a, node, info, map[string]bool{}}
	var axes []store.AxisInfo
	if axes, l.damage = node.Axes(d.trail); len(axes) != len(info.Shape) {
		return l, nil
	}
	if textAttr(node, "CLASS") == "DIMENSION_SCALE" && len(axes) == 1 {
		axes[0].Scales = append([]store.Scale{{Path: d.Path(), Node: node}}, axes[0].Scales...)
	} else {
		l.addNetCDFScales(axes)
	}
	for i, axis := range axes {
		for _, s := range axis.Scales {
			scale := d.companion(s.Path, s.Node)
			name := l.unique(scale.BaseName())
			if l.dims[i] = cmp.Or(l.dims[i], name); !strings.HasPrefix(textAttr(s.Node, "NAME"), placeholderName) {
				l.addCoord(name, scale, l.dims[i])
			}
		}
		if l.dims[i] == "" && axis.Label != "" {
			l.dims[i] = l.unique(axis.Label)
		}
	}
	return l, nil
}

func (l *labeller) nameTheRest() {
	for i, dim := range l.dims {
		if dim == "" {
			l.dims[i] = l.unique(fmt.Sprint("dim_", i))
		}
	}
}

func (l *labeller) unique(name string) string {
	free := text.Decode(name)
	for i := 1; l.taken[free]; i++ {
		free = fmt.Sprint(text.Decode(name), "_", i)
	}
	l.taken[free] = true
	return free
}

// lengths returns those of some dimensions.
func (l *labeller) lengths(dims []string) []int {
	shape := []int{}
	for _, dim := range dims {
		shape = append(shape, l.info.Shape[slices.Index(l.dims, dim)])
	}
	return shape
}

// addCoord makes a dataset a coordinate, if it has the shape of the dimensions.
func (l *labeller) addCoord(name string, d *Dataset, dims ...string) {
	info, err := d.node.Info()
	if err != nil {
		l.damage = joinLine(l.damage, fmt.Errorf("coordinate %s: %w", d.Path(), err))
		return
	}
	shape, v := l.lengths(dims), d.variable(name, slices.Clone(dims), info)
	switch {
	case info.Shape == nil:
		l.lose(name, fmt.Errorf("its coordinate %s has no values", d.Path()))
		return
	case slices.Equal(info.Shape, shape):
	case isCharacters(info) && slices.Equal(info.Shape[:len(info.Shape)-1], shape):
		v = joinCharacters(v, shape)
	case len(dims) == 0 && slices.Equal(info.Shape, []int{1}):
		v.view = v.view.Narrow(0, store.Range(0, 1), true)
	default:
		l.lose(name, fmt.Errorf("its coordinate %s has shape %s, not %s", d.Path(), text.Shape(info.Shape), text.Shape(shape)))
		return
	}
	l.coords, l.taken[name] = append(l.coords, v), true
}

// lose notes why a dimension lacks the coordinate that the file gives it.
func (l *labeller) lose(name string, why error) {
	if slices.Contains(l.dims, name) {
		l.lost[name] = why
	}
}

// isCharacters reports whether a dataset is text in the manner of classic
// netCDF: single letters, with the last axis running along each word.
func isCharacters(info *store.Info) bool {
	const longest = 1 << 12
	return info.Type.Class == "string" && info.Type.Size == 1 && len(info.Shape) > 0 && info.Shape[len(info.Shape)-1] <= longest
}

func joinCharacters(v variable, shape []int) variable {
	c, _ := v.stored()
	letters, width := c.Array, c.Shape[len(shape)]
	c.file, c.Array = nil, nd.Array{Shape: shape, Elem: c.Elem, Read: func(ctx context.Context, sel store.Selection, dst any) error {
		data, err := letters.Part(ctx, append(slices.Clone(sel), store.Range(0, width)))
		for i := range dst.([]string) {
			dst.([]string)[i] = strings.Join(data.([]string)[i*width:][:width], "")
		}
		return err
	}}
	v.view, v.stored, v.decoded = nd.Whole(shape), c.form(), c.form()
	return v
}

// addNetCDFScales serves a coordinate variable with several dimensions. Being a
// scale it can have none, so netCDF-4 lists the numbers of its dimensions.
func (l *labeller) addNetCDFScales(axes []store.AxisInfo) {
	if !slices.ContainsFunc(axes, func(a store.AxisInfo) bool { return a.Scales == nil }) {
		return
	}
	ids := listAttr[int](l.node, "_Netcdf4Coordinates")
	if len(ids) != len(axes) {
		return
	}
	for _, group := range slices.Backward(l.origin.home()) {
		for e := range store.Walk(group, nil, 1) {
			if e.Node == nil || textAttr(e.Node, "CLASS") != "DIMENSION_SCALE" {
				continue
			}
			for i, id := range ids {
				if axes[i].Scales == nil && slices.Equal(listAttr[int](e.Node, "_Netcdf4Dimid"), []int{id}) {
					axes[i].Scales = []store.Scale{{Path: e.Link.Name, Node: e.Node}}
				}
			}
		}
	}
}

// fromAttributes adds the coordinates that CF and h5RDMtoolbox list by name.
// One that is absent or has another shape is left out.
func (l *labeller) fromAttributes() {
	home := sync.OnceValue(l.origin.home)
	for _, path := range slices.Concat(listAttr[string](l.node, attrScalarCoords), strings.Fields(strings.Join(listAttr[string](l.node, attrCFCoords), " "))) {
		var d *Dataset
		for group := home(); d == nil && len(group) > 0; group = group[:len(group)-1] { // as CF searches
			d = l.origin.sibling(group, path)
		}
		if d == nil || sameNode(d.node, l.node) || l.coord(d.BaseName()) != nil {
			continue
		}
		if dims, ok := l.dimsOf(d); ok && (!slices.Contains(l.dims, d.BaseName()) || slices.Equal(dims, []string{d.BaseName()})) {
			l.addCoord(d.BaseName(), d, dims...)
		}
	}
	var ancillary map[string]string
	_ = json.Unmarshal([]byte(textAttr(l.node, attrAncillary)), &ancillary) // anything else names none
	for _, name := range sortedKeys(ancillary) {
		if d := l.origin.sibling(home(), ancillary[name]); d != nil {
			l.addCoord(l.unique(name), d, l.dims...)
		}
	}
}

// dimsOf finds the dimensions along which another dataset lies: by their names,
// or if it has none, by a shape that leaves no doubt.
func (l *labeller) dimsOf(d *Dataset) ([]string, bool) {
	other, err := newLabeller(d, d.node)
	if err != nil {
		return nil, false
	}
	dims, shape := other.dims, other.info.Shape
	if last := len(dims) - 1; isCharacters(other.info) && !slices.Contains(l.dims, dims[last]) && dims[last] != "" {
		dims, shape = dims[:last], shape[:last]
	}
	switch {
	case subset(dims, l.dims):
		return dims, true
	case slices.Equal(shape, []int{1}) && !slices.Contains(l.info.Shape, 1):
		return nil, true
	case slices.ContainsFunc(dims, func(dim string) bool { return dim != "" && dim != d.BaseName() }):
		return nil, false
	case slices.Equal(shape, l.info.Shape):
		return l.dims, true
	}
	if i := slices.Index(l.info.Shape, shape[0]); len(shape) == 1 && i >= 0 && !slices.Contains(l.info.Shape[i+1:], shape[0]) {
		return l.dims[i : i+1], true
	}
	return nil, false
}

// listAttr returns an attribute as a list, which is empty if it is absent,
// unreadable or of another kind.
func listAttr[T any](node store.Node, name string) (list []T) {
	if value, _, _ := attrOf(node, name); value == nil || govalue.Assign(reflect.ValueOf(&list).Elem(), value) != nil {
		return nil
	}
	return list
}

func textAttr(node store.Node, name string) string {
	value, _, _ := attrOf(node, name)
	s, _ := value.(string)
	return s
}

// labelledAttrs returns the attributes that dimensions and coordinates do not
// already express.
func (o *object) labelledAttrs() (Attrs, error) {
	attrs, err := o.loadedAttrs(func(name string) bool {
		return slices.Contains([]string{"DIMENSION_LIST", "REFERENCE_LIST", attrAxisLabels, "_Netcdf4Dimid", "_Netcdf4Coordinates"}, name)
	})
	if attrs["CLASS"] == "DIMENSION_SCALE" {
		delete(attrs, "CLASS")
		delete(attrs, "NAME")
	}
	// Exdir's name for the units of a dataset.
	if _, inTree := o.file.backend.(*exdir.File); inTree && attrs["units"] == nil {
		if unit, isText := attrs["unit"].(string); isText {
			attrs["units"] = unit
			delete(attrs, "unit")
		}
	}
	return attrs, err
}
