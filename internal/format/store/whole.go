package store

import (
	"context"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Text normally ends at its first NUL. But a fixed string that is padded, and not
// terminated, can go on after one, as binary ids written from NumPy do. Copying
// and comparing must see all of it, and use the functions here.

type wholeTextKey struct{}

// WithWholeText returns a context under which Node.Read takes only the padding off text.
func WithWholeText(ctx context.Context) context.Context {
	return context.WithValue(ctx, wholeTextKey{}, true)
}

// WholeText reports whether a context comes from WithWholeText.
func WholeText(ctx context.Context) bool { return ctx.Value(wholeTextKey{}) != nil }

// WriteWhole is Node.Write that lets a NUL stand within a padded string.
func WriteWhole(n Node, sel Selection, data any) error {
	if cutting, ok := n.(interface{ WriteWhole(Selection, any) error }); ok {
		return cutting.WriteWhole(sel, data)
	}
	return n.Write(sel, data)
}

// WholeValue is Attr.Value with only the padding taken off text.
func WholeValue(a Attr) (flat.Array, error) {
	if cutting, ok := a.(interface{ WholeValue() (flat.Array, error) }); ok {
		return cutting.WholeValue()
	}
	return a.Value()
}
