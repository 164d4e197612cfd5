package tbx

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// Open opens a file for reading. The name is a path, an http(s) URL on a server that
// answers range requests, or that of a [Mount]; only the parts that are needed are fetched.
// The format is recognised by content: a folder is opened as an Exdir tree.
func Open(name string, options ...Option) (*File, error) {
	f, err := open(name, options, func(s *settings) (medium.Source, error) { return s.place(name).Open() })
	if err != nil && isFolder(name) {
		f, err = openTree(name, options)
	}
	return f, fileError("open", name, err)
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir() && !medium.IsURL(name)
}

func openTree(name string, options []Option) (*File, error) {
	s, err := newSettings(callOpen, options)
	if err != nil {
		return nil, err
	}
	backend, err := format.OfFolder(name).Open(name, s.byName, s.config)
	if err != nil {
		return nil, err
	}
	return newFile(name, s, backend, io.NopCloser(nil)), nil
}

// NewReader is [Open] for the size bytes in r, which must allow concurrent
// reads. Closing the File does not close r.
func NewReader(r io.ReaderAt, size int64, options ...Option) (*File, error) {
	name := "(reader)"
	if named, ok := r.(interface{ Name() string }); ok {
		name = named.Name()
	}
	f, err := open(name, options, func(s *settings) (medium.Source, error) {
		if r == nil {
			return nil, errors.New("the reader is nil")
		}
		if s.byName {
			return nil, errors.New("option ByName does not apply to this call")
		}
		return medium.FromReader(r, max(size, 0)), nil
	})
	return f, fileError("open", name, err)
}

// OpenImage is [Open] for a file in memory, which must not change while it is open.
func OpenImage(image []byte, options ...Option) (*File, error) {
	return NewReader(namedImage{bytes.NewReader(image)}, int64(len(image)), options...)
}

const imageName = "(image)"

type namedImage struct{ *bytes.Reader }

func (namedImage) Name() string { return imageName }

func open(name string, options []Option, openSource func(*settings) (medium.Source, error)) (*File, error) {
	s, err := newSettings(callOpen, options)
	if err != nil {
		return nil, err
	}
	src, err := openSource(s)
	if err != nil {
		return nil, err
	}
	backend, err := format.OfFile(src).Open(src, s.config)
	if err != nil {
		return nil, errors.Join(format.Identify(src, err), src.Close())
	}
	return newFile(name, s, backend, src), nil
}

// publisher is where a file or a tree that can be changed is kept.
type publisher interface {
	// Publish puts a new one, whose content is flushed, under its name.
	Publish() error
	// Close removes one that was never published.
	io.Closer
}

// writable is the publisher of a single file.
type writable interface {
	format.Storage
	publisher
}

// Edit opens an HDF5 file or an Exdir tree for reading and changing. [Attrs] and
// [RDF] among the options are set on the root group. It fails with [ErrLocked] if
// another writer, or any program of libhdf5's, has the file open.
func Edit(name string, options ...Option) (*File, error) {
	s, err := newSettings(callEdit, options)
	if err != nil {
		return nil, fileError("edit", name, err)
	}
	if s.mounted(name) != nil {
		return nil, fileError("edit", name, errOnMedium)
	}
	if isFolder(name) {
		backend, tree, err := format.OfFolder(name).Edit(name, s.config)
		if err != nil {
			return nil, fileError("edit", name, err)
		}
		tree.NoSync = s.noSync
		return s.startEditing(newFile(name, s, backend, tree))
	}
	file, size, err := durable.Open(name)
	if err != nil {
		return nil, fileError("edit", name, err)
	}
	file.NoSync = s.noSync
	return s.edit(name, file, size, s.place(name))
}

// EditImage is [Edit] for a copy of a file in memory. [File.Image] returns the result.
func EditImage(image []byte, options ...Option) (*File, error) {
	s, err := newSettings(callEdit, options)
	if err != nil {
		return nil, fileError("edit", imageName, err)
	}
	return s.edit(imageName, &durable.Memory{Bytes: slices.Clone(image)}, int64(len(image)), medium.Nowhere{})
}

func (s *settings) edit(name string, file writable, size int64, place medium.Place) (*File, error) {
	backend, err := format.OfFile(file).Edit(file, size, place, s.config)
	if err != nil {
		return nil, fileError("edit", name, errors.Join(err, file.Close()))
	}
	return s.startEditing(newFile(name, s, backend, file))
}

func (s *settings) startEditing(f *File) (*File, error) {
	if len(s.attrs) > 0 || len(s.rdf) > 0 {
		if err := f.change("edit", &Change{Attrs: s.attrs, RDF: s.rdf}); err != nil {
			return nil, errors.Join(err, f.Discard())
		}
	}
	return f, nil
}

