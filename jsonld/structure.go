package jsonld

import (
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

// The properties that nest the structure, and those of nearly every node.
const (
	hdfRootGroup = iri.HDF + "rootGroup"
	hdfMember    = iri.HDF + "member"
	hdfAttribute = iri.HDF + "attribute"
	hdfDataspace = iri.HDF + "dataspace"
	hdfChunk     = iri.HDF + "chunk"
	hdfDimension = iri.HDF + "dimension"
	hdfFilter    = iri.HDF + "filter"
	hdfName      = iri.HDF + "name"
	hdfSize      = iri.HDF + "size"
)

// annotationAttrs names the attributes that hold annotations.
var annotationAttrs = []string{
	"RDF_ID", "RDF_TYPE", "RDF_PREDICATE", "RDF_OBJECT", "ATTR_DEFINITION", "@ID", "@TYPE",
	"RDF_FILE_ID", "RDF_FILE_TYPE", "RDF_FILE_PREDICATE", "RDF_FILE_OBJECT",
	"IRI_SUBJECT", "IRI_PREDICATE", "IRI_OBJECT", "IRI_NAME", "IRI_DATA",
}

// isBookkeeping is true of the attributes that hold annotations, attach scales
// or record a convention. They say nothing about the data in themselves.
func isBookkeeping(name string) bool {
	return slices.Contains(annotationAttrs, name) || slices.Contains([]string{"DIMENSION_LIST", "REFERENCE_LIST", "CONVENTION_NAME", "CONVENTION_HASH"}, name)
}

// typed returns a node that is of a class.
func (e *exporter) typed(id, class string) *rdf.Node {
	n := e.Node(id)
	n.Add(rdf.Type, rdf.Link(class))
	return n
}

func (e *exporter) addStructure(o tbx.Object, id string, attrs tbx.Attrs) {
	class := iri.HDF + "Group"
	if o.Kind() == tbx.KindDataset {
		class = iri.HDF + "Dataset"
	} else if o.Kind() == tbx.KindDatatype {
		class = iri.HDF + "NamedDatatype"
	}
	node := e.typed(id, class)
	node.Add(hdfName, plain(o.Path()))
	if d, isDataset := o.(*tbx.Dataset); isDataset {
		e.addDataset(d, id, attrs["DIMENSION_LIST"] != nil)
	}
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		if !isBookkeeping(name) {
			attr := attrNode(id, name)
			node.Add(hdfAttribute, rdf.Link(attr))
			e.addAttribute(attr, name, items(attrs[name]))
		}
	}
}

func (e *exporter) addAttribute(id, name string, values []any) {
	// h5RDMtoolbox gives the general class to text in arrays, which can be arrays of one.
	node := e.typed(id, iri.HDF+"Attribute")
	if len(values) > 0 {
		switch v := reflect.ValueOf(values[0]); {
		case v.Kind() == reflect.String:
			node.Add(rdf.Type, rdf.Link(iri.HDF+"StringAttribute"))
		case v.CanInt() || v.CanUint():
			node.Add(rdf.Type, rdf.Link(iri.HDF+"IntegerAttribute"))
		case v.CanFloat():
			node.Add(rdf.Type, rdf.Link(iri.HDF+"FloatAttribute"))
		}
	}
	node.Add(hdfName, plain(name))
	terms := make([]rdf.Term, len(values))
	for i, value := range values {
		terms[i] = literal(value, xsdFloat)
		node.Add(iri.HDF+"data", terms[i])
	}
	if len(terms) > 1 {
		node.Add(iri.RDF+"value", rdf.List(terms))
	}
}

func (e *exporter) addDataset(d *tbx.Dataset, id string, hasScales bool) {
	info, err := d.Info()
	if e.fail(err); err != nil {
		return
	}
	maximum := -1
	if len(info.MaxShape) > 0 && slices.Min(info.MaxShape) > 0 {
		maximum = tbx.Info{Shape: info.MaxShape}.Size()
	}
	node := e.Node(id)
	node.Add(iri.HDF+"rank", integer(len(info.Shape)))
	node.Add(hdfSize, integer(info.Size()))
	node.Add(iri.HDF+"maximumSize", integer(maximum))
	node.Add(iri.HDF+"layout", rdf.Link(iri.HDF+"H5D_"+strings.ToUpper(info.Layout)))
	e.addDatatype(node, info.Type)
	if len(info.Shape) <= e.maxRank {
		if value, ok := e.values(d, info.Shape); ok {
			node.Add(iri.HDF+"value", literal(value, xsdDouble))
		}
	}

	space, class := id+"__dataspace", iri.HDF+"SimpleDataspace"
	if info.Shape == nil {
		class = iri.HDF + "NullDataspace"
	} else if len(info.Shape) == 0 {
		class = iri.HDF + "ScalarDataspace"
	}
	node.Add(hdfDataspace, rdf.Link(space))
	dimensions := e.addDimensions(e.typed(space, class), space+"_dimension_", info.Shape)
	if hasScales {
		e.addScales(d, dimensions)
	}
	if info.Chunks != nil {
		chunk := id + "__chunk_dimensions"
		node.Add(hdfChunk, rdf.Link(chunk))
		e.addDimensions(e.typed(chunk, iri.HDF+"ChunkDimension"), id+"__chunk_dimension_", info.Chunks)
	}
	e.addCompression(id, info.Filters)
}

