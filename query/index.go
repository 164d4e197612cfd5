package query

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/query/internal/index"
	"github.com/go-rdm/toolbox/tbx"
)

// Index searches files as they were at its last refresh, and gives the hits
// that a [FileDB] gave then. It opens a file only for conditions on data, and for
// attributes of more than 256 KiB. Packages catalog and mongodb open one.
//
// A hit's File is the name by which it was indexed if that still leads to it
// from the current folder, and otherwise its absolute path.
type Index struct {
	// OpenOptions and Notice are as for a [FileDB].
	OpenOptions []tbx.Option
	Notice      func(message string)

	handle
	paths []string
}

type handle = index.Handle

func (x *Index) store() index.Store { return index.StoreOf(x.handle) }

// Close ends the use of the index, and of all that [Index.Under] made of it.
func (x *Index) Close() error { return x.store().Close() }

// Changes counts the files of a refresh.
type Changes struct {
	// Read were new or changed, and Dropped are gone.
	Read, Unchanged, Dropped int
	// Failed could not be read, or only in part. The next refresh tries again.
	Failed int
}

// Refresh reads the files at and below some paths that are new or have changed,
// and forgets those there that are gone. It goes on past files that cannot be
// read, and joins their errors. Searches work meanwhile.
func (x *Index) Refresh(ctx context.Context, paths ...string) (Changes, error) {
	changes, err := index.Refresh(ctx, x.store(), scan.Scan{Paths: paths, Options: x.OpenOptions, Notice: x.Notice})
	return Changes(changes), err
}

// Under returns the index narrowed to some files and folders of this host. Its
// hits are named and ordered as those of a [FileDB] over them.
func (x *Index) Under(paths ...string) *Index {
	narrowed := *x
	narrowed.paths = paths
	return &narrowed
}

// Find implements [DB].
func (x *Index) Find(ctx context.Context, filter Filter, options ...Option) iter.Seq2[Hit, error] {
	return source(x.results).find(ctx, filter, options)
}

// FindOne implements [DB].
func (x *Index) FindOne(ctx context.Context, filter Filter, options ...Option) (Hit, error) {
	return source(x.results).findOne(ctx, filter, options)
}

// Distinct implements [DB].
func (x *Index) Distinct(ctx context.Context, key string, filter Filter, options ...Option) ([]any, error) {
	return source(x.results).distinct(ctx, key, filter, options)
}

func (x *Index) results(ctx context.Context, q *Query) iter.Seq[result] {
	return func(yield func(result) bool) {
		folder, err := scan.CurrentFolder()
		if err != nil {
			yield(result{err: err})
			return
		}
		s := &indexSearch{Index: x, q: q, folder: folder, yield: yield, seen: map[string]bool{}}
		defer s.leaveFile()
		if len(x.paths) == 0 {
			s.run(ctx, "")
		}
		for i := 0; i < len(x.paths) && s.run(ctx, x.paths[i]); {
			i++
		}
	}
}

type indexSearch struct {
	*Index
	q      *Query
	folder scan.Folder
	yield  func(result) bool
	seen   map[string]bool // files, which several paths can lead to

	at     string     // the file of the last candidate
	file   *fileState // nil if it has been searched before
	opened *tbx.File
	failed error // to open it
}

// run searches below one path or everywhere, and reports whether to go on.
func (s *indexSearch) run(ctx context.Context, under string) bool {
	c := s.q.condition
	request := index.Request{Notice: s.Notice, Object: c.object, Root: c.root, NeedsRoot: c.needsRoot}
	if s.at = ""; under != "" {
		request.Under = s.folder.Abs(under)
	}
	var last *index.Record // the last hit, which a store can have twice
	for e, err := range s.store().Candidates(ctx, request) {
		if err != nil {
			s.yield(result{err: err})
			return false
		}
		if at := e.Host + "\x00" + e.File; at != s.at {
			s.enterFile(ctx, at, e, s.nameOf(e, under))
			last = nil
		}
		r := e.Record
		if s.file == nil || r.Alias && !s.q.shallow || s.q.shallow && index.Depth(r.Path) > 1 || last != nil && last.Path == r.Path {
			continue
		}
		subject, failedBefore := &subject{ctx: ctx, file: s.file, record: r}, s.failed != nil
		holds, err := s.q.matches(subject)
		if holds {
			last = r
		} else if err == nil {
			continue
		}
		if !s.report(e.Host, s.q.results(subject, err), failedBefore) {
			return false
		}
	}
	return under == "" || s.at != "" || s.checkKnown(ctx, under)
}

// checkKnown keeps a path that was never indexed from passing for one without hits.
func (s *indexSearch) checkKnown(ctx context.Context, under string) bool {
	for _, err := range s.store().Candidates(ctx, index.Request{Under: s.folder.Abs(under)}) {
		return err == nil || s.yield(result{err: err})
	}
	return s.yield(result{err: fmt.Errorf("the index has no file in %q", under)})
}

// report tells only once of a file that cannot be opened.
func (s *indexSearch) report(host string, results []result, failedBefore bool) bool {
	for _, r := range results {
		if r.err == nil {
			r.hit.Host = host
		}
		if (!failedBefore || !errors.Is(r.err, s.failed)) && !s.yield(r) {
			return false
		}
	}
	return true
}

func (s *indexSearch) nameOf(e index.Entry, under string) string {
	switch {
	case under != "" && s.folder.Abs(under) == e.File:
		return under
	case under != "":
		return filepath.Join(under, strings.TrimPrefix(e.File, s.folder.Abs(under)))
	case e.Host == "" && e.Given != "" && s.folder.Abs(e.Given) == e.File:
		return e.Given
	}
	return e.File
}

func (s *indexSearch) enterFile(ctx context.Context, at string, e index.Entry, name string) {
	s.leaveFile()
	if s.at = at; s.seen[at] {
		return
	}
	if len(s.paths) > 1 {
		s.seen[at] = true
	}
	s.file = &fileState{name: name, rootRecord: e.Root, open: sync.OnceValues(func() (*tbx.File, error) {
		s.opened, s.failed = openOn(e.Host, name, append([]tbx.Option{tbx.Context(ctx)}, s.OpenOptions...))
		return s.opened, s.failed
	})}
}

func (s *indexSearch) leaveFile() {
	if s.opened != nil {
		_ = s.opened.Close() // it was only read
	}
	s.file, s.opened, s.failed = nil, nil, nil
}