// Create makes a new HDF5 file, or an Exdir tree if the name ends in ".exdir".
// It refuses an existing one unless [Overwrite] is given. If it fails, it leaves
// no file behind.
//
// With an empty name it makes a temporary file. That file stays after Close,
// under [File.Name], until the caller or the system removes it.
func Create(name string, options ...Option) (*File, error) {
	f, err := create(options, func(s *settings) (created, error) { return s.createNamed(name) })
	if name == "" {
		name = "a temporary file"
	}
	return f, fileError("create", name, err)
}

// CreateImage makes a new file in memory. [File.Image] returns its bytes.
func CreateImage(options ...Option) (*File, error) {
	f, err := create(options, func(s *settings) (created, error) {
		return created{name: imageName, format: format.Default(), place: medium.Nowhere{}, file: &durable.Memory{}}, nil
	})
	return f, fileError("create", imageName, err)
}

// created is a new file that is empty and unpublished. To keep it, start it, finish its
// backend and publish its file. Either way, close the one and then the other.
type created struct {
	name      string
	format    *format.Format
	place     medium.Place
	backend   store.File // a single file has none until it is started
	file      publisher
	replacing bool
}

// tellOf passes on the notices of a file that has been published.
func (s *settings) tellOf(c created) {
	if file, ok := c.file.(interface{ Notices() []string }); ok && s.notice != nil {
		for _, message := range file.Notices() {
			s.notice(c.name + ": " + message)
		}
	}
}

// createNamed is reserve for [Create], which makes the default format under the name of one that is only read.
func (s *settings) createNamed(name string) (created, error) {
	if s.mounted(name) != nil {
		return created{}, errOnMedium
	}
	if named := format.Named(name); named.CanCreate() {
		return s.reserve(name, named)
	}
	return s.reserve(name, format.Default())
}

// reserve makes room for a new file, and takes the lock of the one that it will replace.
func (s *settings) reserve(name string, as *format.Format) (created, error) {
	if as.Tree != nil {
		if s.mounted(name) != nil {
			return created{}, errkind.Unsupportedf("an %s tree on a medium", as.Name)
		}
		backend, tree, err := as.Tree.Create(name, s.overwrite, s.config)
		if err != nil {
			return created{}, err
		}
		tree.NoSync = s.noSync
		return created{name: name, format: as, backend: backend, file: tree, replacing: tree.Replaces()}, nil
	}
	file, err := s.createStorage(name)
	if err != nil {
		return created{}, err
	}
	if name == "" {
		name = file.Target()
	}
	replaced, _ := file.Replaced()
	return created{name: name, format: as, place: s.place(name), file: file, replacing: replaced != nil}, nil
}

// start gives the file its first content: none, or that of an original of the same format.
func (c *created) start(s *settings, original store.File) (err error) {
	if c.format.File != nil {
		c.backend, err = c.format.File.Create(c.file.(writable), c.place, s.config, original)
	} else if original != nil {
		err = c.format.Tree.Copy(c.backend, original)
	}
	return err
}

func (s *settings) createStorage(name string) (file *durable.File, err error) {
	switch on := s.mounted(name); {
	case on != nil:
		return s.stage(on, name)
	case name == "":
		file, err = durable.Temporary(".h5")
	case s.overwrite:
		file, err = durable.Replace(name)
	default:
		file, err = durable.Create(name)
	}
	if err != nil {
		return nil, err
	}
	if old, size := file.Replaced(); old != nil {
		if err := format.CheckUnused(old, size); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	file.NoSync = s.noSync
	return file, nil
}

func create(options []Option, reserve func(*settings) (created, error)) (*File, error) {
	s, err := newSettings(callCreate, options)
	if err != nil {
		return nil, err
	}
	attrs, err := prepareNew(s.plugins, &Change{Kind: KindGroup, Path: "/", Attrs: s.attrs, RDF: s.rdf})
	if err != nil {
		return nil, err
	}
	c, err := reserve(s)
	if err != nil {
		return nil, err
	}
	if err := c.start(s, nil); err != nil {
		return nil, errors.Join(err, c.file.Close())
	}
	f := newFile(c.name, s, c.backend, c.file)
	if c.replacing {
		tell := sync.OnceFunc(func() { s.tellOf(c) })
		f.onFlush = append(f.onFlush, func(*File) { tell() })
	}
	if err = f.storeAttrs(attrs); err == nil && !c.replacing {
		err = f.save(c.backend.Flush)
	}
	if err != nil {
		return nil, errors.Join(err, c.file.Close())
	}
	return f, nil
}
