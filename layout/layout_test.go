package layout_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func sample(t *testing.T) *tbx.File {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), tbx.NoSync()))
	t.Cleanup(func() { Check(f.Close()) })
	Must(f.CreateDataset("run/p", 1, tbx.Attrs{"units": "Pa"}))
	Must(f.CreateDataset("run/sub/q", 1))
	return f
}

func TestCountsNestingAndSeverity(t *testing.T) {
	f := sample(t)
	for spec, want := range map[string]string{
		`{find: {units: K}}`: "true",
		`{find: {units: K}, each: [{find: {x: 1}, n: 1}]}`:                                        "true",
		`{find: {}, kind: dataset, n: {$gt: 1, $lte: 2}}`:                                         "true",
		`{find: {units: K}, n: 1, severity: warning}`:                                             `true; warning spec-1 /: found 0 objects matching {"units":"K"}, expected 1`,
		`{find: {}, kind: dataset, n: {$lt: 2}}`:                                                  "false; error spec-1 /: found 2 datasets matching {}, expected at most 1: /run/p, /run/sub/q",
		`{id: no-q, find: {$basename: q}, n: 0}`:                                                  `false; error no-q /run/sub/q: no object may match {"$basename":"q"}`,
		`{id: u, description: Units, kind: dataset, find: {}, each: [{find: {units: Pa}, n: 1}]}`: `false; error u /run/sub/q: does not match {"units":"Pa"} (Units)`,
		`{find: {$name: /run}, each: [{find: {}, kind: dataset, recursive: false, n: 1}]}`:        "true",
	} {
		result := Must(Must(layout.Parse([]byte("specs: ["+spec+"]"))).Validate(t.Context(), f))
		got := fmt.Sprint(result.Valid())
		for _, x := range result.Findings {
			got += fmt.Sprintf("; %s %s %s: %s", x.Severity, x.Rule, x.Path, x.Message)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", spec, got, want)
		}
	}
}

func TestSummary(t *testing.T) {
	l := Must(layout.New("lab", layout.Spec{
		ID: "units", Kind: tbx.KindDataset,
		Each: []layout.Spec{{ID: "pa", Find: query.Filter{"units": "Pa"}, N: layout.AtLeast(1)}},
	}))
	var got strings.Builder
	Check(Must(l.Validate(t.Context(), sample(t))).WriteSummary(&got))
	const want = `ID     TARGET      KIND     FIND            EXPECTED    FOUND  RESULT
units  /           dataset  {}              any         2      optional
  pa   /run/p      any      {"units":"Pa"}  at least 1  1      ok
  pa   /run/sub/q  any      {"units":"Pa"}  at least 1  0      FAILED
Layout "lab" is not met.
`
	if got.String() != want {
		t.Errorf("got\n%s", got.String())
	}
}

func TestMistakesInTheFileHaveAPlace(t *testing.T) {
	for text, want := range map[string]string{
		"name: x":                                     "missing properties: 'specs'",
		"specs:\n- fnd: {}":                           `line 2, column 3: unknown key "fnd" (did you mean "find"?)`,
		"specs:\n- find: {}\n  n: -1":                 "line 3, column 6: n: must be >= 0",
		"specs:\n- find: {}\n  n: {gte: 1}":           `did you mean "$gte"`,
		"specs:\n- find: {}\n  n: {$gt: 2, $lt: 2}":   "no number of hits",
		"specs:\n- find: {}\n  kind: file":            "line 3, column 9: kind",
		"specs:\n- find: {}\n  each: [find: {$x: 1}]": "line 3, column 10: filter: $x: unknown property",
		"version: 2\nspecs: [find: {}]":               "newer tbx",
	} {
		_, err := layout.Parse([]byte(text))
		WantError(t, err, want)
	}
}
