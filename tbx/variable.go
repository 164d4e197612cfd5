package tbx

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// variable is values with named dimensions: those of a DataArray, or of one of
// its coordinates.
type variable struct {
	name string
	dims []string
	view nd.View
	// stored and decoded are the whole that the view shows, in its two forms.
	stored, decoded func() (content, error)
	// origin is the dataset that errors name, or nil for an array made in memory.
	origin *Dataset
}

// content is a variable's values in one form.
type content struct {
	nd.Array
	attrs func() (Attrs, error) // the caller may change the map and its values
	// file is set if the values are those of a dataset, unchanged.
	file *fileValues
}

func fixedAttrs(attrs Attrs) func() (Attrs, error) {
	return func() (Attrs, error) {
		all := Attrs{}
		for name, value := range attrs {
			all[name] = cloneValue(value)
		}
		return all, nil
	}
}

// cloneValue copies the slices and maps in an attribute's value.
func cloneValue(value any) any {
	v := reflect.ValueOf(value)
	clone := func(item reflect.Value) reflect.Value {
		if item.Kind() == reflect.Interface && item.IsNil() {
			return item
		}
		return reflect.ValueOf(cloneValue(item.Interface()))
	}
	switch {
	case v.Kind() == reflect.Slice && !v.IsNil():
		own := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		if reflect.Copy(own, v); !flat.IsNumber(v.Type().Elem()) {
			for i := range v.Len() {
				own.Index(i).Set(clone(v.Index(i)))
			}
		}
		return own.Interface()
	case v.Kind() == reflect.Map && !v.IsNil():
		own := reflect.MakeMap(v.Type())
		for key, item := range v.Seq2() {
			own.SetMapIndex(key, clone(item))
		}
		return own.Interface()
	}
	return value
}

func (c content) form() func() (content, error) { return func() (content, error) { return c, nil } }

// computed returns a variable that has no stored form of its own.
func computed(name string, dims []string, values nd.Array, attrs Attrs, origin *Dataset) variable {
	form := content{Array: values, attrs: fixedAttrs(attrs)}.form()
	return variable{name, dims, nd.Whole(values.Shape), form, form, origin}
}

// variable returns the dataset's values under the given names.
func (d *Dataset) variable(name string, dims []string, info *store.Info) variable {
	stored := (&fileValues{d, info, &info.Type, nil}).content()
	return variable{name, dims, nd.Whole(info.Shape), stored.form(), sync.OnceValues(func() (content, error) {
		loaded, err := d.loaded(stored)
		if err != nil || loaded.Elem != stored.Elem {
			return loaded, err
		}
		decoded, err := d.decode(content{loaded.Array, stored.attrs, stored.file})
		if loaded.file == nil {
			decoded.file = nil
		}
		return decoded, err
	}), d}
}

// values returns what the variable shows. It reads attributes at most.
func (v variable) values() (nd.Array, error) {
	c, err := v.decoded()
	if err != nil {
		return nd.Array{}, err
	}
	if c.Shape == nil {
		return nd.Array{}, v.fail("compute with", errors.New("a dataset with a null dataspace has no values"))
	}
	return v.view.Of(c.Array), nil
}

func (v variable) attrs() (Attrs, error) {
	c, err := v.decoded()
	if err != nil {
		return nil, err
	}
	return c.attrs()
}

func (v variable) raw() variable {
	v.decoded = v.stored
	return v
}

// narrow picks positions along a dimension, if the variable has that.
func (v variable) narrow(dim string, positions store.Axis, drop bool) variable {
	if i := slices.Index(v.dims, dim); i >= 0 {
		if v.view = v.view.Narrow(i, positions, drop); drop {
			v.dims = slices.Delete(slices.Clone(v.dims), i, i+1)
		}
	}
	return v
}

// transpose puts the dimensions in the order that they have in a list.
func (v variable) transpose(order []string) variable {
	dims, axes := []string{}, []int{}
	for _, dim := range order {
		if i := slices.Index(v.dims, dim); i >= 0 {
			dims, axes = append(dims, dim), append(axes, v.view.Axes[i])
		}
	}
	v.dims, v.view.Axes = dims, axes
	return v
}

