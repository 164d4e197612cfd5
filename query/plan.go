package query

import (
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/query/internal/index"
)

// planFor returns what an index must have under a key wherever a valid operand matches.
func planFor(key string, operand any) *index.Plan {
	operators := operatorsOf(operand)
	if operators == nil {
		operators = map[string]any{"$eq": operand}
	}
	var plans []*index.Plan
	for _, name := range slices.Sorted(maps.Keys(operators)) {
		plans = append(plans, planOperator(key, name, operators))
	}
	return index.And(plans...)
}

func planOperator(key, name string, operators map[string]any) *index.Plan {
	operand := operators[name]
	switch name {
	case "$ne", "$nin", "$not", "$options":
		return nil
	case "$eq", "$gt", "$gte", "$lt", "$lte":
		if operand == nil { // it matches where the key is absent
			return nil
		}
		return index.Compares(key, operand, strings.HasPrefix(name, "$lt"), strings.HasPrefix(name, "$gt"))
	case "$in", "$all":
		items, _ := asList(operand)
		plans := make([]*index.Plan, len(items))
		for i, item := range items {
			plans[i] = planFor(key, item)
		}
		if name == "$all" {
			return index.And(plans...)
		}
		return index.Or(plans...)
	case "$exists":
		if operand == false || equal(operand, 0) {
			return nil
		}
	case "$regex":
		if expr, _ := operand.(string); operators["$options"] == nil && strings.HasPrefix(expr, "^") && !strings.Contains(expr, "|") {
			return index.StartsWith(key, literalStart(expr[1:]))
		}
	}
	return index.Has(key)
}

// literalStart returns text with which every match of a pattern starts.
func literalStart(expr string) string {
	end := strings.IndexAny(expr, patternMarks)
	if end < 0 {
		return expr
	}
	start := []rune(expr[:end])
	if len(start) > 0 && strings.ContainsAny(expr[end:end+1], "*?{(") { // the last character may be optional
		start = start[:len(start)-1]
	}
	return string(start)
}
