package anndata

import (
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// A dataframe has a member for each column, and one for the index.
const (
	encodingFrame = "dataframe"
	attrIndex     = "_index"
	attrColumns   = "column-order"
)

// member returns a column or the index of a dataframe, along a dimension.
func member(frame dialect.Object, name, dim string) (labelled.Variable, error) {
	o, err := frame.Required(name)
	if err != nil {
		return labelled.Variable{}, err
	}
	v, err := column(*o)
	if err == nil && len(v.Dims) != 1 {
		err = errkind.Corruptf("%s has shape %s, and is no column", o.Trail, text.Shape(v.View.Shape()))
	}
	v.Name, v.Dims = name, []string{dim}
	return v, err
}

func presentFrame(frame dialect.Object) (*labelled.Array, error) {
	rows := rowsOf(frame)
	index, err := rows.labels()
	if err != nil {
		return nil, err
	}
	length := index.View.Shape()[0]
	var columns []labelled.Variable
	for _, name := range dialect.List[string](frame.Node, attrColumns) {
		v, err := member(frame, name, rows.name)
		if err == nil && v.View.Shape()[0] != length {
			err = errkind.Corruptf("column %q has %d rows, and the index %d", name, v.View.Shape()[0], length)
		}
		if err != nil {
			v = labelled.Unreadable(name, rows.name, length, frame.Origin, err)
		}
		columns = append(columns, v)
	}
	a := labelled.Table(frame.Name(), rows.name, length, columns, frame.AttrsBut(attrEncoding, attrVersion, attrIndex, attrColumns), frame.Origin)
	a.Notes, a.Numbered["dim_0"] = []string{"AnnData: a table of the members in " + attrColumns}, rows.name
	rows.label(a, 0)
	return a, nil
}
