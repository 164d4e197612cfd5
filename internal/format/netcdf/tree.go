package netcdf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// In netCDF-4 each dimension is a numbered scale. It is the variable of its name if
// that runs along it first, and otherwise a dataset without values.
const (
	attrClass      = "CLASS"
	attrName       = "NAME"
	attrDimID      = "_Netcdf4Dimid"
	attrDimIDs     = "_Netcdf4Coordinates" // of a scale with several dimensions, which can have no scales
	attrProperties = "_NCProperties"       // marks a copy as netCDF, whatever its name

	bareName       = "This is a netCDF dimension but not a netCDF variable.%10d"
	nonCoordPrefix = "_nc4_non_coord_" // of a variable whose name a dimension has taken
)

// reservedAttrs mean something else in netCDF-4, so a stored attribute cannot keep such a name.
var reservedAttrs = []string{
	attrClass, attrName, attrDimID, attrDimIDs, attrProperties, "_nc3_strict", "DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST",
}

// buildTree makes the nodes in the order that a copy must keep: the root, the
// dimensions without a variable, and the variables.
func (f *File) buildTree(h *header) {
	var dimNames, varNames []*string
	for i := range h.dims {
		dimNames = append(dimNames, &h.dims[i].name)
	}
	for _, v := range h.vars {
		varNames = append(varNames, &v.name)
	}
	makeLinkNames(dimNames)
	makeLinkNames(varNames)

	scales, datasets := make([]*node, len(h.dims)), make([]*node, len(h.vars))
	for i, v := range h.vars {
		datasets[i] = &node{name: v.name, v: v, info: h.describe(v.typ, v.dims)}
		if len(v.dims) > 0 && h.dims[v.dims[0]].name == v.name {
			scales[v.dims[0]] = datasets[i]
		}
	}
	f.add(&node{}, h.attrs, textAttr(attrProperties, "version=2,origin=classic"))
	isBare := map[string]bool{}
	for id, d := range h.dims {
		if scales[id] == nil {
			scales[id], isBare[d.name] = &node{name: d.name, info: h.describe(&dataTypes[ncFloat], []int{id})}, true
			f.add(scales[id], nil, scaleAttrs(fmt.Sprintf(bareName, d.length), id)...)
		}
	}
	for _, n := range datasets {
		if isBare[n.name] {
			n.name = nonCoordPrefix + n.name
		}
		if dims := n.v.dims; len(dims) > 0 && scales[dims[0]] == n {
			f.add(n, n.v.attrs, scaleAttrs(n.name, dims...)...)
			continue
		}
		for _, id := range n.v.dims {
			n.scales = append(n.scales, scales[id])
		}
		f.add(n, n.v.attrs)
	}
	f.linkAll()
}

func (h *header) describe(typ *dataType, dims []int) *store.Info {
	info := &store.Info{Type: typ.Type, Shape: make([]int, len(dims)), MaxShape: make([]int, len(dims)), Layout: "contiguous"}
	for axis, id := range dims {
		if info.Shape[axis], info.MaxShape[axis] = h.dims[id].length, h.dims[id].length; h.dims[id].unlimited {
			info.MaxShape[axis] = store.Unlimited
		}
	}
	return info
}

func scaleAttrs(name string, dims ...int) []attribute {
	attrs := []attribute{textAttr(attrClass, "DIMENSION_SCALE"), textAttr(attrName, name), intAttr(attrDimID, dims[0])}
	if len(dims) > 1 {
		attrs = append(attrs, intAttr(attrDimIDs, dims...))
	}
	return attrs
}

// add gives a node its ID and its attributes.
func (f *File) add(n *node, stored []attribute, added ...attribute) {
	n.f, n.id, f.nodes = f, uint64(len(f.nodes)), append(f.nodes, n)
	n.attrs = append(stored, added...)
	var names []*string
	for i := range stored {
		names = append(names, &n.attrs[i].name)
	}
	makeUnique(names, reservedAttrs)
	for i := range n.attrs {
		n.attrs[i].f, n.sorted = f, append(n.sorted, &n.attrs[i])
	}
	slices.SortFunc(n.sorted, func(a, b store.Attr) int { return strings.Compare(a.Name(), b.Name()) })
}

func (f *File) linkAll() {
	var names []*string
	for _, n := range f.nodes[1:] {
		names = append(names, &n.name)
	}
	makeUnique(names, nil) // a stored name can start with nonCoordPrefix
	for _, n := range f.nodes[1:] {
		f.links = append(f.links, store.Link{Name: n.name, Kind: store.HardLink, ID: n.id})
	}
	slices.SortFunc(f.links, func(a, b store.Link) int { return strings.Compare(a.Name, b.Name) })
}

// makeLinkNames changes the names that no path can spell, which old writers allowed.
func makeLinkNames(names []*string) {
	for _, name := range names {
		if *name = strings.ReplaceAll(*name, "/", "_"); *name == "." {
			*name = "_"
		}
	}
	makeUnique(names, nil)
}

// makeUnique ends repeats, and names that are reserved, in _2, _3 and so on. All others stay.
func makeUnique(names []*string, reserved []string) {
	uses := make(map[string]int, len(names))
	var repeats []*string
	for _, name := range names {
		if *name == "" {
			*name = "_"
		}
		if uses[*name] > 0 || slices.Contains(reserved, *name) {
			repeats = append(repeats, name)
		}
		uses[*name] = 1
	}
	for _, name := range repeats {
		for stem := *name; uses[*name] > 0; {
			uses[stem]++
			*name = fmt.Sprint(stem, "_", uses[stem])
		}
		uses[*name] = 1
	}
}
