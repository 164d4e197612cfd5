// Package anndata is the dialect of AnnData's .h5ad files, whose elements say in an
// attribute how they are encoded.
package anndata

import (
	"cmp"
	"fmt"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrEncoding = "encoding-type"
	attrVersion  = "encoding-version"
	// attrCategories refers to the categories of a column of codes, up to version 0.7.
	attrCategories = "categories"
	// Before version 0.7, sparse matrices have these.
	attrOldFormat = "h5sparse_format"
	attrOldShape  = "h5sparse_shape"
)

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "AnnData", Decoding: []string{attrCategories}}
}

func encodingOf(o *dialect.Object) string {
	if o == nil {
		return ""
	}
	if format := dialect.Text(o.Node, attrOldFormat); format != "" {
		return format + "_matrix"
	}
	return dialect.Text(o.Node, attrEncoding)
}

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) {
	for i, axis := range axesOf(l.Dataset) {
		if i < len(l.Dims) && l.Dims[i] == "" {
			axis.name = l.Unique(axis.name)
			axis.label(l.Array, i)
		}
	}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	return d.DecodeCategories(attrCategories, func(o dialect.Object) bool { return encodingOf(o.Parent()) == encodingFrame })
}

// Present implements [dialect.Dialect].
func (Dialect) Present(o dialect.Object) (*labelled.Array, error) {
	if o.Node.Kind() != store.Group {
		return nil, nil
	}
	var v labelled.Variable
	var err error
	switch encodingOf(&o) {
	case encodingFrame:
		return presentFrame(o)
	case "csr_matrix", "csc_matrix":
		v, err = sparse(o)
	case "categorical", "nullable-integer", "nullable-boolean", "nullable-string-array":
		v, err = column(o)
	default:
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	a := labelled.Assembled(o.Name(), nil, labelled.Content{}, o.Origin)
	a.Variable = v
	for i, axis := range axesOf(o) {
		if i < len(a.Dims) {
			a.Numbered[a.Dims[i]] = axis.name
			axis.label(a, i)
		}
	}
	return a, nil
}

func sparse(o dialect.Object) (labelled.Variable, error) {
	shape := dialect.List[int](o.Node, "shape")
	if shape == nil {
		shape = dialect.List[int](o.Node, attrOldShape)
	}
	if len(shape) != 2 {
		return labelled.Variable{}, dialect.AttrError("shape", errkind.Corruptf("a sparse matrix needs two lengths"))
	}
	starts, errStarts := o.Part("indptr")
	places, errPlaces := o.Part("indices")
	values, errValues := o.Part("data")
	if err := cmp.Or(errStarts, errPlaces, errValues); err != nil {
		return labelled.Variable{}, err
	}
	m := nd.Compressed{Lines: shape[0], Length: shape[1], Starts: starts.Array, Places: places.Array, Values: values.Array}
	if m.ByColumn = encodingOf(&o) == "csc_matrix"; m.ByColumn {
		m.Lines, m.Length = m.Length, m.Lines
	}
	dense, err := m.Dense()
	return labelled.Assembled(o.Name(), dialect.Numbered(2), labelled.Content{
		Array: dense, Attrs: o.AttrsBut(attrEncoding, attrVersion, "shape", attrOldFormat, attrOldShape),
		Steps: []string{fmt.Sprintf("AnnData: a %s of data, indices and indptr, with zeros where nothing is stored", encodingOf(&o))},
	}, o.Origin).Variable, err
}

// column returns a dataset, a categorical or a nullable array without labels.
func column(o dialect.Object) (labelled.Variable, error) {
	if encodingOf(&o) != "categorical" {
		return nullable(o)
	}
	codes, err := encoded(o, "codes")
	if err != nil {
		return codes, err
	}
	member, err := o.Required("categories")
	if err != nil {
		return codes, err
	}
	names, err := nullable(*member)
	if member.Node.Kind() == store.Dataset {
		names = names.Raw()
	}
	return codes.Recoded(func(c labelled.Content) (labelled.Content, error) {
		values, err := labelled.Categories(c.Array, names)
		return c.Become(values, "AnnData: each of codes stands for one of categories, and -1 for none"), err
	}), err
}

// nullable returns a dataset as it is.
func nullable(o dialect.Object) (labelled.Variable, error) {
	switch encoding := encodingOf(&o); {
	case o.Node.Kind() == store.Dataset:
		return o.Unlabelled()
	case encoding != "nullable-integer" && encoding != "nullable-boolean" && encoding != "nullable-string-array":
		return labelled.Variable{}, errkind.Unsupportedf("%s is a column with the encoding %q", o.Trail, encoding)
	}
	values, errValues := encoded(o, "values")
	mask, errMask := o.Part("mask")
	return values.Recoded(func(c labelled.Content) (labelled.Content, error) {
		masked, err := labelled.Masked(o.Origin.Context(), c.Array, mask.Array)
		return c.Become(masked, "AnnData: values, with gaps where mask is set"), err
	}), cmp.Or(errValues, errMask)
}

// encoded returns the member that is the stored form of a group, under the group's name.
func encoded(o dialect.Object, member string) (labelled.Variable, error) {
	c, err := o.Part(member)
	c.File, c.Attrs = nil, o.AttrsBut(attrEncoding, attrVersion)
	return labelled.Assembled(o.Name(), dialect.Numbered(len(c.Shape)), c, o.Origin).Variable, err
}