// spread returns the values along dimensions that include the variable's own.
func (v variable) spread(dims []string, shape []int) (nd.Array, error) {
	values, err := v.values()
	if err != nil {
		return values, err
	}
	axes := make([]int, len(dims))
	for i, dim := range dims {
		axes[i] = slices.Index(v.dims, dim)
	}
	return nd.Arrange(values, axes, shape), nil
}

// isIndex reports whether a coordinate is the one of its dimension.
func (v variable) isIndex() bool { return len(v.dims) == 1 && v.dims[0] == v.name }

func (v variable) fail(op string, err error) error {
	if _, named := errors.AsType[*PathError](err); err == nil || named {
		return err
	}
	if v.origin == nil {
		return fmt.Errorf("%s array %q: %w", op, v.name, err)
	}
	return v.origin.fail(op, err)
}

// context is that of calls which take none.
func (v variable) context() context.Context {
	if v.origin == nil {
		return context.Background()
	}
	return v.origin.file.ctx
}

func (v variable) checkSize(elem reflect.Type) error {
	limit := errkind.MaxValueBytes
	if v.origin != nil {
		limit = v.origin.file.maxValueBytes
	}
	n, _ := flat.Count(v.view.Shape())
	if size, _ := flat.Mul(n, max(int(elem.Size()), 1)); size > limit {
		return v.fail("read", errkind.Limitf("%d values would take more than %d bytes of memory; select a part", n, limit))
	}
	return nil
}

// load reads the values in their natural type.
func (v variable) load(ctx context.Context) (flat.Array, error) {
	c, err := v.decoded()
	if err != nil {
		return flat.Array{}, err
	}
	if c.Shape == nil {
		return flat.Array{Data: flat.MakeSlice(c.Elem, 0)}, nil
	}
	if err := v.checkSize(c.Elem); err != nil {
		return flat.Array{}, err
	}
	shape := v.view.Shape()
	data, err := v.view.Of(c.Array).Part(ctx, store.All(shape))
	return flat.Array{Shape: shape, Data: data}, v.fail("read", err)
}

// fileValues is a dataset's values, or one field of them.
type fileValues struct {
	dataset *Dataset
	info    *store.Info
	typ     *store.Type // the dataset's, or that of the field
	field   []int       // leads to a field of a compound
}

func (f *fileValues) content() content {
	values := nd.Array{Shape: f.info.Shape, Elem: f.typ.Elem, Read: f.read, Varied: f.varied}
	if len(f.info.Chunks) == len(f.info.Shape) {
		for _, size := range f.info.Chunks {
			values.Chunks = append(values.Chunks, nd.Chunking{Size: max(size, 1)})
		}
	}
	if len(f.info.Filters) > 0 {
		values = nd.Encoded(values)
	}
	return content{values, f.dataset.labelledAttrs, f}
}

// varied lists what is stored. It counts first, so that a dense dataset takes no memory.
func (f *fileValues) varied(ctx context.Context, most int) (boxes []flat.Block, ok bool) {
	whole := store.WholeBlock(f.info.Shape)
	err := f.dataset.read(func(node store.Node) error {
		if info, err := node.Info(); err != nil || !store.All(f.info.Shape).Within(info.Shape) {
			return err
		}
		if err := store.EachStored(ctx, node, func(b flat.Block) bool {
			most -= store.Volume(b)
			return most >= 0
		}); err != nil || most < 0 {
			return err
		}
		ok = true
		return store.EachStored(ctx, node, func(b flat.Block) bool {
			if b, some := store.Overlap(b, whole); some {
				boxes = append(boxes, b)
			}
			return true
		})
	})
	if err != nil {
		return nil, false
	}
	return boxes, ok
}

// read also takes a []store.Column. It ends early when either ctx or the file's context does.
func (f *fileValues) read(ctx context.Context, sel store.Selection, dst any) error {
	if _, isColumns := dst.([]store.Column); f.field != nil && !isColumns {
		dst = []store.Column{{Field: f.field, Data: dst}}
	}
	if fileCtx := f.dataset.file.ctx; fileCtx.Done() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(fileCtx, cancel)()
	}
	return f.dataset.read(func(node store.Node) error {
		if info, err := node.Info(); err == nil && info != f.info && info.Type.Name != f.info.Type.Name {
			return fmt.Errorf("it has been replaced by a dataset of type %s; select again", info.Type.Name)
		}
		return node.Read(ctx, sel, dst)
	})
}
