package tbx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/format/transfer"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// SaveAs writes a compact copy of the file, as [Group.Copy] would: an Exdir tree
// if the name ends in ".exdir", and otherwise an HDF5 file in today's format. The copy
// appears under its name only once it is finished. With [ErrLeftOut] it does appear.
// Readers of the file go on meanwhile, and changes wait. A copy of an HDF4 file has
// each calibration restated for CF's rule, and keeps the attributes that this replaces.
//
// It takes [Overwrite], [Notice], [NoSync], [Mount] and [Context]; a copy that is ended by
// that or by the file's own context leaves nothing. The other options of [Create] have no
// meaning: the file is read as it was opened, and no [File] stands for the copy. Only
// the file's own context ends a request for an object or an attribute that a server
// does not answer, and a copy waits for an earlier one of the same [File].
//
// It fails with [ErrLocked] while libhdf5 writes the file without SWMR, and keeps new
// writers out meanwhile. If one has come and gone since the file was opened, or the
// copy replaces the file itself, it does a [File.Refresh] first.
func (f *File) SaveAs(name string, options ...Option) error {
	s, err := newSettings(callCreate, options)
	var target created
	var losses []transfer.Loss
	restated := restater{file: f}
	switch {
	case err != nil:
	case name == "":
		err = errors.New("it needs a name")
	case !format.Named(name).CanCreate():
		err = errkind.Unsupportedf("writing %s", format.Named(name).Name)
	case len(s.attrs) > 0 || s.rdf != nil || s.plugins != nil:
		err = errors.New("a copy takes no attributes, annotations or plugins")
	case s.config.Context.Err() != nil:
		err = s.config.Context.Err()
	default:
		defer s.endWith(f.ctx)()
		err = f.locked(&f.mu, func() (err error) {
			target, losses, err = f.saveAs(name, s, &restated)
			return err
		})
	}
	if err != nil {
		return fileError("copy "+medium.Redact(f.name)+" to", name, err)
	}
	s.tellOf(target)
	restated.tell(s.notice)
	return f.leftOut(losses)
}

// endWith makes a call's context end with that of a file too, until stop is called.
func (s *settings) endWith(file context.Context) (stop func()) {
	if s.config.Context == context.Background() {
		s.config.Context = file
	}
	s.config.Context, stop = parallel.Within(s.config.Context, file)
	return stop
}

// saveAs takes the lock of what it replaces before it reads anything.
func (f *File) saveAs(name string, s *settings, r *restater) (target created, losses []transfer.Loss, err error) {
	switch {
	case s.overwrite && durable.Within(f.path, name) && !durable.Within(name, f.path):
		return target, nil, errors.New("the source lies within it, and would be deleted with it")
	case s.overwrite && name == f.name && s.mounted(name) != nil:
		return target, nil, errkind.Unsupportedf("replacing a file on a medium by a copy of itself")
	}
	if target, err = s.reserve(name, format.Named(name)); err != nil {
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
	err = f.lend(target.format.Name, func() (err error) {
		if losses, err = f.copyInto(&target, s, r); err == nil && itself && losses != nil {
			err = fmt.Errorf("a copy that lacks something cannot replace its source: %s: %w", losses[0].At, losses[0].Err)
		}
		if err == nil {
			err = target.backend.Finish()
		}
		// A change explains any damage that the copy has met.
		if err = cmp.Or(held.check(), err, s.config.Context.Err()); err != nil {
			return err
		}
		if tree, isTree := target.file.(*durable.Tree); isTree {
			tree.Finished = true
		}
		return target.file.Publish()
	})
	return target, losses, err
}

// copyInto starts a new file with all of f: as it is stored if the format is the same, and otherwise by its values.
func (f *File) copyInto(target *created, s *settings, r *restater) ([]transfer.Loss, error) {
	if target.format == format.Of(f.backend) {
		return nil, target.start(s, f.backend)
	}
	if err := target.start(s, nil); err != nil {
		return nil, err
	}
	ctx, stop := parallel.Within(f.ctx, s.config.Context) // the file's says where to report progress
	defer stop()
	c := transfer.Copy{Context: ctx, Nested: target.format.Nested, Restate: r.changes}
	err := c.Root(f.backend.Root(), target.backend.Root())
	return c.Losses, err
}

func (f *File) leftOut(losses []transfer.Loss) error {
	errs := make([]error, len(losses))
	for i, loss := range losses {
		errs[i] = pathError("copy", f.name, loss.At, fmt.Errorf("%w: %w", ErrLeftOut, loss.Err))
	}
	return errors.Join(errs...)
}

func sameFormat(a, b *File) bool { return a.backend.Format() == b.backend.Format() }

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
	restated := restater{file: from.file}
	c := transfer.Copy{Context: g.file.ctx, Nested: format.Of(g.file.backend).Nested, Restate: restated.changes}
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
	restated.tell(nil)
	return from.file.leftOut(c.Losses), nil
}
