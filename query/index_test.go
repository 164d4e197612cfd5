package query_test

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/tbx"
)

func indexed(t *testing.T, paths ...string) *query.Index {
	x := Must(catalog.OpenOrCreate(t.Context(), filepath.Join(t.TempDir(), "a ?#%.db")))
	t.Cleanup(func() { Check(x.Close()) })
	Must(x.Refresh(t.Context(), paths...))
	return x
}

func writeRun(name string, attrs tbx.Attrs) {
	Check(os.MkdirAll(filepath.Dir(name), 0o700))
	Check(Must(tbx.Create(name, tbx.NoSync(), tbx.Overwrite(), attrs)).Close())
}

func wantFiles(t *testing.T, db query.DB, want string, filter query.Filter, options ...query.Option) {
	t.Helper()
	var got []string
	for hit, err := range db.Find(t.Context(), filter, options...) {
		got = append(got, filepath.ToSlash(Must(hit, err).File))
	}
	if fmt.Sprint(got) != want {
		t.Errorf("a %T finds %v, want %s", db, got, want)
	}
}

func TestSortLimitAndDistinct(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, n := range map[string]any{"a/b": 2, "a.b": []float64{1, 9}, "c": "x", "d": 2.0} {
		writeRun(name, tbx.Attrs{"n": n})
	}
	writeRun("e", nil)
	for _, db := range []query.DB{query.NewFileDB("."), indexed(t, ".")} {
		wantFiles(t, db, "[a/b a.b c]", nil, query.Limit(3))
		wantFiles(t, db, "[e a.b a/b d c]", nil, query.Sort("n"))
		wantFiles(t, db, "[c]", nil, query.SortDescending("n"), query.Limit(1))
		wantFiles(t, db, "[a.b a/b d]", query.Filter{"n": func(v any) bool { return v != "x" }}, query.SortDescending("n"))
		if got := Must(db.Distinct(t.Context(), "n", nil)); !reflect.DeepEqual(got, []any{1.0, int64(2), 9.0, "x"}) {
			t.Errorf("a %T has %#v", db, got)
		}
	}
}

func TestDataIsReadLast(t *testing.T) {
	f := write(filepath.Join(t.TempDir(), "f.h5"))
	Check(f.Close())
	for _, db := range []query.DB{query.NewFileDB(f.Name()), indexed(t, f.Name())} {
		var asked atomic.Int32
		hit := Must(db.FindOne(t.Context(), query.Filter{"on": true, "$where": func(tbx.Object) (bool, error) { return asked.Add(1) > 0, nil }}))
		a, file, err := hit.Open()
		if got := Must(tbx.Values[float64](Must(a, err))); got[0] != 1.5 || asked.Load() != 1 {
			t.Errorf("got %v after %d calls", got, asked.Load())
		}
		Check(file.Close())
	}
}

// Reading all that these files declare would take hours.
func TestStatisticsPassOverUnwrittenChunks(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, peak := range map[string]float64{"high": 1e12 + 2, "low": 5} {
		f := Must(tbx.Create(name, tbx.NoSync()))
		v := Must(f.CreateDataset("v", tbx.Blank[float64](1e7, 1e7), tbx.Chunks(50, 50), tbx.FillValue(2.0)))
		Check(v.Write(peak, tbx.Index("dim_0", 700_000), tbx.Index("dim_1", 123_456)))
		Check(f.Close())
	}
	for _, db := range []query.DB{query.NewFileDB("."), indexed(t, ".")} {
		wantFiles(t, db, "[high]", Must(query.ParseFilter("{$max: {$gt: 100}}")))
		wantFiles(t, db, "[high low]", Must(query.ParseFilter("{$min: 2}")))
		wantFiles(t, db, "[low]", Must(query.ParseFilter("{$mean: {$lt: 2.001}}")))
	}
}

func TestAnIndexGivesTheHitsOfAScanOnEveryKindOfAttribute(t *testing.T) {
	const folder = "../tbx/testdata"
	x := Must(catalog.OpenOrCreate(t.Context(), filepath.Join(t.TempDir(), "c.db")))
	defer func() { Check(x.Close()) }()
	_, _ = x.Refresh(t.Context(), folder) // some of the files are damaged on purpose
	for _, options := range [][]query.Option{nil, {query.Shallow()}} {
		var hits [2][]string
		for i, db := range []query.DB{query.NewFileDB(folder), x.Under(folder)} {
			for hit, err := range db.Find(t.Context(), nil, options...) {
				if err == nil {
					hits[i] = append(hits[i], fmt.Sprintf("%#v", hit))
				}
			}
		}
		if len(hits[0]) < 20 || !reflect.DeepEqual(hits[0], hits[1]) {
			t.Errorf("a scan has %d hits, and they differ from the %d of the index", len(hits[0]), len(hits[1]))
		}
	}
}

func TestRefreshFollowsTheFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, name := range []string{"runs/a", "runs/b", "runs/c", "runs2/d"} {
		writeRun(name, tbx.Attrs{"n": i})
	}
	Check(os.WriteFile("runs/notes", []byte("text"), 0o600))
	x := indexed(t, "runs", "runs2")
	refresh := func(want query.Changes) error {
		t.Helper()
		got, err := x.Refresh(t.Context(), "runs")
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		return err
	}
	Check(refresh(query.Changes{Unchanged: 3}))

	// A search that is under way neither blocks a refresh nor sees it.
	var seen []any
	for hit, err := range x.Find(t.Context(), nil) {
		if seen = append(seen, Must(hit, err).Attrs["n"]); len(seen) == 1 {
			writeRun("runs/b", tbx.Attrs{"n": 7})
			Check(os.Remove("runs/c"))
			Check(refresh(query.Changes{Read: 1, Unchanged: 1, Dropped: 1}))
		}
	}
	if fmt.Sprint(seen) != "[0 1 2 3]" {
		t.Errorf("the search saw %v", seen)
	}
	wantFiles(t, x, "[runs/b runs2/d]", query.Filter{"n": query.Filter{"$gte": 1}})
	wantFiles(t, x.Under("runs2", "./runs/b", "runs"), "[runs2/d ./runs/b runs/a]", nil)

	Check(os.Truncate("runs/a", 60))
	WantError(t, refresh(query.Changes{Unchanged: 1, Failed: 1}), "runs/a", "cut short")
	Check(os.Rename("runs", "away"))
	WantError(t, refresh(query.Changes{}), "runs", "no such file")
	wantFiles(t, x, "[runs/b runs2/d]", nil)
}

func TestOtherFilesAreNotTakenForCatalogs(t *testing.T) {
	t.Chdir(t.TempDir())
	Check(Must(catalog.OpenOrCreate(t.Context(), "newer")).Close())
	writeRun("run.h5", nil)
	for name, statement := range map[string]string{"newer": "PRAGMA user_version = 2", "theirs": "CREATE TABLE t (x)"} {
		db := Must(sql.Open("sqlite", name))
		Must(db.ExecContext(t.Context(), statement))
		Check(db.Close())
	}
	for name, want := range map[string]string{"newer": "version 2", "theirs": "another program's", "run.h5": "not a database"} {
		before := Must(os.ReadFile(name))
		_, err := catalog.OpenOrCreate(t.Context(), name)
		if WantError(t, err, name, want); !reflect.DeepEqual(before, Must(os.ReadFile(name))) {
			t.Errorf("%s has changed", name)
		}
	}
	if _, err := catalog.Open(t.Context(), "absent"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestACatalogDoesNotOpenItself(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRun("run", nil)
	x := Must(catalog.OpenOrCreate(t.Context(), "lab.db"))
	Must(x.Refresh(t.Context(), "."))
	Check(x.Close())
	db, files := Must(sql.Open("sqlite", "lab.db")), 0
	Check(errors.Join(db.QueryRowContext(t.Context(), "SELECT count(*) FROM files").Scan(&files), db.Close()))
	if files != 1 {
		t.Errorf("it has looked at %d files", files)
	}
}

func TestAHitOwnsItsAttributes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a", "b"} {
		writeRun(name, tbx.Attrs{"list": []float64{1, 2}, "rows": [][]float64{{1, 2}}})
	}
	for _, db := range []query.DB{query.NewFileDB("."), indexed(t, ".")} {
		var got []string
		for hit, err := range db.Find(t.Context(), query.Filter{"list": 1}) {
			a := Must(hit, err).Attrs
			got = append(got, fmt.Sprint(a))
			a["list"].([]float64)[0], a["rows"].([][]float64)[0][0] = 9, 9
		}
		if len(got) != 2 || got[0] != got[1] {
			t.Errorf("a %T finds %q", db, got)
		}
	}
}

func TestAFileIsSearchedOnceHoweverItIsNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRun("runs/a", nil)
	paths := []string{"runs", Must(filepath.Abs("runs"))}
	wantFiles(t, query.NewFileDB(paths...), "[runs/a]", nil)
	wantFiles(t, indexed(t, paths...).Under(paths...), "[runs/a]", nil)
}

func TestNamesLeadUpFromAFolderEnteredByALink(t *testing.T) {
	top := Must(filepath.EvalSymlinks(t.TempDir()))
	t.Chdir(top)
	writeRun("lab/runs/a", nil)
	Check(os.Mkdir("lab/work", 0o700))
	if err := os.Symlink(filepath.Join("lab", "work"), "link"); err != nil {
		t.Skip(err)
	}
	t.Chdir(filepath.Join(top, "link"))
	x := Must(catalog.OpenOrCreate(t.Context(), "../lab.db"))
	defer func() { Check(x.Close()) }()
	Must(x.Refresh(t.Context(), "../runs"))
	wantFiles(t, x, "[../runs/a]", nil)
	t.Chdir(top)
	Must(os.Stat("lab/lab.db"))
	wantFiles(t, x.Under("lab"), "[lab/runs/a]", nil)
}

func TestJSONTextIsOneDistinctValue(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRun("a", tbx.Attrs{"rig": `{"id": 1}`})
	for _, db := range []query.DB{query.NewFileDB("."), indexed(t, ".")} {
		if got := Must(db.Distinct(t.Context(), "rig", nil)); !reflect.DeepEqual(got, []any{`{"id": 1}`}) {
			t.Errorf("a %T has %#v", db, got)
		}
	}
}

func TestALimitDoesNotHideThatAttributesAreMissing(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRun("a", tbx.Attrs{"long": strings.Repeat("x", 300_000)})
	x := indexed(t, ".")
	Check(os.Remove("a"))
	var failures []error
	for _, err := range x.Find(t.Context(), nil, query.Limit(1)) {
		failures = append(failures, err)
	}
	if len(failures) != 2 || !errors.Is(errors.Join(failures...), os.ErrNotExist) {
		t.Errorf("got %v, want an error and a hit", failures)
	}
}
