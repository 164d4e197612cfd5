package query

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query/internal/index"
)

// test is a compiled condition on a field.
type test func(field) (bool, error)

var operatorNames = []string{
	"$eq", "$ne", "$gt", "$gte", "$lt", "$lte", "$in", "$nin", "$exists", "$type", "$regex", "$options", "$not",
	"$all", "$size", "$elemMatch", "$mod", "$convertible", "$quantity", "$basename", "$userdefined",
}

// operatorsOf returns nil for an operand that is a value.
func operatorsOf(operand any) map[string]any {
	operators, _ := asMap(operand)
	for name := range operators {
		if strings.HasPrefix(name, "$") {
			return operators
		}
	}
	return nil
}

// compileOperand compiles a map of operators, or else a test for equality.
func compileOperand(operand any, depth int) (test, error) {
	operators := operatorsOf(operand)
	if _, isFunc := operand.(func(any) bool); isFunc {
		return userDefined(operand)
	}
	if fields, _ := asMap(operand); operators == nil {
		if name := bareOperator(fields); name != "" {
			return nil, fmt.Errorf("operator %q lacks its $; to match a compound with this field, use $eq", name)
		}
		return oneOf(operand)
	}
	if depth > maxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	var all []test
	for _, name := range slices.Sorted(maps.Keys(operators)) {
		if name == "$options" && operators["$regex"] != nil {
			continue
		}
		t, err := compileOperator(name, operators, depth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Line(name), err)
		}
		all = append(all, t)
	}
	return allOf(all), nil
}

// bareOperator names a field of a mapping that has only operators without their
// $, unless all of them are everyday names of fields.
func bareOperator(fields map[string]any) (found string) {
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if !slices.Contains(operatorNames, "$"+name) {
			return ""
		}
		if found == "" && !slices.Contains([]string{"type", "size", "options", "quantity", "basename", "mod", "all"}, name) {
			found = name
		}
	}
	return found
}

func compileOperator(name string, operators map[string]any, depth int) (test, error) {
	switch operand := operators[name]; name {
	case "$eq":
		return oneOf(operand)
	case "$quantity":
		return oneOf(map[string]any{name: operand})
	case "$ne":
		return negate(oneOf(operand))
	case "$in":
		return in(operand)
	case "$nin":
		return negate(in(operand))
	case "$gt":
		return ordering(operand, func(order int) bool { return order > 0 })
	case "$gte":
		return ordering(operand, func(order int) bool { return order >= 0 })
	case "$lt":
		return ordering(operand, func(order int) bool { return order < 0 })
	case "$lte":
		return ordering(operand, func(order int) bool { return order <= 0 })
	case "$regex":
		return regex(operand, operators["$options"])
	case "$options":
		return nil, errors.New("goes only with $regex")
	case "$not":
		if operatorsOf(operand) == nil {
			return nil, errors.New("needs a mapping of operators")
		}
		return negate(compileOperand(operand, depth+1))
	case "$all":
		return containsAll(operand, depth)
	case "$elemMatch":
		return elemMatch(operand, depth)
	}
	if compile := simpleOperators[name]; compile != nil {
		return compile(operators[name])
	}
	return nil, fmt.Errorf("unknown operator%s", text.Suggest(name, operatorNames))
}

func allOf(tests []test) test {
	return func(f field) (bool, error) {
		for _, t := range tests {
			if holds, err := t(f); !holds || err != nil {
				return false, err
			}
		}
		return true, nil
	}
}

func negate(t test, err error) (test, error) {
	return func(f field) (bool, error) {
		holds, err := t(f)
		return !holds, err
	}, err
}

// anyOf reports whether a test holds for any value.
func anyOf(values []any, matches func(value any) (bool, error)) (holds bool, err error) {
	for i := 0; i < len(values) && !holds && err == nil; i++ {
		holds, err = matches(values[i])
	}
	return holds, err
}

// anyItem extends a test on one value to the items of a list.
func anyItem(matches func(value any, f field) (bool, error)) test {
	return func(f field) (bool, error) {
		return anyOf(f.values, func(value any) (bool, error) {
			if holds, err := matches(value, f); holds || err != nil || f.isItem {
				return holds, err
			}
			items, _ := asList(value)
			return anyOf(items, func(item any) (bool, error) { return matches(item, f) })
		})
	}
}

