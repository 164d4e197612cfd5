package mongodb

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	driver "go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/go-rdm/toolbox/query/internal/index"
)

func (s *store) Stamps(ctx context.Context) (map[string]string, error) {
	stamps := map[string]string{}
	files := bson.M{formatField: format, "host": s.host, "position": 0}
	for d, err := range find[document](ctx, s, files, driver.Find().SetProjection(bson.M{"file": 1, "stamp": 1})) {
		if err != nil {
			return nil, s.fail(err)
		}
		stamps[string(d.File)] = d.Stamp
	}
	return stamps, nil
}

// write finishes each step before it starts the next. Every write can be repeated.
func (s *store) write(ctx context.Context, steps ...[]mongo.WriteModel) error {
	for _, step := range steps {
		if len(step) == 0 {
			continue
		}
		if _, err := s.objects.BulkWrite(ctx, step, driver.BulkWrite().SetOrdered(false)); err != nil {
			return s.fail(err)
		}
	}
	return nil
}

func upsert(d document) mongo.WriteModel {
	return mongo.NewReplaceOneModel().SetFilter(bson.M{"_id": d.ID}).SetReplacement(d).SetUpsert(true)
}

func (s *store) setStamp(path, stamp string) mongo.WriteModel {
	return mongo.NewUpdateOneModel().SetFilter(bson.M{"_id": s.id(path, 0)}).SetUpdate(bson.M{"$set": bson.M{"stamp": stamp}})
}

// remove needs few statements, because a server without the right index reads everything for each.
func remove(selections []bson.M) (step []mongo.WriteModel) {
	for some := range slices.Chunk(selections, filesAtOnce) {
		step = append(step, mongo.NewDeleteManyModel().SetFilter(bson.M{"$or": some}))
	}
	return step
}

// createIndexes asks for one at a time, because FerretDB fails on several that exist.
func (s *store) createIndexes(ctx context.Context) error {
	for _, model := range indexes {
		if _, err := s.objects.Indexes().CreateOne(ctx, model); err != nil {
			return err
		}
	}
	return nil
}

// Put first notes each file without a stamp, and stamps it last. Wherever it is
// cut short, the next refresh knows of the file, and reads or drops it.
func (s *store) Put(ctx context.Context, files []index.File) error {
	if err := s.createIndexes(ctx); err != nil {
		return s.fail(err)
	}
	var roots, others, stamps []mongo.WriteModel
	var stale []bson.M
	for _, f := range files {
		roots = append(roots, upsert(s.document(f, 0)))
		for position := 1; position < len(f.Records); position++ {
			others = append(others, upsert(s.document(f, position)))
		}
		stale = append(stale, s.from(f.Path, max(1, len(f.Records))))
		stamps = append(stamps, s.setStamp(f.Path, f.Stamp))
	}
	return s.write(ctx, roots, others, remove(stale), stamps)
}

// Drop goes through the steps of Put in reverse.
func (s *store) Drop(ctx context.Context, paths []string) error {
	var stamps []mongo.WriteModel
	var others, roots []bson.M
	for _, path := range paths {
		stamps = append(stamps, s.setStamp(path, ""))
		others, roots = append(others, s.from(path, 1)), append(roots, bson.M{"_id": s.id(path, 0)})
	}
	return s.write(ctx, stamps, remove(others), remove(roots))
}
