package convention

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// OneOf accepts the given texts and numbers.
func OneOf(choices ...any) Validator {
	return func(value any, _ *Subject) (any, error) {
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
		var shown, words []string
		for _, choice := range choices {
			word, _ := asText(choice)
			shown, words = append(shown, show(choice)), append(words, word)
		}
		hint := ""
		if isText && len(choices) > 1 {
			hint = text.Suggest(s, words)
		}
		return nil, fmt.Errorf("%s is not one of %s%s", show(value), text.Cut(strings.Join(shown, ", "), 400), hint)
	}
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
	return func(value any, s *Subject) (any, error) {
		return tuple(slices.Repeat([]Validator{item}, len(items(value))))(value, s)
	}
}

func tuple(validators []Validator) Validator {
	return func(value any, s *Subject) (_ any, err error) {
		list := items(value)
		if len(list) != len(validators) {
			return nil, fmt.Errorf("%s does not have %s", show(value), text.Count(len(validators), "item"))
		}
		for i := range list {
			if list[i], err = validators[i](list[i], s); err != nil {
				return nil, fmt.Errorf("item %d: %w", i+1, err)
			}
		}
		return list, nil
	}
}

// union prefers, as pydantic does, the first type that takes the value as it is.
func union(choices []Validator) Validator {
	return func(value any, s *Subject) (any, error) {
		var converted []any
		var reasons []string
		for _, validate := range choices {
			switch checked, err := validate(value, s); {
			case err != nil:
				reasons = append(reasons, err.Error())
			case reflect.DeepEqual(checked, value):
				return value, nil
			default:
				converted = append(converted, checked)
			}
		}
		if converted == nil {
			return nil, errors.New(text.Cut(strings.Join(reasons, ", and "), 400))
		}
		return converted[0], nil
	}
}

// storable gives a struct as JSON text, which is how a map is stored.
func storable(value any) (any, error) {
	if reflect.Indirect(reflect.ValueOf(value)).Kind() != reflect.Struct {
		return value, nil
	}
	data, err := json.Marshal(value)
	return string(data), err
}

func dictionary(key, item Validator) Validator {
	return func(value any, s *Subject) (any, error) {
		given, err := asMapping(value)
		if err != nil {
			return nil, err
		}
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if _, err = key(name, s); err == nil {
				_, err = item(given[name], s)
			}
			if err != nil {
				return nil, fmt.Errorf("field %q: %w", name, err)
			}
		}
		return storable(value)
	}
}

type field struct {
	name     string
	validate Validator
	optional bool
}

type recordKey struct {
	fields *[]field
	value  string
}

// record lets fields pass that it does not know. It remembers its verdicts on the
// parts of a value, which nested unions would ask for exponentially often.
func record(fields []field) Validator {
	return func(value any, s *Subject) (any, error) {
		given, err := asMapping(value)
		if err != nil {
			return nil, err
		}
		if s.records == nil {
			s.records = map[recordKey]error{}
			defer func() { s.records = nil }()
		}
		key := recordKey{&fields, fmt.Sprintf("%#v", given)}
		err, known := s.records[key]
		if !known {
			err = checkFields(fields, given, s)
			s.records[key] = err
		}
		if err != nil {
			return nil, err
		}
		return storable(value)
	}
}

func checkFields(fields []field, given map[string]any, s *Subject) error {
	for _, f := range fields {
		item, present := given[f.name]
		if item == nil && f.optional {
			continue
		} else if !present {
			return fmt.Errorf("field %q is missing", f.name)
		}
		if _, err := f.validate(item, s); err != nil {
			return fmt.Errorf("field %q: %w", f.name, err)
		}
	}
	return nil
}
