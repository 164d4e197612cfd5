package dialect

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// AttrError names the attribute that an error concerns.
func AttrError(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("attribute %q: %w", name, err)
}

// Has reports whether a node has an attribute.
func Has(node store.Node, name string) bool {
	attr, _ := node.Attr(name)
	return attr != nil
}

// Stored returns an attribute, and false if it is absent or unreadable.
func Stored(node store.Node, name string) (flat.Array, bool) {
	attr, _ := node.Attr(name)
	if attr == nil {
		return flat.Array{}, false
	}
	array, err := attr.Value()
	return array, err == nil
}

// Text returns an attribute that is one text, and otherwise none.
func Text(node store.Node, name string) string {
	array, _ := Stored(node, name)
	if texts, _ := array.Data.([]string); len(texts) == 1 {
		return texts[0]
	}
	return ""
}

// List returns an attribute as a list, which is empty if it is absent,
// unreadable or of another kind.
func List[T any](node store.Node, name string) (list []T) {
	array, found := Stored(node, name)
	if !found || array.Shape == nil || govalue.Assign(reflect.ValueOf(&list).Elem(), array.Nested()) != nil {
		return nil
	}
	return list
}

// Scalar returns the change that sets an attribute to one value.
func Scalar[T any](name string, value T) store.NamedArray {
	return store.NamedArray{Name: name, Value: &flat.Array{Shape: []int{}, Data: []T{value}}}
}

// Elem returns the type of an array's elements.
func Elem(a flat.Array) reflect.Type { return reflect.TypeOf(a.Data).Elem() }

// IsNumber reports whether a type is an integer or a float.
func IsNumber(elem reflect.Type) bool {
	_, is := number.OfValue(reflect.Zero(elem))
	return is
}

// IsFloat reports whether a type is a float.
func IsFloat(elem reflect.Type) bool { return reflect.Zero(elem).CanFloat() }

// Replace gives a change other elements, and leaves the array that it had as it was.
func Replace(c *store.NamedArray, data any) {
	c.Value = &flat.Array{Shape: c.Value.Shape, Data: data}
}

// KeepType asks for the type of the attribute that a change replaces, if the value
// fits that. A whole number that takes the place of a float stays a float in any case.
func KeepType(node store.Node, c *store.NamedArray) {
	old, found := Stored(node, c.Name)
	if !found || c.Value == nil || c.Hints.Given != nil {
		return
	}
	if len(c.Value.Shape) == 0 && c.Value.Shape != nil && slices.Equal(old.Shape, []int{1}) {
		c.Value = &flat.Array{Shape: old.Shape, Data: c.Value.Data}
	}
	if c.Like = store.LikeReplaced; !IsNumber(Elem(old)) {
		return
	}
	numbers := AsNumbers(c.Value.Data)
	if _, isBool := c.Value.Data.([]bool); isBool && (Elem(old).Size() > 1 || IsFloat(Elem(old))) {
		return // only a byte passes for a boolean
	}
	data, err := govalue.Fit(numbers, Elem(old))
	if err != nil && IsFloat(Elem(old)) {
		data, err = govalue.Fit(numbers, reflect.TypeFor[float64]())
	}
	if err == nil {
		Replace(c, data)
	}
}

// AsNumbers turns booleans into 0 and 1, and returns other slices as they are.
func AsNumbers(data any) any {
	flags, isBool := data.([]bool)
	if !isBool {
		return data
	}
	numbers := make([]int8, len(flags))
	for i, set := range flags {
		if set {
			numbers[i] = 1
		}
	}
	return numbers
}

// ParseNumbers reads texts such as "NaN" and "007". Each item is an int64, a uint64 or a float64.
func ParseNumbers(texts []string) ([]any, bool) {
	numbers := make([]any, len(texts))
	for i, s := range texts {
		n, ok := number.Parse(strings.TrimSpace(s))
		if !ok {
			return nil, false
		}
		if numbers[i] = n.Float64(); strings.ContainsAny(s, ".eE") {
			continue
		}
		if whole, fits := n.Int64(); fits {
			numbers[i] = whole
		} else if whole, fits := n.Uint64(); fits {
			numbers[i] = whole
		}
	}
	return numbers, true
}
