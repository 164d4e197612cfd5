package mongodb

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/go-rdm/toolbox/query/internal/index"
)

// filesAtOnce limits the files that one statement names.
const filesAtOnce = 500

// find ends after an error.
func find[T any](ctx context.Context, s *store, filter bson.M, options *driver.FindOptionsBuilder) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		cursor, err := s.objects.Find(ctx, filter, options)
		if err != nil {
			yield(none, err)
			return
		}
		defer func() {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
			defer cancel()
			_ = cursor.Close(ctx) // the server forgets an idle cursor by itself
		}()
		for ctx.Err() == nil && cursor.Next(ctx) {
			var item T
			if err := cursor.Decode(&item); !yield(item, err) || err != nil {
				return
			}
		}
		if err := errors.Join(cursor.Err(), ctx.Err()); err != nil {
			yield(none, err)
		}
	}
}

// pushDown spells a plan as a filter on the tokens.
func pushDown(p *index.Plan) bson.M {
	var parts []bson.M
	var exact []string
	for _, r := range p.Ranges {
		if r.Lo == r.Hi {
			exact = append(exact, r.Lo)
		} else {
			parts = append(parts, bson.M{"tokens": bson.M{"$elemMatch": bson.M{"$gte": r.Lo, "$lte": r.Hi}}})
		}
	}
	if exact != nil {
		parts = append(parts, bson.M{"tokens": bson.M{"$in": exact}})
	}
	for _, part := range slices.Concat(p.All, p.Any) {
		parts = append(parts, pushDown(part))
	}
	if p.All != nil {
		return bson.M{"$and": parts}
	}
	return bson.M{"$or": parts}
}

// search is one request.
type search struct {
	*store
	index.Request
	yield func(index.Entry) bool
	// foreign are h5RDMtoolbox's entries that are yet to come.
	foreign []index.Entry
	found   bool
}

var errEnough = errors.New("no more candidates are wanted")

func (s *store) Candidates(ctx context.Context, r index.Request) iter.Seq2[index.Entry, error] {
	return func(yield func(index.Entry, error) bool) {
		q := &search{store: s, Request: r, yield: func(e index.Entry) bool { return yield(e, nil) }}
		if err := q.run(ctx); err != nil && !errors.Is(err, errEnough) {
			yield(index.Entry{}, s.fail(err))
		}
	}
}

// run gives this host's files first.
func (s *search) run(ctx context.Context) (err error) {
	if s.foreign, err = s.foreignEntries(ctx, s.Request); err != nil {
		return err
	}
	here := bson.M{"host": s.host}
	if within := index.Within(s.Under); s.Under != "" {
		here["key"] = bson.M{"$gte": hexKey(within.Lo), "$lte": hexKey(within.Hi)}
	}
	if err := s.files(ctx, here); err != nil {
		return err
	}
	if err := s.emit(s.foreign...); err != nil {
		return err
	}
	if s.foreign = nil; s.Under == "" {
		err = s.files(ctx, bson.M{"host": bson.M{"$ne": s.host}})
	}
	if err != nil || s.found {
		return err
	}
	names, err := s.objects.Database().ListCollectionNames(ctx, bson.M{"name": s.objects.Name()}, driver.ListCollections().SetAuthorizedCollections(true))
	if err == nil && len(names) == 0 {
		return errors.New("there is no such collection; tbx index makes one")
	}
	return err
}

func (s *search) emit(entries ...index.Entry) error {
	for _, e := range entries {
		if s.found = true; !s.yield(e) {
			return errEnough
		}
	}
	return nil
}

func (s *search) documents(ctx context.Context, where bson.M, p *index.Plan) iter.Seq2[document, error] {
	filter := bson.M{formatField: format, "record": bson.M{"$exists": true}}
	if maps.Copy(filter, where); p != nil {
		maps.Copy(filter, pushDown(p))
	}
	return find[document](ctx, s.store, filter, driver.Find().SetSort(inOrder).SetProjection(bson.M{"tokens": 0}).SetAllowDiskUse(true))
}

// files searches some hosts' files. For conditions on the root it finds the
// roots first, and then the objects of a batch of them.
func (s *search) files(ctx context.Context, where bson.M) error {
	if s.Root == nil && !s.NeedsRoot {
		return s.objectsOf(ctx, where, nil)
	}
	const mostBytes = 16 << 20
	roots, host, bytes := map[string]*index.Record{}, "", 0
	flush := func() error {
		if len(roots) == 0 {
			return nil
		}
		defer clear(roots)
		bytes = 0
		return s.objectsOf(ctx, bson.M{"host": host, "key": bson.M{"$in": slices.Collect(maps.Keys(roots))}}, roots)
	}
	where["position"] = 0
	for d, err := range s.documents(ctx, where, s.Root) {
		if err == nil && (d.Host != host || len(roots) == filesAtOnce || bytes > mostBytes) {
			err = flush()
		}
		if err == nil {
			roots[d.Key], err = index.Decode(d.Record)
		}
		if err != nil {
			return err
		}
		host, bytes = d.Host, bytes+len(d.Record)
	}
	return flush()
}

func (s *search) objectsOf(ctx context.Context, where bson.M, roots map[string]*index.Record) error {
	for d, err := range s.documents(ctx, where, s.Object) {
		e := index.Entry{File: string(d.File), Given: string(d.Given), Root: roots[d.Key]}
		if d.Host != s.host {
			e.Host = d.Host
		}
		if err == nil {
			e.Record, err = index.Decode(d.Record)
		}
		for ; err == nil && len(s.foreign) > 0 && index.SortKey(s.foreign[0].File) < index.SortKey(e.File); s.foreign = s.foreign[1:] {
			err = s.emit(s.foreign[0])
		}
		if err == nil {
			err = s.emit(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
