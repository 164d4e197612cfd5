package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/exdir"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/format/transfer"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// SaveAs writes a compact copy of the file, as [Group.Copy] would: an Exdir tree
// if the name ends in ".exdir", and otherwise an HDF5 file in today's format. It
// takes the options of [Create] that concern the file on disk. The copy appears
// under its name only once it is finished. With [ErrLeftOut] it does appear.
//
// It fails with [ErrLocked] while libhdf5 writes the file without SWMR, and keeps new
// writers out meanwhile. If one has come and gone since the file was opened, or the
// copy replaces the file itself, it does a [File.Refresh] first.
func (f *File) SaveAs(name string, options ...Option) error {
	s, err := newSettings(callCreate, options)
	var target created
	var losses []transfer.Loss
	switch {
	case err != nil:
	case name == "":
		err = errors.New("it needs a name")
	case slices.Contains([]string{".h4", ".hdf4"}, strings.ToLower(filepath.Ext(name))):
		err = errkind.Unsupportedf("writing HDF4")
	case len(s.attrs) > 0 || s.rdf != nil || s.plugins != nil:
		err = errors.New("a copy takes no attributes, annotations or plugins")
	default:
		err = f.locked(&f.mu, func() (err error) {
			target, losses, err = f.saveAs(name, s)
			return err
		})
	}
	if err != nil {
		return fileError("copy "+medium.Redact(f.name)+" to", name, err)
	}
	s.tellOf(target)
	return f.leftOut(losses)
}

// saveAs takes the lock of what it replaces before it reads anything.
func (f *File) saveAs(name string, s *settings) (target created, losses []transfer.Loss, err error) {
	if s.overwrite && durable.Within(f.path, name) && !durable.Within(name, f.path) {
		return target, nil, errors.New("the source lies within it, and would be deleted with it")
	}
	original, isHDF5 := f.backend.(*hdf5.File)
	var single *durable.File
	if isHDF5 && !exdir.Named(name) {
		single, err = s.createStorage(name)
		target = created{name: name, file: single}
	} else {
		target, err = s.createNamed(name)
	}
	if err != nil {
		return target, nil, err
	}
	defer func() {
		if target.backend != nil {
			err = cmp.Or(err, target.backend.Close())
		}
		err = cmp.Or(err, target.file.Close())
	}()

	itself := s.overwrite && f.isAt(name)
	if itself {
		if err := f.checkReplaceable(name); err != nil {
			return target, nil, err
		}
	}
	held, err := f.holdSteady(itself)
	if err != nil {
		return target, nil, err
	}
	defer held.release()
	if single == nil {
		losses, err = f.transferTo(target.backend)
	} else if backend, createErr := hdf5.Create(single, s.place(name), s.config, original); createErr == nil {
		target.backend = backend
	} else {
		err = createErr
	}
	if err == nil && itself && losses != nil {
		err = fmt.Errorf("a copy that lacks something cannot replace its source: %s: %w", losses[0].At, losses[0].Err)
	}
	if err == nil {
		err = target.backend.Finish()
	}
	// A change explains any damage that the copy has met.
	if err = cmp.Or(held.check(), err); err != nil {
		return target, nil, err
	}
	if tree, isTree := target.file.(*durable.Tree); isTree {
		tree.Finished = true
	}
	return target, losses, target.file.Publish()
}

func (f *File) transferTo(target store.File) ([]transfer.Loss, error) {
	tree, toTree := target.(*exdir.File)
	if original, isTree := f.backend.(*exdir.File); isTree && toTree {
		return nil, tree.CopyFrom(original)
	}
	c := transfer.Copy{Context: f.ctx, Nested: toTree}
	err := c.Root(f.backend.Root(), target.Root())
	return c.Losses, err
}

func (f *File) leftOut(losses []transfer.Loss) error {
	errs := make([]error, len(losses))
	for i, loss := range losses {
		errs[i] = pathError("copy", f.name, loss.At, fmt.Errorf("%w: %w", ErrLeftOut, loss.Err))
	}
	return errors.Join(errs...)
}

func sameFormat(a, b *File) bool { return reflect.TypeOf(a.backend) == reflect.TypeOf(b.backend) }

// convert copies an object from a file of another format.
func (g *Group) convert(path string, from *object) (leftOut, err error) {
	names := store.Split(path)
	if _, err := g.Object(path); err == nil {
		return nil, g.failAt("copy to", path, ErrExists)
	}
	last := len(names) - 1
	parent, err := g.start(path).public().(*Group).RequireGroup(strings.Join(names[:max(last, 0)], "/"))
	if err != nil {
		return nil, err
	}
	_, isTree := g.file.backend.(*exdir.File)
	c := transfer.Copy{Context: g.file.ctx, Nested: isTree}
	err = lockBoth(g.file, from.file, func() error {
		original, err := from.current()
		if err != nil {
			return err
		}
		return c.Member(original, from.trail, store.Member{Group: parent.node, Name: names[last]})
	})
	if err != nil {
		return nil, g.failAt("copy to", path, err)
	}
	return from.file.leftOut(c.Losses), nil
}
