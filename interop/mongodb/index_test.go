package mongodb

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/tbx"
)

func wantChanges(t *testing.T, x *query.Index, folder string, want query.Changes) {
	t.Helper()
	if got := Must(x.Refresh(t.Context(), folder)); got != want {
		t.Errorf("the refresh gives %+v, want %+v", got, want)
	}
}

func TestBackEndsAgree(t *testing.T) {
	g, folder, c := newGenerator(2, true), t.TempDir(), newCollection(t)
	fill := func(name string, datasets int) {
		write(filepath.Join(folder, name), g.document(), several(g, datasets, datasets, func() tbx.Attrs { return g.document() })...)
	}
	for _, name := range []string{"a.h5", "a/z.h5", "a-b.h5", "b/c/long name.h5", "b/d.h5", "ü.h5"} {
		fill(name, 5)
	}
	Check(os.WriteFile(filepath.Join(folder, "notes.txt"), []byte("not HDF5"), 0o600))
	sqlite, mongo := Must(catalog.OpenOrCreate(t.Context(), filepath.Join(t.TempDir(), "lab.db"))), open(t, c, "")
	defer func() { Check(sqlite.Close()) }()
	compare := func(filters int, changes query.Changes) {
		t.Helper()
		wantChanges(t, sqlite, folder, changes)
		wantChanges(t, mongo, folder, changes)
		found := 0
		for i := range filters {
			filter, under, a, b := g.filter(2), folder, sqlite, mongo
			if i%5 == 4 {
				under = filepath.Join(folder, pick(g, "a", "b", "a.h5"))
				a, b = a.Under(under), b.Under(under)
			}
			want := hits(t, query.NewFileDB(under), filter)
			for name, x := range map[string]*query.Index{"SQLite": a, "MongoDB": b} {
				if got := hits(t, x, filter); !slices.Equal(got, want) {
					t.Errorf("%v: %s finds %q, and a scan %q", filter, name, got, want)
				}
			}
			found += min(1, len(want))
		}
		if found < filters/3 {
			t.Errorf("only %d of %d filters find anything", found, filters)
		}
	}
	compare(250, query.Changes{Read: 6})
	fill("a.h5", 2)
	fill("b/d.h5", 8)
	fill("new.h5", 1)
	Check(os.Remove(filepath.Join(folder, "a-b.h5")))
	compare(150, query.Changes{Read: 3, Unchanged: 3, Dropped: 1})
	wantChanges(t, mongo, folder, query.Changes{Unchanged: 6})
	if got, want := Must(c.CountDocuments(t.Context(), bson.M{})), len(hits(t, mongo, nil))+1; got != int64(want) {
		t.Errorf("there are %d documents, want %d: one for each object, and one for the text file", got, want)
	}
}

func TestHostsShareACollection(t *testing.T) {
	folder, c := t.TempDir(), newCollection(t)
	name := filepath.Join(folder, "run.h5")
	rig, desk := open(t, c, "rig"), open(t, c, "desk")
	write(name, tbx.Attrs{"run": 1}, tbx.Attrs{"units": "Pa"})
	wantChanges(t, rig, folder, query.Changes{Read: 1})
	write(name, tbx.Attrs{"run": 2}, tbx.Attrs{"units": "K"}, tbx.Attrs{"units": "Pa"})
	wantChanges(t, desk, folder, query.Changes{Read: 1})
	wantChanges(t, open(t, c, "desk"), folder, query.Changes{Unchanged: 1})
	wantHits(t, rig, `{units: Pa}`, ":run.h5:/d00 desk:run.h5:/d01")
	wantHits(t, desk, `{units: Pa}`, ":run.h5:/d01 rig:run.h5:/d00")
	wantHits(t, desk.Under(folder), `{units: Pa}`, ":run.h5:/d01")
	wantHits(t, open(t, c, "laptop"), `{units: Pa, $file: {run: {$gt: 0}}}`, "desk:run.h5:/d01 rig:run.h5:/d00")
	wantHits(t, desk, `{units: Pa, $file: {run: 1}}`, "rig:run.h5:/d00")
	_, _, err := Must(desk.FindOne(t.Context(), query.Filter{"run": 1})).Open()
	WantError(t, err, `host "rig"`)
	Check(os.Remove(name))
	wantChanges(t, desk, folder, query.Changes{Dropped: 1})
	wantHits(t, desk, `{}`, "rig:run.h5:/ rig:run.h5:/d00")
}