// maxValues bounds the elements in one literal, which readers hold in memory as text.
const maxValues = 1 << 24

// values returns those of a dataset, nested by its shape.
func (e *exporter) values(d *tbx.Dataset, shape []int) (any, bool) {
	if shape == nil {
		return nil, false
	}
	if flat.Span(shape) > maxValues {
		e.failOn(d, errkind.Limitf("more than %d values to include", maxValues))
		return nil, false
	}
	values, err := tbx.Read[any](d)
	if e.fail(err); err != nil {
		return nil, false
	}
	return flat.Array{Shape: shape, Data: values}.Nested(), true
}

func (e *exporter) addDimensions(owner *rdf.Node, stem string, shape []int) []*rdf.Node {
	nodes := make([]*rdf.Node, len(shape))
	for i, size := range shape {
		id := stem + strconv.Itoa(i)
		owner.Add(hdfDimension, rdf.Link(id))
		nodes[i] = e.typed(id, iri.HDF+"DataspaceDimension")
		nodes[i].Add(hdfSize, integer(size))
		nodes[i].Add(iri.HDF+"dimensionIndex", integer(i))
	}
	return nodes
}

// addScales uses a general property, since the HDF5 vocabulary has none for scales.
func (e *exporter) addScales(d *tbx.Dataset, dimensions []*rdf.Node) {
	scales, err := d.Scales()
	e.fail(err)
	for axis := range min(len(scales), len(dimensions)) {
		for _, scale := range scales[axis] {
			dimensions[axis].Add(iri.DCTerms+"references", rdf.Link(e.nodeOf(scale.Path())))
		}
	}
}

var typeClasses = map[string]string{
	"int": "INTEGER", "uint": "INTEGER", "float": "FLOAT", "string": "STRING", "bool": "ENUM", "enum": "ENUM",
	"complex": "COMPOUND", "compound": "COMPOUND", "bitfield": "BITFIELD", "time": "TIME", "opaque": "OPAQUE",
	"reference": "REFERENCE", "array": "ARRAY", "sequence": "VLEN",
}

func (e *exporter) addDatatype(node *rdf.Node, t tbx.Type) {
	node.Add(iri.HDF+"datatype", rdf.Link(iri.HDF+"H5T_"+typeClasses[t.Class]))
	order, maker := "LE", "INTEL"
	if t.BigEndian {
		order, maker = "BE", "MIPS"
	}
	var name string
	switch bits := strconv.Itoa(8 * t.Size); {
	case t.Name == "float32" || t.Name == "float64":
		name = iri.HDF + "H5T_IEEE_F" + bits + order
	case typeClasses[t.Class] == "INTEGER" && slices.Contains([]int{1, 2, 4, 8}, t.Size):
		name = iri.HDF + "H5T_" + maker + "_" + strings.ToUpper(t.Class[:1]) + bits
	default:
		return
	}
	node.Add(iri.HDF+"datatype", rdf.Link(name))
	e.typed(name, iri.HDF+"Datatype")
}

// addCompression describes the first filter that compresses.
func (e *exporter) addCompression(owner string, filters []tbx.Filter) {
	i := slices.IndexFunc(filters, func(f tbx.Filter) bool { return f.Name == "deflate" || f.Name == "szip" || f.ID >= 256 })
	if i < 0 {
		return
	}
	f, id := filters[i], owner+"__filter"
	e.Add(owner, hdfFilter, rdf.Link(id))
	switch {
	case f.Name == "deflate" && len(f.Params) > 0:
		e.typed(id, iri.HDF+"FilterDeflate").Add(iri.HDF+"deflateLevel", integer(int(f.Params[0])))
	case f.Name == "szip":
		e.typed(id, iri.HDF+"FilterSZip")
	default:
		e.typed(id, iri.HDF+"Filter").Add(iri.RDFS+"label", plain(f.Name))
		e.Add(id, iri.RDFS+"comment", plain(fmt.Sprint("Filter number ", f.ID)))
	}
}

// addLink makes the target of a hard link a member once more. Other links are
// nodes of their own, since their targets need not exist.
func (e *exporter) addLink(entry tbx.Entry, parent, node string) {
	file, target := entry.Target()
	switch entry.Kind {
	case tbx.KindHardLink:
		e.Add(parent, hdfMember, rdf.Link(e.nodeOf(target)))
		return
	case tbx.KindSoftLink:
		if !path.IsAbs(target) {
			target = path.Join(path.Dir(entry.Path()), target)
		}
		e.Add(node, iri.RDFS+"seeAlso", rdf.Link(e.nodeOf(path.Clean(target))))
	case tbx.KindExternalLink:
		e.Add(node, iri.RDFS+"seeAlso", rdf.Link(e.local(iri.EscapePath(path.Base(file)+path.Join("/", target)))))
	}
	e.Add(parent, hdfMember, rdf.Link(node))
	e.Add(node, hdfName, plain(entry.Path()))
}
