package mongodb

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func TestEngineAgreesWithServer(t *testing.T) {
	const filters = 2000
	g, c := newGenerator(1, false), newCollection(t)
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "documents.h5"), tbx.NoSync()))
	defer func() { Check(f.Close()) }()
	documents := several(g, 30, 30, g.document)
	for i, document := range documents {
		attrs := maps.Clone(document)
		if d, present := document["d"].(object); present {
			attrs["d"] = string(spell(d)) // in which 2.0 stays a double
		}
		Must(f.CreateDataset(fmt.Sprintf("%02d", i), 0, tbx.Attrs(attrs)))
		withID := maps.Clone(document)
		withID["_id"] = fmt.Sprintf("/%02d", i)
		Must(c.InsertOne(t.Context(), withID))
	}
	selective := 0
	for range filters {
		filter := g.filter(pick(g, 0, 2))
		var found []struct {
			ID string `bson:"_id"`
		}
		cursor, err := c.Find(t.Context(), filter, options.Find().SetProjection(bson.M{"_id": 1}))
		if err == nil {
			err = cursor.All(t.Context(), &found)
		}
		if err != nil {
			t.Errorf("the server fails on %v: %v", filter, err)
			continue
		}
		var ours, theirs []string
		for _, d := range found {
			theirs = append(theirs, d.ID)
		}
		for hit, err := range query.NewGroupDB(f).Find(t.Context(), filter, query.Kind(tbx.KindDataset), query.NoAttrs()) {
			ours = append(ours, Must(hit, err).Path)
		}
		for i, document := range documents {
			if id := fmt.Sprintf("/%02d", i); slices.Contains(ours, id) != slices.Contains(theirs, id) {
				t.Errorf("%s on %s: the server says %t", spell(filter), spell(document), slices.Contains(theirs, id))
				break
			}
		}
		if len(ours) > 0 && len(ours) < len(documents) {
			selective++
		}
	}
	if t.Logf("%d of %d filters find some documents and not all", selective, filters); selective < filters/3 {
		t.Error("that is too few to tell")
	}
}

func spell(value object) []byte { return Must(bson.MarshalExtJSON(value, false, false)) }
