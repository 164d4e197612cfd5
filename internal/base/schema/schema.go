// Package schema checks attributes against a user's JSON Schema.
package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

// Schema is a compiled schema. It is safe for concurrent use.
type Schema struct {
	idle sync.Pool // of *metered, since each counts for one check at a time
}

// Compile takes a schema as maps, slices and scalars. It is of draft 2020-12
// unless it says otherwise, and must not refer to anything outside itself.
func Compile(definition any) (*Schema, error) {
	source := jsonout.String(definition)
	first, err := compile(source)
	if err != nil {
		return nil, err
	}
	s := &Schema{}
	s.idle.New = func() any {
		m, _ := compile(source) // it has compiled before
		return m
	}
	s.idle.Put(first)
	return s, nil
}

func compile(source string) (*metered, error) {
	const name = "tbx:///schema"
	c, m := jsonschema.NewCompiler(), &metered{}
	c.RegisterExtension("steps", nil, m)
	c.AssertFormat = true
	c.LoadURL = func(url string) (io.ReadCloser, error) {
		return nil, fmt.Errorf("it refers to %s, and nothing outside a schema is read", strings.TrimPrefix(url, "tbx:///"))
	}
	if err := c.AddResource(name, strings.NewReader(source)); err != nil {
		return nil, fmt.Errorf("JSON Schema: %w", err)
	}
	compiled, err := c.Compile(name)
	if failure, ok := errors.AsType[*jsonschema.SchemaError](err); ok {
		err = errors.New(strings.Join(messages(failure.Err), "; "))
	}
	if err != nil {
		return nil, fmt.Errorf("JSON Schema: %w", err)
	}
	m.compiled = compiled
	return m, nil
}

// Check returns a message for each way in which a value breaks the schema. The
// value is seen as tbx dump --json spells it. The error is a [errkind.ErrLimit]
// if there is no verdict because the schema takes too many steps.
func (s *Schema) Check(value any) (Violations, error) {
	encoded := jsonout.String(value)
	decoded, err := Decode(encoded)
	if err == nil {
		m := s.idle.Get().(*metered)
		defer s.idle.Put(m)
		err = m.validate(decoded, spareSteps+m.subschemas*len(encoded))
	}
	if errors.Is(err, errkind.ErrLimit) {
		return Violations{}, err
	}
	return Violations{messages(err), keywords(err)}, nil
}

// Violations is how a value breaks a schema. It is empty if the value passes.
type Violations struct {
	Messages []string
	// keywords are those that failed on the value itself, and "" for any within it.
	keywords []string
}

// Only reports whether there are violations and all are of the given keywords,
// on the value itself and not on a part of it.
func (v Violations) Only(keywords ...string) bool {
	return v.keywords != nil && !slices.ContainsFunc(v.keywords, func(k string) bool { return !slices.Contains(keywords, k) })
}

func keywords(err error) (all []string) {
	failure, ok := errors.AsType[*jsonschema.ValidationError](err)
	switch {
	case !ok:
		return nil
	case failure.InstanceLocation != "":
		return []string{""}
	case len(failure.Causes) == 0:
		return []string{path.Base(failure.KeywordLocation)}
	}
	for _, cause := range failure.Causes {
		all = append(all, keywords(cause)...)
	}
	return all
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
