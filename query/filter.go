package query

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query/internal/index"
	"github.com/go-rdm/toolbox/tbx"
)

// Filter is conditions that must all hold. A key is the name of an attribute, a
// dotted path into one, a property such as $name or $shape, a statistic such as
// $mean, $file with a filter for the file's root, or one of $and, $or and $nor
// with a list of filters. A value is compared for equality, unless it is a map
// of operators. docs/queries.md lists them all.
//
//	query.Filter{"units": "Pa", "gain": query.Filter{"$gt": 1, "$lt": 5}}
//
// The semantics are MongoDB's. A condition on a list holds if it does for the
// list or for any of its items. Numbers compare exactly, whatever their types.
// Values of different kinds, such as a number and a text, neither match nor fail.
//
// In Go, a value can also be a func(value any) bool, and the key $where takes a
// func(tbx.Object) (bool, error). They are called from several goroutines, and
// must not change the value.
type Filter map[string]any

// ParseFilter reads a filter in JSON or in YAML's flow style, as in {units: Pa}.
// A list of names, or one name in double quotes, asks that those attributes exist.
func ParseFilter(s string) (Filter, error) {
	n, err := document.Parse([]byte(s))
	if err != nil && strings.Contains(s, "$regex") {
		err = fmt.Errorf("%w; put a pattern in quotes", err)
	}
	if err != nil {
		return nil, fmt.Errorf("filter %s: %w", text.Quote(text.Cut(s, 80)), err)
	}
	if n.Kind == document.Mapping {
		return n.Any().(map[string]any), nil
	}
	names, filter := n.Items, Filter{}
	if strings.HasPrefix(s, `"`) {
		names = []*document.Node{n}
	}
	for _, name := range names {
		filter[name.Text] = Filter{"$exists": true}
	}
	if len(filter) == 0 || filter[""] != nil {
		return nil, fmt.Errorf("filter %s: it must be a mapping, such as {units: Pa} or {units: {$exists: true}}", text.Quote(text.Cut(s, 80)))
	}
	return filter, nil
}

// cost orders conditions, so that an object is seldom read for one that a cheaper one settles.
type cost int

const (
	cheap cost = iota
	ofRoot
	ofData
)

// condition is a compiled filter.
type condition struct {
	holds func(*subject) (bool, error)
	cost  cost
	// object and root must hold in an index wherever the condition does.
	object, root *index.Plan
	// onRoot are conditions on the root that must hold wherever this one does.
	onRoot    []*condition
	needsRoot bool
}

var combinators = []string{"$and", "$or", "$nor"}

func compileFilter(filter map[string]any, depth int) (*condition, error) {
	if depth > document.MaxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", document.MaxDepth)
	}
	var all []*condition
	for _, key := range slices.Sorted(maps.Keys(filter)) {
		compile := compileField
		switch {
		case slices.Contains(combinators, key):
			compile = compileCombinator
		case slices.Contains(dataOperators, key):
			compile = compileData
		case key == "$file":
			compile = compileRoot
		case key == "$where":
			compile = compileWhere
		}
		c, err := compile(key, filter[key], depth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Line(key), err)
		}
		all = append(all, c)
	}
	return combine("$and", all), nil
}

func combine(name string, parts []*condition) *condition {
	slices.SortStableFunc(parts, func(a, b *condition) int { return int(a.cost - b.cost) })
	c := &condition{holds: func(s *subject) (bool, error) {
		for _, part := range parts {
			if holds, err := part.holds(s); holds == (name != "$and") || err != nil {
				return name == "$or" && err == nil, err
			}
		}
		return name != "$or", nil
	}}
	var objects, roots []*index.Plan
	for _, part := range parts {
		c.cost, c.needsRoot = max(c.cost, part.cost), c.needsRoot || part.needsRoot
		if objects, roots = append(objects, part.object), append(roots, part.root); name == "$and" {
			c.onRoot = append(c.onRoot, part.onRoot...)
		}
	}
	switch name {
	case "$and":
		c.object, c.root = index.And(objects...), index.And(roots...)
	case "$or":
		c.object, c.root = index.Or(objects...), index.Or(roots...)
	}
	return c
}

func subFilters(operand any) (filters []map[string]any, err error) {
	list, _ := asList(operand)
	if len(list) == 0 {
		return nil, errors.New("needs a list of filters")
	}
	for _, item := range list {
		filter, ok := asMap(item)
		if !ok {
			return nil, fmt.Errorf("%s is not a filter", text.Value(item))
		}
		filters = append(filters, filter)
	}
	return filters, nil
}

func compileCombinator(name string, operand any, depth int) (*condition, error) {
	filters, err := subFilters(operand)
	parts := make([]*condition, len(filters))
	for i := 0; i < len(parts) && err == nil; i++ {
		parts[i], err = compileFilter(filters[i], depth+1)
	}
	if err != nil {
		return nil, err
	}
	return combine(name, parts), nil
}

func compileRoot(_ string, operand any, depth int) (*condition, error) {
	filter, ok := asMap(operand)
	if !ok {
		return nil, errors.New("needs a filter for the file's root, such as {run: 7}")
	}
	inner, err := compileFilter(filter, depth+1)
	if err != nil {
		return nil, err
	}
	return &condition{
		holds: func(s *subject) (bool, error) { return s.file.holds(s.ctx, inner) },
		cost:  max(ofRoot, inner.cost), root: inner.object, onRoot: []*condition{inner}, needsRoot: true,
	}, nil
}

func compileWhere(_ string, operand any, _ int) (*condition, error) {
	predicate, _ := operand.(func(tbx.Object) (bool, error))
	if predicate == nil {
		return nil, errors.New("needs a func(tbx.Object) (bool, error) from Go")
	}
	return &condition{cost: ofData, holds: func(s *subject) (bool, error) {
		o, err := s.object()
		if err != nil {
			return false, err
		}
		return predicate(o)
	}}, nil
}

func compileField(name string, operand any, depth int) (*condition, error) {
	if slices.Contains(combinators, "$"+name) {
		if _, err := subFilters(operand); err == nil {
			return nil, errors.New("the operator lacks its $; to match an attribute of this name, use $eq")
		}
	}
	operators, _ := asMap(operand)
	k, err := compileKey(name, len(operators) != 1 || operators["$exists"] == nil)
	if err != nil {
		return nil, err
	}
	if s, isText := operand.(string); isText && name == "$basename" {
		return compileBaseName(s), nil
	}
	operand = k.respell(operand, depth)
	t, err := compileOperand(operand, depth)
	if err != nil {
		return nil, err
	}
	var plans []*index.Plan
	for _, indexed := range k.indexed {
		plans = append(plans, planFor(indexed, operand))
	}
	return &condition{cost: k.cost, object: index.Or(plans...), holds: func(s *subject) (bool, error) {
		f, err := k.get(s)
		if err != nil {
			return false, err
		}
		holds, err := t(f)
		return holds, s.fail(err)
	}}, nil
}

func (s *subject) fail(err error) error {
	if _, named := errors.AsType[*tbx.PathError](err); err == nil || named {
		return err
	}
	return &tbx.PathError{Op: "match", File: s.file.name, Path: s.path(), Err: err}
}

// compileBaseName takes a name as h5RDMtoolbox does: also as a pattern for the end of the path.
func compileBaseName(name string) *condition {
	matches := endsWith(name)
	c := &condition{holds: func(s *subject) (bool, error) {
		holds, err := matches(s.path())
		return holds, s.fail(err)
	}}
	if !strings.ContainsAny(name, patternMarks+"/") {
		c.object = index.Compares("$basename", name, false, false)
	}
	return c
}
