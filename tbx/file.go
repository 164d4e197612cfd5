package tbx

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"

	"github.com/go-rdm/toolbox/internal/hdf5"
	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/storage"
	"github.com/go-rdm/toolbox/internal/store"
)

// root embeds a Group under a name that leaves the method Group visible.
type root = Group

// File is an open file. It has all the methods of its root [Group].
type File struct {
	*root
	name          string
	plugins       []Plugin
	maxValueBytes int
	ctx           context.Context

	mu      sync.RWMutex
	closed  bool
	backend store.File
	closer  io.Closer
	storage *storage.File // nil if the file is only read
}

func newFile(name string, s *settings, backend store.File, closer io.Closer) *File {
	f := &File{name: name, plugins: s.plugins, maxValueBytes: s.config.MaxValueBytes, ctx: s.ctx, backend: backend, closer: closer}
	f.root = &Group{object{file: f, node: backend.Root()}}
	return f
}

// Open opens a file for reading. The name is a path, or an http(s) URL on a
// server that answers range requests; only the parts that are needed are fetched.
func Open(name string, options ...Option) (*File, error) {
	f, err := open(name, options, func(s *settings) (source.Source, error) { return s.place(name).Open() })
	return f, fileError("open", name, err)
}

// NewReader is [Open] for the size bytes in r, which must allow concurrent
// reads. Closing the File does not close r.
func NewReader(r io.ReaderAt, size int64, options ...Option) (*File, error) {
	name := "(reader)"
	if named, ok := r.(interface{ Name() string }); ok {
		name = named.Name()
	}
	f, err := open(name, options, func(*settings) (source.Source, error) { return source.FromReader(r, max(size, 0)), nil })
	return f, fileError("open", name, err)
}

// OpenImage is [Open] for a file in memory, which must not change while it is open.
func OpenImage(image []byte, options ...Option) (*File, error) {
	return NewReader(namedImage{bytes.NewReader(image)}, int64(len(image)), options...)
}

const imageName = "(image)"

type namedImage struct{ *bytes.Reader }

func (namedImage) Name() string { return imageName }

func open(name string, options []Option, openSource func(*settings) (source.Source, error)) (*File, error) {
	s, err := newSettings(callOpen, options)
	if err != nil {
		return nil, err
	}
	src, err := openSource(s)
	if err != nil {
		return nil, err
	}
	backend, err := hdf5.Open(src, s.config)
	if err != nil {
		return nil, errors.Join(err, src.Close())
	}
	return newFile(name, s, backend, src), nil
}

func (s *settings) place(name string) source.Place {
	if source.IsURL(name) {
		return source.Remote{URL: name, Client: s.client, Context: s.ctx, Anywhere: s.anywhere}
	}
	return source.Local{Path: name, Anywhere: s.anywhere}
}

// Edit opens an existing file for reading and changing. [Attrs] and [RDF]
// among the options are set on the root group.
func Edit(name string, options ...Option) (*File, error) {
	s, err := newSettings(callEdit, options)
	if err != nil {
		return nil, fileError("edit", name, err)
	}
	file, size, err := storage.Open(name)
	if err != nil {
		return nil, fileError("edit", name, err)
	}
	file.NoSync = s.noSync
	backend, err := hdf5.Edit(file, size, s.place(name), s.config)
	if err != nil {
		return nil, fileError("edit", name, errors.Join(err, file.Close()))
	}
	f := newFile(name, s, backend, file)
	f.storage = file
	if len(s.attrs) > 0 || len(s.rdf) > 0 {
		if err := f.change("edit", &Change{Attrs: s.attrs, RDF: s.rdf}); err != nil {
			return nil, errors.Join(err, f.Close())
		}
	}
	return f, nil
}

// Create makes a new file. It refuses an existing one unless [Overwrite] is
// given. If it fails, it leaves no file behind.
//
// With an empty name it makes a temporary file. That file stays after Close,
// under [File.Name], until the caller or the system removes it.
func Create(name string, options ...Option) (*File, error) {
	f, err := create(name, options)
	if name == "" {
		name = "a temporary file"
	}
	return f, fileError("create", name, err)
}

func create(name string, options []Option) (*File, error) {
	s, err := newSettings(callCreate, options)
	if err != nil {
		return nil, err
	}
	attrs, err := prepareNew(s.plugins, &Change{Kind: KindGroup, Path: "/", Attrs: s.attrs, RDF: s.rdf})
	if err != nil {
		return nil, err
	}
	var file *storage.File
	switch {
	case name == "":
		file, err = storage.Temporary(".h5")
	case s.overwrite:
		file, err = storage.Replace(name)
	default:
		file, err = storage.Create(name)
	}
	if err != nil {
		return nil, err
	}
	if file.NoSync = s.noSync; name == "" {
		name = file.Name()
	}
	f := newFile(name, s, hdf5.Create(file, s.place(name), s.config), file)
	f.storage = file
	if err = f.node.SetAttrs(attrs); err == nil && !file.Replacing() {
		err = f.flush()
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return f, nil
}

// Name returns the name under which the file was opened, also after Close.
func (f *File) Name() string { return f.name }

// Root returns the root group.
func (f *File) Root() *Group { return f.root }

// Flush makes all changes so far durable. After a failure the file on disk is
// still valid, but this File accepts no more changes.
func (f *File) Flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return fileError("flush", f.name, ErrClosed)
	}
	return fileError("flush", f.name, f.flush())
}

func (f *File) flush() error {
	if err := f.backend.Flush(); err != nil || f.storage == nil {
		return err
	}
	return f.storage.Publish()
}

// Close flushes and closes the file. A second call does nothing.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return nil
	}
	f.closed = true
	return fileError("close", f.name, errors.Join(f.flush(), f.backend.Close(), f.closer.Close()))
}

// locked runs work on the open file while holding l, which is f.mu or its read side.
func (f *File) locked(l sync.Locker, work func() error) error {
	l.Lock()
	defer l.Unlock()
	if err := f.usable(); err != nil {
		return err
	}
	return work()
}

func (f *File) usable() error {
	if f.closed {
		return ErrClosed
	}
	return f.ctx.Err()
}
