package query

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/internal/pattern"
	"github.com/go-rdm/toolbox/internal/text"
)

// test is a compiled condition on one value, which is nil if it is not present.
type test func(value any, present bool) (bool, error)

var operatorNames = []string{"$eq", "$ne", "$gt", "$gte", "$lt", "$lte", "$in", "$nin", "$exists", "$regex", "$options", "$not"}

// compileOperand compiles a map of operators, or else a test for equality.
func compileOperand(operand any, depth int) (test, error) {
	operators, _ := asMap(operand)
	names := slices.Sorted(maps.Keys(operators))
	if !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "$") }) {
		if len(names) == 1 && slices.Contains(operatorNames, "$"+names[0]) {
			return nil, fmt.Errorf("operator %q lacks its $; to match a compound with this field, use $eq", names[0])
		}
		return oneOf(operand)
	}
	if depth > document.MaxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", document.MaxDepth)
	}
	var all []test
	for _, name := range names {
		if name == "$options" && operators["$regex"] != nil {
			continue
		}
		t, err := compileOperator(name, operators, depth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Line(name), err)
		}
		all = append(all, t)
	}
	return func(value any, present bool) (bool, error) {
		for _, t := range all {
			if holds, err := t(value, present); !holds || err != nil {
				return false, err
			}
		}
		return true, nil
	}, nil
}

func compileOperator(name string, operators map[string]any, depth int) (test, error) {
	operand := operators[name]
	switch name {
	case "$eq":
		return oneOf(operand)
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
	case "$exists":
		return exists(operand)
	case "$regex":
		return regex(operand, operators["$options"])
	case "$options":
		return nil, errors.New("goes only with $regex")
	case "$not":
		if inner, _ := asMap(operand); len(inner) == 0 {
			return nil, errors.New("needs a mapping of operators")
		}
		return negate(compileOperand(operand, depth+1))
	}
	return nil, fmt.Errorf("unknown operator%s", text.Suggest(name, operatorNames))
}

func negate(t test, err error) (test, error) {
	return func(value any, present bool) (bool, error) {
		holds, err := t(value, present)
		return !holds, err
	}, err
}

// anyItem extends a test on one value to the items of a list.
func anyItem(matches func(value any) (bool, error)) test {
	return func(value any, _ bool) (bool, error) {
		holds, err := matches(value)
		if holds || err != nil {
			return holds, err
		}
		items, _ := asList(value)
		for i := 0; i < len(items) && !holds && err == nil; i++ {
			holds, err = matches(items[i])
		}
		return holds, err
	}
}

func oneOf(choices ...any) (test, error) {
	for _, choice := range choices {
		if err := checkOperand(choice, 0); err != nil {
			return nil, err
		}
	}
	return anyItem(func(value any) (bool, error) {
		return slices.ContainsFunc(choices, func(choice any) bool { return equal(value, choice) }), nil
	}), nil
}

func in(operand any) (test, error) {
	choices, isList := asList(operand)
	if !isList {
		return nil, errors.New("needs a list")
	}
	return oneOf(choices...)
}

func ordering(operand any, accept func(order int) bool) (test, error) {
	if _, isMap := asMap(operand); isMap {
		return nil, errors.New("needs a number, a text or a list")
	}
	return anyItem(func(value any) (bool, error) {
		order, ordered := compare(value, operand)
		return ordered && accept(order), nil
	}), checkOperand(operand, 0)
}

func exists(operand any) (test, error) {
	want, isBool := operand.(bool)
	if n, isNumber := number.Of(operand); isNumber {
		want = n.Float64() != 0
	} else if !isBool {
		return nil, errors.New("needs true or false")
	}
	return func(_ any, present bool) (bool, error) { return present == want, nil }, nil
}

func regex(operand, options any) (test, error) {
	expr, isText := operand.(string)
	if !isText {
		return nil, errors.New("needs text; put the pattern in quotes")
	}
	flags, isText := options.(string)
	if options != nil && !isText || strings.Trim(flags, "imsx") != "" {
		return nil, errors.New("$options takes the letters i, m, s and x")
	}
	if flags != "" {
		expr = "(?" + flags + ")" + expr
	}
	p, err := pattern.Compile(expr, false)
	return anyItem(func(value any) (bool, error) {
		s, isText := value.(string)
		if !isText {
			return false, nil
		}
		return p.Match(s)
	}), err
}
