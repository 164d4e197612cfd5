// Package pandas is the dialect of the frames and series that pandas stores through PyTables.
// Each is a group. In the fixed format that has arrays for the index and for blocks of
// columns; in the table format it has one dataset of compounds, with those as fields.
package pandas

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const attrType = "pandas_type"

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words { return dialect.Words{Name: "pandas"} }

// frame is what both formats have. All its variables have one dimension of the same length.
type frame struct {
	// levels are those of the index. One without a name has "".
	levels, columns []labelled.Variable
	rows            int
}

// Present implements [dialect.Dialect].
func (Dialect) Present(o dialect.Object) (*labelled.Array, error) {
	if o.Node.Kind() != store.Group {
		return nil, nil
	}
	var f frame
	var err error
	kind := dialect.Text(o.Node, attrType)
	switch kind {
	case "":
		return nil, nil
	case "frame":
		f, err = fixedFrame(o)
	case "series":
		f, err = fixedSeries(o)
	case "frame_table", "series_table":
		f, err = readTable(o, true)
	default:
		err = errkind.Unsupportedf("pandas objects of the type %q", kind)
	}
	if err != nil {
		return nil, err
	}
	dim := f.nameAll()
	// The group's attributes are those of the layout, and pickles.
	a := labelled.Table(o.Name(), dim, f.rows, f.columns, noAttrs, o.Origin)
	if kind == "series" || kind == "series_table" {
		if len(f.columns) != 1 {
			return nil, errkind.Corruptf("a series has %d columns", len(f.columns))
		}
		a.Variable, a.Presented = f.columns[0], labelled.Presented{}
		a.Name = cmp.Or(a.Name, o.Name())
	}
	a.Coords, a.Numbered["dim_0"] = f.levels, dim
	a.Notes = []string{fmt.Sprintf("pandas: the group is a %s, by %s, and its index is %q", kind, attrType, a.CoordNames())}
	return a, nil
}

func noAttrs() (labelled.Attrs, error) { return labelled.Attrs{}, nil }

// nameAll returns the name of the dimension, and puts every variable along it under a name of its own.
func (f frame) nameAll() (dim string) {
	for i := range f.levels {
		if f.levels[i].Name == "" && len(f.levels) > 1 {
			f.levels[i].Name = fmt.Sprint("level_", i)
		}
	}
	if dim = "index"; len(f.levels) == 1 {
		dim = cmp.Or(f.levels[0].Name, dim)
		f.levels[0].Name = dim
	} else {
		for slices.ContainsFunc(f.levels, func(v labelled.Variable) bool { return v.Name == dim }) {
			dim += "_"
		}
	}
	for _, list := range [][]labelled.Variable{f.levels, f.columns} {
		taken := map[string]int{}
		for i := range list {
			name := list[i].Name
			for taken[list[i].Name] > 0 {
				taken[name]++
				list[i].Name = fmt.Sprint(name, "_", taken[name])
			}
			taken[list[i].Name], list[i].Dims = 1, []string{dim}
		}
	}
	return dim
}

// sortColumns puts the columns, which are stored by type, into the frame's order.
func (f frame) sortColumns(order []string) {
	places := make(map[string]int, len(order))
	for i, name := range order {
		places[name] = i
	}
	slices.SortStableFunc(f.columns, func(a, b labelled.Variable) int { return places[a.Name] - places[b.Name] })
}
