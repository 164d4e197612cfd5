package pandas

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/pandas/internal/pickle"
)

// table reads a group in the table format. A field of its dataset is the index, one
// of the data_columns, or an array with a block of columns.
type table struct {
	group, dataset dialect.Object
	stored         labelled.Content
	// info has what else there is to say of each field.
	info *pickle.Dict
	// levels names the columns that are a MultiIndex.
	levels []string
	// mayHaveCategories is not set for the table that lists the categories of another.
	mayHaveCategories bool
}

func readTable(group dialect.Object, mayHaveCategories bool) (f frame, err error) {
	t := table{group: group, mayHaveCategories: mayHaveCategories}
	if t.stored, err = group.Part("table"); err != nil {
		return f, err
	}
	fields, isList := attr(group.Node, "values_cols").(*pickle.List)
	switch {
	case len(t.stored.Shape) != 1:
		return f, errkind.Corruptf("its table is no list of rows")
	case !isList:
		return f, dialect.AttrError("values_cols", errkind.Corruptf("it is not a pickled list"))
	case len(pickle.Items(attr(group.Node, "index_cols"))) != 1:
		return f, dialect.AttrError("index_cols", errkind.Unsupportedf("it is not a pickled list of one index"))
	}
	t.dataset, t.levels, f.rows = *group.Member("table"), namesIn(attr(group.Node, "levels")), t.stored.Shape[0]
	t.info, _ = attr(group.Node, "info").(*pickle.Dict)
	for _, field := range pickle.Items(fields) {
		name, _ := field.(string)
		columns, err := t.columns(name)
		if err != nil {
			return f, err
		}
		f.columns = append(f.columns, columns...)
	}
	f.sortColumns(namesIn(item(item(attr(group.Node, "non_index_axes"), 0), 1)))
	for _, name := range t.levels {
		i := slices.IndexFunc(f.columns, func(v labelled.Variable) bool { return v.Name == name })
		if i < 0 {
			return f, errkind.Corruptf("no column has the level %q of its index", name)
		}
		f.levels = append(f.levels, f.columns[i])
		f.columns = slices.Delete(f.columns, i, i+1)
	}
	if f.levels == nil {
		index, err := t.index()
		if f.levels = append(f.levels, index); err != nil {
			return f, err
		}
	}
	if textAttr(group.Node, attrType) == "series_table" && len(f.columns) == 1 && f.columns[0].Name == "values" {
		f.columns[0].Name = "" // that is what pandas calls a series without a name
	}
	return f, nil
}

func namesIn(list any) (names []string) {
	for _, label := range pickle.Items(list) {
		names = append(names, nameOf(label))
	}
	return names
}

func (t table) about(field, key string) any {
	entries, _ := t.info.Get(field).(*pickle.Dict)
	return entries.Get(key)
}

func (t table) field(name string) (labelled.Content, error) {
	i := slices.Index(labelled.FieldNames(t.stored.File.Type), name)
	if i < 0 {
		return labelled.Content{}, errkind.Corruptf("its table has no field %q", name)
	}
	return t.stored.File.Column(i), nil
}

func (t table) index() (labelled.Variable, error) {
	first := item(attr(t.group.Node, "index_cols"), 0)
	if item(first, 0) != int64(0) {
		return labelled.Variable{}, errkind.Unsupportedf("a table that pandas has stored along its columns, with axes=[1]")
	}
	field, _ := item(first, 1).(string)
	c, err := t.field(field)
	if err != nil {
		return labelled.Variable{}, err
	}
	m := meaning{dtype: textAttr(t.dataset.Node, field+"_kind"), missing: missingLabel(t.dataset.Node, field+"_nan_rep")}
	if frequency := t.about(field, "freq"); frequency != nil && m.dtype == "integer" {
		m.dtype = periodType(frequency)
	}
	return t.decoded(field, variable(nameOf(t.about(field, "index_name")), c.Array, t.dataset.Origin), m), nil
}

func (t table) columns(field string) (columns []labelled.Variable, err error) {
	c, err := t.field(field)
	if err != nil {
		return nil, err
	}
	names := namesIn(attr(t.dataset.Node, field+"_kind"))
	if names == nil {
		return nil, dialect.AttrError(field+"_kind", errkind.Corruptf("it is not a pickled list of columns"))
	}
	m := meaning{dtype: textAttr(t.dataset.Node, field+"_dtype"), missing: cmp.Or(textAttr(t.group.Node, "nan_rep"), "nan")}
	if isSet(t.group.Node, "data_col_nan_rep") || isSet(t.group.Node, "mi_level_nan_rep") && slices.Contains(t.levels, field) {
		m.missing = textAttr(t.dataset.Node, field+"_nan_rep")
	}
	for i, name := range names {
		values, err := fromBlock(c, i, len(names))
		if err != nil {
			columns = append(columns, labelled.Unreadable(name, "row", c.Size(), t.dataset.Origin, fmt.Errorf("column %q: %w", name, err)))
		} else {
			columns = append(columns, t.decoded(field, variable(name, values, t.dataset.Origin), m))
		}
	}
	return columns, nil
}

// fromBlock returns one of the columns that a field has.
func fromBlock(field labelled.Content, i, width int) (nd.Array, error) {
	if field.File.Type.Class != "array" && width == 1 {
		return field.Array, nil
	}
	name, fits := strings.CutPrefix(field.File.Type.Name, fmt.Sprintf("[%d]", width))
	elem := elemOf(name)
	if !fits || elem == nil {
		return nd.Array{}, errkind.Unsupportedf("a block of %d columns of type %s", width, field.File.Type.Name)
	}
	return nd.Map(elem, func(dst any, in []any) error {
		out, rowType := reflect.ValueOf(dst), reflect.SliceOf(elem)
		for k, row := range in[0].([]any) {
			if reflect.TypeOf(row) != rowType {
				return errkind.Unsupportedf("a block of type %s", field.File.Type.Name)
			}
			out.Index(k).Set(reflect.ValueOf(row).Index(i))
		}
		return nil
	}, field.Array), nil
}

func (t table) decoded(field string, v labelled.Variable, m meaning) labelled.Variable {
	if textAttr(t.dataset.Node, field+"_meta") != "category" {
		m.zone, m.encoding = zoneName(t.about(field, "tz")), textAttr(t.group.Node, "encoding")
		return m.of(v)
	}
	names, err := t.categories(field)
	if err != nil {
		return v.Recoded(func(c labelled.Content) (labelled.Content, error) {
			return c, fmt.Errorf("the categories of %q: %w", v.Name, err)
		})
	}
	return categorical(v, names)
}

// categories are a series of their own. There is none if all values are missing.
func (t table) categories(field string) (labelled.Variable, error) {
	group := t.group.Member("meta/" + field + "/meta")
	if group == nil || !t.mayHaveCategories {
		return variable("", nd.Memory([]int{0}, []float64{}), t.dataset.Origin), nil
	}
	f, err := readTable(*group, false)
	if err == nil && len(f.columns) != 1 {
		err = errkind.Corruptf("they have %d columns", len(f.columns))
	}
	if err != nil {
		return labelled.Variable{}, err
	}
	return f.columns[0], nil
}
