package convention

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/pattern"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// types is the names that a convention's validators can use.
type types struct {
	custom      map[string]Validator
	definitions map[string]*document.Node
	built       map[string]Validator // of the definitions; nil while one is being built
	tables      *tables
}

func newTypes() *types {
	return &types{map[string]Validator{}, map[string]*document.Node{}, map[string]Validator{}, &tables{}}
}

func (t *types) inherit(parent *types) {
	maps.Copy(t.custom, parent.custom)
	maps.Copy(t.definitions, parent.definitions)
	t.tables.inherit(parent.tables)
}

var (
	regexCall   = lazy.Regexp(`(?s)^\$?regex\((?:r'(.*)'|r"(.*)"|(.*))\)$`)
	generic     = lazy.Regexp(`(?s)^(?:typing\.)?(\w+)\[(.*)\]$`)
	builtInItem = lazy.Regexp(`^toolbox_validators\.validators\[["'](\w+)["']\]$`)
	bareGeneric = map[string]string{"list": "List[Any]", "List": "List[Any]", "dict": "Dict[str, Any]", "Dict": "Dict[str, Any]"}
)

// parse builds the validator that an expression stands for.
func (t *types) parse(expr string, depth int) (Validator, error) {
	if expr = strings.TrimSpace(expr); depth > document.MaxDepth {
		return nil, fmt.Errorf("types are nested more than %d deep", document.MaxDepth)
	}
	if m := regexCall().FindStringSubmatch(expr); m != nil {
		return matching(m[1] + m[2] + m[3])
	}
	name := strings.TrimPrefix(expr, "$")
	if m := builtInItem().FindStringSubmatch(name); m != nil {
		name = m[1]
	}
	if choices := split(name, '|'); len(choices) > 1 {
		return t.generic("Union", choices, depth+1)
	}
	if m := generic().FindStringSubmatch(name); m != nil {
		return t.generic(m[1], split(m[2], ','), depth+1)
	}
	return t.named(strings.TrimPrefix(name, "typing."), depth+1)
}

func (t *types) named(name string, depth int) (Validator, error) {
	switch v, started := t.built[name]; {
	case t.custom[name] != nil:
		return t.custom[name], nil
	case v != nil:
		return v, nil
	case started:
		return nil, fmt.Errorf("type %q contains itself", name)
	case t.definitions[name] != nil:
		t.built[name] = nil
		v, err := t.define(t.definitions[name], depth)
		t.built[name] = v
		return v, err
	case builtIn[name] != nil:
		return builtIn[name], nil
	case bareGeneric[name] != "":
		return t.parse(bareGeneric[name], depth)
	case name == "None":
		return OneOf(nil), nil
	}
	return nil, fmt.Errorf("validator %q is not built in and not defined in this file%s; "+
		"if it is written in Python, supply it with convention.UseValidator, or skip it with convention.SkipValidator or --skip-validator",
		name, text.Suggest(name, append(slices.Sorted(maps.Keys(builtIn)), slices.Sorted(maps.Keys(t.definitions))...)))
}

// split cuts at the separators that lie outside brackets and quotes.
func split(s string, separator rune) (parts []string) {
	depth, start, quote := 0, 0, rune(0)
	for i, r := range s {
		switch {
		case r == quote:
			quote = 0
		case quote != 0:
		case r == '"' || r == '\'':
			quote = r
		case r == '[' || r == '(':
			depth++
		case r == ']' || r == ')':
			depth--
		case r == separator && depth == 0:
			parts, start = append(parts, strings.TrimSpace(s[start:i])), i+1
		}
	}
	return append(parts, strings.TrimSpace(s[start:]))
}

// generic builds one of Python's types with arguments.
func (t *types) generic(name string, args []string, depth int) (v Validator, err error) {
	kind := strings.ToLower(name)
	switch {
	case kind == "literal":
		if i := slices.Index(args, "None"); i >= 0 {
			args[i] = "null"
		}
		n, err := document.Parse([]byte("[" + strings.Join(args, ", ") + "]"))
		if err != nil || n.Kind != document.List || len(n.Items) == 0 {
			return nil, errors.New("the values of a Literal cannot be read")
		}
		return OneOf(n.Any().([]any)...), nil
	case kind == "optional":
		kind, args = "union", append(args, "None")
	case kind == "tuple" && len(args) == 2 && args[1] == "...":
		kind, args = "list", args[:1]
	}
	inner := make([]Validator, len(args))
	for i, arg := range args {
		if inner[i], err = t.parse(arg, depth); err != nil {
			return nil, err
		}
	}
	switch {
	case kind == "union":
		return union(inner), nil
	case kind == "tuple":
		return tuple(inner), nil
	case (kind == "list" || kind == "sequence" || kind == "set") && len(inner) == 1:
		return list(inner[0]), nil
	case (kind == "dict" || kind == "mapping") && len(inner) == 2:
		return dictionary(inner[0], inner[1]), nil
	}
	return nil, fmt.Errorf("%s with %s is not one of List[T], Dict[K, V], Tuple, Optional, Union and Literal", name, text.Count(len(args), "argument"))
}

func matching(expr string) (Validator, error) {
	p, err := pattern.Compile(expr, true)
	if err != nil {
		return nil, err
	}
	return func(value any, subject *Subject) (any, error) {
		return textual(func(s string) (string, error) {
			return s, subject.limited(p, func() error {
				matches, err := p.Match(s)
				if err == nil && !matches {
					err = fmt.Errorf("%s does not match %s", show(s), expr)
				}
				return err
			})
		})(value, subject)
	}, nil
}

// define builds a type of the file: a list is an enumeration, a mapping a record.
func (t *types) define(n *document.Node, depth int) (Validator, error) {
	if n.Kind == document.List && len(n.Items) > 0 {
		return OneOf(n.Any().([]any)...), nil
	}
	if n.Kind != document.Mapping {
		return nil, n.Errorf("a type must be a list of values or a mapping of fields")
	}
	fields := make([]field, len(n.Keys))
	for i, key := range n.Keys {
		if n.Items[i].Text == "" {
			return nil, n.Items[i].Errorf("field %q must have a type such as str, List[str] or the name of another $type", key.Text)
		}
		parts := split(n.Items[i].Text, '=')
		validate, err := t.parse(parts[0], depth)
		if _, placed := errors.AsType[*document.Error](err); placed {
			return nil, err
		} else if err != nil {
			return nil, n.Items[i].Errorf("%w", err)
		}
		fields[i] = field{key.Text, validate, len(parts) > 1}
	}
	return record(fields), nil
}
