package query

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/go-rdm/toolbox/tbx"
)

// ErrNoMatch is what FindOne returns when nothing matches.
var ErrNoMatch = errors.New("no object matches the filter")

// Hit is an object that matches. It holds no open file.
type Hit struct {
	// Host is set if an index has the file from another machine.
	Host  string
	File  string
	Path  string
	Kind  tbx.Kind
	Attrs tbx.Attrs
}

// Open opens the file of a hit that is a dataset. Close it when the array's
// values have been read.
func (h Hit) Open(options ...tbx.Option) (*tbx.DataArray, io.Closer, error) {
	f, err := openOn(h.Host, h.File, options)
	if err != nil {
		return nil, nil, err
	}
	var a *tbx.DataArray
	d, err := f.Dataset(h.Path)
	if err == nil {
		a, err = d.Isel()
	}
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return a, f, nil
}

func openOn(host, name string, options []tbx.Option) (*tbx.File, error) {
	if host != "" {
		return nil, &tbx.PathError{Op: "open", File: name, Err: fmt.Errorf("it lies on the host %q", host)}
	}
	return tbx.Open(name, options...)
}

// DB is what a [FileDB] and an [Index] have in common.
type DB interface {
	// Find yields the hits in a stable order: by file, then as [tbx.Object.Walk]
	// meets them, unless they are sorted. For a file or an object that cannot be
	// read it yields an error, and goes on. A bad filter yields one error and nothing else.
	Find(ctx context.Context, filter Filter, options ...Option) iter.Seq2[Hit, error]
	// FindOne returns the first hit, and stops there. Only if there is none does it
	// report what could not be read; if everything could, the error is [ErrNoMatch].
	FindOne(ctx context.Context, filter Filter, options ...Option) (Hit, error)
	// Distinct returns, in order, the values that a key has among the hits, with
	// each item of a list as one. The error joins those of what could not be read.
	Distinct(ctx context.Context, key string, filter Filter, options ...Option) ([]any, error)

	// results keeps other types from being a DB, so that it can gain methods.
	results(ctx context.Context, q *Query) iter.Seq[result]
}

type sortKey struct {
	key
	sign int
}

// result is a hit with the values of its sort keys, or an error.
type result struct {
	hit    Hit
	values [][]any
	err    error
}

// results returns what there is to say of a match. A hit whose attributes
// cannot all be read comes after the error, which a limit would otherwise cut off.
func (q *Query) results(s *subject, err error) []result {
	if err != nil {
		return []result{{err: err}}
	}
	r := result{hit: Hit{File: s.file.name, Path: s.path(), Kind: s.kind()}}
	if !q.withoutAttrs {
		r.hit.Attrs, err = s.attrs()
	}
	for _, k := range q.order {
		f, failure := k.get(s)
		var values []any
		if f.isDocument {
			f.values = f.values[:len(f.values)-1]
		}
		for _, value := range f.values {
			if items, isList := asList(value); isList && k.name != "$shape" && k.name != "$chunks" && k.name != "$maxshape" {
				values = append(values, items...)
			} else if isPresent(value) {
				values = append(values, value)
			}
		}
		slices.SortFunc(values, func(a, b any) int { return k.sign * order(a, b) })
		r.values, err = append(r.values, values), errors.Join(err, failure)
	}
	if err != nil {
		return []result{{err: err}, r}
	}
	return []result{r}
}

// source gives the results of a query in the order of the files.
type source func(ctx context.Context, q *Query) iter.Seq[result]

func (from source) find(ctx context.Context, filter Filter, options []Option) iter.Seq2[Hit, error] {
	return func(yield func(Hit, error) bool) {
		q, err := Compile(filter, options...)
		if err != nil {
			yield(Hit{}, err)
			return
		}
		results, hits := from(ctx, q), 0
		if q.order != nil {
			results = q.sorted(results)
		}
		for r := range results {
			if r.err == nil {
				hits++
			}
			if !yield(r.hit, r.err) || hits == q.limit && hits > 0 || r.err != nil && errors.Is(r.err, ctx.Err()) {
				return
			}
		}
	}
}

// sorted passes errors on at once. With a limit, it holds few more hits than that.
func (q *Query) sorted(results iter.Seq[result]) iter.Seq[result] {
	byKeys := func(a, b result) int {
		for i, k := range q.order {
			if c := order(append(a.values[i], nil)[0], append(b.values[i], nil)[0]); c != 0 {
				return k.sign * c
			}
		}
		return 0
	}
	return func(yield func(result) bool) {
		var hits []result
		for r := range results {
			if r.err != nil && !yield(r) {
				return
			} else if r.err == nil {
				hits = append(hits, r)
			}
			if q.limit > 0 && len(hits)/2 > q.limit {
				slices.SortStableFunc(hits, byKeys)
				hits = hits[:q.limit]
			}
		}
		slices.SortStableFunc(hits, byKeys)
		slices.Values(hits)(yield)
	}
}

func (from source) findOne(ctx context.Context, filter Filter, options []Option) (Hit, error) {
	var failures []error
	for hit, err := range from.find(ctx, filter, append(slices.Clone(options), Limit(1))) {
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

func (from source) distinct(ctx context.Context, name string, filter Filter, options []Option) ([]any, error) {
	q, err := Compile(filter, options...)
	if err != nil {
		return nil, err
	}
	k, err := compileKey(name, true)
	if err != nil {
		return nil, fmt.Errorf("distinct %q: %w", name, err)
	}
	q.order, q.limit, q.withoutAttrs = []sortKey{{k, 1}}, 0, true
	var values []any
	var failures []error
	compact := func() {
		slices.SortStableFunc(values, order)
		values = slices.CompactFunc(values, equal)
	}
	next := 1024
	for r := range from(ctx, q) {
		if r.err != nil {
			failures = append(failures, r.err)
		} else if values = append(values, r.values[0]...); len(values) > next {
			compact()
			next = 2*len(values) + 1024
		}
	}
	compact()
	return values, errors.Join(failures...)
}
