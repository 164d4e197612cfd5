package mongodb

import (
	"slices"
	"strings"
)

// ferretDBErrs reports whether FerretDB 1.24 departs from MongoDB's manual on a
// condition. TestMongoDBSemantics in package query has the manual's answers.
func ferretDBErrs(key string, operand any) bool {
	spelled := string(spell(object{"": operand}))
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(spelled, part) })
	}
	operators, _ := operand.(object)
	if inner, negated := operators["$not"].(object); negated && ferretDBErrs(key, inner) {
		return true
	}
	item, _ := operators["$elemMatch"].(object)
	hasDocument := has(`"p"`, `"q"`)
	switch {
	case has("$mod"): // it does not look into lists
		return slices.Contains([]string{"a", "b", "d.list"}, key) || key == "d.items.p" && (has("$not") || len(operators) > 1)
	case len(item) > 1: // it lets different items meet the conditions of $elemMatch
		return true
	case item != nil && hasDocument: // it does not apply $elemMatch to an item's fields
		return true
	case hasDocument && key == "d.items": // it does not look for a sub-document among a list's items
		return true
	case hasDocument && len(operators) > 1: // it skips the operators after a comparison with a sub-document
		return true
	case key == "d.items.p": // it applies the whole condition to each item that has the field, one at a time
		return has("$ne", "$nin", "$not", "$all", "$exists", "null") || len(operators) > 1
	}
	return false
}
