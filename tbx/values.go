package tbx

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Values reads an array's values in row-major order. A conversion to T that
// would change a value is an error. With T as any, each value has the type
// that [Attrs] lists.
//
// Compounds go into a struct. Each exported field takes the stored field that
// its tag names, as in `tbx:"p_in"`, or else the one with its own name, in any
// case. The tag "-" skips a field. Stored fields without a place are not decoded.
func Values[T any](a *DataArray) ([]T, error) {
	if err := a.checkSize(reflect.TypeFor[T]()); err != nil {
		return nil, err
	}
	values := make([]T, a.Size())
	flat.WillFill(values)
	if err := ValuesInto(a.context(), a, values); err != nil {
		return nil, err
	}
	return values, nil
}

// ValuesInto is [Values] into dst, which must have the array's Size. If T is the
// stored type, the values are decoded straight into it.
func ValuesInto[T any](ctx context.Context, a *DataArray, dst []T) error {
	if len(dst) != a.Size() {
		return a.fail("read", fmt.Errorf("there are %d values and room for %d", a.Size(), len(dst)))
	}
	c, err := a.decoded()
	if err == nil {
		c, err = a.loadedAs(c, reflect.TypeFor[T]())
	}
	if err != nil || c.Shape == nil {
		return err
	}
	values, all := a.view.Of(c.Array), store.All(a.view.Shape())
	if reflect.TypeFor[T]() == c.Elem {
		return a.fail("read", values.Read(ctx, all, dst))
	}
	if plain := govalue.Plain(dst); reflect.TypeOf(plain).Elem() == c.Elem {
		return a.fail("read", values.Read(ctx, all, plain))
	}
	if reflect.TypeFor[T]().Kind() == reflect.Struct && c.file != nil && c.file.typ.Fields != nil && slices.IsSorted(a.view.Axes) {
		return a.fail("read", c.file.readStructs(ctx, a.view.Positions, reflect.ValueOf(dst)))
	}
	array, err := a.load(ctx)
	if err != nil {
		return err
	}
	if reflect.TypeFor[T]().Kind() == reflect.String {
		array.Data = timesAsText(array.Data)
	}
	return a.fail("read", govalue.Slice(dst, array.Data))
}

// readStructs goes column by column, which spares a map for each element.
func (v *fileValues) readStructs(ctx context.Context, sel store.Selection, dst reflect.Value) error {
	names := fieldNames(v.typ)
	fields, err := govalue.MatchFields(dst.Type().Elem(), names)
	if err != nil {
		return err
	}
	columns := make([]store.Column, len(fields))
	for i, f := range fields {
		k := slices.Index(names, f.Name)
		columns[i] = store.Column{Field: append(slices.Clone(v.field), k), Data: flat.MakeSlice(v.typ.Fields[k].Type.Elem, dst.Len())}
	}
	if err := v.read(ctx, sel, columns); err != nil {
		return err
	}
	for i, f := range fields {
		if err := govalue.IntoField(dst, f.Index, columns[i].Data); err != nil {
			return fmt.Errorf("field %q: %w", f.Name, err)
		}
	}
	return nil
}

// Read returns all of a dataset's values in row-major order. Nothing is decoded,
// unless by a [Transformer].
func Read[T any](d *Dataset) ([]T, error) {
	a, err := d.bare()
	if err != nil {
		return nil, err
	}
	return Values[T](a)
}

// bare returns a view of everything, without decoding it or looking for labels.
func (d *Dataset) bare() (*DataArray, error) {
	info, err := d.info()
	if err != nil {
		return nil, err
	}
	dims := make([]string, len(info.Shape))
	for i := range dims {
		dims[i] = strconv.Itoa(i)
	}
	v := d.variable(d.BaseName(), dims, info)
	stored, _ := v.stored()
	loaded, err := d.loaded(stored)
	v.decoded = loaded.form()
	return &DataArray{variable: v}, err
}
