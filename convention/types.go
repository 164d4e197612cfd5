package convention

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/internal/pattern"
	"github.com/go-rdm/toolbox/internal/text"
)

var (
	regexCall   = regexp.MustCompile(`(?s)^\$?regex\((?:r'(.*)'|r"(.*)"|(.*))\)$`)
	listOf      = regexp.MustCompile(`^\$?(?:List|list)\[(.*)\]$`)
	builtInItem = regexp.MustCompile(`^toolbox_validators\.validators\[["'](\w+)["']\]$`)
)

// validator builds the validator that an expression at a node stands for.
func (l *loader) validator(at *document.Node, expr string, depth int) (Validator, error) {
	if expr = strings.TrimSpace(expr); depth > document.MaxDepth {
		return nil, at.Errorf("types are nested more than %d deep", document.MaxDepth)
	}
	if m := regexCall.FindStringSubmatch(expr); m != nil {
		return matching(at, m[1]+m[2]+m[3])
	}
	if m := listOf.FindStringSubmatch(expr); m != nil {
		item, err := l.validator(at, m[1], depth+1)
		return list(item), err
	}
	name := strings.TrimPrefix(expr, "$")
	if m := builtInItem.FindStringSubmatch(expr); m != nil {
		name = m[1]
	}
	if v := l.custom[name]; v != nil {
		return v, nil
	}
	if v, started := l.types[name]; v != nil {
		return v, nil
	} else if started {
		return nil, at.Errorf("type %q contains itself", name)
	}
	if definition := l.definitions[name]; definition != nil {
		l.types[name] = nil
		v, err := l.define(definition, depth+1)
		l.types[name] = v
		return v, err
	}
	if v := builtIn[name]; v != nil {
		return v, nil
	}
	return nil, at.Errorf("validator %q is not built in and not defined in this file%s; "+
		"if it is written in Python, supply it with convention.WithValidator, or skip it with convention.SkipValidator or --skip-validator",
		name, text.Suggest(name, append(sortedKeys(builtIn), sortedKeys(l.definitions)...)))
}

func matching(at *document.Node, expr string) (Validator, error) {
	p, err := pattern.Compile(expr, true)
	if err != nil {
		return nil, at.Errorf("%w", err)
	}
	return textual(func(s string) (string, error) {
		matches, err := p.Match(s)
		if err == nil && !matches {
			err = fmt.Errorf("%s does not match %s", show(s), expr)
		}
		return s, err
	}), nil
}

// items returns the items of a list. A single value is a list of one, since a
// file gives back a list of one text as that text.
func items(value any) []any {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array {
		return []any{value}
	}
	list := make([]any, v.Len())
	for i := range list {
		list[i] = v.Index(i).Interface()
	}
	return list
}

func list(item Validator) Validator {
	return func(value any) (_ any, err error) {
		list := items(value)
		for i := range list {
			if list[i], err = item(list[i]); err != nil {
				return nil, fmt.Errorf("item %d: %w", i+1, err)
			}
		}
		return list, nil
	}
}

// define builds a type of the file: a list is an enumeration, a mapping a record.
func (l *loader) define(n *document.Node, depth int) (Validator, error) {
	if n.Kind == document.List {
		return enumeration(n.Any().([]any)), nil
	}
	if n.Kind != document.Mapping {
		return nil, n.Errorf("a type must be a list of values or a mapping of fields")
	}
	fields := make([]field, len(n.Keys))
	for i, key := range n.Keys {
		expr, _, optional := strings.Cut(n.Items[i].Text, "=")
		validate, err := l.validator(n.Items[i], expr, depth)
		if err != nil {
			return nil, err
		}
		fields[i] = field{key.Text, validate, optional}
	}
	return record(fields), nil
}

func enumeration(choices []any) Validator {
	return func(value any) (any, error) {
		n, isNumber := number.Of(value)
		s, isText := asText(value)
		if slices.ContainsFunc(choices, func(choice any) bool {
			if m, ok := number.Of(choice); ok {
				return isNumber && number.Equal(n, m)
			}
			return isText && choice == s || reflect.DeepEqual(choice, value)
		}) {
			return value, nil
		}
		shown := make([]string, len(choices))
		for i, choice := range choices {
			shown[i] = show(choice)
		}
		return nil, fmt.Errorf("%s is not one of %s", show(value), strings.Join(shown, ", "))
	}
}

type field struct {
	name     string
	validate Validator
	optional bool
}

// record accepts a map or a struct, or the JSON text that one is stored as.
// Fields that it does not know pass.
func record(fields []field) Validator {
	return func(value any) (any, error) {
		encoded, isText := asText(value)
		if !isText {
			data, _ := json.Marshal(value) // what cannot be encoded is no record
			encoded = string(data)
		}
		var given map[string]any
		if json.Unmarshal([]byte(encoded), &given) != nil || given == nil {
			return nil, fmt.Errorf("%s is not a mapping", show(value))
		}
		for _, f := range fields {
			if given[f.name] == nil && f.optional {
				continue
			} else if given[f.name] == nil {
				return nil, fmt.Errorf("field %q is missing", f.name)
			}
			if _, err := f.validate(given[f.name]); err != nil {
				return nil, fmt.Errorf("field %q: %w", f.name, err)
			}
		}
		return value, nil
	}
}
