package index

import (
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/tbx"
)

// The ids of HDF5's filters.
const deflate, shuffle, fletcher32, szip, scaleOffset, lzf = 1, 2, 3, 4, 6, 32000

// A property that is nil is absent. The names and values are h5py's.
var (
	ofDataset = map[string]func(tbx.Info) any{
		"$dtype":  func(i tbx.Info) any { return i.Type.Name },
		"$shape":  func(i tbx.Info) any { return unlessNil(i.Shape, i.Shape) },
		"$ndim":   func(i tbx.Info) any { return len(i.Shape) },
		"$size":   func(i tbx.Info) any { return unlessNil(i.Shape, i.Size()) },
		"$chunks": func(i tbx.Info) any { return unlessNil(i.Chunks, i.Chunks) },
		"$nbytes": func(i tbx.Info) any {
			n, _ := flat.Mul(i.Size(), i.Type.Size)
			return n
		},
		"$maxshape":         maxShape,
		"$compression":      compression,
		"$compression_opts": func(i tbx.Info) any { return parameter(i, deflate, 0) },
		"$scaleoffset":      func(i tbx.Info) any { return parameter(i, scaleOffset, 1) },
		"$shuffle":          func(i tbx.Info) any { return filter(i, shuffle) != nil },
		"$fletcher32":       func(i tbx.Info) any { return filter(i, fletcher32) != nil },
	}
	ofRDF = map[string]func(tbx.RDF) []string{
		"$rdf_subject": func(r tbx.RDF) []string { return []string{r.Subject} },
		"$rdf_type":    func(r tbx.RDF) []string { return slices.Clone(r.Types) },
		"$rdf_predicate": func(r tbx.RDF) []string {
			all := []string{r.Predicate, r.DataPredicate}
			for _, a := range r.Attrs {
				all = append(all, a.Predicate)
			}
			return all
		},
		"$rdf_object": func(r tbx.RDF) (all []string) {
			for _, a := range r.Attrs {
				for _, term := range a.Objects {
					all = append(all, term.IRI, term.Text)
				}
			}
			return all
		},
	}

	// PropertyNames lists, in order, what a filter can ask beside attributes and data.
	PropertyNames = slices.Sorted(slices.Values(slices.Concat(
		[]string{"$name", "$basename", "$fillvalue"}, slices.Collect(maps.Keys(ofDataset)), slices.Collect(maps.Keys(ofRDF)))))
)

func unlessNil(shape []int, value any) any {
	if shape == nil {
		return nil
	}
	return value
}

func maxShape(i tbx.Info) any {
	sizes := make([]any, len(i.MaxShape))
	for axis, n := range i.MaxShape {
		if n >= 0 {
			sizes[axis] = n
		}
	}
	return unlessNil(i.Shape, sizes)
}

func filter(i tbx.Info, id int) *tbx.Filter {
	if k := slices.IndexFunc(i.Filters, func(f tbx.Filter) bool { return f.ID == id }); k >= 0 {
		return &i.Filters[k]
	}
	return nil
}

func parameter(i tbx.Info, id, k int) any {
	if f := filter(i, id); f != nil && k < len(f.Params) {
		return f.Params[k]
	}
	return nil
}

// compression also names the filters that h5py knows only by number.
func compression(i tbx.Info) any {
	for _, f := range i.Filters {
		if name := map[int]string{deflate: "gzip", szip: "szip", lzf: "lzf"}[f.ID]; name != "" {
			return name
		} else if f.ID > scaleOffset {
			return f.Name
		}
	}
	return nil
}

// Properties reads those of one object, and keeps what several of them need.
type Properties struct {
	Object tbx.Object
	info   *tbx.Info
	rdf    *tbx.RDF
}

// Get returns one of PropertyNames.
func (p *Properties) Get(name string) (value any, present bool, err error) {
	d, isDataset := p.Object.(*tbx.Dataset)
	switch {
	case name == "$name":
		value = p.Object.Path()
	case name == "$basename":
		value = p.Object.BaseName()
	case strings.HasPrefix(name, "$rdf_"):
		if p.rdf == nil {
			r, err := p.Object.RDF()
			if err != nil {
				return nil, false, err
			}
			p.rdf = &r
		}
		if all := slices.DeleteFunc(ofRDF[name](*p.rdf), func(s string) bool { return s == "" }); len(all) > 0 {
			slices.Sort(all)
			value = slices.Compact(all)
		}
	case isDataset:
		if p.info == nil {
			info, err := d.Info()
			if err != nil {
				return nil, false, err
			}
			p.info = &info
		}
		if name != "$fillvalue" {
			value = ofDataset[name](*p.info)
		} else if slices.Contains([]string{"int", "uint", "float", "bool", "enum", "string"}, p.info.Type.Class) {
			value, err = d.FillValue()
		}
	}
	return value, value != nil, err
}
