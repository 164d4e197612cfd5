package mongodb

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func TestCollectionOfH5RDMtoolbox(t *testing.T) {
	folder, c := t.TempDir(), newCollection(t)
	Run(t, Python(t), Root("interop/python/fill_mongodb.py"), uri, database.Name(), c.Name(), folder)
	theirs := func() (documents []bson.D) {
		Check(Must(c.Find(t.Context(), bson.M{"file_creation_time": bson.M{"$exists": true}})).All(t.Context(), &documents))
		return documents
	}
	before, x := theirs(), open(t, c, "")
	compare := func() {
		t.Helper()
		for _, text := range []string{
			`{}`, `{units: Pa}`, `{gain: {$gt: 1.5}}`, `{limits: 10}`, `{$shape: [3, 2]}`, `{$ndim: 0}`, `{$basename: p}`, `{$name: /}`,
			`{$dtype: float32}`, `{$file: {run: 2}, units: {$exists: true}}`, `{name: probe}`, `{shape: round}`, `{$max: {$gt: 4}}`,
			`{data: {$exists: false}, filename: null, slice: null, name: null}`,
		} {
			filter := Must(query.ParseFilter(text))
			if got, want := hits(t, x, filter), hits(t, query.NewFileDB(folder), filter); !slices.Equal(got, want) || want == nil {
				t.Errorf("%s finds %q, and a scan %q", text, got, want)
			}
		}
	}
	var notice error
	x.Notice = func(message string) { notice = errors.New(message) }
	compare()
	WantError(t, notice, "passed over 1 of h5RDMtoolbox's documents")
	wantHits(t, x, `{time: 0.5}`, ":c.h5:/flow/p")
	wantHits(t, x.Under(filepath.Join(folder, "c.h5")), `{units: Pa}`, ":c.h5:/flow/p")

	own := filepath.Join(folder, "b.h5")
	write(own, tbx.Attrs{"run": 2}, tbx.Attrs{"units": "Pa"})
	Must(x.Refresh(t.Context(), own))
	compare()
	wantChanges(t, x, folder, query.Changes{Read: 3, Unchanged: 1})
	compare()
	Check(os.Remove(filepath.Join(folder, "a.h5")))
	wantChanges(t, x, folder, query.Changes{Unchanged: 3, Dropped: 1})
	if !reflect.DeepEqual(theirs(), before) {
		t.Error("h5RDMtoolbox's documents have changed")
	}
}
