package query

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// Option adjusts a search.
type Option interface{ apply(*Query) error }

type checkedOption func(*Query) error

func (o checkedOption) apply(q *Query) error { return o(q) }

func option(set func(*Query)) Option {
	return checkedOption(func(q *Query) error {
		set(q)
		return nil
	})
}

// Kind keeps only groups, or only datasets.
func Kind(kind tbx.Kind) Option { return option(func(q *Query) { q.kind = kind }) }

// Shallow searches only the start object and its direct members.
func Shallow() Option { return option(func(q *Query) { q.shallow = true }) }

// NoAttrs leaves Hit.Attrs empty, which saves reading them.
func NoAttrs() Option { return option(func(q *Query) { q.withoutAttrs = true }) }

// Limit ends a Find after n hits. With 0 there is no limit.
func Limit(n int) Option { return option(func(q *Query) { q.limit = n }) }

// Sort orders the hits of a Find by a key of a filter, as MongoDB does: those
// without it come first, then numbers, then text. Further Sorts settle ties.
func Sort(key string) Option { return sortBy(key, +1) }

// SortDescending is [Sort] in reverse.
func SortDescending(key string) Option { return sortBy(key, -1) }

func sortBy(name string, sign int) Option {
	return checkedOption(func(q *Query) error {
		k, err := compileKey(name, true)
		if q.order = append(q.order, sortKey{k, sign}); err != nil {
			return fmt.Errorf("sort by %s: %w", text.Line(name), err)
		}
		return nil
	})
}

// Query is a filter that has been checked and compiled. It is safe for
// concurrent use.
type Query struct {
	condition             *condition
	kind                  tbx.Kind
	shallow, withoutAttrs bool
	// ahead is set where the file is our own and only read, so that the walk may be ahead of the filter.
	ahead bool
	limit int
	order []sortKey
}

// Compile checks a filter. An unknown operator or property is an error.
func Compile(filter Filter, options ...Option) (*Query, error) {
	c, err := compileFilter(filter, 0)
	if err != nil {
		return nil, fmt.Errorf("filter: %w", err)
	}
	q := &Query{condition: c}
	for _, o := range options {
		if o != nil {
			err = errors.Join(err, o.apply(q))
		}
	}
	switch {
	case err != nil:
		return nil, err
	case q.kind != "" && q.kind != tbx.KindGroup && q.kind != tbx.KindDataset:
		return nil, fmt.Errorf("the kind must be dataset or group, not %q", q.kind)
	case q.limit < 0:
		return nil, fmt.Errorf("the limit %d is negative", q.limit)
	}
	return q, nil
}

// Matches reports whether one object is of the query's kind and passes its filter.
func (q *Query) Matches(o tbx.Object) (bool, error) {
	return q.matches(stateOf(o.File()).subject(context.Background(), o))
}

func (q *Query) matches(s *subject) (bool, error) {
	if q.kind != "" && s.kind() != q.kind {
		return false, nil
	}
	return q.condition.holds(s)
}

// Search yields the groups and datasets that match, from start itself on, in
// the order of [tbx.Object.Walk], whatever the Sort and the Limit. For what
// cannot be read it yields an error, and goes on.
func (q *Query) Search(ctx context.Context, start tbx.Object) iter.Seq2[tbx.Object, error] {
	return func(yield func(tbx.Object, error) bool) {
		for s, err := range q.search(ctx, start) {
			var o tbx.Object
			if err == nil {
				o = s.properties.Object
			}
			if !yield(o, err) {
				return
			}
		}
	}
}

func (q *Query) search(ctx context.Context, start tbx.Object) iter.Seq2[*subject, error] {
	entries, file := start.Walk(), stateOf(start.File())
	if q.shallow {
		entries = start.List()
	}
	if q.ahead {
		entries = parallel.Ahead(entries)
	}
	return func(yield func(*subject, error) bool) {
		for _, c := range q.condition.onRoot { // they can spare the walk
			if holds, err := file.holds(ctx, c); !holds || err != nil {
				_ = err == nil || yield(nil, err)
				return
			}
		}
		for e := range entries {
			if err := ctx.Err(); err != nil {
				yield(nil, err)
				return
			}
			if e.Err != nil && !yield(nil, e.Err) {
				return
			}
			if e.Kind != tbx.KindGroup && e.Kind != tbx.KindDataset {
				continue
			}
			s := file.subject(ctx, e.Object)
			if holds, err := q.matches(s); (holds || err != nil) && !yield(s, err) {
				return
			}
		}
	}
}
