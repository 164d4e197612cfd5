package jsonld

import (
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/tbx"
)

// bookkeeping names the attributes that hold annotations, attach scales or
// record a convention. They say nothing about the data in themselves.
var bookkeeping = []string{
	"RDF_ID", "RDF_TYPE", "RDF_PREDICATE", "RDF_OBJECT", "ATTR_DEFINITION", "@ID", "@TYPE",
	"RDF_FILE_ID", "RDF_FILE_TYPE", "RDF_FILE_PREDICATE", "RDF_FILE_OBJECT",
	"IRI_PREDICATE", "IRI_OBJECT", "IRI_NAME", "IRI_DATA", "DIMENSION_LIST", "REFERENCE_LIST",
	"CONVENTION_NAME", "CONVENTION_HASH",
}

func (e *exporter) addHDF(node, property string, object term) { e.add(node, iri.HDF+property, object) }

func (e *exporter) addClass(node, class string) { e.add(node, rdfType, link(iri.HDF+class)) }

func integer(n int) term { return literal(n, "") }

func (e *exporter) addStructure(o tbx.Object, node string, attrs tbx.Attrs) {
	e.addHDF(node, "name", plain(o.Path()))
	switch o := o.(type) {
	case *tbx.Dataset:
		e.addClass(node, "Dataset")
		e.addDataset(o, node)
	case *tbx.Datatype:
		e.addClass(node, "NamedDatatype")
	default:
		e.addClass(node, "Group")
	}
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		if slices.Contains(bookkeeping, name) || attrs["CLASS"] == "DIMENSION_SCALE" && (name == "CLASS" || name == "NAME") {
			continue
		}
		attr := strings.TrimSuffix(node, "/") + "@" + iri.EscapePath(name)
		e.addHDF(node, "attribute", link(attr))
		e.addClass(attr, attributeClass(attrs[name]))
		e.addHDF(attr, "name", plain(name))
		for _, item := range items(attrs[name]) {
			e.addHDF(attr, "data", literal(item, "float"))
		}
	}
}

// items returns the values of a list of simple values, or else the value itself.
func items(value any) (list []any) {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return nil
	}
	if _, opaque := value.(tbx.Opaque); opaque || v.Kind() != reflect.Slice ||
		v.Type().Elem().Kind() > reflect.Float64 && v.Type().Elem().Kind() != reflect.String {
		return []any{value}
	}
	for i := range v.Len() {
		list = append(list, v.Index(i).Interface())
	}
	return list
}

func attributeClass(value any) string {
	var v reflect.Value
	if list := items(value); len(list) > 0 {
		v = reflect.ValueOf(list[0])
	}
	switch {
	case v.Kind() == reflect.String:
		return "StringAttribute"
	case v.CanInt() || v.CanUint():
		return "IntegerAttribute"
	case v.CanFloat():
		return "FloatAttribute"
	}
	return "Attribute"
}

func (e *exporter) addDataset(d *tbx.Dataset, node string) {
	info, err := d.Info()
	if e.fail(err); err != nil {
		return
	}
	maximum := -1
	if len(info.MaxShape) > 0 && slices.Min(info.MaxShape) >= 0 {
		maximum = tbx.Info{Shape: info.MaxShape}.Size()
	}
	e.addHDF(node, "rank", integer(len(info.Shape)))
	e.addHDF(node, "size", integer(info.Size()))
	e.addHDF(node, "maximumSize", integer(maximum))
	e.addHDF(node, "layout", link(iri.HDF+"H5D_"+strings.ToUpper(info.Layout)))
	e.addDatatype(node, info.Type)

	space, class := node+"__dataspace", "SimpleDataspace"
	if info.Shape == nil {
		class = "NullDataspace"
	} else if len(info.Shape) == 0 {
		class = "ScalarDataspace"
		if value, ok := e.scalar(d); ok {
			e.addHDF(node, "value", literal(value, "double"))
		}
	}
	e.addHDF(node, "dataspace", link(space))
	e.addClass(space, class)
	e.addDimensions(space, space+"_dimension_", info.Shape)
	if info.Chunks != nil {
		chunk := node + "__chunk_dimensions"
		e.addHDF(node, "chunk", link(chunk))
		e.addClass(chunk, "ChunkDimension")
		e.addDimensions(chunk, node+"__chunk_dimension_", info.Chunks)
	}
	e.addCompression(node, info.Filters)
}

