package dialect

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Editor makes the changes to one file. A dialect that owns the file wraps the
// [Plain] one, to refuse what its library could not read afterwards and to keep
// that library's books. The caller holds the file's lock.
type Editor interface {
	// SetAttrs, Create, Unlink and MakeScale are those of [store.Node]. They may
	// alter the slices that they are given.
	SetAttrs(node store.Node, changes []store.NamedArray) error
	Create(parent store.Node, chain []store.NewNode) (store.Node, error)
	Unlink(parent store.Node, name string) error
	MakeScale(node store.Node, name string) error
	// SuitValues gives a new dataset the type that Create would store it in.
	SuitValues(n *store.NewNode) error
	Attach(uses []ScaleUse) error
	Detach(use ScaleUse) error
	// Adopt takes in a copy that has just been made, before it gets the scales that lie
	// outside it. After a failure the caller removes the copy.
	Adopt(copied store.Node) error
	// WillWrite comes before each change to a dataset's values or shape.
	WillWrite(dataset store.Node) error
}

// ScaleUse is a scale on an axis of a dataset.
type ScaleUse struct {
	Dataset store.Node
	Axis    int
	Scale   store.Node
}

// Plain makes each change as it is asked for.
type Plain struct{}

// SetAttrs implements [Editor].
func (Plain) SetAttrs(node store.Node, changes []store.NamedArray) error {
	return node.SetAttrs(changes)
}

// Create implements [Editor].
func (Plain) Create(parent store.Node, chain []store.NewNode) (store.Node, error) {
	return parent.Create(chain)
}

// SuitValues implements [Editor].
func (Plain) SuitValues(*store.NewNode) error { return nil }

// IsComplete reports whether a new dataset comes with all its values, and cannot grow.
func IsComplete(data *store.NewData) bool {
	n, _ := flat.Count(data.Shape)
	return n > 0 && data.Len() == n && (data.MaxShape == nil || slices.Equal(data.MaxShape, data.Shape))
}

// Unlink implements [Editor].
func (Plain) Unlink(parent store.Node, name string) error { return parent.Unlink(name) }

// MakeScale implements [Editor].
func (Plain) MakeScale(node store.Node, name string) error { return node.MakeScale(name) }

// Attach implements [Editor].
func (Plain) Attach(uses []ScaleUse) (err error) {
	for i := 0; i < len(uses) && err == nil; i++ {
		err = uses[i].Dataset.SetScale(uses[i].Axis, uses[i].Scale, true)
	}
	return err
}

// Detach implements [Editor].
func (Plain) Detach(use ScaleUse) error { return use.Dataset.SetScale(use.Axis, use.Scale, false) }

// Adopt implements [Editor].
func (Plain) Adopt(store.Node) error { return nil }

// WillWrite implements [Editor].
func (Plain) WillWrite(store.Node) error { return nil }
