package tbx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/convert"
	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/internal/npy"
	"github.com/go-rdm/toolbox/internal/store"
)

// Values reads a view's values in row-major order. A conversion to T that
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
	if err := ValuesInto(context.Background(), a, values); err != nil {
		return nil, err
	}
	return values, nil
}

// ValuesInto is [Values] into dst, which must have the view's Size. If T is the
// stored type, the values are decoded straight into it.
func ValuesInto[T any](ctx context.Context, a *DataArray, dst []T) error {
	if len(dst) != a.Size() {
		return a.source.fail("read", fmt.Errorf("there are %d values and room for %d", a.Size(), len(dst)))
	}
	p, err := a.packing()
	if err != nil {
		return err
	}
	if plain := convert.Plain(dst); p == nil && reflect.TypeOf(plain).Elem() == a.typ.Elem {
		return a.readInto(ctx, plain)
	}
	if reflect.TypeFor[T]().Kind() == reflect.Struct && a.typ.Fields != nil {
		return a.readStructs(ctx, reflect.ValueOf(dst))
	}
	array, err := a.load(ctx)
	if err != nil {
		return err
	}
	return a.source.fail("read", convert.Slice(dst, array.Data))
}

// readStructs goes column by column, which spares a map for each element.
func (a *DataArray) readStructs(ctx context.Context, dst reflect.Value) error {
	names := fieldNames(a.typ)
	fields, err := convert.MatchFields(dst.Type().Elem(), names)
	if err != nil {
		return a.source.fail("read", err)
	}
	columns := make([]store.Column, len(fields))
	for i, f := range fields {
		k := slices.Index(names, f.Name)
		columns[i] = store.Column{Field: append(slices.Clone(a.field), k), Data: store.MakeSlice(a.typ.Fields[k].Type.Elem, dst.Len())}
	}
	if err := a.readSource(ctx, columns); err != nil {
		return err
	}
	for i, f := range fields {
		if err := convert.IntoField(dst, f.Index, columns[i].Data); err != nil {
			return a.source.fail("read", fmt.Errorf("field %q: %w", f.Name, err))
		}
	}
	return nil
}

// Read returns all of a dataset's values as they are stored, in row-major order.
func Read[T any](d *Dataset) ([]T, error) {
	a, err := d.bare()
	if err != nil {
		return nil, err
	}
	return Values[T](a)
}

// bare returns a raw view of everything, without looking for labels.
func (d *Dataset) bare() (*DataArray, error) {
	info, err := d.info()
	if err != nil {
		return nil, err
	}
	a := &DataArray{source: d, info: info, typ: &info.Type, raw: true}
	for _, positions := range store.All(info.Shape) {
		a.axes = append(a.axes, axis{positions: positions})
	}
	return a, nil
}

func (a *DataArray) checkSize(elem reflect.Type) error {
	limit := a.source.file.maxValueBytes
	if size, _ := store.Mul(a.Size(), max(int(elem.Size()), 1)); size > limit {
		return a.source.fail("read", store.Limitf("%d values would take more than %d bytes of memory; select a part", a.Size(), limit))
	}
	return nil
}

func (a *DataArray) readInto(ctx context.Context, dst any) error {
	if a.field != nil {
		dst = []store.Column{{Field: a.field, Data: dst}}
	}
	return a.readSource(ctx, dst)
}

// readSource ends early when either ctx or the file's context does.
func (a *DataArray) readSource(ctx context.Context, dst any) error {
	if fileCtx := a.source.file.ctx; fileCtx.Done() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(fileCtx, cancel)()
	}
	return a.source.read(func(node store.Node) error {
		if info, err := node.Info(); err == nil && info != a.info && info.Type.Name != a.info.Type.Name {
			return fmt.Errorf("it has been replaced by a dataset of type %s; select again", info.Type.Name)
		}
		return node.Read(ctx, a.selection(), dst)
	})
}

func (a *DataArray) selection() store.Selection {
	sel := make(store.Selection, len(a.axes))
	for i, ax := range a.axes {
		sel[i] = ax.positions
	}
	return sel
}

// load reads and unpacks the values in their natural type.
func (a *DataArray) load(ctx context.Context) (store.Array, error) {
	p, err := a.packing()
	if err == nil {
		err = a.checkSize(a.typ.Elem)
	}
	if err == nil && p != nil {
		err = a.checkSize(p.elem)
	}
	if err != nil {
		return store.Array{}, err
	}
	data := store.MakeSlice(a.typ.Elem, a.Size())
	if err := a.readInto(ctx, data); err != nil {
		return store.Array{}, err
	}
	if p != nil {
		data = p.unpack(data)
	}
	return store.Array{Shape: a.Shape(), Data: data}, nil
}

// nested is load for output that spells out the shape.
func (a *DataArray) nested() (any, error) {
	const mostEmptyLists = 1 << 20
	if a.Size() == 0 && store.Span(a.Shape()) > mostEmptyLists {
		return []any{}, nil
	}
	array, err := a.load(context.Background())
	if err != nil {
		return nil, err
	}
	return array.Nested(), nil
}

// WriteNPY writes the values in NumPy's .npy format.
func (a *DataArray) WriteNPY(w io.Writer) error {
	if a.Shape() == nil {
		return a.source.fail("export", errors.New("a dataset with a null dataspace has no values"))
	}
	array, err := a.load(context.Background())
	if err != nil {
		return err
	}
	return a.source.fail("export", npy.Write(w, array))
}

// WriteJSON writes the array in the form of xarray's to_dict, with values
// spelled as in [DumpJSON].
func (a *DataArray) WriteJSON(w io.Writer) error {
	describe := func(a *DataArray) (jsonout.Object, error) {
		attrs, err := a.Attrs()
		if err != nil {
			return nil, err
		}
		data, err := a.nested()
		return jsonout.Object{}.With("dims", a.Dims()).With("attrs", attrs).With("data", data), err
	}
	whole, err := describe(a)
	if err != nil {
		return err
	}
	coords := jsonout.Object{}
	for _, c := range a.coords {
		described, err := describe(a.coord(c))
		if err != nil {
			return err
		}
		coords = coords.With(c.name, described)
	}
	out := jsonout.NewWriter(w)
	out.Value(whole.With("coords", coords).With("name", a.name))
	out.Raw("\n")
	return out.Flush()
}
