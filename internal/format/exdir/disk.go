package exdir

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// inFile names the file that an error concerns.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	// Package os does not export this error.
	if err = errkind.Cause(err); err.Error() == "path escapes from parent" {
		err = errkind.ErrOutsideTree
	} else if errors.Is(err, errkind.ErrFormat) {
		err = errkind.Corruptf("it is not a regular file")
	}
	return fmt.Errorf("%s: %w", name, err)
}

// file counts what is read from it.
type file struct {
	*os.File
	info fs.FileInfo
	f    *File
}

func (r file) ReadAt(p []byte, at int64) (int, error) {
	r.f.reads.Add(1)
	r.f.bytesRead.Add(int64(len(p)))
	if log := r.f.cfg.Log; log != nil {
		log.Debug("read", "what", r.Name(), "address", at, "bytes", len(p))
	}
	return r.File.ReadAt(p, at)
}

// with runs work on a regular file. Files are open only while they are used, as
// a tree can have more of them than a process may hold.
func (f *File) with(name string, flag int, work func(file) error) error {
	opened, info, err := medium.OpenRegularWith(f.look().OpenFile, name, flag)
	if err != nil {
		return err
	}
	if err = work(file{opened, info, f}); f.named != nil {
		err = cmp.Or(f.named.check(name, opened, nil), err)
	}
	if err != nil {
		_ = opened.Close() // the first failure is the one to report
		return err
	}
	return opened.Close()
}

func (f *File) readFile(name string) (content []byte, err error) {
	err = f.with(name, os.O_RDONLY, func(r file) error {
		if r.info.Size() > maxYAML {
			return errkind.Limitf("more than %d MiB", maxYAML>>20)
		}
		content = make([]byte, r.info.Size())
		_, err := r.ReadAt(content, 0)
		return err
	})
	return content, err
}

// writeFile makes a file that does not exist yet.
func (f *File) writeFile(name string, content io.Reader) error {
	return f.with(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, func(w file) error {
		for {
			if _, err := io.CopyN(w.File, content, 64<<20); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil || f.cfg.Context.Err() != nil {
				return errors.Join(err, f.cfg.Context.Err())
			}
		}
	})
}

// list returns a folder's entries in byte order, without those that are unfinished.
func (f *File) list(folder string) ([]fs.DirEntry, error) {
	dir, err := f.look().OpenFile(folder+"/.", os.O_RDONLY, 0) // the dot refuses a pipe, which would block
	if err != nil {
		return nil, err
	}
	entries, err := dir.ReadDir(-1)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return durable.IsUnfinished(e.Name()) })
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, errors.Join(err, dir.Close())
}

// walk visits all below a folder, and follows no symbolic link. Unlike
// [fs.WalkDir] it takes names that are not UTF-8.
func (f *File) walk(folder string, visit func(name string, entry fs.DirEntry) error) error {
	entries, err := f.list(folder)
	err = inFile(folder, err)
	for i := 0; i < len(entries) && err == nil; i++ {
		name := path.Join(folder, entries[i].Name())
		if err = visit(name, entries[i]); err == nil && entries[i].IsDir() {
			err = f.walk(name, visit)
		}
	}
	return err
}
