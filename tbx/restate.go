package tbx

import (
	"errors"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect/calibrated"
	"github.com/go-rdm/toolbox/internal/dialect/hdfeos"
	"github.com/go-rdm/toolbox/internal/format/hdf4"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// restater gives a copy out of HDF4 the attributes by which other formats' readers get the same values.
type restater struct {
	file    *File
	notices []string // they wait until no lock is held
}

// changes needs the file's lock.
func (r *restater) changes(at *store.Trail, node store.Node) []store.NamedArray {
	if r.file.backend.Format() != hdf4.Format {
		return nil
	}
	o := r.file.newObject(at, node)
	changes, notice := hdfeos.Restate(o.subject(node))
	if notice != "" {
		r.notices = append(r.notices, o.fail("copy", errors.New(notice)).Error())
	}
	return changes
}

// tell gives the notices to a function, or if that is nil, to the file's.
func (r *restater) tell(notice func(string)) {
	if notice == nil {
		notice = r.file.notice
	}
	for i := 0; i < len(r.notices) && notice != nil; i++ {
		notice(r.notices[i])
	}
}

// restateLike changes the attributes of an object as a copy would, if the one at a path from
// other is such a copy. Whatever cannot be read leaves them as they are, and so different.
func restateLike(attrs Attrs, o, other Object, path string) {
	var changes []store.NamedArray
	_ = o.base().read(func(node store.Node) error {
		changes = (&restater{file: o.File()}).changes(o.base().trail, node)
		return nil
	})
	if changes == nil {
		return
	}
	_ = other.base().read(func(start store.Node) error {
		copied, err := store.Resolve(start, strings.TrimPrefix(path, "/"))
		if err != nil || !calibrated.IsRestated(copied) {
			return err
		}
		for _, c := range changes {
			if delete(attrs, c.Name); c.Value != nil {
				attrs[c.Name] = natural(*c.Value)
			}
		}
		return nil
	})
}
