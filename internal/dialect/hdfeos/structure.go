package hdfeos

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The names of the geolocation in a swath, which that of a grid gets too.
const (
	latitude  = "Latitude"
	longitude = "Longitude"
)

var placeUnits = map[string]string{latitude: "degrees_north", longitude: "degrees_east"}

// labeller labels a field of a swath, a grid or a zonal average.
type labeller struct {
	*dialect.Labeller
	at        *store.Trail // of the structure
	structure *block
	fields    []field
	// listed has the field's dimensions as the metadata names them.
	listed []string
}

// field is an entry of a structure's GeoField or DataField.
type field struct {
	name, group string
	dims        []string
}

func label(outer *dialect.Labeller, at *store.Trail) {
	root, err := metadata(outer.Dataset, "StructMetadata")
	if err != nil {
		outer.Notice(fmt.Sprintf("it has no geolocation, because of %v", err))
		return
	}
	l := &labeller{Labeller: outer, at: at}
	for _, kind := range []string{"Swath", "Grid", "Za"} {
		if isEOS5(at) && !strings.EqualFold(at.Parent.Name, kind+"s") {
			continue
		}
		for _, b := range root.child(kind + "Structure").children() {
			if l.structure == nil && inTree(b.text(kind+"Name")) == at.Name {
				l.structure = b
			}
		}
	}
	for _, kind := range [][2]string{{"GeoField", geoFields}, {"DataField", dataFields}} {
		for _, b := range l.structure.child(kind[0]).children() {
			l.fields = append(l.fields, field{b.text(kind[0] + "Name"), kind[1], b.list("DimList")})
		}
	}
	if l.structure == nil || !l.nameDimensions() {
		return
	}
	if l.structure.list("GridName") != nil {
		l.placeGrid()
	} else if l.Name != latitude && l.Name != longitude {
		l.placeSwath()
	}
	l.addScales()
}

// nameDimensions reports whether the field's dimensions are known. HDF-EOS2 calls them NAME:STRUCTURE.
func (l *labeller) nameDimensions() bool {
	name, suffix := l.Dataset.Name(), ":"+l.at.Name
	if group := l.Dataset.Parent(); group != nil {
		if link, _, _ := group.Node.Link(name); link.Kind == store.SoftLink { // an alias
			name = path.Base(link.Target)
		}
	}
	if f, found := l.field(name); found && len(f.dims) == len(l.Dims) {
		l.listed = f.dims
	} else if !slices.Contains(l.Dims, "") { // several fields in one dataset
		for _, dim := range l.Dims {
			l.listed = append(l.listed, strings.TrimSuffix(dim, suffix))
		}
	}
	if isEOS5(l.at) {
		suffix = ""
	}
	if l.listed != nil && slices.Contains(l.Dims, "") {
		l.Explain("the dimensions are those of DimList in StructMetadata")
	}
	for i, dim := range l.listed {
		if l.Dims[i] == "" {
			l.Dims[i] = l.Unique(dim + suffix)
		}
	}
	return l.listed != nil
}

func (l *labeller) field(name string) (field, bool) {
	for _, f := range l.fields {
		if inTree(f.name) == name {
			return f, true
		}
	}
	return field{}, false
}

// addScales adds the time of a swath, and the fields that label one dimension: by
// having its name, or by being the only geolocation along it, as Pressure can be.
func (l *labeller) addScales() {
	geoAlong := map[string]int{}
	for _, f := range l.fields {
		if f.group == geoFields {
			for _, dim := range f.dims {
				geoAlong[dim]++
			}
		}
	}
	for _, f := range l.fields {
		isScale := len(f.dims) == 1 && (f.dims[0] == f.name || f.group == geoFields && geoAlong[f.dims[0]] == 1)
		if !isScale && (f.group != geoFields || f.name != "Time") || inTree(f.name) == l.Name || l.Lookup(inTree(f.name)) != nil {
			continue
		}
		if v, ok := l.open(f); ok && l.along(&v, f.dims) {
			l.AddVariable(v)
			l.Explain("%s is the field of that name in %s", v.Name, f.group)
		}
	}
}

// along puts a variable on the dimensions that the metadata names, if the field has those with its lengths.
func (l *labeller) along(v *labelled.Variable, listed []string) bool {
	dims := make([]string, len(listed))
	for i, name := range listed {
		axis := slices.Index(l.listed, name)
		if axis < 0 || l.Info.Shape[axis] != v.View.Shape()[i] {
			return false
		}
		dims[i] = l.Dims[axis]
	}
	v.Dims = dims
	return !labelled.HasRepeats(dims)
}

// open returns the numbers of a field, with as many dimensions as it lists. HDF-EOS2 stores a
// field of one dimension as a table of one column, and can merge those of two into one dataset.
func (l *labeller) open(f field) (v labelled.Variable, ok bool) {
	name, layer := f.name, -1
	for _, merged := range l.structure.child("MergedFields").children() {
		if i := slices.Index(merged.list("FieldList"), f.name); i >= 0 {
			name, layer = merged.text("MergedFieldName"), i
		}
	}
	o := l.Dataset.Sibling(l.Dataset.Lineage("/"), l.at.Child(f.group).Child(inTree(name)).String())
	if o == nil || len(f.dims) == 0 {
		return v, false
	}
	info, err := o.Node.Info()
	if err != nil || info.Shape == nil {
		return v, false
	}
	v = o.Variable(inTree(f.name), make([]string, len(info.Shape)), info)
	elem := info.Type.Elem
	if columns := info.Type.Fields; len(columns) == 1 {
		column, err := (&labelled.Array{Variable: v}).Field(columns[0].Name)
		if err != nil {
			return v, false
		}
		v.Stored, v.Decoded, elem = column.Stored, column.Decoded, columns[0].Type.Elem
	}
	if starts := dialect.List[int](o.Node, "Field Offsets"); layer >= 0 {
		if layer >= len(starts) || len(info.Shape) != 3 || starts[layer] < 0 || starts[layer] >= info.Shape[0] {
			return v, false
		}
		v.View = v.View.Narrow(0, store.Range(starts[layer], 1), true)
	}
	return v, len(v.View.Axes) == len(f.dims) && dialect.IsNumber(elem) && !nd.IsComplex(elem)
}
