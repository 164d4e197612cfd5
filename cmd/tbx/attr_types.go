package main

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/tbx"
)

var attrTypes = []string{"int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float32", "float64", "bool", "string", "char"}

// updateAttrs reads each word as the kind of value that its attribute has now.
func updateAttrs(o tbx.Object, words tbx.Attrs) error {
	attrs, ofNumbers := tbx.Attrs{}, false
	if d, isDataset := o.(*tbx.Dataset); isDataset {
		info, _ := d.Info() // the change reports what is damaged
		ofNumbers = slices.Contains([]string{"int", "uint", "float"}, info.Type.Class)
	}
	for _, name := range slices.Sorted(maps.Keys(words)) {
		word := words[name].(string)
		old, _, _ := o.LookupAttr(name) // what cannot be read can still be replaced
		mustBeNumber := ofNumbers && (cf.HasDatasetType(name) || cf.Unpacks(name))
		numbers, areNumbers := numbersIn(word)
		switch attrs[name] = attrValue(word); {
		case ofNumbers && cf.Unpacks(name) && (!areNumbers || numbers.Len() != 1):
			return fmt.Errorf("set attribute on %s:%s: attribute %q must be one number, which %s is not; --text stores it as text",
				o.File().Name(), o.Path(), name, text.Quote(word))
		case areNumbers && (mustBeNumber || dialect.IsNumber(elemOf(old))):
			attrs[name] = numbers.Nested()
		case mustBeNumber:
			return fmt.Errorf("set attribute on %s:%s: attribute %q must have the type of its dataset, and %s is no number; --text stores it as text",
				o.File().Name(), o.Path(), name, text.Quote(word))
		case elemOf(old).Kind() == reflect.String && !strings.HasPrefix(word, "[") && !strings.HasPrefix(word, `"`):
			attrs[name] = word
		}
	}
	return withTextHint(o.UpdateAttrs(attrs), attrs)
}

// elemOf returns the type of a value, or of the items of a list.
func elemOf(value any) reflect.Type {
	t := reflect.TypeOf(value)
	for t != nil && t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t == nil {
		return reflect.TypeFor[any]()
	}
	return t
}

// numbersIn reads a number or a list of them, also in spellings such as NaN and 1.10.
func numbersIn(word string) (flat.Array, bool) {
	items, shape := []string{word}, []int{}
	if inner, isList := strings.CutPrefix(word, "["); isList && strings.HasSuffix(inner, "]") {
		items = strings.Split(strings.TrimSuffix(inner, "]"), ",")
		shape = []int{len(items)}
	}
	if numbers, ok := dialect.ParseNumbers(items); ok {
		return flat.Array{Shape: shape, Data: numbers}, true
	}
	array, err := govalue.ToArray(attrValue(word), govalue.Options{})
	return array, err == nil && (dialect.IsNumber(dialect.Elem(array)) || array.Len() == 0)
}

func setTyped(o tbx.Object, words tbx.Attrs, typeName string) error {
	attrs, names := tbx.Attrs{}, slices.Sorted(maps.Keys(words))
	fail := func(name string, err error) error {
		return fmt.Errorf("set attribute on %s:%s: attribute %q: %w", o.File().Name(), o.Path(), name, err)
	}
	for _, name := range names {
		var err error
		if attrs[name], err = typedValue(words[name].(string), typeName); err != nil {
			return fail(name, err)
		}
	}
	if err := o.SetAttrs(attrs); err != nil {
		return err
	}
	for _, name := range names {
		stored, _, err := o.LookupAttr(name)
		// Exdir has no sizes of number, and text is a string however it is stored.
		if got := elemOf(stored); err == nil && got != elemOf(attrs[name]) && got.Kind() != reflect.String && !isTree(o.File()) {
			err = fmt.Errorf("the library that owns the file needs it as %s, not as %s", got, typeName)
		}
		if err != nil {
			return fail(name, err)
		}
	}
	return nil
}

func isTree(f *tbx.File) bool {
	info, _ := f.Info()
	return info.Format == "Exdir"
}

func typedValue(word, typeName string) (any, error) {
	if elem := govalue.NumberType(typeName); elem != nil {
		array, ok := numbersIn(word)
		if !ok {
			return nil, fmt.Errorf("%s is no number", text.Quote(word))
		}
		var err error
		if array.Data, err = govalue.Nearest(array.Data, elem); err != nil {
			return nil, err
		}
		return array.Nested(), nil
	}
	array, err := govalue.ToArray(attrValue(word), govalue.Options{})
	if typeName == "bool" {
		if _, isBool := array.Data.([]bool); !isBool || err != nil {
			return nil, fmt.Errorf("%s is neither true nor false", text.Quote(word))
		}
		return array.Nested(), nil
	}
	texts, isText := array.Data.([]string)
	if !isText || err != nil {
		texts, array.Shape = []string{word}, []int{}
	}
	if array.Data = texts; typeName == "char" {
		fixed := make([]tbx.FixedString, len(texts))
		for i, s := range texts {
			fixed[i] = tbx.FixedString(s)
		}
		array.Data = fixed
	}
	return array.Nested(), nil
}
