// Package medium supplies the bytes of files that are read, and decides which
// other files such a file may lead to.
package medium

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Source is an open file.
type Source interface {
	io.ReaderAt
	io.Closer
	Size() int64
	Place() Place
}

// Place is where a file lies.
type Place interface {
	// Locate resolves the name of a file that this one refers to. It fails
	// with errkind.ErrNotFound or errkind.ErrOutside.
	Locate(name string) (Place, error)
	Open() (Source, error)
	// String is the same for all places that Locate finds for one file.
	String() string
}

// Local is a path in the file system.
type Local struct {
	Path string
	// Anywhere lets the file refer to files outside its folder.
	Anywhere bool
	folder   string // of the file that the caller opened, if that is another
}

func (l Local) String() string { return l.Path }

// Open opens the file for reading.
func (l Local) Open() (Source, error) {
	f, info, err := OpenRegular(l.Path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	file := &localFile{File: f, place: l, seen: info, settled: stampOf(f, info)}
	file.size.Store(info.Size())
	pin(f, 0)
	return file, nil
}

// OpenRegular opens a file and describes it. It refuses folders, and
// pipes and devices, which could block for ever.
func OpenRegular(path string, flag int) (*os.File, fs.FileInfo, error) {
	return OpenRegularWith(os.OpenFile, path, flag)
}

// OpenRegularWith is OpenRegular through another function, such as an [os.Root]'s.
func OpenRegularWith(open func(string, int, fs.FileMode) (*os.File, error), path string, flag int) (*os.File, fs.FileInfo, error) {
	f, err := open(path, flag|nonBlocking, 0o666)
	// Not blocking also means not waiting for a lease, which our writers take for an instant.
	for pause := 100 * time.Microsecond; errors.Is(err, syscall.EAGAIN) && pause < 5*time.Second; pause *= 2 {
		time.Sleep(pause)
		f, err = open(path, flag|nonBlocking, 0o666)
	}
	if err != nil {
		return nil, nil, errkind.Cause(err)
	}
	info, err := f.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = fmt.Errorf("%w: it is a folder", errkind.ErrFormat)
	case !info.Mode().IsRegular():
		err = fmt.Errorf("%w: it is not a regular file", errkind.ErrFormat)
	default:
		return f, info, nil
	}
	return nil, nil, errors.Join(errkind.Cause(err), f.Close())
}

// Locate follows libhdf5: a relative name starts from the file's folder, and
// an absolute name that leads nowhere is tried by its last part, so that a set
// of files can be moved.
func (l Local) Locate(name string) (Place, error) {
	dir, err := realPath(filepath.Dir(l.Path))
	if err != nil {
		return nil, err
	}
	if l.folder == "" {
		l.folder = dir
	}
	candidates := []string{filepath.Join(dir, name)}
	if isAbsolute(name) {
		candidates = []string{name, filepath.Join(dir, lastPart(name))}
	}
	failure := errkind.ErrNotFound
	for _, candidate := range candidates {
		path, err := realPath(candidate)
		if err != nil {
			continue
		}
		if rel, err := filepath.Rel(l.folder, path); l.Anywhere || err == nil && filepath.IsLocal(rel) {
			l.Path = path
			return l, nil
		}
		failure = errkind.ErrOutside
	}
	return nil, fmt.Errorf("file %q %w", name, failure)
}

func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// isAbsolute knows the forms of every system, as files travel between them.
func isAbsolute(name string) bool {
	return strings.HasPrefix(name, "/") || strings.HasPrefix(name, `\`) || len(name) > 2 && name[1] == ':'
}

func lastPart(name string) string { return name[strings.LastIndexAny(name, `/\`)+1:] }
