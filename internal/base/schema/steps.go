package schema

import (
	"fmt"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// A step is one subschema applied to one value. With $ref, a few lines can ask
// for more of them than would ever end. A check has enough to apply each
// subschema to each byte of the value, and spareSteps more.
const spareSteps = 20_000

// metered is a compiled schema that counts its steps, as an extension that is
// part of every subschema.
type metered struct {
	compiled         *jsonschema.Schema
	subschemas, left int
}

func (m *metered) Compile(jsonschema.CompilerContext, map[string]any) (jsonschema.ExtSchema, error) {
	m.subschemas++
	return m, nil
}

// Validate panics to stop, since anyOf and not would go on after an error.
func (m *metered) Validate(jsonschema.ValidationContext, any) error {
	if m.left--; m.left < 0 {
		panic(m)
	}
	return nil
}

func (m *metered) validate(value any, steps int) (err error) {
	defer func() {
		if r := recover(); r == any(m) {
			err = fmt.Errorf("%w: the JSON Schema takes more than %d steps", errkind.ErrLimit, steps)
		} else if r != nil {
			panic(r)
		}
	}()
	m.left = steps
	return m.compiled.Validate(value)
}
