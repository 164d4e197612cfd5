package nwb

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// A DynamicTable lists its columns in an attribute, and has the ids of its rows in a dataset.
// A ragged column has all its values in a row, and beside it an index with where each row ends.
const (
	attrColumns = "colnames"
	memberIDs   = "id"
	indexSuffix = "_index"
)

func isTable(group store.Node) bool { return dialect.Has(group, attrColumns) && isTyped(group) }

// tableOf returns the table that has a dataset as a column, or nil.
func tableOf(o dialect.Object) *dialect.Object {
	if o.Node.Kind() != store.Dataset || !isTyped(o.Node) || isIndex(o) {
		return nil
	}
	if table := o.Parent(); table != nil && isTable(table.Node) && slices.Contains(dialect.List[string](table.Node, attrColumns), o.Name()) {
		return table
	}
	return nil
}

// isIndex tells an index from a column whose name only ends like one.
func isIndex(o dialect.Object) bool {
	return dialect.Has(o.Node, "target") || dialect.Text(o.Node, "neurodata_type") == "VectorIndex" // a copy can have lost its references
}

func indexOf(table dialect.Object, column string) *dialect.Object {
	if index := table.Member(column + indexSuffix); index != nil && isIndex(*index) {
		return index
	}
	return nil
}

func list(o *dialect.Object) (labelled.Variable, error) {
	v, err := o.Unlabelled()
	if err == nil && len(v.Dims) != 1 {
		err = errkind.Corruptf("%s has shape %s, and is no list", o.Trail, text.Shape(v.View.Shape()))
	}
	return v, err
}

func idsOf(table dialect.Object) (labelled.Variable, error) {
	member, err := table.Required(memberIDs)
	if err != nil {
		return labelled.Variable{}, err
	}
	ids, err := list(member)
	ids.Dims = []string{memberIDs}
	return ids, err
}

// labelColumn gives a column that is not ragged the ids of its rows.
func labelColumn(l *dialect.Labeller) {
	table := tableOf(l.Dataset)
	if table == nil || l.Dims[0] != "" || indexOf(*table, l.Dataset.Name()) != nil {
		return
	}
	l.Dims[0] = l.Unique(memberIDs)
	if _, err := idsOf(*table); err != nil {
		l.Lose(l.Dims[0], err)
	} else if l.AddCoord(l.Dims[0], table.Member(memberIDs), l.Dims[0]); l.Lookup(l.Dims[0]) != nil {
		l.Explain("%s has the ids of the table's rows", l.Dims[0])
	}
}

// presentRagged leaves the values readable if the rows are damaged.
func presentRagged(table, column dialect.Object) (*labelled.Array, error) {
	a, err := column.Labelled()
	if err != nil {
		return nil, err
	}
	rows, err := inRows(table, a)
	if err != nil {
		a.Damage = errkind.JoinLine(a.Damage, err)
		return a, nil
	}
	return rows, nil
}

func inRows(table dialect.Object, a *labelled.Array) (*labelled.Array, error) {
	ids, err := idsOf(table)
	if err != nil {
		return nil, err
	}
	var ends []labelled.Variable
	for index := indexOf(table, a.Name); index != nil; index = indexOf(table, index.Name()) {
		v, err := list(index)
		if err != nil {
			return nil, err
		}
		ends = slices.Insert(ends, 0, v)
	}
	if rows := ends[0].View.Shape()[0]; rows != ids.View.Shape()[0] {
		return nil, errkind.Corruptf("%s has %d rows, and the table %d", ends[0].Name, rows, ids.View.Shape()[0])
	}
	if len(a.Dims) == 0 {
		return nil, errkind.Corruptf("the ragged column %q is no list", a.Name)
	}
	a = a.InRows(ids, ends...)
	a.Notes = append(a.Notes, "NWB: "+memberIDs+" selects the values of rows, by "+ends[0].Name)
	return a, nil
}

func presentTable(table dialect.Object) (*labelled.Array, error) {
	ids, err := idsOf(table)
	if err != nil {
		return nil, err
	}
	rows := ids.View.Shape()[0]
	var columns []*labelled.Array
	for _, name := range dialect.List[string](table.Node, attrColumns) {
		if member := table.Member(name); member != nil && isIndex(*member) { // early files list those too
			continue
		}
		column, err := columnOf(table, name, rows)
		if err != nil {
			column = &labelled.Array{Variable: labelled.Unreadable(name, memberIDs, rows, table.Origin, err)}
		}
		columns = append(columns, column)
	}
	a := labelled.TableOf(table.Name(), memberIDs, rows, columns, table.AttrsBut(attrColumns, attrType, attrNamespace, attrID), table.Origin)
	a.Coords, a.Numbered["dim_0"] = []labelled.Variable{ids}, memberIDs
	a.Notes = []string{"NWB: a table of the datasets in " + attrColumns + ", whose rows go by " + memberIDs}
	return a, nil
}

func columnOf(table dialect.Object, name string, rows int) (*labelled.Array, error) {
	member, err := table.Required(name)
	if err != nil {
		return nil, err
	}
	v, err := member.Unlabelled()
	if err != nil {
		return nil, err
	}
	a := labelled.Assembled(name, nil, labelled.Content{}, member.Origin)
	if a.Variable = v; indexOf(table, name) != nil {
		return inRows(table, a)
	}
	if len(v.Dims) == 0 || v.View.Shape()[0] != rows {
		return nil, errkind.Corruptf("column %q has shape %s, and the table %d rows", name, text.Shape(v.View.Shape()), rows)
	}
	a.Dims[0] = memberIDs
	return a, nil
}
