// Package scan works through the files that a list of paths stands for.
package scan

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	"github.com/go-rdm/toolbox/tbx"
)

// Result is the outcome for one file.
type Result[T any] struct {
	File  string
	Value T
	// Err is why the file could not be opened.
	Err error
	// Skipped marks a file in a folder that is in none of our formats.
	Skipped bool
}

// Scan describes the files to work through.
type Scan struct {
	// Paths are files, Exdir trees, and other folders to search recursively.
	Paths []string
	// Options are for tbx.Open. A tbx.Mount among them also serves to list folders.
	Options []tbx.Option
	// Notice, if not nil, hears of files in a folder that are passed over although
	// their names suggest one of our formats, or they hold data in a foreign one.
	Notice func(message string)
	// Foreign, if not nil, also hears of the latter, in their turn among the results.
	Foreign func(name string, why *format.ForeignError)
}

// Candidate is a file that may be in one of our formats, an Exdir tree, or a
// folder that could not be listed or has a foreign format.
type Candidate struct {
	Name     string
	InFolder bool
	Err      error
}

// Run calls work on each file, on all cores, and yields the results in the
// order of the paths and then of the names. In a folder, files are recognised
// by content and others are passed over. Finding none at all is an error.
func Run[T any](ctx context.Context, s Scan, work func(context.Context, *tbx.File) T) iter.Seq[Result[T]] {
	return func(yield func(Result[T]) bool) {
		found := false
		for r := range Visit(ctx, s, s.List(ctx), work) {
			if r.Skipped {
				continue
			}
			if found = true; !yield(r) || ctx.Err() != nil && errors.Is(r.Err, ctx.Err()) {
				return
			}
		}
		if !found {
			yield(Result[T]{File: strings.Join(s.Paths, ", "), Err: s.NoneFound()})
		}
	}
}

// NoneFound returns the error for paths without any file to work on.
func (s Scan) NoneFound() error {
	return fmt.Errorf("no %s file in %q", format.Names(), strings.Join(s.Paths, ", "))
}

// Visit is Run for some of the candidates. It also yields those that it skips.
func Visit[T any](ctx context.Context, s Scan, candidates []Candidate, work func(context.Context, *tbx.File) T) iter.Seq[Result[T]] {
	return func(yield func(Result[T]) bool) {
		for r := range parallel.Ordered(ctx, len(candidates), func(ctx context.Context, i int) Result[T] {
			return visit(ctx, candidates[i], s.Options, work)
		}) {
			if r.Skipped {
				s.PassOver(r.File, r.Err)
			}
			if !yield(r) {
				return
			}
		}
	}
}

// PassOver tells of a file that is skipped, unless nothing suggests that it holds data.
func (s Scan) PassOver(name string, why error) {
	foreign, isForeign := errors.AsType[*format.ForeignError](why)
	if s.Notice != nil && (isForeign || NamedLikeData(name)) {
		s.Notice(why.Error())
	}
	if s.Foreign != nil && isForeign {
		s.Foreign(name, foreign)
	}
}

func visit[T any](ctx context.Context, c Candidate, options []tbx.Option, work func(context.Context, *tbx.File) T) Result[T] {
	r := Result[T]{File: c.Name, Err: errors.Join(c.Err, ctx.Err())}
	if r.Err != nil {
		r.Skipped = format.IsForeign(c.Err) && ctx.Err() == nil
		return r
	}
	f, err := tbx.Open(c.Name, append([]tbx.Option{tbx.Context(ctx)}, options...)...)
	if err != nil {
		r.Err, r.Skipped = err, c.InFolder && errors.Is(err, tbx.ErrFormat) && !isDamaged(ctx, c.Name, options)
		return r
	}
	r.Value = work(ctx, f)
	r.Err = f.Close()
	return r
}

// NamedLikeData reports whether a name has a suffix that files of our formats have.
func NamedLikeData(name string) bool { return format.HasSuffix(name) }

// isDamaged reports a file that is named like ours and has lost the very content
// to know it by: one that is empty, a pointer of Git LFS, or bytes of no known format.
func isDamaged(ctx context.Context, name string, options []tbx.Option) bool {
	if !NamedLikeData(name) {
		return false
	}
	head, err := headOf(ctx, name, options)
	if err != nil {
		return true
	}
	return len(head) == 0 || strings.HasPrefix(string(head), "version https://git-lfs") || http.DetectContentType(head) == "application/octet-stream"
}

// headOf returns as much of a file's start as tells its kind.
func headOf(ctx context.Context, name string, options []tbx.Option) ([]byte, error) {
	const size = 512
	if on := medium.StoreOf(options, name); on != nil {
		head := make([]byte, size)
		entry, err := on.Get(ctx, name, head, 0)
		return head[:min(max(entry.Size, 0), size)], err
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(f, size))
	return head, errors.Join(err, f.Close())
}

// List returns the files at and below the paths, in order and each once.
func (s Scan) List(ctx context.Context) (candidates []Candidate) {
	seen := map[string]bool{}
	folder, _ := CurrentFolder() // without one, names are compared as they are
	add := func(c Candidate) {
		if key := folder.Abs(c.Name); !seen[key] {
			seen[key], candidates = true, append(candidates, c)
		}
	}
	for _, path := range s.Paths {
		if on := medium.StoreOf(s.Options, path); on != nil {
			listMedium(ctx, on, path, add)
		} else if info, err := os.Stat(path); err != nil || !info.IsDir() || format.IsTree(path) {
			add(Candidate{Name: path})
		} else {
			listFolder(path, false, add)
		}
	}
	return candidates
}

// listFolder follows symbolic links to files and trees, but none to other folders, which could loop.
// It goes on into a folder of a foreign format, which can have other files put in it.
func listFolder(folder string, inForeign bool, add func(Candidate)) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		add(Candidate{Name: folder, Err: &tbx.PathError{Op: "list", File: folder, Err: errkind.Cause(err)}})
	}
	for i := 0; i < len(entries) && !inForeign; i++ {
		if err := format.IdentifyFolder(entries[i].Name()); err != nil {
			add(foreignFolder(folder, err))
			inForeign = true
		}
	}
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		switch {
		case durable.IsUnfinished(entry.Name()):
		case entry.IsDir() && format.IsTree(name):
			add(Candidate{Name: name, InFolder: true})
		case entry.IsDir():
			listFolder(name, inForeign, add)
		case entry.Type().IsRegular():
			add(Candidate{Name: name, InFolder: true})
		case entry.Type()&fs.ModeSymlink != 0:
			if info, err := os.Stat(name); err == nil && (info.Mode().IsRegular() || format.IsTree(name)) || err != nil && NamedLikeData(name) {
				add(Candidate{Name: name, InFolder: true})
			}
		}
	}
}

func foreignFolder(name string, why error) Candidate {
	return Candidate{Name: name, InFolder: true, Err: &tbx.PathError{Op: "open", File: name, Err: why}}
}
