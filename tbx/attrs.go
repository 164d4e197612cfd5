package tbx

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/units"
)

// Attrs is attributes by name. It is also an [Option] that sets them.
//
// They take the values that [Group.CreateDataset] takes, and int is stored as
// int64. As in h5RDMtoolbox, a [time.Time] is stored as ISO 8601 text, an
// [Object] as its path, a unit or a quantity as its text, and a map as JSON.
//
// A value that is read has the Go type nearest to the stored one: a number, a
// bool, a string, a [Ref], an [Opaque], a map[string]any for a compound, slices
// of those nested by shape, or nil for a null dataspace. Text is a string
// however it is stored: also as an array of one, or empty as a null dataspace.
// Its bytes are as in the file, and may not be UTF-8. [AttrAs] gives a type of
// your choice.
type Attrs map[string]any

// AttrAs returns an attribute as a T. A conversion that would change a value is
// an error. A single value and a list of one stand for each other.
func AttrAs[T any](o Object, name string) (T, error) {
	var out, zero T
	if govalue.IsNil(o) {
		return zero, nilError("read", "object")
	}
	value, err := o.base().attrAs(name, reflect.TypeFor[T]())
	if err != nil {
		return zero, err
	}
	if err := govalue.Assign(reflect.ValueOf(&out).Elem(), value); err != nil {
		return zero, o.base().fail("read", attrError(name, err))
	}
	return out, nil
}

func attrError(name string, err error) error { return fmt.Errorf("attribute %q: %w", name, err) }

// Attr implements [Object].
func (o *object) Attr(name string) (any, error) { return o.attrAs(name, nil) }

func (o *object) attrAs(name string, want reflect.Type) (any, error) {
	value, found, err := o.lookupAttr(name, want)
	if err == nil && !found {
		err = o.fail("read", attrError(name, ErrNotFound))
	}
	return value, err
}

// LookupAttr implements [Object].
func (o *object) LookupAttr(name string) (value any, found bool, err error) {
	return o.lookupAttr(name, nil)
}

func (o *object) lookupAttr(name string, want reflect.Type) (value any, found bool, err error) {
	err = o.read(func(node store.Node) error {
		if value, found, err = attrOf(node, name); found && err == nil {
			value, err = o.loadAttr(name, value, want)
		}
		return err
	})
	return value, found, err
}

// AttrOrder implements [Object].
func (o *object) AttrOrder() ([]string, error) { return o.creationOrder(false) }

func (o *object) creationOrder(ofLinks bool) (names []string, err error) {
	err = o.read(func(node store.Node) error {
		names, err = node.CreationOrder(ofLinks)
		return err
	})
	return names, err
}

func attrOf(node store.Node, name string) (value any, found bool, err error) {
	attr, err := node.Attr(name)
	if attr == nil {
		return nil, false, err
	}
	array, err := attr.Value()
	if err != nil {
		return nil, true, attrError(name, err)
	}
	return natural(array), true, nil
}

// natural is Nested, except that it hides how a single text was stored.
func natural(a flat.Array) any {
	if texts, isText := a.Data.([]string); isText && (len(texts) == 1 || a.Shape == nil) {
		return strings.Join(texts, "")
	}
	return a.Nested()
}

// HasAttr implements [Object].
func (o *object) HasAttr(name string) (has bool, err error) {
	err = o.read(func(node store.Node) error {
		attr, err := node.Attr(name)
		has = attr != nil
		return err
	})
	return has, err
}

// Attrs implements [Object].
func (o *object) Attrs() (Attrs, error) { return o.loadedAttrs(nil) }

// loadedAttrs is Attrs without those for which hide is true.
func (o *object) loadedAttrs(hide func(name string) bool) (Attrs, error) {
	attrs, err := o.attrs(store.Attr.Value, natural, hide)
	if transformers(o.file.plugins) == nil {
		return attrs, err
	}
	for _, name := range sortedKeys(attrs) {
		var failure error
		if attrs[name], failure = o.loadAttr(name, attrs[name], nil); failure != nil {
			delete(attrs, name)
			err = errkind.JoinLine(err, o.fail("read", failure))
		}
	}
	return attrs, err
}