// comparer says how a value compares with an operand, if it does.
type comparer func(value any, f field) (order int, ordered bool)

func comparerFor(operand any) (comparer, error) {
	if q, isQuantity, err := quantityOperand(operand); isQuantity {
		return quantityComparer(q), err
	}
	if operators := operatorsOf(operand); operators != nil {
		name := slices.Min(slices.Collect(maps.Keys(operators)))
		return nil, fmt.Errorf("needs a value or {$quantity: …}, not %s%s", text.Line(name), text.Suggest(name, []string{"$quantity"}))
	}
	return func(value any, _ field) (int, bool) { return compare(value, operand) }, checkOperand(operand, 0)
}

func oneOf(choices ...any) (_ test, err error) {
	comparers := make([]comparer, len(choices))
	for i, choice := range choices {
		if comparers[i], err = comparerFor(choice); err != nil {
			return nil, err
		}
	}
	isChoice := anyItem(func(value any, f field) (bool, error) {
		return slices.ContainsFunc(comparers, func(c comparer) bool {
			order, ordered := c(value, f)
			return ordered && order == 0
		}), nil
	})
	// An attribute that was written as a list of one text reads as that text.
	var texts []any
	for _, choice := range choices {
		if items, _ := asList(choice); len(items) == 1 && kindOf(items[0]) == kindText {
			texts = append(texts, items[0])
		}
	}
	return func(f field) (bool, error) {
		for _, s := range texts {
			if !f.isItem && slices.ContainsFunc(f.values, func(value any) bool { return equal(value, s) }) {
				return true, nil
			}
		}
		return isChoice(f)
	}, nil
}

func in(operand any) (test, error) {
	choices, isList := asList(operand)
	if !isList {
		return nil, errors.New("needs a list")
	}
	return oneOf(choices...)
}

func ordering(operand any, accept func(order int) bool) (test, error) {
	if kindOf(operand) == kindMap && operatorsOf(operand) == nil {
		return nil, errors.New("needs a number, a text, a list or {$quantity: …}")
	}
	c, err := comparerFor(operand)
	return anyItem(func(value any, f field) (bool, error) {
		order, ordered := c(value, f)
		return ordered && accept(order), nil
	}), err
}

func containsAll(operand any, depth int) (_ test, err error) {
	wanted, isList := asList(operand)
	if !isList {
		return nil, errors.New("needs a list")
	}
	if len(wanted) == 0 {
		return oneOf()
	}
	tests := make([]test, len(wanted))
	for i := 0; i < len(tests) && err == nil; i++ {
		if operators := operatorsOf(wanted[i]); len(operators) == 1 && operators["$elemMatch"] != nil {
			tests[i], err = compileOperand(operators, depth+1)
		} else {
			tests[i], err = oneOf(wanted[i])
		}
	}
	return allOf(tests), err
}

// elemMatch takes operators for an item, or a filter for an item's fields.
func elemMatch(operand any, depth int) (test, error) {
	filter, isMap := asMap(operand)
	if !isMap {
		return nil, errors.New("needs a mapping")
	}
	var matches func(item any, f field) (bool, error)
	if operatorsOf(filter) != nil && !slices.ContainsFunc(combinators, func(name string) bool { return filter[name] != nil }) {
		t, err := compileOperand(filter, depth+1)
		if err != nil {
			return nil, err
		}
		matches = func(item any, f field) (bool, error) {
			return t(field{values: []any{item}, units: f.units, owner: f.owner, isItem: true})
		}
	} else {
		c, err := compileFilter(filter, depth+1)
		if err == nil && c.cost > cheap {
			err = errors.New("its filter can only name the fields of an item")
		}
		if err != nil {
			return nil, err
		}
		matches = func(item any, _ field) (bool, error) {
			fields, isMap := index.JSON(item).(map[string]any)
			if !isMap {
				return false, nil
			}
			return c.holds(&subject{file: &fileState{}, record: &index.Record{Attrs: fields}})
		}
	}
	return func(f field) (bool, error) {
		return anyOf(f.values, func(value any) (bool, error) {
			items, _ := asList(index.JSON(value))
			return anyOf(items, func(item any) (bool, error) { return matches(item, f) })
		})
	}, nil
}
