// Package schema checks attributes against a user's JSON Schema.
package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/go-rdm/toolbox/internal/jsonout"
)

// Schema is a compiled schema. It is safe for concurrent use.
type Schema struct{ compiled *jsonschema.Schema }

// Compile takes a schema as maps, slices and scalars. It is of draft 2020-12
// unless it says otherwise, and must not refer to anything outside itself.
func Compile(definition any) (*Schema, error) {
	const name = "tbx:///schema"
	c := jsonschema.NewCompiler()
	c.AssertFormat = true
	c.LoadURL = func(url string) (io.ReadCloser, error) {
		return nil, fmt.Errorf("it refers to %s, and nothing outside a schema is read", strings.TrimPrefix(url, "tbx:///"))
	}
	if err := c.AddResource(name, strings.NewReader(jsonout.String(definition))); err != nil {
		return nil, fmt.Errorf("JSON Schema: %w", err)
	}
	compiled, err := c.Compile(name)
	if failure, ok := errors.AsType[*jsonschema.SchemaError](err); ok {
		err = errors.New(strings.Join(messages(failure.Err), "; "))
	}
	if err != nil {
		return nil, fmt.Errorf("JSON Schema: %w", err)
	}
	return &Schema{compiled}, nil
}

// Check returns a message for each way in which a value breaks the schema. The
// value is seen as tbx dump --json spells it.
func (s *Schema) Check(value any) []string {
	decoded, err := Decode(jsonout.String(value))
	if err == nil {
		err = s.compiled.Validate(decoded)
	}
	return messages(err)
}

// Decode reads one JSON value with its numbers exact.
func Decode(encoded string) (value any, err error) {
	if !json.Valid([]byte(encoded)) {
		return nil, errors.New("it is not JSON")
	}
	d := json.NewDecoder(strings.NewReader(encoded))
	d.UseNumber()
	return value, d.Decode(&value)
}

func messages(err error) (all []string) {
	failure, ok := errors.AsType[*jsonschema.ValidationError](err)
	switch {
	case err == nil:
		return nil
	case !ok:
		return []string{err.Error()}
	case len(failure.Causes) == 0 && failure.InstanceLocation == "":
		return []string{failure.Message}
	case len(failure.Causes) == 0:
		return []string{failure.InstanceLocation[1:] + ": " + failure.Message}
	}
	for _, cause := range failure.Causes {
		all = append(all, messages(cause)...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}
