// Package storage opens local files for writing: locked against other
// writers, and replacing an existing file only when the new one is whole.
package storage

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/store"
)

var errRemote = store.Unsupportedf("a file on a web server can only be read")

// File is a local file that is open for writing.
type File struct {
	*os.File
	// NoSync skips the waits for the disk.
	NoSync bool

	path      string
	published bool     // the file stands durably under its final name
	target    string   // the final name, while the file has another
	replaced  *os.File // the file at target, held for its lock
}

// Open opens an existing file and returns its size.
func Open(path string) (*File, int64, error) {
	if source.IsURL(path) {
		return nil, 0, errRemote
	}
	f, _, err := source.OpenRegular(path, os.O_RDWR)
	if err != nil {
		return nil, 0, err
	}
	// Only with the lock is the size final and the file still the one at path.
	var locked, current fs.FileInfo
	if err = lock(f); err == nil {
		locked, err = f.Stat()
	}
	if err == nil {
		current, err = os.Stat(path)
	}
	if err == nil && !os.SameFile(locked, current) {
		err = store.ErrLocked
	}
	if err != nil {
		return nil, 0, errors.Join(source.Cause(err), f.Close())
	}
	return &File{File: f, path: path, published: true}, locked.Size(), nil
}

// Create makes a file that must not exist.
func Create(path string) (*File, error) {
	if source.IsURL(path) {
		return nil, errRemote
	}
	f, _, err := source.OpenRegular(path, os.O_RDWR|os.O_CREATE|os.O_EXCL)
	if errors.Is(err, fs.ErrExist) {
		return nil, store.ErrExists
	}
	if err != nil {
		return nil, err
	}
	file := &File{File: f, path: path}
	if err := lock(f); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// Temporary makes a file with a new name in the system's temporary folder.
func Temporary(suffix string) (*File, error) {
	return Create(filepath.Join(os.TempDir(), "tbx-"+rand.Text()[:12]+suffix))
}

// Replace is Create for a path that may exist. The old file stays as it is
// until Publish; meanwhile the new one lies beside it under a hidden name.
func Replace(path string) (*File, error) {
	target, err := filepath.EvalSymlinks(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Create(path)
	}
	if err != nil {
		return nil, source.Cause(err)
	}
	old, _, err := Open(target)
	if err != nil {
		return nil, err
	}
	f, err := Create(filepath.Join(filepath.Dir(target), ".tbx-"+rand.Text()[:12]+".tmp"))
	if err != nil {
		return nil, errors.Join(err, old.Close())
	}
	f.target, f.replaced = target, old.File
	if info, err := old.Stat(); err == nil {
		_ = f.Chmod(info.Mode().Perm()) // some file systems have no permissions
	}
	return f, nil
}

// Replacing reports whether Publish will replace another file.
func (f *File) Replacing() bool { return f.target != "" }

// Sync waits until the disk has what was written.
func (f *File) Sync() error {
	if f.NoSync {
		return nil
	}
	return f.File.Sync()
}

// Publish puts a new file, whose content is synced, durably under its name.
func (f *File) Publish() error {
	if f.published {
		return nil
	}
	if f.target != "" {
		if err := f.rename(); err != nil {
			return fmt.Errorf("replacing the old file: %w", err)
		}
	}
	f.published = true
	if f.NoSync {
		return nil
	}
	return syncFolder(filepath.Dir(f.path))
}

// Close closes the file, and removes it if it was never published.
func (f *File) Close() error {
	err := f.File.Close()
	if f.replaced != nil {
		err = errors.Join(err, f.replaced.Close())
	}
	if !f.published {
		err = errors.Join(err, os.Remove(f.path))
	}
	return err
}

// WriteFile makes or replaces the file at path with what write produces, or
// leaves things as they were. It refuses to replace the file named input.
func WriteFile(path, input string, write func(io.Writer) error) error {
	if old, err := os.Stat(path); err == nil {
		if in, err := os.Stat(input); err == nil && os.SameFile(old, in) {
			return errors.New("it is the file being read")
		}
	}
	f, err := Replace(path)
	if err != nil {
		return err
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err == nil {
		err = f.Publish()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	return err
}
