package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/exdir"
	"github.com/go-rdm/toolbox/internal/hdf5"
	"github.com/go-rdm/toolbox/internal/storage"
	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/transfer"
)

// SaveAs writes a compact copy of the file, as [Group.Copy] would: an Exdir tree
// if the name ends in ".exdir", and otherwise an HDF5 file in today's format. It
// takes the options of [Create] that concern the file on disk. The copy appears
// under its name only once it is finished. With [ErrLeftOut] it does appear.
func (f *File) SaveAs(name string, options ...Option) error {
	s, err := newSettings(callCreate, options)
	var losses []transfer.Loss
	switch {
	case err != nil:
	case name == "":
		err = errors.New("it needs a name")
	case slices.Contains([]string{".h4", ".hdf4"}, strings.ToLower(filepath.Ext(name))):
		err = store.Unsupportedf("writing HDF4")
	case len(s.attrs) > 0 || s.rdf != nil || s.plugins != nil:
		err = errors.New("a copy takes no attributes, annotations or plugins")
	default:
		err = f.locked(&f.mu, func() (err error) {
			losses, err = f.saveAs(name, s)
			return err
		})
	}
	if err != nil {
		return fileError("copy "+f.name+" to", name, err)
	}
	return f.leftOut(losses)
}

func (f *File) saveAs(name string, s *settings) ([]transfer.Loss, error) {
	if original, isHDF5 := f.backend.(*hdf5.File); isHDF5 && !exdir.Named(name) {
		return nil, s.copyHDF5(name, original)
	}
	replaced := s.overwrite && storage.Within(f.name, name)
	if replaced && !storage.Within(name, f.name) {
		return nil, errors.New("the source lies within it, and would be deleted with it")
	}
	target, err := s.createNamed(name)
	if err != nil {
		return nil, err
	}
	backend, file := target.backend, target.file
	c := transfer.Copy{Context: f.ctx, Nested: exdir.Named(name)}
	if original, isTree := f.backend.(*exdir.File); isTree && c.Nested {
		err = backend.(*exdir.File).CopyFrom(original)
	} else {
		err = c.Root(f.backend.Root(), backend.Root())
	}
	if err == nil && replaced && c.Losses != nil {
		err = fmt.Errorf("a copy that lacks something cannot replace its source: %s: %w", c.Losses[0].At, c.Losses[0].Err)
	}
	if err == nil {
		err = finish(backend, file)
	}
	return c.Losses, cmp.Or(err, backend.Close(), file.Close())
}

func (s *settings) copyHDF5(name string, original *hdf5.File) error {
	file, err := s.createStorage(name)
	if err != nil {
		return err
	}
	backend, err := hdf5.Create(file, s.place(name), s.config, original)
	if err == nil {
		err = finish(backend, file)
	}
	return cmp.Or(err, file.Close())
}

func finish(backend store.File, file publisher) error {
	if err := backend.Finish(); err != nil {
		return err
	}
	return file.Publish()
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
