package store

import (
	"context"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Text normally ends at its first NUL. But a fixed string that is padded, and not
// terminated, can go on after one, as binary ids written from NumPy do. Copying
// and comparing must see all of it, and use the functions here.

// ReadWhole is Node.Read with only the padding taken off text.
func ReadWhole(ctx context.Context, n Node, sel Selection, dst any) error {
	if cutting, ok := n.(interface {
		ReadWhole(context.Context, Selection, any) error
	}); ok {
		return cutting.ReadWhole(ctx, sel, dst)
	}
	return n.Read(ctx, sel, dst)
}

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
