package query

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/tbx"
)

// ErrNoMatch is what FindOne returns when nothing matches.
var ErrNoMatch = errors.New("no object matches the filter")

// Hit is an object that matches. It holds no open file.
type Hit struct {
	File  string
	Path  string
	Kind  tbx.Kind
	Attrs tbx.Attrs
}

// FileDB searches files as they are now; it keeps no index.
type FileDB struct {
	// OpenOptions are given to [tbx.Open].
	OpenOptions []tbx.Option
	// Notice, if set, hears of files in a folder that are passed over because
	// they are not HDF5, although their names suggest it.
	Notice func(error)

	paths []string
	start tbx.Object
}

// NewFileDB returns a FileDB over files and folders. Folders are searched
// recursively, and files in them are recognised by content.
func NewFileDB(paths ...string) *FileDB { return &FileDB{paths: paths} }

// NewGroupDB returns a FileDB over an open file, group or dataset.
func NewGroupDB(start tbx.Object) *FileDB { return &FileDB{start: start} }

// Find yields the hits in a stable order: by file, then as [tbx.Object.Walk]
// meets them. For a file or an object that cannot be read it yields an error,
// and goes on. A bad filter yields one error and nothing else.
func (db *FileDB) Find(ctx context.Context, filter Filter, options ...Option) iter.Seq2[Hit, error] {
	return db.find(ctx, filter, options, false)
}

// FindOne returns the first hit. Only if there is none does it report what
// could not be read; if everything could, the error is [ErrNoMatch].
func (db *FileDB) FindOne(ctx context.Context, filter Filter, options ...Option) (Hit, error) {
	var failures []error
	for hit, err := range db.find(ctx, filter, options, true) {
		if err == nil {
			return hit, nil
		}
		failures = append(failures, err)
	}
	if failures != nil {
		return Hit{}, fmt.Errorf("no hit in what could be searched: %w", errors.Join(failures...))
	}
	return Hit{}, ErrNoMatch
}

func (db *FileDB) find(ctx context.Context, filter Filter, options []Option, firstOnly bool) iter.Seq2[Hit, error] {
	type result struct {
		hit Hit
		err error
	}
	return func(yield func(Hit, error) bool) {
		q, err := Compile(filter, options...)
		if err != nil {
			yield(Hit{}, err)
			return
		}
		if db.start != nil {
			q.hits(ctx, db.start, yield)
			return
		}
		files := scan.Scan{Paths: db.paths, Options: db.OpenOptions, Notice: db.Notice}
		for file := range scan.Run(ctx, files, func(ctx context.Context, f *tbx.File) (results []result) {
			q.hits(ctx, f, func(hit Hit, err error) bool {
				results = append(results, result{hit, err})
				return !firstOnly || err != nil
			})
			return results
		}) {
			if file.Err != nil {
				file.Value = append(file.Value, result{err: file.Err})
			}
			for _, r := range file.Value {
				if !yield(r.hit, r.err) || r.err != nil && errors.Is(r.err, ctx.Err()) {
					return
				}
			}
		}
	}
}

// hits yields a hit whose attributes cannot all be read, and then the error.
func (q *Query) hits(ctx context.Context, start tbx.Object, yield func(Hit, error) bool) {
	for o, err := range q.Search(ctx, start) {
		if err == nil {
			hit := Hit{File: o.File().Name(), Path: o.Path(), Kind: o.Kind()}
			if !q.withoutAttrs {
				hit.Attrs, err = o.Attrs()
			}
			if !yield(hit, nil) {
				return
			}
		}
		if err != nil && !yield(Hit{}, err) {
			return
		}
	}
}