func TestHostsIndexAtOnce(t *testing.T) {
	folder, c := t.TempDir(), newCollection(t)
	write(filepath.Join(folder, "run.h5"), nil, tbx.Attrs{"units": "Pa"})
	Check(database.CreateCollection(t.Context(), c.Name()))
	failures := make(chan error)
	for _, host := range []string{"a", "b", "c"} {
		x := open(t, c, host)
		go func() {
			_, err := x.Refresh(context.Background(), folder)
			failures <- err
		}()
	}
	for range 3 {
		if err := <-failures; err != nil {
			t.Error(err)
		}
	}
	wantHits(t, open(t, c, "b"), `{units: Pa}`, ":run.h5:/d00 a:run.h5:/d00 c:run.h5:/d00")
}

func TestOddAttributes(t *testing.T) {
	folder := t.TempDir()
	large := make([]float64, 17<<20/8) // more than a document holds
	large[len(large)-1] = 42
	name := "caf\xe9.h5"
	if os.WriteFile(filepath.Join(folder, name), nil, 0o600) != nil { // the file system takes only UTF-8
		name = "café.h5"
	}
	write(filepath.Join(folder, name), nil,
		tbx.Attrs{"a.b": 1, "$set": "x", "name": "probe", "_id": 3, "tokens": "t", "count": uint64(math.MaxUint64), "units": "\xb0C"},
		tbx.Attrs{"count": uint64(math.MaxUint64 - 1), "long": strings.Repeat("x", 1000) + "y"},
		tbx.Attrs{"large": large})
	x := open(t, newCollection(t), "")
	wantChanges(t, x, folder, query.Changes{Read: 1})
	for filter, want := range map[string]string{
		`{a.b: 1}`: "/d00", `{$$set: x}`: "/d00", `{name: probe}`: "/d00", `{_id: 3, tokens: t}`: "/d00", `{units: °C}`: "/d00",
		`{count: 18446744073709551615}`: "/d00", `{count: {$lt: 18446744073709551615}}`: "/d01",
		`{long: {$regex: xy$}}`: "/d01", `{large: {$size: 2228224}}`: "/d02",
	} {
		wantHits(t, x, filter, ":"+name+":"+want)
	}
	for i := range 3 {
		filter := query.Filter{"$name": fmt.Sprintf("/d%02d", i)}
		if !reflect.DeepEqual(Must(x.FindOne(t.Context(), filter)), Must(query.NewFileDB(folder).FindOne(t.Context(), filter))) {
			t.Errorf("%v: the hit differs from that of a scan", filter)
		}
	}
}

// A record that cannot be decoded fails each search for which the server returns it.
func TestFiltersArePushedDown(t *testing.T) {
	folder, c := t.TempDir(), newCollection(t)
	write(filepath.Join(folder, "1.h5"), tbx.Attrs{"run": 1}, tbx.Attrs{"units": "Pa", "gain": 2})
	write(filepath.Join(folder, "2.h5"), tbx.Attrs{"run": 2}, tbx.Attrs{"units": "K"})
	x := open(t, c, "")
	wantChanges(t, x, folder, query.Changes{Read: 2})
	Must(c.UpdateMany(t.Context(), bson.M{"file": []byte(filepath.Join(folder, "2.h5"))}, bson.M{"$set": bson.M{"record": []byte{1}}}))
	for _, filter := range []string{`{units: Pa}`, `{$or: [{gain: 2}, {units: m}]}`, `{$file: {run: 1}, $ndim: 1}`} {
		wantHits(t, x, filter, ":1.h5:/d00")
	}
	_, err := x.FindOne(t.Context(), query.Filter{"units": "K"})
	WantError(t, err, "damaged")
	var names []string
	for _, index := range Must(c.Indexes().ListSpecifications(t.Context())) {
		names = append(names, index.Name)
	}
	if slices.Sort(names); fmt.Sprint(names) != "[_id_ position_1_host_1_key_1 tbx_format_1_host_1_key_1_position_1 tokens_1]" {
		t.Errorf("the indexes are %q", names)
	}
}
