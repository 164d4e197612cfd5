// Package scan works through the files that a list of paths stands for.
package scan

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/parallel"
	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/storage"
	"github.com/go-rdm/toolbox/tbx"
)

// Result is the outcome for one file.
type Result[T any] struct {
	File  string
	Value T
	// Err is why the file could not be opened.
	Err error

	skipped bool
}

// Scan describes the files to work through.
type Scan struct {
	// Paths are files, and folders to search recursively.
	Paths []string
	// Options are for tbx.Open.
	Options []tbx.Option
	// Notice, if not nil, hears of files in a folder that are passed over
	// although their names suggest HDF5.
	Notice func(error)
}

type candidate struct {
	name     string
	inFolder bool
	err      error
}

// Run calls work on each file, on all cores, and yields the results in the
// order of the paths and then of the names. In a folder, files are recognised
// by content and others are passed over. Finding none at all is an error.
func Run[T any](ctx context.Context, s Scan, work func(context.Context, *tbx.File) T) iter.Seq[Result[T]] {
	return func(yield func(Result[T]) bool) {
		candidates, found := s.list(), false
		for r := range parallel.Ordered(ctx, len(candidates), func(ctx context.Context, i int) Result[T] {
			return visit(ctx, candidates[i], s.Options, work)
		}) {
			if r.skipped {
				if s.Notice != nil && namedLikeHDF5(r.File) {
					s.Notice(r.Err)
				}
				continue
			}
			if found = true; !yield(r) || ctx.Err() != nil && errors.Is(r.Err, ctx.Err()) {
				return
			}
		}
		if !found {
			where := strings.Join(s.Paths, ", ")
			yield(Result[T]{File: where, Err: fmt.Errorf("no HDF5 file in %q", where)})
		}
	}
}

func visit[T any](ctx context.Context, c candidate, options []tbx.Option, work func(context.Context, *tbx.File) T) Result[T] {
	r := Result[T]{File: c.name, Err: errors.Join(c.err, ctx.Err())}
	if r.Err != nil {
		return r
	}
	f, err := tbx.Open(c.name, append([]tbx.Option{tbx.Context(ctx)}, options...)...)
	if err != nil {
		r.Err, r.skipped = err, c.inFolder && errors.Is(err, tbx.ErrFormat) && !isEmptied(c.name)
		return r
	}
	r.Value = work(ctx, f)
	r.Err = f.Close()
	return r
}

func namedLikeHDF5(name string) bool {
	return slices.Contains([]string{".h5", ".hdf5", ".hdf", ".he5", ".h5ad", ".nwb", ".nxs"}, strings.ToLower(filepath.Ext(name)))
}

// isEmptied reports a file that has lost the very content to know it by.
func isEmptied(name string) bool {
	if !namedLikeHDF5(name) {
		return false
	}
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular() && info.Size() == 0
}

func (s Scan) list() (candidates []candidate) {
	seen := map[string]bool{}
	add := func(c candidate) {
		if key := filepath.Clean(c.name); !seen[key] {
			seen[key], candidates = true, append(candidates, c)
		}
	}
	for _, path := range s.Paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			add(candidate{name: path})
		} else {
			listFolder(path, add)
		}
	}
	return candidates
}

// listFolder follows symbolic links to files, but none to folders, which could loop.
func listFolder(folder string, add func(candidate)) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		add(candidate{name: folder, err: &tbx.PathError{Op: "list", File: folder, Err: source.Cause(err)}})
	}
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		switch {
		case storage.IsUnfinished(entry.Name()):
		case entry.IsDir():
			listFolder(name, add)
		case entry.Type().IsRegular():
			add(candidate{name: name, inFolder: true})
		case entry.Type()&fs.ModeSymlink != 0:
			if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() || err != nil && namedLikeHDF5(name) {
				add(candidate{name: name, inFolder: true})
			}
		}
	}
}
