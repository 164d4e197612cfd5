package exdir

import (
	"cmp"
	"io/fs"
	"os"
	"sync"

	"github.com/go-rdm/toolbox/internal/medium"
)

// folder is what reading needs of an [os.Root].
type folder interface {
	OpenFile(name string, flag int, mode fs.FileMode) (*os.File, error)
	Stat(name string) (fs.FileInfo, error)
	Lstat(name string) (fs.FileInfo, error)
	Readlink(name string) (string, error)
}

// look returns the tree for reading.
func (f *File) look() folder {
	if f.named != nil {
		return f.named
	}
	return f.dir()
}

// namedTree is a tree that is open only during each call, as a [medium.Named] is.
// Its files change apart from it, so each has a version from when it was first read.
type namedTree struct {
	path     string
	root     medium.Version
	versions sync.Map // of medium.Version, by name
}

// holdByName gives up the open tree.
func (f *File) holdByName() error {
	info, err := f.disk.Stat(".")
	if err == nil {
		f.named = &namedTree{path: f.path, root: medium.VersionOf(info)}
	}
	return cmp.Or(err, f.disk.Close())
}

func inTree[T any](t *namedTree, name string, call func(*os.Root, string) (T, error)) (result T, err error) {
	var info fs.FileInfo
	root, err := os.OpenRoot(t.path)
	if err == nil {
		defer root.Close() //nolint:errcheck // nothing was written through it
		info, err = root.Stat(".")
	}
	if err := t.root.Check(t.path, info, err); err != nil {
		return result, err
	}
	return call(root, name)
}

func (t *namedTree) Stat(name string) (fs.FileInfo, error)  { return inTree(t, name, (*os.Root).Stat) }
func (t *namedTree) Lstat(name string) (fs.FileInfo, error) { return inTree(t, name, (*os.Root).Lstat) }
func (t *namedTree) Readlink(name string) (string, error) {
	return inTree(t, name, (*os.Root).Readlink)
}

func (t *namedTree) OpenFile(name string, flag int, mode fs.FileMode) (*os.File, error) {
	return inTree(t, name, func(root *os.Root, name string) (*os.File, error) {
		f, err := root.OpenFile(name, flag, mode)
		if err = t.check(name, f, err); err != nil {
			_ = f.Close() // it is nil, or was not read
			return nil, err
		}
		return f, nil
	})
}

// check takes the result of opening a file, and fails if that is not as it first was.
func (t *namedTree) check(name string, f *os.File, err error) error {
	var info fs.FileInfo
	if err == nil {
		info, err = f.Stat()
	}
	version, known := t.versions.Load(name)
	if !known {
		if err != nil {
			return err
		}
		version, _ = t.versions.LoadOrStore(name, medium.VersionOf(info))
	}
	return version.(medium.Version).Check(name, info, err)
}
