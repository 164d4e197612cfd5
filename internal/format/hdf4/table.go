package hdf4

import (
	"bytes"
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// table is the values of a Vdata, as a list of compounds.
type table struct {
	f *File
	*vdata
	typ store.Type
}

func newTable(f *File, v *vdata) *table {
	t := &table{f, v, store.Type{Class: "compound", Size: v.recordSize, Elem: reflect.TypeFor[map[string]any]()}}
	var names, parts []string
	for i, field := range v.fields {
		if names = append(names, field.name); field.name == "" {
			names[i] = fmt.Sprint("Field-", i)
		}
	}
	for i, name := range distinct(names) {
		typ := v.fields[i].describe()
		t.typ.Fields, parts = append(t.typ.Fields, store.Field{Name: name, Type: typ}), append(parts, name+": "+typ.Name)
	}
	t.typ.Name = "{" + strings.Join(parts, ", ") + "}"
	return t
}

// describe makes several characters one string, and several numbers an array.
func (f field) describe() store.Type {
	t := f.typ.Type
	if t.Size = f.size; f.order > 1 && !f.typ.isText() {
		return store.Type{Name: fmt.Sprintf("[%d]%s", f.order, t.Name), Class: "array", Size: f.size, Depth: t.Depth + 1, Elem: reflect.SliceOf(t.Elem)}
	}
	return t
}

// decode fills dst, a slice of the described type, from the field's stored values.
func (f field) decode(dst any, raw []byte) {
	if typ := f.typ; f.order == 1 || typ.isText() {
		typ.Size = f.size
		typ.decode(dst, raw)
		return
	}
	rows := reflect.ValueOf(dst)
	values := flat.MakeSlice(f.typ.Elem, rows.Len()*f.order)
	f.typ.decode(values, raw)
	reflect.Copy(rows, reflect.ValueOf(flat.Array{Shape: []int{rows.Len(), f.order}, Data: values}.Nested()))
}

func (t *table) info() (*store.Info, bool, error) {
	if len(t.fields) == 0 { // a compound needs a field
		return &store.Info{Type: byteType().Type, Layout: "contiguous"}, true, nil
	}
	return &store.Info{Type: t.typ, Shape: []int{t.records}, MaxShape: []int{t.records}, Layout: "contiguous"}, true, nil
}

func (t *table) fillValue() (any, error) {
	if len(t.fields) == 0 {
		return uint8(0), nil
	}
	record := map[string]any{}
	for i, f := range t.fields {
		if f.typ.refusal != nil {
			return nil, f.typ.refusal
		}
		one := flat.Array{Shape: []int{}, Data: flat.MakeSlice(t.typ.Fields[i].Type.Elem, 1)}
		f.decode(one.Data, make([]byte, f.size))
		record[t.typ.Fields[i].Name] = one.Nested()
	}
	return record, nil
}

func (t *table) in(view *File) values {
	same := *t
	same.f = view
	return &same
}

func (t *table) read(ctx context.Context, sel store.Selection, dst any, wholeText bool) error {
	if columns, ok := dst.([]store.Column); ok {
		return t.readColumns(ctx, sel, columns, wholeText)
	}
	const perValue = 48 // bytes that an entry of a map takes
	records, columns := dst.([]map[string]any), make([]store.Column, len(t.fields))
	if err := t.f.afford("reading the records", len(records), t.recordSize+perValue*len(columns)); err != nil {
		return err
	}
	for i, f := range t.typ.Fields {
		columns[i] = store.Column{Field: []int{i}, Data: flat.MakeSlice(f.Type.Elem, len(records))}
	}
	if err := t.readColumns(ctx, sel, columns, wholeText); err != nil {
		return err
	}
	for row := range records {
		records[row] = make(map[string]any, len(columns))
		for i, f := range t.typ.Fields {
			records[row][f.Name] = reflect.ValueOf(columns[i].Data).Index(row).Interface()
		}
	}
	return nil
}

func (t *table) readColumns(ctx context.Context, sel store.Selection, columns []store.Column, wholeText bool) error {
	n, shape := sel[0].Count, []int{t.records}
	if err := t.f.afford("reading the records", n, t.recordSize); err != nil {
		return err
	}
	e, err := t.f.element(t.data)
	if err != nil {
		return err
	}
	var records []byte
	if !t.byField {
		records = make([]byte, n*t.recordSize)
		if err := t.f.readSelection(ctx, e, 0, shape, t.recordSize, sel, records); err != nil {
			return err
		}
	}
	for _, column := range columns {
		f := t.fields[column.Field[0]]
		raw := make([]byte, n*f.size)
		if err = f.typ.refusal; err == nil && t.byField {
			err = t.f.readSelection(ctx, e, f.offset*t.records, shape, f.size, sel, raw)
		}
		if err != nil {
			return fmt.Errorf("field %q: %w", f.name, err)
		}
		for row := 0; row < n && !t.byField; row++ {
			copy(raw[row*f.size:][:f.size], records[row*t.recordSize+f.offset:])
		}
		if texts, isText := column.Data.([]string); isText && wholeText {
			for row := range texts {
				texts[row] = string(bytes.TrimRight(raw[row*f.size:][:f.size], "\x00"))
			}
		} else {
			f.decode(column.Data, raw)
		}
	}
	return nil
}

// addTable makes a dataset of a Vdata.
func (c *catalog) addTable(k key, v *vdata) {
	t := newTable(c.f, v)
	n := c.add(store.Dataset, v.name, fmt.Sprint("Vdata-", k.ref), k, v.data)
	n.values = t
	for _, a := range v.attrs {
		attr := c.attribute(a.vdata)
		if a.index >= 0 && a.index < len(v.fields) && c.affordName(v.fields[a.index].name) {
			attr.name = t.typ.Fields[a.index].Name + "." + attr.name
		}
		n.attrs = append(n.attrs, attr)
	}
	n.note(attrClass, v.class)
}
