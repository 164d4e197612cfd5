// Package query finds groups and datasets with MongoDB-style filters.
//
// A [FileDB] searches files, folders or an open group. A [Query] is the
// compiled filter that it uses, and that layouts use too.
package query

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/text"
	"github.com/go-rdm/toolbox/tbx"
)

// Filter is conditions that must all hold. A key is the name of an attribute,
// a property ($name, $basename, $shape, $ndim, $size, $dtype), or one of $and,
// $or and $nor with a list of filters. A value is compared for equality, unless
// it is a map of operators: $eq, $ne, $gt, $gte, $lt, $lte, $in, $nin, $exists,
// $regex with $options, and $not.
//
//	query.Filter{"units": "Pa", "gain": query.Filter{"$gt": 1, "$lt": 5}}
//
// The semantics are MongoDB's. A condition on a list holds if it does for the
// list or for any of its items. Numbers compare exactly, whatever their types.
// Values of different kinds, such as a number and a text, neither match nor fail.
type Filter map[string]any

// ParseFilter reads a filter in JSON or in YAML's flow style, as in {units: Pa}.
func ParseFilter(s string) (Filter, error) {
	n, err := document.Parse([]byte(s))
	if err == nil && n.Kind != document.Mapping {
		err = errors.New("it must be a mapping, such as {units: Pa} or {units: {$exists: true}}")
	}
	if err != nil {
		return nil, fmt.Errorf("filter %s: %w", text.Quote(text.Cut(s, 80)), err)
	}
	return n.Any().(map[string]any), nil
}

// condition is a compiled filter.
type condition func(o tbx.Object) (bool, error)

var combinators = []string{"$and", "$or", "$nor"}

func compileFilter(filter map[string]any, depth int) (condition, error) {
	if depth > document.MaxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", document.MaxDepth)
	}
	var all []condition
	for _, key := range slices.Sorted(maps.Keys(filter)) {
		compile := compileField
		if slices.Contains(combinators, key) {
			compile = compileCombinator
		}
		c, err := compile(key, filter[key], depth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Line(key), err)
		}
		all = append(all, c)
	}
	return func(o tbx.Object) (bool, error) { return decide(all, o, false) }, nil
}

// decide returns decisive as soon as a condition does, and otherwise its opposite.
func decide(conditions []condition, o tbx.Object, decisive bool) (bool, error) {
	for _, c := range conditions {
		if holds, err := c(o); holds == decisive || err != nil {
			return holds, err
		}
	}
	return !decisive, nil
}

func compileCombinator(name string, operand any, depth int) (condition, error) {
	list, _ := asList(operand)
	if len(list) == 0 {
		return nil, errors.New("needs a list of filters")
	}
	conditions := make([]condition, len(list))
	for i, item := range list {
		filter, ok := asMap(item)
		if !ok {
			return nil, fmt.Errorf("%s is not a filter", text.Value(item))
		}
		var err error
		if conditions[i], err = compileFilter(filter, depth+1); err != nil {
			return nil, err
		}
	}
	return func(o tbx.Object) (bool, error) {
		holds, err := decide(conditions, o, name != "$and")
		return holds != (name == "$nor"), err
	}, nil
}

// getter returns what a key stands for on an object.
type getter func(o tbx.Object) (value any, present bool, err error)

var properties = map[string]getter{
	"$name":     func(o tbx.Object) (any, bool, error) { return o.Path(), true, nil },
	"$basename": func(o tbx.Object) (any, bool, error) { return o.BaseName(), true, nil },
	"$dtype":    ofDataset(func(i tbx.Info) (any, bool) { return i.Type.Name, true }),
	"$shape":    ofDataset(func(i tbx.Info) (any, bool) { return i.Shape, i.Shape != nil }),
	"$ndim":     ofDataset(func(i tbx.Info) (any, bool) { return len(i.Shape), true }),
	"$size":     ofDataset(func(i tbx.Info) (any, bool) { return i.Size(), i.Shape != nil }),
}

func ofDataset(get func(tbx.Info) (any, bool)) getter {
	return func(o tbx.Object) (any, bool, error) {
		d, isDataset := o.(*tbx.Dataset)
		if !isDataset {
			return nil, false, nil
		}
		info, err := d.Info()
		value, present := get(info)
		return value, present, err
	}
}

func attribute(name string, needsValue bool) getter {
	return func(o tbx.Object) (any, bool, error) {
		if !needsValue {
			has, err := o.HasAttr(name)
			return nil, has, err
		}
		return o.LookupAttr(name)
	}
}

func compileField(key string, operand any, depth int) (condition, error) {
	operators, _ := asMap(operand)
	get := attribute(key, len(operators) != 1 || operators["$exists"] == nil)
	if strings.HasPrefix(key, "$") {
		if get = properties[key]; get == nil {
			return nil, fmt.Errorf("unknown property%s", text.Suggest(key, append(slices.Sorted(maps.Keys(properties)), combinators...)))
		}
	}
	t, err := compileOperand(operand, depth)
	return func(o tbx.Object) (bool, error) {
		value, present, err := get(o)
		if err != nil {
			return false, err
		}
		if !present {
			value = nil
		}
		holds, err := t(value, present)
		if err != nil {
			err = &tbx.PathError{Op: "match", File: o.File().Name(), Path: o.Path(), Err: err}
		}
		return holds, err
	}, err
}
