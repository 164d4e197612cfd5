package labelled

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Table returns columns as an array of compounds along one dimension, which is the first of each.
// A column that cannot be decoded is left out of the compounds with a notice, and fails when it is picked.
func Table(name, dim string, rows int, columns []Variable, attrs func() (Attrs, error), origin Origin) *Array {
	decodable := sync.OnceValue(func() []Variable {
		return slices.DeleteFunc(slices.Clone(columns), func(c Variable) bool {
			_, err := c.Decoded()
			if err != nil {
				origin.Notice(fmt.Sprintf("column %q is left out: %v", c.Name, err))
			}
			return err != nil
		})
	})
	stored := make([]Variable, len(columns))
	for i, c := range columns {
		stored[i] = c.Raw()
	}
	a := Assembled(name, []string{dim}, Content{Attrs: attrs, Array: records(rows, func() []Variable { return stored })}, origin)
	a.Decoded = Content{Attrs: attrs, Array: records(rows, decodable)}.Constant()
	a.Columns, a.readable = columns, func() []string { return (&Array{Coords: decodable()}).CoordNames() }
	return a
}

// TableOf is Table for columns that can be ragged, and can lie in other files.
func TableOf(name, dim string, rows int, arrays []*Array, attrs func() (Attrs, error), origin Origin) *Array {
	columns, lists := make([]Variable, len(arrays)), map[string]*Array{}
	for i, a := range arrays {
		if columns[i] = a.Variable; a.ragged != nil {
			columns[i], lists[a.Name] = a.rowsAsLists(), a
		}
	}
	table := Table(name, dim, rows, columns, attrs, origin)
	table.lists = lists
	for _, a := range arrays {
		table.Sources = append(table.Sources, a.Sources...)
	}
	return table
}

// Unreadable returns a column that fails in every form.
func Unreadable(name, dim string, rows int, origin Origin, why error) Variable {
	why = origin.Fail("read", why)
	nothing := nd.Array{Shape: []int{rows}, Elem: reflect.TypeFor[any](), Read: func(context.Context, store.Selection, any) error { return why }}
	return Computed(name, []string{dim}, nothing, nil, origin).Recoded(func(c Content) (Content, error) { return c, why })
}

func records(rows int, columns func() []Variable) nd.Array {
	return nd.Array{Shape: []int{rows}, Elem: reflect.TypeFor[map[string]any](), Read: func(ctx context.Context, sel store.Selection, dst any) error {
		records := dst.([]map[string]any)
		for i := range records {
			records[i] = make(map[string]any, len(columns()))
		}
		for _, c := range columns() {
			cells, err := c.cells(ctx, sel[0])
			if err != nil {
				return err
			}
			for i := range records {
				records[i][c.Name] = cells.Index(i).Interface()
			}
		}
		return nil
	}}
}

// cells returns a slice with an element for each of some positions on the first axis.
func (v Variable) cells(ctx context.Context, positions store.Axis) (reflect.Value, error) {
	cells, err := v.Narrow(v.Dims[0], positions, false).FetchAny(ctx)
	if err != nil {
		return reflect.Value{}, err
	}
	cells.Data = timesAsText(cells.Data)
	return reflect.ValueOf(cells.Nested()), nil
}

// column returns one of the table's. A ragged one is the values of the rows that the table shows.
func (a *Array) column(v Variable) (*Array, error) {
	list := a.lists[v.Name]
	if list == nil {
		b := a.derive(v)
		b.Notes = a.Notes
		return b, nil
	}
	if a.isRaw {
		list = list.Raw()
	}
	rows := v.View.Positions[0]
	if len(v.Dims) == 1 && rows.List == nil && rows.Step == 1 && rows.Count == list.ragged.labels.View.Shape()[0] {
		return list, nil
	}
	b, err := list.takeRows(rows, len(v.Dims) == 0)
	return b, a.Fail("select from", err)
}

// Fields is documented in package tbx.
func (a *Array) Fields() []string {
	switch {
	case a.readable != nil && a.isRaw:
		return (&Array{Coords: a.Columns}).CoordNames()
	case a.readable != nil:
		return a.readable()
	}
	if c, err := a.Decoded(); err == nil && c.Flags != nil {
		return slices.Clone(c.Flags.Names)
	} else if err == nil && c.File != nil {
		return FieldNames(c.File.Type)
	}
	return nil
}

// Column returns one field of a dataset of compounds, as it is stored.
func (f *Source) Column(i int) Content {
	field := *f
	field.Type, field.field = &f.Type.Fields[i].Type, append(slices.Clone(f.field), i)
	return field.Content()
}

// ReadColumns reads several fields of a dataset of compounds in one pass.
func (f *Source) ReadColumns(ctx context.Context, sel store.Selection, columns ...store.Column) error {
	return f.read(ctx, sel, columns)
}