// attrs decodes all attributes but those for which hide is true.
func (o *object) attrs(read func(store.Attr) (flat.Array, error), decode func(flat.Array) any, hide func(name string) bool) (Attrs, error) {
	attrs := Attrs{}
	return attrs, o.read(func(node store.Node) error {
		list, failures := node.Attrs()
		for _, attr := range list {
			if hide != nil && hide(attr.Name()) {
				continue
			}
			if array, err := read(attr); err != nil {
				failures = errkind.JoinLine(failures, attrError(attr.Name(), err))
			} else {
				attrs[attr.Name()] = decode(array)
			}
		}
		return failures
	})
}

// SetAttr implements [Object].
func (o *object) SetAttr(name string, value any) error { return o.SetAttrs(Attrs{name: value}) }

// SetAttrs implements [Object].
func (o *object) SetAttrs(attrs Attrs) error { return o.setAttrs(attrs, false) }

// UpdateAttrs implements [Object].
func (o *object) UpdateAttrs(attrs Attrs) error { return o.setAttrs(attrs, true) }

func (o *object) setAttrs(attrs Attrs, keepTypes bool) error {
	c := &Change{Attrs: Attrs{}, keepsTypes: keepTypes}
	maps.Copy(c.Attrs, attrs)
	return o.change("set attribute on", c)
}

// RenameAttr implements [Object].
func (o *object) RenameAttr(from, to string) error {
	value, err := o.Attr(from)
	if err == nil && to == "" {
		err = o.fail("rename attribute on", govalue.CheckName(to))
	}
	if err != nil {
		return err
	}
	return o.change("rename attribute on", &Change{Attrs: Attrs{to: value}, Delete: []string{from}, renamedTo: to})
}

// DeleteAttr implements [Object].
func (o *object) DeleteAttr(name string) error {
	return o.change("delete attribute on", &Change{Attrs: Attrs{}, Delete: []string{name}})
}

// encodeAttrs converts attributes for storage, in order of their names.
func encodeAttrs(attrs Attrs) ([]store.NamedArray, error) {
	encoded := make([]store.NamedArray, 0, len(attrs))
	arrays := make([]flat.Array, len(attrs))
	for i, name := range sortedKeys(attrs) {
		array, err := attrArray(attrs[name])
		if err == nil {
			err = checkAttrName(name)
		}
		if err != nil {
			return nil, attrError(name, err)
		}
		arrays[i] = array
		hints := hintsFor(array, false)
		if _, isQuantity := attrs[name].(units.Quantity); isQuantity || reflect.ValueOf(attrs[name]).Kind() == reflect.Map {
			hints.Given = attrs[name]
		}
		encoded = append(encoded, store.NamedArray{Name: name, Value: &arrays[i], Hints: hints})
	}
	return encoded, nil
}

func attrArray(value any) (flat.Array, error) {
	declared, isDeclared := value.(Declared)
	if !isDeclared {
		return govalue.ToArray(value, govalue.Options{Replace: attrStandIn})
	}
	if declared.elem == nil || declared.shape != nil {
		return flat.Array{}, errors.New("an attribute can be declared only with Null")
	}
	return declared.array(), nil
}

func checkAttrName(name string) error {
	if name == "DIMENSION_LIST" || name == "REFERENCE_LIST" {
		return errors.New("the name is reserved for attaching dimension scales")
	}
	return govalue.CheckName(name)
}

// attrStandIn returns the text for a value that h5RDMtoolbox stores as text,
// and any other value as it is.
func attrStandIn(value any) (any, error) {
	v := reflect.ValueOf(value)
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("nil cannot be stored")
	}
	switch value := value.(type) {
	case time.Time:
		return value.Format(time.RFC3339Nano), nil
	case Object:
		return value.Path(), nil
	case units.Unit, units.Quantity:
		return fmt.Sprint(value), nil
	}
	if v.Kind() != reflect.Map {
		return value, nil
	}
	fields := make(map[string]any, v.Len())
	for name, field := range v.Seq2() {
		key := fmt.Sprint(name.Interface())
		switch fields[key] = field.Interface(); field := field.Interface().(type) {
		case Object:
			if govalue.IsNil(field) {
				return nil, fmt.Errorf("%q is nil, which cannot be stored", key)
			}
			fields[key] = field.Path()
		case units.Unit, units.Quantity:
			fields[key] = fmt.Sprint(field)
		}
	}
	return jsonout.Python(fields)
}
