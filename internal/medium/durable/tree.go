package durable

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Tree is a folder that is open for writing as if it were one file. Its lock is
// that of a file within it, the marker, which must never be replaced.
type Tree struct {
	*os.Root
	// NoSync skips the waits for the disk.
	NoSync bool
	// Finished says that nothing is written after Publish, so files may become read-only.
	Finished bool

	path, marker string
	target       string // the final name, while the folder has another
	lock         *File
	replaces     bool
	replaced     *File // holds the lock of what lies at target
	notices      []string
}

// OpenTree opens an existing folder.
func OpenTree(path, marker string) (*Tree, error) {
	path, err := pinned(path)
	if err != nil {
		return nil, err
	}
	t := &Tree{path: path, marker: marker}
	if err := t.open(); err != nil {
		return nil, errors.Join(errkind.Cause(err), t.release())
	}
	return t, nil
}

// pinned returns an absolute path whose folder has no symbolic links. Merely
// cleaning a path would change the meaning of ".." after one.
func pinned(path string) (string, error) {
	if runtime.GOOS == "windows" { // which itself cleans a path first
		return filepath.Abs(path)
	}
	if !filepath.IsAbs(path) {
		here, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = here + "/" + path
	}
	folder, name := filepath.Split(strings.TrimRight(path, "/"))
	folder, err := filepath.EvalSymlinks(cmp.Or(folder, "/"))
	return filepath.Join(folder, name), errkind.Cause(err)
}

// Absolute returns a path that means the same after the working folder has changed.
func Absolute(path string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) && filepath.VolumeName(path) == "" {
		return here + string(filepath.Separator) + path
	}
	return path
}

// Within reports whether something that exists lies at or below another, by whatever names.
func Within(path, other string) bool {
	outer, err := os.Stat(other)
	if err == nil {
		path, err = pinned(path)
	}
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	for below := ""; err == nil && path != below; below, path = path, filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, outer) {
			return true
		}
	}
	return false
}

func (t *Tree) open() (err error) {
	if t.Root, err = os.OpenRoot(t.path); err != nil {
		return err
	}
	inside, err := t.Stat(t.marker)
	if err != nil {
		return err
	}
	if t.lock, _, err = Open(filepath.Join(t.path, t.marker)); err != nil {
		return err
	}
	locked, err := t.lock.Stat()
	if err == nil && !os.SameFile(inside, locked) {
		err = errkind.ErrLocked
	}
	return err
}

// CreateTree starts a folder whose marker has the given content. Until Publish
// it lies beside its place under a hidden name. If something is in that place,
// mayReplace must not be nil, and is asked about any folder.
func CreateTree(path, marker string, content []byte, mayReplace func(folder string) error) (_ *Tree, err error) {
	if medium.IsURL(path) {
		return nil, errRemote
	}
	t := &Tree{marker: marker}
	if t.target, err = pinned(path); err != nil {
		return nil, err
	}
	if _, err := os.Lstat(t.target); err == nil {
		if mayReplace == nil {
			return nil, errkind.ErrExists
		}
		if err := t.holdTarget(mayReplace); err != nil {
			return nil, errkind.Cause(err)
		}
	}
	t.path = filepath.Join(filepath.Dir(t.target), HiddenName())
	if err := os.Mkdir(t.path, 0o777); err != nil {
		return nil, errors.Join(errkind.Cause(err), t.release())
	}
	if t.replaces {
		err = t.inheritRoot()
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(t.path, marker), content, 0o666)
	}
	if err == nil {
		err = t.open()
	}
	if err != nil {
		return nil, errors.Join(errkind.Cause(err), t.Close())
	}
	return t, nil
}

func (t *Tree) holdTarget(mayReplace func(string) error) (err error) {
	if t.target, err = filepath.EvalSymlinks(t.target); err != nil {
		return err
	}
	locked := t.target
	if info, err := os.Stat(t.target); err == nil && info.IsDir() {
		if err := mayReplace(t.target); err != nil {
			return err
		}
		locked = filepath.Join(t.target, t.marker)
	}
	t.replaces = true
	t.replaced, _, err = Open(locked)
	return err
}

