package query

import (
	"context"
	"fmt"
	"iter"

	"github.com/go-rdm/toolbox/tbx"
)

// Option adjusts a search.
type Option struct{ apply func(*Query) }

// Kind keeps only groups, or only datasets.
func Kind(kind tbx.Kind) Option { return Option{func(q *Query) { q.kind = kind }} }

// Shallow searches only the start object and its direct members.
func Shallow() Option { return Option{func(q *Query) { q.shallow = true }} }

// WithoutAttrs leaves Hit.Attrs empty, which saves reading them.
func WithoutAttrs() Option { return Option{func(q *Query) { q.withoutAttrs = true }} }

// Query is a filter that has been checked and compiled. It is safe for
// concurrent use.
type Query struct {
	matches               condition
	kind                  tbx.Kind
	shallow, withoutAttrs bool
}

// Compile checks a filter. An unknown operator or property is an error.
func Compile(filter Filter, options ...Option) (*Query, error) {
	matches, err := compileFilter(filter, 0)
	if err != nil {
		return nil, fmt.Errorf("filter: %w", err)
	}
	q := &Query{matches: matches}
	for _, o := range options {
		if o.apply != nil {
			o.apply(q)
		}
	}
	if q.kind != "" && q.kind != tbx.KindGroup && q.kind != tbx.KindDataset {
		return nil, fmt.Errorf("the kind must be dataset or group, not %q", q.kind)
	}
	return q, nil
}

// Matches reports whether one object is of the query's kind and passes its filter.
func (q *Query) Matches(o tbx.Object) (bool, error) {
	if q.kind != "" && o.Kind() != q.kind {
		return false, nil
	}
	return q.matches(o)
}

// Search yields the groups and datasets that match, from start itself on, in
// the order of [tbx.Object.Walk]. For what cannot be read it yields an error,
// and goes on.
func (q *Query) Search(ctx context.Context, start tbx.Object) iter.Seq2[tbx.Object, error] {
	entries := start.Walk()
	if q.shallow {
		entries = start.List()
	}
	return func(yield func(tbx.Object, error) bool) {
		for e := range entries {
			if err := ctx.Err(); err != nil {
				yield(nil, err)
				return
			}
			if e.Err != nil && !yield(nil, e.Err) {
				return
			}
			if e.Kind != tbx.KindGroup && e.Kind != tbx.KindDataset || q.kind != "" && e.Kind != q.kind {
				continue
			}
			if holds, err := q.matches(e.Object); err != nil && !yield(nil, err) || err == nil && holds && !yield(e.Object, nil) {
				return
			}
		}
	}
}
