package query

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query/internal/index"
)

// field is what a key stands for on one object.
type field struct {
	// values has several for a path through a list, and missing{} where one ends early.
	values []any
	// units gives those of a plain number, if they are known. It can be nil.
	units func(owner *subject) (string, bool)
	owner *subject
	// isDifference says that temperatures convert without an offset.
	isDifference bool
	// isItem keeps tests from looking into a value that is a list.
	isItem bool
	// isDocument says that the last value is the one before it, read as JSON.
	isDocument bool
}

type missing struct{}

func single(value any, present bool) field {
	if !present {
		value = missing{}
	}
	return field{values: []any{value}}
}

// key is a compiled key of a filter or of a sort order.
type key struct {
	name string
	get  func(*subject) (field, error)
	cost cost
	// indexed are the names under one of which an index has its values.
	indexed []string
	units   func(*subject) (string, bool)
}

func compileKey(name string, needsValue bool) (key, error) {
	k := key{name: name}
	switch {
	case !strings.HasPrefix(name, "$") || strings.HasPrefix(name, "$$"): // $$ref is the attribute $ref
		stored := key{name: strings.TrimPrefix(name, "$")}
		stored.units = func(s *subject) (string, bool) { return s.text(stored.name+"_units", stored.name+"_unit") }
		for i, r := range stored.name + "." {
			if r == '.' && i > 0 {
				stored.indexed = append(stored.indexed, stored.name[:i])
			}
		}
		k.indexed, k.get = stored.indexed, func(s *subject) (field, error) { return stored.attribute(s, needsValue) }
	case statistics[name] != nil:
		k.cost, k.get = ofData, func(s *subject) (field, error) { return s.statistic(statistics[name]) }
	case name == "$rdf_object":
		k.get = rdfObjects
	case slices.Contains(index.PropertyNames, name):
		k.indexed, k.get = []string{name}, func(s *subject) (field, error) {
			value, present, err := s.property(name)
			return single(value, present), err
		}
	default:
		known := slices.Concat(index.PropertyNames, combinators, dataOperators, []string{"$file", "$where", "$min", "$max", "$mean"})
		return k, fmt.Errorf("unknown property%s", text.Suggest(name, known))
	}
	return k, nil
}

// attribute takes each dot both as a step into a value and as part of a name.
func (k *key) attribute(s *subject, needsValue bool) (field, error) {
	f, found := field{owner: s, units: k.units}, false
	for _, name := range k.indexed {
		value, present, err := s.attr(name, needsValue || name != k.name)
		switch {
		case err != nil:
			return f, err
		case !present:
		case name == k.name:
			f.values, found = append(f.values, value), true
			if document, isMap := index.JSON(value).(map[string]any); isMap && kindOf(value) == kindText {
				f.values, f.isDocument = append(f.values, document), true
			}
		default:
			f.values, found = follow(f.values, value, strings.Split(k.name[len(name)+1:], ".")), true
		}
	}
	if !found {
		f.values = []any{missing{}}
	}
	return f, nil
}

// text returns the first of some attributes that is text.
func (s *subject) text(names ...string) (string, bool) {
	for _, name := range names {
		value, _, _ := s.attr(name, true) // what cannot be read is not text
		if found, isText := value.(string); isText {
			return text.Decode(found), true
		}
	}
	return "", false
}

// follow adds the values at the end of a path. In a list, a step is a position
// and also a field of each item. A path that leads nowhere adds missing{}.
func follow(values []any, value any, path []string) []any {
	if len(path) == 0 {
		return append(values, value)
	}
	value = index.JSON(value)
	if fields, isMap := value.(map[string]any); isMap {
		if next, present := fields[path[0]]; present {
			return follow(values, next, path[1:])
		}
	}
	items, isList := asList(value)
	if !isList {
		return append(values, missing{})
	}
	before := len(values)
	position, err := strconv.Atoi(path[0])
	isPosition := err == nil && position >= 0 && strconv.Itoa(position) == path[0]
	for i, item := range items {
		if isPosition && i == position {
			values = follow(values, item, path[1:])
		}
		fields, isMap := index.JSON(item).(map[string]any)
		if _, present := fields[path[0]]; present || isMap && !isPosition {
			values = follow(values, fields, path)
		}
	}
	if len(values) == before {
		return append(values, missing{})
	}
	return values
}

// rdfObjects counts the text of every attribute as an object, as h5RDMtoolbox does.
func rdfObjects(s *subject) (field, error) {
	annotated, _, err := s.property("$rdf_object")
	if err != nil {
		return field{}, err
	}
	objects, _ := asList(annotated)
	attrs, err := s.attrs()
	for _, value := range attrs {
		if kindOf(value) == kindText {
			objects = append(objects, value)
		}
	}
	return single(objects, len(objects) > 0), err
}

var numpyKinds = map[byte]string{'f': "float", 'i': "int", 'u': "uint", 'c': "complex"}

// respell writes out the short forms that a key takes in its operand: NumPy's
// "f8" for a type, and "foaf:Person" for an IRI.
func (k *key) respell(operand any, depth int) any {
	if k.name != "$dtype" && !strings.HasPrefix(k.name, "$rdf_") || depth > maxDepth {
		return operand
	}
	if operators, isMap := asMap(operand); isMap {
		for _, name := range []string{"$eq", "$ne", "$in", "$nin", "$all", "$not"} {
			if inner, given := operators[name]; given {
				operators[name] = k.respell(inner, depth+1)
			}
		}
		return operators
	}
	if items, isList := asList(operand); isList {
		for i := range items {
			items[i] = k.respell(items[i], depth+1)
		}
		return items
	}
	s, isText := operand.(string)
	if full, err := iri.Parse(s); k.name != "$dtype" && err == nil && !iri.IsWeb(s) {
		return full
	} else if k.name != "$dtype" || !isText {
		return operand
	}
	code := strings.TrimLeft(s, "<>=|") + " "
	if size, err := strconv.Atoi(strings.TrimSpace(code[1:])); err == nil && numpyKinds[code[0]] != "" {
		return fmt.Sprint(numpyKinds[code[0]], 8*size)
	}
	if full := map[string]string{"float": "float64", "double": "float64", "int": "int64", "complex": "complex128"}[s]; full != "" {
		return full
	}
	return s
}
