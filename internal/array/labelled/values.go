package labelled

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Values is documented in package tbx.
func Values[T any](a *Array) ([]T, error) {
	if err := a.CheckSize(reflect.TypeFor[T]()); err != nil {
		return nil, err
	}
	values := make([]T, a.Size())
	flat.WillFill(values)
	if err := ValuesInto(a.Context(), a, values); err != nil {
		return nil, err
	}
	return values, nil
}

// ValuesInto is documented in package tbx.
func ValuesInto[T any](ctx context.Context, a *Array, dst []T) error {
	if len(dst) != a.Size() {
		return a.Fail("read", fmt.Errorf("there are %d values and room for %d", a.Size(), len(dst)))
	}
	switch want := reflect.TypeFor[T](); want {
	case TimeType:
		v, _ := a.Dated()
		a = &Array{Variable: v}
	case reflect.TypeFor[string]():
		v, _ := a.Spoken()
		a = &Array{Variable: v}
	case nd.Float32, nd.Float64:
		a = &Array{Variable: a.Inexact()}
	default:
		a = &Array{Variable: a.WithGoTimes()}
	}
	c, err := a.Decoded()
	if err == nil && a.Origin != nil && c.Elem != reflect.TypeFor[T]() {
		c, err = a.Origin.LoadedAs(c, reflect.TypeFor[T]())
	}
	if err != nil || c.Shape == nil {
		return err
	}
	values, all := a.View.Of(c.Array), store.All(a.View.Shape())
	if reflect.TypeFor[T]() == c.Elem {
		return a.Fail("read", values.Read(ctx, all, dst))
	}
	if plain := govalue.Plain(dst); reflect.TypeOf(plain).Elem() == c.Elem {
		return a.Fail("read", values.Read(ctx, all, plain))
	}
	if reflect.TypeFor[T]().Kind() == reflect.Struct && c.File != nil && c.File.Type.Fields != nil && slices.IsSorted(a.View.Axes) {
		return a.Fail("read", c.File.readStructs(ctx, a.View.Positions, reflect.ValueOf(dst)))
	}
	fetch := a.Fetch
	if reflect.TypeFor[T]().Kind() == reflect.Interface {
		fetch = a.FetchAny
	}
	array, err := fetch(ctx)
	if err != nil {
		return err
	}
	if reflect.TypeFor[T]().Kind() == reflect.String {
		if list, isTimes := array.Data.([]time.Time); isTimes {
			array.Data = calendar.OfAll(list)
		}
		array.Data = timesAsText(array.Data)
	}
	return a.Fail("read", govalue.Slice(dst, array.Data))
}

// readStructs goes column by column, which spares a map for each element.
func (v *Source) readStructs(ctx context.Context, sel store.Selection, dst reflect.Value) error {
	names := FieldNames(v.Type)
	fields, err := govalue.MatchFields(dst.Type().Elem(), names)
	if err != nil {
		return err
	}
	columns := make([]store.Column, len(fields))
	for i, f := range fields {
		k := slices.Index(names, f.Name)
		columns[i] = store.Column{Field: append(slices.Clone(v.field), k), Data: flat.MakeSlice(v.Type.Fields[k].Type.Elem, dst.Len())}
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
