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
	f := Must(tbx.Create(name, tbx.NoSync()))
	Must(f.CreateDataset("a", []int{1, 2, 3}, tbx.Attrs{"units": "Pa", "n": 1, "tags": []string{"x", "y"}}))
	Must(f.CreateDataset("g/b", 1.5, tbx.Attrs{"units": "\xb0C", "n": 2.5, "on": true}))
	Must(f.CreateDataset("g/c", [][]float32{{1, 2, 3}}, tbx.Attrs{"n": "3", "big": uint64(1<<53 + 1), "nan": math.NaN()}))
	return f
}

func TestFilters(t *testing.T) {
	f := write(filepath.Join(t.TempDir(), "f.h5"))
	defer func() { Check(f.Close()) }()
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
		`{on: 1}`:                            "",
		`{on: true}`:                         "/g/b",
		`{big: 9007199254740992}`:            "",
		`{big: {$gt: 9007199254740992.0}}`:   "/g/c",
		`{nan: {$lt: 0}}`:                    "",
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
		`{$nor: [{$ndim: {$gte: 0}}]}`:       "/ /g",
	} {
		var got []string
		for hit, err := range query.NewGroupDB(f).Find(t.Context(), Must(query.ParseFilter(filter))) {
			got = append(got, Must(hit, err).Path)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s finds %q, want %q", filter, got, want)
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
		`units`:                "must be a mapping",
		`{n: {$exist: true}}`:  `did you mean "$exists"`,
		`{$nam: x}`:            `did you mean "$name"`,
		`{n: {gt: 1}}`:         "lacks its $",
		`{n: {$gt: 1, lt: 2}}`: `did you mean "$lt"`,
		`{n: {$in: 1}}`:        "needs a list",
		`{n: {$exists: nope}}`: "true or false",
		`{n: {$regex: "("}}`:   "$regex",
		`{$or: []}`:            "list of filters",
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
	_, err := query.NewFileDB("runs").FindOne(t.Context(), query.Filter{"units": "K"})
	WantError(t, err, "a.h5", "cut short")
	_, err = query.NewFileDB("runs/notes.txt").FindOne(t.Context(), nil)
	WantError(t, err, "not an HDF5 file")
	_, err = query.NewFileDB(t.TempDir()).FindOne(t.Context(), nil)
	WantError(t, err, "no HDF5 file in")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := query.NewFileDB("runs").FindOne(cancelled, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
