package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/format/exdir"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// Rescue saves what is left of the damaged HDF5 file src in a new one, dst. It
// never changes src. It takes the options of [Open], [Overwrite], [Notice] and [NoSync].
// [OnFlush] and [FlushEvery] have no meaning.
// It fails with [ErrLocked] if libhdf5 has src locked for writing, or if src changes meanwhile.
//
// Values that are lost become the dataset's fill value, and objects whose links
// are lost go under /lost+found. Each loss is a [*PathError] of the kind
// [ErrLeftOut], which names the object and the range; they are joined. With
// those, or with no error, dst has been written. With any other error it has not.
//
// Bytes that were overwritten where the format has no checksum, as in
// uncompressed numbers, cannot be told from values, and are saved as they are.
func Rescue(src, dst string, options ...Option) error {
	losses, err := rescue(src, dst, options)
	if err != nil {
		return fileError("rescue "+medium.Redact(src)+" to", dst, err)
	}
	errs := make([]error, len(losses))
	for i, loss := range losses {
		errs[i] = &PathError{Op: "rescue", File: src, Path: loss.Path, Err: fmt.Errorf("%w: %w", ErrLeftOut, loss.Err)}
	}
	return errors.Join(errs...)
}

func rescue(from, to string, options []Option) ([]hdf5.Loss, error) {
	s, err := newSettings(callOpen|callCreate, options)
	switch {
	case err != nil:
		return nil, err
	case to == "":
		return nil, errors.New("it needs a name")
	case len(s.attrs) > 0 || s.rdf != nil || s.plugins != nil:
		return nil, errors.New("a rescue takes no attributes, annotations or plugins")
	case isFolder(from) || exdir.Named(to):
		return nil, errkind.Unsupportedf("rescuing from or to anything but an HDF5 file")
	case durable.Within(from, to) || from == to && s.mounted(to) != nil:
		return nil, errors.New("that is the source, which a rescue never changes")
	}
	src, err := s.place(from).Open()
	if err != nil {
		return nil, fmt.Errorf("the source: %w", err)
	}
	losses, err := s.rescueFrom(src, to)
	return losses, cmp.Or(err, src.Close())
}

func (s *settings) rescueFrom(src medium.Source, name string) ([]hdf5.Loss, error) {
	if found := format.ByContent(src); found != format.Default() {
		return nil, errkind.Unsupportedf("rescuing a file of format %s, which is not HDF5; a copy keeps the objects that can be read", found.Name)
	}
	var held steady
	if local, isLocal := src.(medium.Followed); isLocal {
		hold, err := local.Hold()
		if err != nil {
			return nil, err
		}
		held.hold = hold
		defer held.release()
		local.Look() // a writer may have closed it just now
	}
	file, err := s.createStorage(name)
	if err != nil {
		return nil, err
	}
	backend, losses, err := hdf5.Rescue(src, file, s.place(name), s.config)
	if err == nil && losses != nil {
		losses = mendScales(backend.Root(), name, losses)
	}
	if err == nil {
		err = backend.Finish()
	}
	if err = cmp.Or(held.check(), err); err == nil {
		err = file.Publish()
	}
	if err == nil {
		s.tellOf(created{name: name, file: file})
	}
	return losses, cmp.Or(err, file.Close())
}

// mendScales keeps the datasets of a rescued file from being bound to wrong dimensions, and adds to the losses what it does.
func mendScales(root store.Node, name string, losses []hdf5.Loss) []hdf5.Loss {
	damaged := map[string]bool{}
	for _, loss := range losses {
		damaged[loss.Path] = true
	}
	cf.Mender{
		Root: root, IsNetCDF: cf.Owns(root, name),
		Damaged: func(path string) bool { return damaged[path] || strings.HasPrefix(path, "/lost+found/") },
		Tell: func(path, what, done string) {
			damaged[path], losses = true, append(losses, hdf5.Loss{Path: path, Err: errors.New(what + ": " + done)})
		},
	}.Mend()
	slices.SortStableFunc(losses, func(a, b hdf5.Loss) int { return cmp.Compare(a.Path, b.Path) })
	return losses
}
