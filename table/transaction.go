package table

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"path"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/tbx"
)

// transaction makes changes below a group that can be taken back.
type transaction struct {
	ctx      context.Context
	g        *tbx.Group
	undo     []func() error
	replaced []string // objects set aside, which go once all has succeeded
}

// atomically takes back what work did if it fails.
func atomically(ctx context.Context, g *tbx.Group, work func(*transaction) error) error {
	tx := &transaction{ctx: ctx, g: g}
	err := work(tx)
	if err != nil {
		for _, undo := range slices.Backward(tx.undo) {
			err = errors.Join(err, undo())
		}
		return err
	}
	for _, name := range tx.replaced {
		if tx.exists(name) { // and has not gone with a group around it
			err = errors.Join(err, g.Delete(name))
		}
	}
	return err
}

func (tx *transaction) exists(name string) bool {
	_, err := tx.g.Object(name)
	return !errors.Is(err, tbx.ErrNotFound)
}

// create notes the outermost object that a call adds on the way to name.
func (tx *transaction) create(name string, add func() error) error {
	if err := tx.ctx.Err(); err != nil {
		return err
	}
	for parent := path.Dir(name); parent != name && !tx.exists(parent); parent = path.Dir(name) {
		name = parent
	}
	err := add()
	if err == nil {
		tx.undo = append(tx.undo, func() error { return tx.g.Delete(name) })
	}
	return err
}

func (tx *transaction) createDataset(name string, data any, options []tbx.Option) (d *tbx.Dataset, err error) {
	err = tx.create(name, func() (err error) {
		d, err = tx.g.CreateDataset(name, data, options...)
		return err
	})
	return d, err
}

// requireGroup creates a group, or adds the attributes to one that is there.
func (tx *transaction) requireGroup(name string, attrs tbx.Attrs, order []string) error {
	if !tx.exists(name) {
		return tx.create(name, func() error {
			_, err := tx.g.CreateGroup(name, attrs)
			return err
		})
	}
	g, err := tx.g.Group(name)
	for i := 0; err == nil && i < len(order); i++ {
		err = tx.addAttr(g, order[i], attrs[order[i]])
	}
	return err
}

// addAttr never replaces an attribute, whose stored type could not be restored.
func (tx *transaction) addAttr(g *tbx.Group, name string, value any) error {
	old, found, err := g.LookupAttr(name)
	switch {
	case err != nil || found && reflect.DeepEqual(old, value):
		return err
	case found:
		return &tbx.PathError{Op: "import into", File: g.File().Name(), Path: g.Path(), Err: fmt.Errorf("attribute %q %w with another value", name, tbx.ErrExists)}
	}
	if err = g.SetAttr(name, value); err == nil {
		tx.undo = append(tx.undo, func() error { return g.DeleteAttr(name) })
	}
	return err
}

// setAside frees a name. The object stays in its group, since a move to
// another would flush the file.
func (tx *transaction) setAside(name string) error {
	if !tx.exists(name) {
		return nil
	}
	aside := name + ".replaced-" + rand.Text()
	err := tx.g.Move(name, aside)
	if err == nil {
		tx.replaced = append(tx.replaced, aside)
		tx.undo = append(tx.undo, func() error { return tx.g.Move(aside, name) })
	}
	return err
}
