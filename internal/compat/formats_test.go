package compat

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/tbx"
)

// inCopyOfV1 changes to a copy of the files that testdata/v1/make.go wrote.
func inCopyOfV1(t *testing.T) {
	folder := t.TempDir()
	Check(os.CopyFS(folder, os.DirFS("testdata/v1")))
	t.Chdir(folder)
}

func eachRun(t *testing.T, test func(t *testing.T, name string)) {
	for _, name := range []string{"run.h5", "run.exdir"} {
		t.Run(name, func(t *testing.T) {
			inCopyOfV1(t)
			test(t, name)
		})
	}
}

func open(t *testing.T, name string) *tbx.File {
	f := Must(tbx.Open(name))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// content is the entries of a JSON dump by path, with exact numbers.
type content map[string]map[string]any

func parseDump(dump []byte) content {
	var parsed struct{ Objects []map[string]any }
	decoder := json.NewDecoder(bytes.NewReader(dump))
	decoder.UseNumber()
	Check(decoder.Decode(&parsed))
	c := content{}
	for _, entry := range parsed.Objects {
		c[entry["path"].(string)] = entry
	}
	return c
}

func contentOf(f *tbx.File) content {
	var dump bytes.Buffer
	Check(tbx.DumpJSON(&dump, f, 1000))
	return parseDump(dump.Bytes())
}

func TestV1FilesAreRead(t *testing.T) {
	eachRun(t, func(t *testing.T, name string) {
		f := open(t, name)
		wantEqual(t, "content", contentOf(f), parseDump(Must(os.ReadFile(name+".json"))))

		p := Must(Must(f.Dataset("flow/p")).Sel(tbx.Label("time", "500 ms")))
		wantEqual(t, "by label", Must(tbx.Values[float64](p)), []float64{2.5})
		wantEqual[any](t, "fill value", Must(Must(f.Dataset("blank")).FillValue()), int32(-9))
		wantEqual(t, "annotations", Must(Must(f.Group("contact")).RDF()), tbx.RDF{
			Subject: "https://example.org/lab", Types: []string{"http://xmlns.com/foaf/0.1/Organization"},
			Attrs: map[string]tbx.AttrRDF{"name": {Predicate: "http://xmlns.com/foaf/0.1/name"}},
		})
		// Another hash for the same convention would be the finding convention-changed.
		wantEqual(t, "findings", Must(Must(convention.Load("convention.yaml")).Check(f)), nil)
	})
}

func TestV1KeepsWhatADumpDoesNotShow(t *testing.T) {
	f := open(t, "testdata/v1/run.h5")
	for path, want := range map[string]string{
		"chunked/deflate": "[2 2] [3 5] [2 1 3]", "chunked/lzf": "[3 5] [3 5] [32000]",
		"chunked/zstd": "[2 3] [-1 -1] [32015]", "log": "[1 2] [-1 2] []",
	} {
		info := Must(Must(f.Dataset(path)).Info())
		var filters []int
		for _, filter := range info.Filters {
			filters = append(filters, filter.ID)
		}
		wantEqual(t, "chunks, largest shape and filters of "+path, fmt.Sprint(info.Chunks, info.MaxShape, filters), want)
	}
	wantEqual(t, "enumeration", fmt.Sprint(Must(Must(f.Dataset("types/enum")).Info()).Type.Enum), "map[open:1 shut:0]")

	camera := Must(open(t, "testdata/v1/run.exdir").Group("camera"))
	wantEqual(t, "raw files", Must(camera.RawFiles()), []string{"logs/start.txt"})
	raw := Must(camera.OpenRaw("logs/start.txt"))
	wantEqual(t, "raw file", string(Must(io.ReadAll(raw))), "Warm start.")
	Check(raw.Close())
}

func TestV1FilesAreEdited(t *testing.T) {
	eachRun(t, func(t *testing.T, name string) {
		want := parseDump(Must(os.ReadFile(name + ".json")))
		f := Must(tbx.Edit(name))
		Check(f.SetAttr("run", 8))
		want["/"]["attrs"].(map[string]any)["run"] = json.Number("8")
		Check(f.Delete("types/text"))
		delete(want, "/types/text")
		Check(Must(f.Dataset("log")).Append([]int32{12, 144}))
		want["/log"]["shape"].([]any)[0] = json.Number("13")
		want["/log"]["data"] = append(want["/log"]["data"].([]any), []any{json.Number("12"), json.Number("144")})
		if name == "run.h5" {
			Check(Must(f.Group("many")).DeleteAttr("n07"))
			delete(want["/many"]["attrs"].(map[string]any), "n07")
			Check(f.Delete("many/n07"))
			delete(want, "/many/n07")
			for _, path := range []string{"/chunked/deflate", "/chunked/lzf", "/chunked/zstd"} {
				Check(Must(f.Dataset(path)).Write(99, tbx.Index("dim_0", 2), tbx.Index("dim_1", 4)))
				want[path]["data"].([]any)[2].([]any)[4] = json.Number("99")
			}
		}
		added := slices.Repeat([]float64{0.25}, 500) // it fits the space that run.h5 lists as free
		Must(f.CreateDataset("flow/added", added))
		Check(f.Close())

		f = open(t, name)
		wantEqual(t, "new values", Must(tbx.Read[float64](Must(f.Dataset("flow/added")))), added)
		got := contentOf(f)
		delete(got, "/flow/added")
		wantEqual(t, "content", got, want)
	})
}

func TestV1FreeSpaceIsUsedAgain(t *testing.T) {
	inCopyOfV1(t)
	before := Must(os.Stat("run.h5")).Size()
	f := Must(tbx.Edit("run.h5"))
	Must(f.CreateDataset("added", slices.Repeat([]float64{0.25}, 500)))
	Check(f.Close())
	if grown := Must(os.Stat("run.h5")).Size() - before; grown >= 4000 {
		t.Errorf("the file grew by %d bytes, though it lists room for the values", grown)
	}
}

// hits spells all that a search gives, less the folder of each file.
func hits(t *testing.T, db query.DB, filter string) (all []string) {
	for hit, err := range db.Find(t.Context(), Must(query.ParseFilter(filter))) {
		Check(err)
		all = append(all, fmt.Sprintf("%s:%s %s %#v", filepath.Base(hit.File), hit.Path, hit.Kind, hit.Attrs))
	}
	return all
}

// wantHitsOfAScan tries each kind of token and each property that a catalog stores.
func wantHitsOfAScan(t *testing.T, index query.DB) {
	t.Helper()
	for _, filter := range []string{
		`{}`, `{units: Pa}`, `{gain: {$gt: 2}}`, `{limits: 10}`, `{valid: true}`, `{note: {$regex: "^Zü"}}`, `{probe.depth: 3}`,
		`{units: {$exists: true}}`, `{n07: 7}`, `{$file: {run: {$gte: 7}}, $basename: time}`, `{$name: /flow/p}`,
		`{$shape: [3, 5]}`, `{$ndim: 0}`, `{$size: 24}`, `{$dtype: float32}`, `{$chunks: [2, 2]}`, `{$compression: gzip}`, `{$shuffle: true}`,
		`{$rdf_type: "http://xmlns.com/foaf/0.1/Organization"}`,
	} {
		want := hits(t, query.NewFileDB("run.exdir", "run.h5"), filter)
		if wantEqual(t, filter, hits(t, index, filter), want); want == nil {
			t.Errorf("%s finds nothing", filter)
		}
	}
}

func TestV1CatalogIsSearchedAndRefreshed(t *testing.T) {
	inCopyOfV1(t)
	index := Must(catalog.Open(t.Context(), "catalog.db"))
	defer func() { Check(index.Close()) }()
	wantHitsOfAScan(t, index) // the files that it names are gone, so all comes from its records
	if filepath.Separator != '/' {
		t.Skip("the catalog's paths are not this system's")
	}

	f := Must(tbx.Edit("run.h5"))
	Check(f.SetAttr("run", 8))
	Check(f.Close())
	const old = "/tmp/tbx-formats-v1/"
	changes := Must(index.Refresh(t.Context(), "run.exdir", "run.h5", old+"run.exdir", old+"run.h5"))
	wantEqual(t, "changes", changes, query.Changes{Read: 2, Dropped: 2})
	wantHitsOfAScan(t, index)
	wantEqual(t, "changed file", Must(index.FindOne(t.Context(), query.Filter{"run": 8})).File, "run.h5")
}

func TestV1LayoutIsAppliedAndExtended(t *testing.T) {
	itself := layout.Func{Name: "itself", Search: func(_ context.Context, o tbx.Object) ([]tbx.Object, error) { return []tbx.Object{o}, nil }}
	verdict := func(t *testing.T, l *layout.Layout, name string) (lines []string) {
		result := Must(l.Validate(t.Context(), open(t, name)))
		for _, r := range result.Runs {
			lines = append(lines, fmt.Sprint(r.ID, " from ", r.Target, " finds ", r.Found))
		}
		for _, f := range result.Findings {
			lines = append(lines, strings.Join([]string{string(f.Severity), f.Rule, f.Path}, " "))
		}
		return lines
	}
	eachRun(t, func(t *testing.T, name string) {
		l := Must(layout.Load("layout.yaml", itself))
		wantEqual(t, "verdict", verdict(t, l, name), []string{
			"pressure from / finds 1", "time from / finds 1", "own from /flow/p finds 1",
			"log from / finds 1", "no-blank from / finds 1", "warning no-blank /blank",
		})

		f := Must(tbx.Edit(name))
		Check(Must(f.Dataset("flow/p")).DeleteAttr("gain"))
		Check(f.Close())
		Check(Must(l.Extend(layout.Spec{ID: "notes", Find: query.Filter{"$name": "/notes"}, N: layout.Exactly(1)})).Save("extended.yaml"))
		wantEqual(t, "findings", verdict(t, Must(layout.Load("extended.yaml", itself)), name)[6:],
			[]string{"error pressure /flow/p", "warning no-blank /blank", "error notes /"})
		if kept := string(Must(os.ReadFile("layout.yaml"))); !strings.HasPrefix(string(Must(os.ReadFile("extended.yaml"))), kept) {
			t.Error("saving the layout again loses or alters a part of it")
		}
	})
}
