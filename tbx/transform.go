package tbx

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Transformer is a plugin that changes data and attributes on their way into a
// file and out of it, in every format. See [Transform]. Its methods leave alone
// what they do not know, must not change the slices that they are given, must not
// use the file, and may be called concurrently.
type Transformer interface {
	// Store turns what a caller gives into what is stored. It runs before a
	// [Plugin] sees the change. For a new dataset it may also set v.Attrs.
	Store(v *Value) error
	// Load turns what is stored into what a caller gets.
	//
	// Data comes piece by piece, as flat slices, and must keep its length. An empty
	// slice comes first, to learn the type. A type that no file holds shows only
	// where it is asked for, by [Read], [Values] or [AttrAs], so that selecting,
	// computing, searching and checking go on working with the stored one.
	Load(v *Value) error
}

// Value is the value of an attribute, or data of a dataset.
type Value struct {
	// Path is that of the object.
	Path string
	// Attr is the name of the attribute, and empty for data.
	Attr string
	Data any
	// Attrs is set for data, and holds the attributes that go with it.
	Attrs Attrs
}

// Transform gives a file a [Transformer]. Several store in the order given, and
// load in the reverse. [DataArray.Raw], [DumpJSON] and copies pass them by.
func Transform(t Transformer) Option {
	return newOption("Transform", callsOnFile, func(s *settings) {
		s.plugins = slices.Insert(s.plugins, len(transformers(s.plugins)), Plugin(transformer{t}))
	}).require(t != nil, "the transformer is nil")
}

// transformer stands among the plugins, before all others.
type transformer struct{ Transformer }

func transformers(plugins []Plugin) (all []transformer) {
	for _, p := range plugins {
		if t, ok := p.(transformer); ok {
			all = append(all, t)
		}
	}
	return all
}

func (t transformer) Prepare(c *Change) error {
	for _, name := range sortedKeys(c.Attrs) {
		if c.Copied {
			break
		}
		v := Value{Path: c.Path, Attr: name, Data: c.Attrs[name]}
		if err := t.Store(&v); err != nil {
			return attrError(name, err)
		}
		c.Attrs[name] = v.Data
	}
	return nil
}

// isNative reports whether reading a file can give values of a type.
func isNative(t reflect.Type) bool {
	for t != nil && t.Kind() == reflect.Slice && t.Name() == "" {
		t = t.Elem()
	}
	return t == nil || t.PkgPath() == "" && t.Kind() != reflect.Struct && t.Kind() != reflect.Pointer ||
		slices.Contains([]reflect.Type{labelled.GoTimeType, reflect.TypeFor[Ref](), reflect.TypeFor[Opaque]()}, t)
}

// loadAttr keeps of the transformers' results those that are native or of the type wanted.
func (o *object) loadAttr(name string, value any, want reflect.Type) (any, error) {
	for _, t := range slices.Backward(transformers(o.file.plugins)) {
		v := Value{Path: o.Path(), Attr: name, Data: value}
		if err := t.Load(&v); err != nil {
			return nil, attrError(name, err)
		}
		if got := reflect.TypeOf(v.Data); got == want || isNative(got) {
			value = v.Data
		}
	}
	return value, nil
}

// storeData runs the transformers on data for a dataset with the given attributes.
func (f *File) storeData(path string, data any, attrs Attrs) (any, error) {
	declared, isDeclared := data.(Declared)
	all := transformers(f.plugins)
	if all == nil || isDeclared && declared.elem == nil {
		return data, nil
	}
	v := Value{Path: path, Data: data, Attrs: attrs}
	if isDeclared {
		v.Data = flat.MakeSlice(declared.elem, 0)
	}
	for _, t := range all {
		if err := t.Store(&v); err != nil {
			return nil, err
		}
	}
	if maps.Copy(attrs, v.Attrs); !isDeclared {
		return v.Data, nil
	}
	empty, err := govalue.ToArray(v.Data, govalue.Options{})
	if err == nil {
		declared.elem = reflect.TypeOf(empty.Data).Elem()
	}
	return declared, err
}

// storeMore is storeData for a dataset that exists.
func (d *Dataset) storeMore(op string, data any) (any, error) {
	if transformers(d.file.plugins) == nil {
		return data, nil
	}
	attrs, err := d.labelledAttrs()
	if err != nil {
		return nil, err
	}
	data, err = d.file.storeData(d.Path(), data, attrs)
	return data, d.fail(op, err)
}

// loadData returns the content as a transformer gives it.
func (t transformer) loadData(path string, c labelled.Content) (labelled.Content, error) {
	attrs, err := c.Attrs()
	if err != nil {
		return c, err
	}
	load := func(data any) (reflect.Value, error) {
		v := Value{Path: path, Data: data, Attrs: maps.Clone(attrs)}
		if err := t.Load(&v); err != nil {
			return reflect.Value{}, err
		}
		out, n := reflect.ValueOf(v.Data), reflect.ValueOf(data).Len()
		if out.Kind() != reflect.Slice || out.Len() != n {
			return out, fmt.Errorf("the transformer %T must give a slice of %d values", t.Transformer, n)
		}
		return out, nil
	}
	empty, err := load(flat.MakeSlice(c.Elem, 0))
	if err != nil {
		return c, err
	}
	inner := c.Array
	c.Elem, c.File = empty.Type().Elem(), nil
	c.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		data, err := inner.Part(ctx, sel)
		if err != nil {
			return err
		}
		out, err := load(data)
		if err == nil && out.Type() != empty.Type() {
			err = fmt.Errorf("the transformer %T gave a %s, and then a %s", t.Transformer, empty.Type(), out.Type())
		}
		if err == nil {
			reflect.Copy(reflect.ValueOf(dst), out)
		}
		return err
	}
	return c, nil
}
