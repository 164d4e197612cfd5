package convention

import (
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// Error is a change that a convention refuses.
type Error struct {
	Convention string
	// Object is "the file", or the kind and path of the object.
	Object   string
	Problems []Problem
}

// Problem is one attribute that is missing or invalid.
type Problem struct {
	Attribute   string
	Description string
	// Invalid says what is wrong with the value. It is nil if there is no value.
	Invalid error

	alternative string
}

func (p Problem) String() string {
	name, why := text.Quote(p.Attribute), ""
	if p.Description != "" {
		why = " (" + p.Description + ")"
	}
	if p.Invalid != nil {
		return fmt.Sprintf("invalid attribute %s: %v%s", name, p.Invalid, why)
	}
	if p.alternative != "" {
		name += " or " + text.Quote(p.alternative)
	}
	return fmt.Sprintf("missing attribute %s%s", name, why)
}

func (e *Error) Error() string {
	problems := make([]string, len(e.Problems))
	for i, p := range e.Problems {
		problems[i] = p.String()
	}
	return fmt.Sprintf("convention %q refuses %s: %s", e.Convention, e.Object, strings.Join(problems, "; "))
}

func (r *Rule) problem(invalid error) Problem {
	return Problem{Attribute: r.Name, Description: r.Description, Invalid: invalid, alternative: r.Alternative}
}
