package query_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func write(name string) *tbx.File {
	Check(os.MkdirAll(filepath.Dir(name), 0o700))
	f := Must(tbx.Create(name, tbx.NoSync(), tbx.Attrs{"run": 7}))
	Must(f.CreateDataset("a", []int{1, 2, 3}, tbx.Attrs{"units": "Pa", "n": 1, "tags": []string{"x", "y"}, "limit": "150 kPa",
		"rig": `{"pumps": [{"id": 1, "rpm": 800}, {"id": 2, "rpm": 1000}]}`, "rig.v": 2, "setup": map[string]any{"gain": []float64{7}}},
		tbx.Deflate(4), tbx.Unlimited(0), tbx.FillValue(9), tbx.RDF{Types: []string{"foaf:Person"}}))
	Must(f.CreateDataset("g/b", 1.5, tbx.Attrs{"units": "\xb0C", "n": 2.5, "on": true, "tags": []string{"z"}, "limit": 1500, "limit_units": "hPa"}))
	Must(f.CreateDataset("g/c", [][]float32{{1, 2, 3}}, tbx.Attrs{"n": "3", "big": uint64(1<<53 + 1), "nan": math.NaN(),
		"long": strings.Repeat("x", 300_000) + "end", "many": append(make([]int, 500), 99)}))
	return f
}

func TestFilters(t *testing.T) {
	f := write(filepath.Join(t.TempDir(), "f.h5"))
	defer func() { Check(f.Close()) }()
	Check(f.Flush())
	dbs := []query.DB{query.NewGroupDB(f), indexed(t, f.Name())}
	for filter, want := range map[string]string{
		`{}`:                                 "/ /a /g /g/b /g/c",
		`{"units": "Pa"}`:                    "/a",
		`{units: °C}`:                        "/g/b",
		`{units: {$exists: false}}`:          "/ /g /g/c",
		`{units: null}`:                      "/ /g /g/c",
		`{units: {$ne: Pa, $exists: true}}`:  "/g/b",
		`{n: 1.0}`:                           "/a",
		`{n: {$gt: 1}}`:                      "/g/b",
		`{n: {$gte: 1, $lt: 2.5}}`:           "/a",
		`{n: {$lte: "4"}}`:                   "/g/c",
		`{n: {$in: [1, "3"]}}`:               "/a /g/c",
		`{setup: {type: a, size: 2}}`:        "",
		`{on: 1}`:                            "",
		`{on: true}`:                         "/g/b",
		`{big: 9007199254740992}`:            "",
		`{big: {$gt: 9007199254740992.0}}`:   "/g/c",
		`{nan: {$lt: 0}}`:                    "",
		`{tags: [z]}`:                        "/g/b",
		`{tags: {$in: [[z], [x]]}}`:          "/g/b",
		`{tags: y}`:                          "/a",
		`{tags: [y, x]}`:                     "",
		`{units: {$regex: ^p, $options: i}}`: "/a",
		`{$name: {$regex: "(?<=g/)[bc]$"}}`:  "/g/b /g/c",
		`{$basename: g}`:                     "/g",
		`{$shape: [3]}`:                      "/a",
		`{$shape: []}`:                       "/g/b",
		`{$dtype: float32, $ndim: 2}`:        "/g/c",
		`{$size: {$not: {$lt: 3}}}`:          "/ /a /g /g/c",
		`{$or: [{n: 1}, {on: true}]}`:        "/a /g/b",
		`[units, on]`:                        "/g/b",
		`{n: {$type: [long, string]}}`:       "/a /g/c",
		`{tags: {$all: [y, x], $size: 2}}`:   "/a",
		`{big: {$mod: [2, 1]}}`:              "/g/c",
		`{rig.pumps.rpm: {$gt: 900}}`:        "/a",
		`{rig.pumps: {$elemMatch: {id: 1, rpm: {$gt: 900}}}}`:                          "",
		`{rig.pumps.0.id: 1, rig.v: 2, tags.1: y}`:                                     "/a",
		`{$basename: "[ab]"}`:                                                          "/a /g/b",
		`{$basename: {$eq: "[ab]"}}`:                                                   "",
		`{$name: {$regex: "^/gx?/"}}`:                                                  "/g/b /g/c",
		`{$dtype: {$in: [<f4, f8]}}`:                                                   "/g/b /g/c",
		`{$compression: gzip, $compression_opts: 4, $maxshape: [null], $fillvalue: 9}`: "/a",
		`{$rdf_type: "foaf:Person", $rdf_object: Pa}`:                                  "/a",
		`{units: {$convertible: bar}}`:                                                 "/a",
		`{limit: {$quantity: 1.5 bar}}`:                                                "/a /g/b",
		`{limit: {$gt: {$quantity: 1 m}}}`:                                             "",
		`{$max: {$gt: {$quantity: 274 K}}}`:                                            "/g/b",
		`{$mean: 2, $min: {$lt: 2}}`:                                                   "/a /g/c",
		`{$eq: [1, 2, 3]}`:                                                             "/a",
		`{$gt: 1}`:                                                                     "/g/b",
		`{$gte: {$mean: 2}}`:                                                           "/a /g/c",
		`{$file: {run: {$gte: 7}}, on: true}`:                                          "/g/b",
		`{$or: [{$file: {run: 8}}, {n: 1}]}`:                                           "/a",
		`{long: {$regex: end$}, many: 99}`:                                             "/g/c",
		`{setup.gain: {$type: double}}`:                                                "/a",
		`{$nor: [{$ndim: {$gte: 0}}]}`:                                                 "/ /g",
	} {
		for _, db := range dbs {
			var got []string
			for hit, err := range db.Find(t.Context(), Must(query.ParseFilter(filter))) {
				got = append(got, Must(hit, err).Path)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s finds %q in a %T, want %q", filter, got, db, want)
			}
		}
	}
	if hit := Must(query.NewGroupDB(Must(f.Group("g"))).FindOne(t.Context(), nil, query.Kind(tbx.KindDataset))); hit.Path != "/g/b" || hit.Attrs["n"] != 2.5 {
		t.Errorf("got %v", hit)
	}
	if _, err := query.NewGroupDB(f).FindOne(t.Context(), query.Filter{"on": true}, query.Shallow()); !errors.Is(err, query.ErrNoMatch) {
		t.Errorf("got %v", err)
	}
}

