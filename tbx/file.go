package tbx

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// root embeds a Group under a name that leaves the method Group visible.
type root = Group

// File is an open file. It has all the methods of its root [Group].
type File struct {
	*root
	name          string
	path          string // the name, from a folder that does not change
	plugins       []Plugin
	maxValueBytes int
	ctx           context.Context
	flushEvery    int
	onFlush       []func(*File)
	notice        func(message string)

	mu       fileLock
	closed   bool
	backend  store.File
	closer   io.Closer
	appended int                            // rows since the last flush
	owner    atomic.Pointer[dialect.Editor] // chosen at the first change, and again when the root's attributes have changed

	// epoch counts refreshes. An object from an earlier one is found again by
	// its path, and kept in refound.
	epoch   int
	refound sync.Map // *store.Trail to store.Node
	walks   atomic.Int32
	memo    sync.Map // what dialects have found out in this epoch
}

func newFile(name string, s *settings, backend store.File, closer io.Closer) *File {
	f := &File{
		name: name, path: durable.Absolute(name), plugins: s.plugins, maxValueBytes: s.config.MaxValueBytes, ctx: s.config.Context,
		flushEvery: s.flushEvery, onFlush: s.onFlush, notice: s.notice, backend: backend, closer: closer,
	}
	f.root = &Group{f.newObject(nil, backend.Root())}
	return f
}

// Name returns the name under which the file was opened, also after Close.
func (f *File) Name() string { return f.name }

// Root returns the root group.
func (f *File) Root() *Group { return f.root }

// Flush makes all changes so far durable. After a failure the file on disk is
// still valid, but this File accepts no more changes. It also fails, with [ErrCorrupt],
// if another program has cut, overwritten, deleted or replaced the file.
func (f *File) Flush() error {
	f.mu.Lock()
	err := ErrClosed
	if !f.closed {
		err = f.save(f.backend.Flush)
	}
	f.mu.Unlock()
	return f.flushed("flush", err)
}

func (f *File) save(flush func() error) error {
	file, isWritable := f.closer.(publisher)
	if err := flush(); err != nil || !isWritable {
		return err
	}
	f.appended = 0
	return file.Publish()
}

func (f *File) flushed(op string, err error) error {
	for i := 0; i < len(f.onFlush) && err == nil; i++ {
		f.onFlush[i](f)
	}
	return fileError(op, f.name, err)
}

// Close flushes and closes the file, and reports every failure to write it,
// also an earlier one. A second call does nothing.
func (f *File) Close() error {
	wasOpen, err := f.end(func() error { return f.save(f.backend.Finish) })
	if !wasOpen {
		return nil
	}
	return f.flushed("close", err)
}

// Discard closes the file without the changes since the last flush. Only values
// that were overwritten in place can remain.
func (f *File) Discard() error {
	_, err := f.end(f.backend.Abandon)
	return fileError("close", f.name, err)
}

func (f *File) end(last func() error) (wasOpen bool, err error) {
	if far, isDistant := f.closer.(*medium.Distant); isDistant {
		far.Dismiss()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return false, nil
	}
	f.closed = true
	return true, errors.Join(last(), f.backend.Close(), f.closer.Close())
}

// Image returns the bytes of a file from [CreateImage] or [EditImage], with all
// changes so far. It also works after Close.
func (f *File) Image() ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	memory, inMemory := f.closer.(*durable.Memory)
	if !inMemory {
		return nil, fileError("read", f.name, errors.New("it is not a file in memory that can be changed"))
	}
	if !f.closed {
		if err := f.backend.Flush(); err != nil {
			return nil, fileError("flush", f.name, err)
		}
	}
	return slices.Clone(memory.Bytes), nil
}

// Refresh takes in what another program has flushed to a local file since it
// was opened for reading or last refreshed. Open objects then stand for what is
// at their paths now. A [DataArray] keeps its positions; select again for new rows.
func (f *File) Refresh() error {
	return fileError("refresh", f.name, f.locked(&f.mu, f.refresh))
}

func (f *File) refresh() error {
	err := f.backend.Refresh(f.walks.Load() > 0)
	f.epoch++
	f.refound.Clear()
	f.memo.Clear()
	return err
}

// locked runs work on the open file while holding l, which is f.mu or its read side.
func (f *File) locked(l sync.Locker, work func() error) error {
	l.Lock()
	defer l.Unlock()
	if err := f.usable(); err != nil {
		return err
	}
	if named, byName := f.closer.(*medium.Named); byName {
		return named.While(work)
	}
	return work()
}

func (f *File) usable() error {
	if f.closed {
		return ErrClosed
	}
	return f.ctx.Err()
}