// checkTarget fails if what lies at the target is no longer what we have locked.
func (t *Tree) checkTarget() error {
	held, err := t.replaced.Stat()
	if now, nowErr := os.Stat(t.replaced.path); err == nil && nowErr == nil && !os.SameFile(now, held) {
		return errSupplanted
	}
	return err
}

// Verify fails if another program has deleted or replaced the tree.
func (t *Tree) Verify() error {
	if t.lock == nil {
		return fs.ErrClosed
	}
	_, err := t.lock.verifyName()
	return err
}

// Replaces reports whether Publish will replace something.
func (t *Tree) Replaces() bool { return t.replaces }

// Publish puts a new folder, whose content is synced, durably under its name.
func (t *Tree) Publish() (err error) {
	if t.target == "" {
		return nil
	}
	if t.replaces {
		if err := cmp.Or(t.checkTarget(), t.inheritMembers()); err != nil {
			return errkind.Cause(err)
		}
	}
	if runtime.GOOS == "windows" { // which renames no folder with an open file
		if err := t.release(); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, t.open()) }()
	}
	old, err := t.move()
	if err != nil {
		return err
	}
	if t.path, t.target = t.target, ""; t.lock != nil {
		t.lock.path = filepath.Join(t.path, t.marker)
	}
	if !t.NoSync {
		err = syncFolder(filepath.Dir(t.path))
	}
	if err == nil && t.replaces {
		err = os.RemoveAll(old)
	}
	return err
}

// move returns where the folder that was replaced now lies.
func (t *Tree) move() (old string, err error) {
	if !t.replaces {
		// No system renames a folder over a file, or over a folder with content.
		if _, err := os.Lstat(t.target); err == nil {
			return "", errkind.ErrExists
		}
		return "", os.Rename(t.path, t.target)
	}
	parent, err := os.OpenRoot(filepath.Dir(t.path))
	if err != nil {
		return "", err
	}
	defer parent.Close() //nolint:errcheck // nothing was written through it
	old, err = Swap(parent, filepath.Base(t.path), filepath.Base(t.target))
	return filepath.Join(parent.Name(), old), err
}

// Swap puts a file or a folder in the place of another, and returns the name,
// beside from, that the other has now. Where the system cannot do that in one
// step, there is an instant at which nothing is in that place.
func Swap(root *os.Root, from, to string) (old string, err error) {
	if exchange(root, from, to) {
		return from, nil
	}
	old = filepath.Join(filepath.Dir(from), HiddenName())
	if err := root.Rename(to, old); errors.Is(err, fs.ErrNotExist) {
		return old, root.Rename(from, to)
	} else if err != nil {
		return "", err
	}
	if err := root.Rename(from, to); err != nil {
		return "", errors.Join(err, root.Rename(old, to))
	}
	return old, nil
}

// Sync waits until the disk has a file in the tree, or a folder's list of names.
func (t *Tree) Sync(name string, isFolder bool) error {
	if t.NoSync || isFolder && runtime.GOOS == "windows" {
		return nil
	}
	flag := os.O_RDONLY
	if runtime.GOOS == "windows" {
		flag = os.O_RDWR
	}
	f, err := t.OpenFile(name, flag, 0)
	if err != nil {
		return err
	}
	if err = f.Sync(); isFolder && cannotSync(err) {
		err = nil
	}
	return errors.Join(err, f.Close())
}

func (t *Tree) release() (err error) {
	if t.Root != nil {
		err = t.Root.Close()
	}
	for _, f := range []*File{t.lock, t.replaced} {
		if f != nil {
			err = errors.Join(err, f.Close())
		}
	}
	t.lock, t.replaced = nil, nil
	return err
}

// Close closes the folder, and removes it if it was never published.
func (t *Tree) Close() error {
	err := t.release()
	if t.target != "" {
		err = errors.Join(err, os.RemoveAll(t.path))
	}
	return err
}