func TestBadFiltersAreErrors(t *testing.T) {
	for filter, want := range map[string]string{
		`units`:                       "must be a mapping",
		`{n: {$exist: true}}`:         `did you mean "$exists"`,
		`{$nam: x}`:                   `did you mean "$name"`,
		`{n: {gt: 1}}`:                "lacks its $",
		`{n: {$gt: 1, lt: 2}}`:        `did you mean "$lt"`,
		`{n: {gt: 1, lt: 2}}`:         "lacks its $",
		`{n: {regex: a, options: i}}`: "lacks its $",
		`{or: [{n: 1}, {n: 2}]}`:      "lacks its $",
		`{n: {$type: []}}`:            "at least one type",
		`{n: {$in: 1}}`:               "needs a list",
		`{n: {$exists: nope}}`:        "true or false",
		`{n: {$regex: "("}}`:          "$regex",
		`{$maen: 1}`:                  `did you mean "$mean"`,
		`{n: {$gt: {$quantiy: 2 m}}}`: `did you mean "$quantity"`,
		`{n: {$quantity: 2 bars of}}`: "not a known unit",
		`{n: {$mod: [0, 1]}}`:         "divisor",
		`{n: {$type: float}}`:         "not one of double",
		`{$where: "this.n > 1"}`:      "from Go",
		`{$or: []}`:                   "list of filters",
	} {
		parsed, err := query.ParseFilter(filter)
		if err == nil {
			_, err = query.Compile(parsed)
		}
		WantError(t, err, want)
	}
	_, err := query.Compile(query.Filter{"n": struct{}{}})
	WantError(t, err, "cannot be compared")
}

func TestFoldersAreSearchedInOrderPastBadFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"runs/b/no-suffix", "runs/a.h5", "runs/c.h5"} {
		Check(write(name).Close())
	}
	Check(os.Truncate("runs/a.h5", 100))
	Check(os.WriteFile("runs/notes.txt", []byte("hello"), 0o600))
	var got []string
	for hit, err := range query.NewFileDB("runs", "runs/c.h5").Find(t.Context(), query.Filter{"units": "Pa"}) {
		if errors.Is(err, tbx.ErrCorrupt) {
			hit.File = "damaged"
		}
		got = append(got, filepath.ToSlash(hit.File))
	}
	if strings.Join(got, " ") != "damaged runs/b/no-suffix runs/c.h5" {
		t.Errorf("got %q", got)
	}
	Check(os.WriteFile("runs/lfs.h5", []byte("version https://git-lfs.github.com/spec/v1"), 0o600))
	Check(os.WriteFile("runs/zeroed.h5", make([]byte, 4096), 0o600))
	_, err := query.NewFileDB("runs").FindOne(t.Context(), query.Filter{"units": "K"})
	WantError(t, err, "a.h5", "cut short", "lfs.h5", "zeroed.h5")
	_, err = query.NewFileDB("runs/notes.txt").FindOne(t.Context(), nil)
	WantError(t, err, "not an HDF5, HDF4, netCDF or Exdir file")
	_, err = query.NewFileDB(t.TempDir()).FindOne(t.Context(), nil)
	WantError(t, err, "no HDF5, HDF4, netCDF or Exdir file in")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := query.NewFileDB("runs").FindOne(cancelled, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
