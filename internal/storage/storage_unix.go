//go:build unix

package storage

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"github.com/go-rdm/toolbox/internal/store"
)

// lock takes the lock that libhdf5 takes, and honours the variable that turns
// it off. Where the file system has no locks, work goes on without.
func lock(f *os.File) error {
	if setting := os.Getenv("HDF5_USE_FILE_LOCKING"); setting == "FALSE" || setting == "0" {
		return nil
	}
	if err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return store.ErrLocked
	}
	return nil
}

func (f *File) rename() error {
	if err := os.Rename(f.path, f.target); err != nil {
		return err
	}
	old := f.replaced
	f.path, f.target, f.replaced = f.target, "", nil
	_ = old.Close() // nothing was written through it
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
	if err = dir.Sync(); errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}
