package query

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

const maxDepth = document.MaxDepth

// kind is a class of values that compare with each other, in MongoDB's order.
type kind int

const (
	kindNull kind = iota
	kindNumber
	kindText
	kindMap
	kindList
	kindBytes
	kindBool
	kindOther
)

func kindOf(value any) kind {
	switch value.(type) {
	case nil, missing:
		return kindNull
	case tbx.Opaque:
		return kindBytes
	}
	switch v := reflect.ValueOf(value); {
	case v.CanInt() || v.CanUint() || v.CanFloat():
		return kindNumber
	case v.Kind() == reflect.String:
		return kindText
	case v.Kind() == reflect.Bool:
		return kindBool
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		return kindList
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		return kindMap
	}
	return kindOther
}

func asList(value any) ([]any, bool) {
	if kindOf(value) != kindList {
		return nil, false
	}
	v := reflect.ValueOf(value)
	list := make([]any, v.Len())
	for i := range list {
		list[i] = v.Index(i).Interface()
	}
	return list, true
}

func asMap(value any) (map[string]any, bool) {
	if kindOf(value) != kindMap {
		return nil, false
	}
	v := reflect.ValueOf(value)
	m := make(map[string]any, v.Len())
	for key, item := range v.Seq2() {
		m[key.String()] = item.Interface()
	}
	return m, true
}

// checkOperand refuses Go values that could never match.
func checkOperand(operand any, depth int) error {
	items, _ := asList(operand)
	fields, _ := asMap(operand)
	if depth > maxDepth {
		return fmt.Errorf("a value is nested more than %d deep", maxDepth)
	}
	for _, item := range slices.AppendSeq(items, maps.Values(fields)) {
		if err := checkOperand(item, depth+1); err != nil {
			return err
		}
	}
	if kindOf(operand) == kindOther {
		return fmt.Errorf("a value of type %T cannot be compared with attributes", operand)
	}
	return nil
}

func equal(a, b any) bool { return order(a, b) == 0 }

// compare orders two values of the same kind. NaN compares only with NaN.
func compare(a, b any) (int, bool) {
	m, _ := number.Of(a)
	n, _ := number.Of(b)
	return order(a, b), kindOf(a) == kindOf(b) && m.IsNaN() == n.IsNaN()
}

// order puts any two values in order, with NaN before the other numbers. The
// fields of a mapping count in the order of their names.
func order(a, b any) int {
	k := kindOf(a)
	if other := kindOf(b); k != other || k == kindNull {
		return cmp.Compare(k, other)
	}
	switch k {
	case kindNumber:
		m, _ := number.Of(a)
		n, _ := number.Of(b)
		if m.IsNaN() || n.IsNaN() {
			return cmp.Compare(m.Float64(), n.Float64())
		}
		return number.Compare(m, n)
	case kindText:
		return strings.Compare(text.Decode(reflect.ValueOf(a).String()), text.Decode(reflect.ValueOf(b).String()))
	case kindList:
		x, _ := asList(a)
		y, _ := asList(b)
		return slices.CompareFunc(x, y, order)
	case kindMap:
		x, _ := asMap(a)
		y, _ := asMap(b)
		return slices.CompareFunc(slices.Sorted(maps.Keys(x)), slices.Sorted(maps.Keys(y)), func(i, j string) int {
			return cmp.Or(cmp.Compare(kindOf(x[i]), kindOf(y[j])), strings.Compare(i, j), order(x[i], y[j]))
		})
	}
	return strings.Compare(fmt.Sprint(a), fmt.Sprint(b))
}
