package matlab

import (
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// presentSparse reads a group whose jc has where each of MATLAB's columns starts in data,
// and ir the row of each value. A matrix of zeros has jc alone.
func presentSparse(o dialect.Object, class string) (*labelled.Array, error) {
	rows, ok := count(o.Node, attrSparse)
	if !ok {
		return nil, dialect.AttrError(attrSparse, errkind.Corruptf("it is not a number of rows"))
	}
	starts, err := o.Part("jc")
	if err != nil {
		return nil, err
	}
	none := nd.Memory([]int{0}, flat.MakeSlice(nd.Float64, 0))
	m := nd.Compressed{Lines: starts.Size() - 1, Length: rows, Starts: starts.Array, Places: none, Values: none}
	if o.Member("data") != nil || o.Member("ir") != nil {
		places, err := o.Part("ir")
		if err != nil {
			return nil, err
		}
		values, err := o.Part("data")
		if err != nil {
			return nil, err
		}
		if m.Places, m.Values = places.Array, values.Array; isComplex(values) {
			m.Values = complexes(values)
		}
	}
	if class == "logical" && dialect.IsNumber(m.Values.Elem) {
		m.Values = nd.As(m.Values, nd.Bool)
	}
	dense, err := m.Dense()
	if err != nil {
		return nil, err
	}
	a := labelled.Assembled(o.Name(), dialect.Numbered(2), labelled.Content{Array: dense, Attrs: o.AttrsBut(layout...)}, o.Origin)
	a.Notes = []string{"MATLAB: a sparse matrix of data, ir and jc, with MATLAB's columns along dim_0, by " + attrSparse}
	return a, nil
}
