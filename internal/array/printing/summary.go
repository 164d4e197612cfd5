package printing

import (
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Summarize notes the stored type of a dataset, and its sizes or the value of a scalar.
func Summarize(n *outline.Node, a *labelled.Array) error {
	n.Type = text.Line(a.Raw().Type())
	switch {
	case a.Shape() == nil:
		n.Sizes = "(null)"
		return nil
	case len(a.Shape()) == 0:
		value, err := a.Raw().Nested()
		if err == nil {
			n.Value = text.Short(value)
		}
		return err
	case slices.ContainsFunc(a.Dims, func(dim string) bool { return !strings.HasPrefix(dim, "dim_") }):
		n.Sizes, n.IsScale = a.Sizes(), slices.Equal(a.Dims, []string{a.Name})
	default:
		n.Sizes = text.Shape(a.Shape())
	}
	return a.Origin.Fail("read", a.Damage)
}

// Describe adds to a dataset's entry its shape, type and dimensions, and its stored values if it has at most maxData.
func Describe(entry jsonout.Object, a *labelled.Array, maxData int) (_ jsonout.Object, errs []error) {
	var shape any
	if a.Shape() != nil {
		shape = a.Shape()
	}
	entry, errs = entry.With("shape", shape).With("dtype", a.Raw().Type()).With("dims", append([]string{}, a.Dims...)), append(errs, a.Origin.Fail("read", a.Damage))
	if a.Size() <= maxData {
		data, err := a.Raw().Nested()
		if err != nil {
			return entry, append(errs, err)
		}
		entry = entry.With("data", data)
	}
	return entry, errs
}
