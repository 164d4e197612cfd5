package query

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/internal/text"
)

func asList(value any) ([]any, bool) {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array {
		return nil, false
	}
	list := make([]any, v.Len())
	for i := range list {
		list[i] = v.Index(i).Interface()
	}
	return list, true
}

func asMap(value any) (map[string]any, bool) {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Map || v.Type().Key().Kind() != reflect.String {
		return nil, false
	}
	m := make(map[string]any, v.Len())
	for key, item := range v.Seq2() {
		m[key.String()] = item.Interface()
	}
	return m, true
}

// checkOperand refuses Go values that could never match.
func checkOperand(operand any, depth int) error {
	items, isList := asList(operand)
	fields, isMap := asMap(operand)
	for _, field := range fields {
		items = append(items, field)
	}
	if depth > document.MaxDepth {
		return fmt.Errorf("a value is nested more than %d deep", document.MaxDepth)
	}
	for _, item := range items {
		if err := checkOperand(item, depth+1); err != nil {
			return err
		}
	}
	if _, ordered := compare(operand, operand); !ordered && !isList && !isMap {
		return fmt.Errorf("a value of type %T cannot be compared with attributes", operand)
	}
	return nil
}

func equal(a, b any) bool {
	order, ordered := compare(a, b)
	return ordered && order == 0
}

// compare orders two values of the same kind. NaN compares only with NaN, and
// mappings only when they are equal.
func compare(a, b any) (order int, ordered bool) {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	if m, isNumber := number.OfValue(x); isNumber {
		n, isNumber := number.OfValue(y)
		return number.Compare(m, n), isNumber && m.IsNaN() == n.IsNaN()
	}
	switch x.Kind() {
	case reflect.Invalid:
		return 0, !y.IsValid()
	case reflect.String:
		if y.Kind() != reflect.String {
			return 0, false
		}
		return strings.Compare(text.Decode(x.String()), text.Decode(y.String())), true
	case reflect.Bool:
		if y.Kind() != reflect.Bool {
			return 0, false
		}
		return strings.Compare(fmt.Sprint(x.Bool()), fmt.Sprint(y.Bool())), true
	case reflect.Map:
		m, _ := asMap(a)
		n, isMap := asMap(b)
		return 0, isMap && maps.EqualFunc(m, n, equal)
	case reflect.Slice, reflect.Array:
		if y.Kind() != reflect.Slice && y.Kind() != reflect.Array {
			return 0, false
		}
		for i := range min(x.Len(), y.Len()) {
			if order, ordered := compare(x.Index(i).Interface(), y.Index(i).Interface()); order != 0 || !ordered {
				return order, ordered
			}
		}
		return cmp.Compare(x.Len(), y.Len()), true
	}
	return 0, false
}
