package query

import (
	"context"
	"iter"
	"slices"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/tbx"
)

// FileDB searches files as they are now, on all cores; it keeps no index.
type FileDB struct {
	// OpenOptions are given to [tbx.Open].
	OpenOptions []tbx.Option
	// Notice, if set, hears of files in a folder that are passed over because they are in
	// no format that tbx reads, if their names suggest one or they hold other data, such as GRIB.
	Notice func(message string)

	paths []string
	start tbx.Object
}

// NewFileDB returns a FileDB over files and folders. Folders are searched
// recursively, and files in them are recognised by content.
func NewFileDB(paths ...string) *FileDB { return &FileDB{paths: paths} }

// NewGroupDB returns a FileDB over an open file, group or dataset.
func NewGroupDB(start tbx.Object) *FileDB { return &FileDB{start: start} }

// Find implements [DB].
func (db *FileDB) Find(ctx context.Context, filter Filter, options ...Option) iter.Seq2[Hit, error] {
	return source(db.results).find(ctx, filter, options)
}

// FindOne implements [DB].
func (db *FileDB) FindOne(ctx context.Context, filter Filter, options ...Option) (Hit, error) {
	return source(db.results).findOne(ctx, filter, options)
}

// Distinct implements [DB].
func (db *FileDB) Distinct(ctx context.Context, key string, filter Filter, options ...Option) ([]any, error) {
	return source(db.results).distinct(ctx, key, filter, options)
}

func (db *FileDB) results(ctx context.Context, q *Query) iter.Seq[result] {
	if db.start != nil {
		return q.resultsFrom(ctx, db.start)
	}
	q.ahead = true
	return func(yield func(result) bool) {
		files := scan.Scan{Paths: db.paths, Options: db.OpenOptions, Notice: db.Notice}
		for file := range scan.Run(ctx, files, func(ctx context.Context, f *tbx.File) []result { return slices.Collect(q.resultsFrom(ctx, f)) }) {
			if file.Err != nil {
				file.Value = append(file.Value, result{err: file.Err})
			}
			for _, r := range file.Value {
				if !yield(r) {
					return
				}
			}
		}
	}
}

func (q *Query) resultsFrom(ctx context.Context, start tbx.Object) iter.Seq[result] {
	return func(yield func(result) bool) {
		hits := 0
		for s, err := range q.search(ctx, start) {
			for _, r := range q.results(s, err) {
				if !yield(r) {
					return
				}
			}
			if err == nil {
				hits++
			}
			if hits > 0 && hits == q.limit && q.order == nil {
				return
			}
		}
	}
}
