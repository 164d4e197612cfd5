package convention

import (
	"errors"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/schema"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Schema accepts what a JSON Schema does, which is given as maps, slices and
// scalars and can refer to nothing outside itself. Since files store them so,
// text that holds a JSON object or list is judged as that, unless the schema asks
// for text, and a single value as a list of one if the schema asks for a list.
func Schema(definition any) (Validator, error) {
	compiled, err := schema.Compile(definition)
	if err != nil {
		return nil, err
	}
	return func(value any, s *Subject) (any, error) {
		return value, s.limited(compiled, func() error {
			messages, err := violations(compiled, value)
			if messages != nil {
				err = errors.New(text.Cut(strings.Join(messages, "; "), 400))
			}
			return err
		})
	}, nil
}

// violations tries another reading of a value only if the schema refuses the
// first for what it is. Most keywords pass all values of other types: a list of
// -1 meets {minimum: 0}.
func violations(s *schema.Schema, value any) ([]string, error) {
	if t, isText := asText(value); isText {
		value = t
	} else if reflect.ValueOf(value).Kind() == reflect.Array {
		value = items(value)
	}
	readings := []any{value, items(value)}
	if t, _ := value.(string); strings.IndexAny(t, "{[") == 0 {
		if decoded, err := schema.Decode(t); err == nil {
			if v, err := s.Check(t); err != nil || v.Only("pattern", "minLength", "maxLength", "format") {
				return v.Messages, err
			}
			readings = []any{decoded, t, items(t)}
		}
	}
	var first []string
	for _, reading := range readings {
		v, err := s.Check(reading)
		if !v.Only("type", "enum", "const") {
			return v.Messages, err
		}
		if first == nil {
			first = v.Messages
		}
	}
	return first, nil
}
