package tbx

import (
	"errors"
	"io"
	"io/fs"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

var errNoRaw = errkind.Unsupportedf("raw folders and files, which only Exdir has")

// CreateRaw makes a raw folder in an Exdir tree, and the groups that its path
// leads through. It is a group that takes files, by WriteRaw, instead of members.
func (g *Group) CreateRaw(path string, options ...Option) (*Group, error) {
	if _, holdsRaw := g.node.(store.RawHolder); !holdsRaw {
		return nil, g.failAt("create", path, errNoRaw)
	}
	s, err := newSettings(callGroup, options)
	if err != nil {
		return nil, g.failAt("create", path, err)
	}
	folder := &Group{}
	if folder.object, err = g.create("create", path, store.NewNode{Raw: true}, &Change{Kind: KindGroup, Attrs: s.attrs, RDF: s.rdf}); err != nil {
		return nil, err
	}
	return folder, nil
}

// IsRaw reports whether the group is a raw folder of an Exdir tree.
func (g *Group) IsRaw() bool {
	holder, holdsRaw := g.node.(store.RawHolder)
	return holdsRaw && holder.IsRaw()
}

// RawFiles lists the files in a raw folder, or those that an Exdir group or
// dataset has beside its own, by slash-separated paths in byte order. In other
// formats there are none.
func (o *object) RawFiles() (names []string, err error) {
	err = o.read(func(node store.Node) error {
		if holder, holdsRaw := node.(store.RawHolder); holdsRaw {
			names, err = holder.RawFiles()
		}
		return err
	})
	return names, err
}

// OpenRaw opens one of the RawFiles for reading. The result is also an
// [io.ReaderAt] and an [io.Seeker], and the caller closes it.
func (o *object) OpenRaw(name string) (file fs.File, err error) {
	err = o.read(func(node store.Node) error {
		holder, holdsRaw := node.(store.RawHolder)
		if !holdsRaw {
			return errNoRaw
		}
		file, err = holder.OpenRaw(name)
		return err
	})
	return file, err
}

// WriteRaw adds or replaces a file in a raw folder or beside an Exdir dataset's
// values, with the folders that its slash-separated name leads through. Like any
// change, it is durable after a flush. Reading content must not use the File.
func (o *object) WriteRaw(name string, content io.Reader) error {
	return o.write("write a raw file to", func() error {
		holder, holdsRaw := o.node.(store.RawHolder)
		if !holdsRaw {
			return errNoRaw
		}
		if content == nil {
			return errors.New("the content is nil")
		}
		return holder.WriteRaw(name, content)
	})
}
