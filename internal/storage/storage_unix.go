//go:build unix

package storage

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/store"
)

// lock takes libhdf5's exclusive lock, which fails if any program of libhdf5's
// has the file open, and then shares it. That still keeps writers out, and lets
// readers in. Where the file system has no locks, work goes on without.
func lock(f *os.File) error {
	if refused(f, unix.LOCK_EX) || refused(f, unix.LOCK_SH) {
		return store.ErrLocked
	}
	source.MarkWriter(f)
	return nil
}

func refused(f *os.File, how int) bool {
	return source.UseLocks() && errors.Is(unix.Flock(int(f.Fd()), how|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// sharesLock reports whether a reader of libhdf5's has come in. Asking costs
// our lock for an instant, so it must be taken again.
func sharesLock(f *os.File) (bool, error) {
	shared := refused(f, unix.LOCK_EX)
	if refused(f, unix.LOCK_SH) {
		return true, store.ErrLocked
	}
	return shared, nil
}

func (f *File) rename() error {
	if err := f.move(); err != nil {
		return err
	}
	if f.replaced != nil {
		_ = f.replaced.Close() // nothing was written through it
	}
	f.path, f.replaced = f.target, nil
	return nil
}

// syncFolder makes a folder's list of names durable, where that can be done.
func syncFolder(path string) error {
	dir, err := os.Open(path)
	if errors.Is(err, os.ErrPermission) {
		return nil
	}
	if err != nil {
		return err
	}
	if err = dir.Sync(); cannotSync(err) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}
