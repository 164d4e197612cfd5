package transfer

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func (c *Copy) attributes(e store.Entry, node store.Node, axes []store.AxisInfo) error {
	attrs, err := e.Node.Attrs()
	failures, values := []error{err}, map[string]flat.Array{}
	var names []string
	for _, attr := range attrs {
		value, err := store.WholeValue(attr)
		if name := attr.Name(); err != nil {
			failures = append(failures, fmt.Errorf("attribute %q: %w", name, err))
		} else if name != "DIMENSION_LIST" && name != "REFERENCE_LIST" {
			names, values[name] = append(names, name), value
			if originOf(node).Attrs[name].Type == "" {
				failures = append(failures, lostTypes(attr)...)
			}
		} else if e.Node.Kind() != store.Dataset || !linksScales(name, value, axes) {
			failures = append(failures, fmt.Errorf("attribute %q: %w", name, errkind.Unsupportedf("that name for anything but links to scales")))
		}
	}
	if onlyText(values["CLASS"]) == "DIMENSION_SCALE" && e.Node.Kind() == store.Dataset { // each format has its own form for these two
		names = slices.DeleteFunc(names, func(name string) bool { return name == "CLASS" || name == "NAME" })
		c.scales[e.Node.ID()], failures = true, append(failures, node.MakeScale(onlyText(values["NAME"])))
	}
	if labels := labelsOf(axes); labels != nil && !slices.Contains(names, "DIMENSION_LABELS") {
		names, values["DIMENSION_LABELS"] = append(names, "DIMENSION_LABELS"), flat.Array{Shape: []int{len(labels)}, Data: labels}
	}
	names = c.restate(e, names, values)
	var changes []store.NamedArray
	forms := originOf(e.Node).Attrs
	for _, name := range names {
		if change, err := c.attribute(name, values[name]); err != nil {
			failures = append(failures, fmt.Errorf("attribute %q: %w", name, err))
		} else {
			changes = append(changes, inForm(change, forms[name]))
		}
	}
	if changes != nil && node.SetAttrs(changes) != nil { // one by one, to keep all that can be kept
		for i := range changes {
			failures = append(failures, node.SetAttrs(changes[i:i+1]))
		}
	}
	for _, failure := range failures {
		if err := c.lose(e.Trail, failure); err != nil {
			return err
		}
	}
	return nil
}

// restate applies the changes of Restate to the values, and returns the names that are left.
func (c *Copy) restate(e store.Entry, names []string, values map[string]flat.Array) []string {
	if c.Restate == nil {
		return names
	}
	for _, change := range c.Restate(e.Trail, e.Node) {
		if names = slices.DeleteFunc(names, func(name string) bool { return name == change.Name }); change.Value != nil {
			names, values[change.Name] = append(names, change.Name), *change.Value
		}
	}
	return names
}

// lostTypes lists what the stored types of an attribute hold that its value does not.
func lostTypes(attr store.Attr) (failures []error) {
	typed, isTyped := attr.(store.TypedAttr)
	if !isTyped {
		return nil
	}
	types, err := typed.LeafTypes()
	if err != nil {
		return []error{fmt.Errorf("attribute %q: %w", attr.Name(), err)}
	}
	var m mapper
	for i := range types {
		m.note(&types[i])
	}
	for _, lost := range m.lost {
		failures = append(failures, fmt.Errorf("attribute %q: %w", attr.Name(), errkind.Unsupportedf("%s", lost)))
	}
	return failures
}

// linksScales reports whether an attribute with a reserved name holds links
// between a dataset and its scales, which are made anew in the copy.
func linksScales(name string, value flat.Array, axes []store.AxisInfo) bool {
	switch value.Data.(type) {
	case []any, []map[string]any, []flat.Ref:
		return true
	}
	return name == "DIMENSION_LIST" && hasScales(axes)
}

func hasScales(axes []store.AxisInfo) bool {
	return slices.ContainsFunc(axes, func(a store.AxisInfo) bool { return a.Scales != nil })
}

// hasInvalidText reports whether a value holds bytes that JSON would replace.
func hasInvalidText(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.String:
		return !utf8.ValidString(v.String())
	case reflect.Interface:
		return hasInvalidText(v.Elem())
	case reflect.Slice, reflect.Map:
		for key, item := range v.Seq2() {
			if hasInvalidText(key) || hasInvalidText(item) {
				return true
			}
		}
	}
	return false
}

func onlyText(a flat.Array) string {
	texts, _ := a.Data.([]string)
	return strings.Join(texts, "")
}

func labelsOf(axes []store.AxisInfo) (labels []string) {
	for _, axis := range axes {
		labels = append(labels, axis.Label)
	}
	if strings.Join(labels, "") == "" {
		return nil
	}
	return labels
}

// attribute spells what is nested as JSON text, and takes such text apart again.
func (c *Copy) attribute(name string, value flat.Array) (store.NamedArray, error) {
	change, elem := store.NamedArray{Name: name, Value: &value}, reflect.TypeOf(value.Data).Elem()
	switch isNested := elem.Kind() == reflect.Map || elem.Kind() == reflect.Interface; {
	case elem == reflect.TypeFor[flat.Ref]():
		return change, errkind.Unsupportedf("references")
	case isNested && !c.Nested && value.Shape == nil:
		value.Data = []float64{}
	case isNested && !c.Nested && hasInvalidText(reflect.ValueOf(value.Data)):
		return change, errkind.Unsupportedf("nested text that is not UTF-8, which JSON has no form for")
	case isNested && !c.Nested:
		spelled, err := jsonout.Python(value.Nested())
		value = flat.Array{Shape: []int{}, Data: []string{spelled}}
		return change, err
	case c.Nested && len(value.Shape) == 0 && name != strings.ToUpper(name): // annotations have upper-case names, and stay text
		if fields := mappingIn(onlyText(value)); fields != nil {
			value.Data = []map[string]any{fields}
		}
	}
	return change, nil
}

// mappingIn returns the mapping that a text spells, if that would give the same text again.
func mappingIn(s string) map[string]any {
	if !strings.HasPrefix(s, "{") {
		return nil
	}
	root, err := document.Parse([]byte(s))
	if err != nil {
		return nil
	}
	fields, _ := root.Any().(map[string]any)
	if again, _ := jsonout.Python(fields); again != s {
		return nil
	}
	return fields
}
