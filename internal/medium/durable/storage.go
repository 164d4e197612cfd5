// Package durable opens local files for writing: locked against other
// writers, and replacing an existing file only when the new one is whole.
package durable

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
)

var (
	errRemote     = errkind.Unsupportedf("a file on a web server can only be read")
	errSupplanted = fmt.Errorf("%w: another file has been put in its place meanwhile", errkind.ErrLocked)
)

// File is a local file that is open for writing.
type File struct {
	*os.File
	// NoSync skips the waits for the disk.
	NoSync bool

	path      string
	published bool   // the file stands durably under its final name
	target    string // the final name, while the file has another
	replaces  bool
	replaced  *os.File    // the file at target, held for its lock
	held      fs.FileInfo // of that file
	notices   []string
	put       func(*io.SectionReader) error // set for a file that is published elsewhere
	probes    probes
	known
}

// Open opens an existing file and returns its size.
func Open(path string) (*File, int64, error) {
	if medium.IsURL(path) {
		return nil, 0, errRemote
	}
	f, _, err := medium.OpenRegular(path, os.O_RDWR)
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
		err = errkind.ErrLocked
	}
	if err != nil {
		return nil, 0, errors.Join(errkind.Cause(err), f.Close())
	}
	file := &File{File: f, path: Absolute(path), published: true, known: known{size: locked.Size(), links: linksOf(locked), resting: true}}
	file.findTail(file.size)
	return file, file.size, nil
}

// Create starts a file that must not exist. Until Publish it lies beside its
// place under a hidden name, so no crash leaves half a file there.
func Create(path string) (*File, error) {
	if medium.IsURL(path) {
		return nil, errRemote
	}
	if _, err := os.Lstat(path); err == nil {
		return nil, errkind.ErrExists
	}
	return createHidden(path)
}

func createHidden(target string) (*File, error) {
	path := filepath.Join(filepath.Dir(target), HiddenName())
	f, _, err := medium.OpenRegular(path, os.O_RDWR|os.O_CREATE|os.O_EXCL)
	if err != nil {
		return nil, err
	}
	file := &File{File: f, path: path, target: target}
	err = lock(f)
	if err == nil {
		_, err = file.verifyName() // counts its links
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

const hiddenPrefix, hiddenSuffix = ".tbx-", ".tmp"

// HiddenName returns a new name for something that is not published.
func HiddenName() string { return hiddenPrefix + rand.Text()[:12] + hiddenSuffix }

// IsUnfinished reports whether a name is that of a file which is not published.
func IsUnfinished(name string) bool {
	return strings.HasPrefix(name, hiddenPrefix) && strings.HasSuffix(name, hiddenSuffix)
}

// Target returns the name that Publish will give the file.
func (f *File) Target() string { return f.target }

// move gives the file its name. A new file never replaces one that has appeared
// meanwhile, unless the file system has no hard links to make sure of that.
func (f *File) move() error {
	if f.replaces {
		if now, err := os.Stat(f.target); err == nil && !os.SameFile(now, f.held) {
			return errSupplanted
		}
		return os.Rename(f.path, f.target)
	}
	if os.Link(f.path, f.target) == nil {
		return os.Remove(f.path)
	}
	if _, err := os.Lstat(f.target); err == nil {
		return errkind.ErrExists
	}
	return os.Rename(f.path, f.target)
}

// Temporary makes a file with a new name in the system's temporary folder.
func Temporary(suffix string) (*File, error) {
	return Create(filepath.Join(os.TempDir(), "tbx-"+rand.Text()[:12]+suffix))
}

// Staged makes a private temporary file, which Publish hands to put and Close removes.
func Staged(put func(content *io.SectionReader) error) (*File, error) {
	f, err := os.CreateTemp("", hiddenPrefix+"*"+hiddenSuffix)
	if err != nil {
		return nil, err
	}
	return &File{File: f, NoSync: true, path: f.Name(), put: put}, nil
}

// Replace is Create for a path that may exist. The old file stays as it is until Publish.
func Replace(path string) (*File, error) {
	target, err := filepath.EvalSymlinks(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Create(path)
	}
	if err != nil {
		return nil, errkind.Cause(err)
	}
	old, _, err := Open(target)
	if err != nil {
		return nil, err
	}
	f, err := createHidden(target)
	if err != nil {
		return nil, errors.Join(err, old.Close())
	}
	f.replaces, f.replaced = true, old.File
	f.held, _ = old.Stat() // without it, nothing is taken for that file
	f.notices = append(inherit(f.File, old.File, 0), splitLinks(old.File)...)
	return f, nil
}

// Replaced returns the file that Publish will replace and its size, or nil.
func (f *File) Replaced() (*os.File, int64) {
	if f.replaced == nil {
		return nil, 0
	}
	size, _ := f.replaced.Seek(0, io.SeekEnd)
	return f.replaced, size
}

// OldestReader returns the least size that the file had when one of its readers
// last looked, or math.MaxInt64 if it has none that we can see. It looks no further
// once the answer is at most enough.
func (f *File) OldestReader(enough int64) (int64, error) {
	if oldest := medium.OldestPin(f.File); oldest <= enough {
		return oldest, nil
	}
	if shared, err := f.sharesLock(); shared {
		return 0, err
	}
	return medium.OldestPin(f.File), nil
}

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
	if f.put != nil {
		info, err := f.Stat()
		if err != nil {
			return err
		}
		return f.put(io.NewSectionReader(f.File, 0, info.Size()))
	}
	if err := f.rename(); err != nil {
		return err
	}
	f.published = true
	if f.NoSync {
		return nil
	}
	return syncFolder(filepath.Dir(f.path))
}

// cannotSync recognises a file system that does not sync folders.
func cannotSync(err error) bool {
	return errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported)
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
// notice is told what the new file does not have of the old one.
func WriteFile(path, input string, notice func(message string), write func(io.Writer) error) error {
	if old, err := os.Stat(path); err == nil {
		if in, err := os.Stat(input); err == nil && os.SameFile(old, in) {
			return errors.New("it is the file being read")
		}
		if filepath.Base(path) == "data.npy" && Within(path, input) {
			return errors.New("it holds a dataset of the tree being read")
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
	for i := 0; err == nil && i < len(f.notices); i++ {
		notice(f.notices[i])
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	return err
}