func (e *exporter) scalar(d *tbx.Dataset) (any, bool) {
	values, err := tbx.Read[any](d)
	if e.fail(err); len(values) != 1 {
		return nil, false
	}
	return values[0], true
}

func (e *exporter) addDimensions(owner, stem string, shape []int) {
	for i, size := range shape {
		dimension := fmt.Sprint(stem, i)
		e.addHDF(owner, "dimension", link(dimension))
		e.addClass(dimension, "DataspaceDimension")
		e.addHDF(dimension, "size", integer(size))
		e.addHDF(dimension, "dimensionIndex", integer(i))
	}
}

var typeClasses = map[string]string{
	"int": "INTEGER", "uint": "INTEGER", "float": "FLOAT", "string": "STRING", "bool": "ENUM", "enum": "ENUM",
	"complex": "COMPOUND", "compound": "COMPOUND", "bitfield": "BITFIELD", "time": "TIME", "opaque": "OPAQUE",
	"reference": "REFERENCE", "array": "ARRAY", "sequence": "VLEN",
}

func (e *exporter) addDatatype(node string, t tbx.Type) {
	e.addHDF(node, "datatype", link(iri.HDF+"H5T_"+typeClasses[t.Class]))
	order, maker := "LE", "INTEL"
	if t.BigEndian {
		order, maker = "BE", "MIPS"
	}
	var name string
	switch {
	case t.Name == "float32" || t.Name == "float64":
		name = fmt.Sprintf("H5T_IEEE_F%d%s", 8*t.Size, order)
	case typeClasses[t.Class] == "INTEGER" && slices.Contains([]int{1, 2, 4, 8}, t.Size):
		name = fmt.Sprintf("H5T_%s_%s%d", maker, strings.ToUpper(t.Class[:1]), 8*t.Size)
	default:
		return
	}
	e.addHDF(node, "datatype", link(iri.HDF+name))
	e.addClass(iri.HDF+name, "Datatype")
}

// addCompression describes the first filter that compresses.
func (e *exporter) addCompression(node string, filters []tbx.Filter) {
	i := slices.IndexFunc(filters, func(f tbx.Filter) bool { return f.Name == "deflate" || f.Name == "szip" || f.ID >= 256 })
	if i < 0 {
		return
	}
	f, filter := filters[i], node+"__filter"
	e.addHDF(node, "filter", link(filter))
	switch {
	case f.Name == "deflate" && len(f.Params) > 0:
		e.addClass(filter, "FilterDeflate")
		e.addHDF(filter, "deflateLevel", integer(int(f.Params[0])))
	case f.Name == "szip":
		e.addClass(filter, "FilterSZip")
	default:
		e.addClass(filter, "Filter")
		e.add(filter, iri.RDFS+"label", plain(f.Name))
	}
}

// addLink makes the target of a hard link a member once more. Other links are
// nodes of their own, since their targets need not exist.
func (e *exporter) addLink(entry tbx.Entry, parent, node string) {
	file, target := entry.Target()
	switch entry.Kind {
	case tbx.KindHardLink:
		e.addHDF(parent, "member", link(e.nodeOf(target)))
		return
	case tbx.KindSoftLink:
		if !path.IsAbs(target) {
			target = path.Join(path.Dir(entry.Path()), target)
		}
		e.add(node, iri.RDFS+"seeAlso", link(e.nodeOf(path.Clean(target))))
	case tbx.KindExternalLink:
		e.add(node, iri.RDFS+"seeAlso", link(e.local(iri.EscapePath(path.Base(file)+path.Join("/", target)))))
	}
	e.addHDF(parent, "member", link(node))
	e.addHDF(node, "name", plain(entry.Path()))
}
