package layout_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// dataset is zeros of a shape, with attributes.
type dataset struct {
	shape []int
	attrs tbx.Attrs
}

func withUnits(units string, shape ...int) dataset { return dataset{shape, tbx.Attrs{"units": units}} }

type content map[string]dataset

func (c content) file(t *testing.T) *tbx.File {
	f := Must(tbx.CreateImage())
	t.Cleanup(func() { Check(f.Close()) })
	for path, d := range c {
		Must(f.CreateDataset(path, tbx.Blank[float64](d.shape...), d.attrs))
	}
	return f
}

func sample(t *testing.T) *tbx.File {
	return content{"run/p": withUnits("Pa"), "run/sub/q": {}}.file(t)
}

// verdict returns whether a file is valid, and the findings.
func verdict(t *testing.T, f *tbx.File, layoutText string, funcs ...layout.Option) string {
	result := Must(Must(layout.Parse([]byte(layoutText), funcs...)).Validate(t.Context(), f))
	got := fmt.Sprint(result.Valid())
	for _, x := range result.Findings {
		got += fmt.Sprintf("; %s %s %s: %s", x.Severity, x.Rule, x.Path, x.Message)
	}
	return got
}

// wantVerdicts takes lists of specifications, each with how its verdict must end.
func wantVerdicts(t *testing.T, f *tbx.File, cases map[string]string, funcs ...layout.Option) {
	t.Helper()
	for specs, want := range cases {
		if got := verdict(t, f, "specs: ["+specs+"]", funcs...); !strings.HasSuffix(got, want) {
			t.Errorf("%s\n got %s\nwant %s", specs, got, want)
		}
	}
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
		`{id: u, description: Units, kind: dataset, find: {}, each: [{find: {units: Pa}, n: 1}]}`: `false; error u /run/sub/q: does not match {"units":"Pa"}: units is missing (Units)`,
		`{find: {$name: /run}, each: [{find: {}, kind: dataset, recursive: false, n: 1}]}`:        "true",
	} {
		if got := verdict(t, f, "specs: ["+spec+"]"); got != want {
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
	const want = `ID     TARGET      KIND     FIND            EXPECTED    FOUND  FLAG  RESULT
units  /           dataset  {}              any         2      17    SUCCESSFUL, OPTIONAL
  pa   /run/p      any      {"units":"Pa"}  at least 1  1      1     SUCCESSFUL
  pa   /run/sub/q  any      {"units":"Pa"}  at least 1  0      10    FAILED, INVALID_NUMBER
Layout "lab" is not met.
`
	if got.String() != want {
		t.Errorf("got\n%s", got.String())
	}
}

func TestNearestMiss(t *testing.T) {
	f := content{"flow/pressure": withUnits("hPa", 21), "flow/vel": withUnits("m/s", 21), "odd\x1b[2J": withUnits("\x1b[0m")}.file(t)
	wantVerdicts(t, f, map[string]string{
		`{find: {$name: {$regex: pressure}, $shape: [21], units: Pa}, n: 1}`: `expected 1; /flow/pressure matches, but units is "hPa", not "Pa"`,
		`{find: {$basename: vel, $shape: [3], gain: 1}, n: 1}`:               `/flow/vel matches, but its shape is [21], not [3], and gain is missing`,
		`{find: {$and: [$basename: vel, units: {$in: [K, s]}]}, n: 1}`:       `/flow/vel matches, but units is "m/s", not one of ["K", "s"]`,
		`{find: {$basename: vel, $size: {$gt: 30}}, n: 1}`:                   `but its size is 21, which fails {"$gt":30}`,
		`{find: {$basename: vel, units: {$exists: false}}, n: 1}`:            `but units is "m/s", and must be absent`,
		`{find: {$basename: vel, $or: [a: 1]}, n: 1}`:                        `but it fails {"$or":[{"a":1}]}`,
		`{find: {$name: /flow}, kind: dataset, n: 1}`:                        `/flow matches, but it is a group, not a dataset`,
		`{find: {$name: /flow/presure}, n: 1}`:                               `/flow/pressure matches, but its path is "/flow/pressure", not "/flow/presure"`,
		`{find: {$name: /temperature, units: K}, n: 1}`:                      `expected 1`,
		`{find: {$name: {$regex: odd}, units: K}, n: 1}`:                     `/odd\x1b[2J matches, but units is "\x1b[0m", not "K"`,
		`{find: {x: 1}, alternatives: [find: {$basename: vel, x: 2}], n: 1}`: `/flow/vel matches, but x is missing`,
	})
}

func TestAlternativesAndRebase(t *testing.T) {
	f := sample(t)
	wantVerdicts(t, f, map[string]string{
		`{find: {units: Pa}, alternatives: [find: {}], n: 1}`:                                    "true",
		`{find: {units: K}, alternatives: [find: {units: Pa}, find: {$basename: p}], n: 1}`:      "true",
		`{find: {units: K}, alternatives: [find: {units: Pa}, find: {$basename: q}], n: 1}`:      "expected 1: /run/p, /run/sub/q",
		`{find: {units: K}, alternatives: [find: {$basename: q}], each: [{find: {x: 1}, n: 1}]}`: `/run/sub/q: does not match {"x":1}: x is missing`,
		`{find: {$basename: q}, each: [{find: {units: Pa}, rebase: true, n: 1}]}`:                "true",
		`{find: {$basename: z}, each: [{find: {units: K}, rebase: true, n: 1}]}`:                 "true",
		`{find: {}, each: [{find: {units: K}, rebase: true, n: 1}]}`:                             `false; error spec-1 /: found 0 objects matching {"units":"K"}, expected 1`,
	})
	l := Must(layout.Parse([]byte(`specs: [{find: {units: K}, alternatives: [find: {units: Pa}], n: 1}]`)))
	if got := Must(l.Validate(t.Context(), f)).Runs[0].Flags; got != layout.Successful|layout.AlternativeCalled {
		t.Errorf("the flags are %v", got)
	}
}

func TestSchemaOnAttributes(t *testing.T) {
	wantVerdicts(t, sample(t), map[string]string{
		`{find: {$basename: p}, schema: {properties: {units: {enum: [Pa]}}}}`: "true",
		`{find: {}, kind: dataset, schema: {required: [units]}}`:              "false; error spec-1 /run/sub/q: attributes: missing properties: 'units'",
		`{find: {}, schema: {properties: {units: {type: number}}}}`:           "/run/p: attributes: units: expected number, but got string",
	})
}

func TestSizesAgreeWithinTheirScope(t *testing.T) {
	f := content{"a/t": {shape: []int{3}}, "a/u": {shape: []int{3, 2}}, "b/t": {shape: []int{5}}, "b/u": {shape: []int{5, 2}}, "x": {shape: []int{3}}}.file(t)
	const runs = `{find: {$basename: {$in: [a, b]}}, each: [{find: {$basename: t}, sizes: [time]}, `
	wantVerdicts(t, f, map[string]string{
		runs + `{find: {$basename: u}, sizes: [time, 2]}]}`:         "true",
		runs + `{find: {$basename: u}, sizes: [null, time]}]}`:      `/b/u: axis 1 has size 2, but "time" is 5 on axis 0 of /b/t`,
		runs + `{find: {$name: /x}, rebase: true, sizes: [time]}]}`: `false; error spec-1 /x: axis 0 has size 3, but "time" is 5 on axis 0 of /b/t`,
		runs + `]}, {find: {$name: /x}, sizes: [time]}`:             `false; error spec-1 /b/t: axis 0 has size 5, but "time" is 3 on axis 0 of /a/t`,
		`{find: {$basename: t}, sizes: [time]}`:                     `/b/t: axis 0 has size 5, but "time" is 3 on axis 0 of /a/t`,
		`{find: {$name: /x}, sizes: [4]}`:                           "/x: axis 0 has size 3, not 4",
		`{find: {$name: /x}, sizes: []}`:                            "/x: has the shape [3], expected the sizes []",
		`{find: {$name: /a}, sizes: [1]}`:                           "/a: is a group, not a dataset with the sizes [1]",
	})
}

// members finds the direct members of a group.
var members = layout.Func{Name: "members", Search: func(_ context.Context, start tbx.Object) (hits []tbx.Object, err error) {
	for e := range start.List() {
		if err = errors.Join(err, e.Err); e.Depth == 1 {
			hits = append(hits, e.Object)
		}
	}
	return hits, err
}}

func TestFuncs(t *testing.T) {
	f := sample(t)
	wantVerdicts(t, f, map[string]string{
		`{func: members, n: 1, each: [{func: members, kind: dataset, n: 1}]}`: "true",
		`{func: members, find: {x: 1}, n: 1}`:                                 `found 0 objects matching members() and {"x":1}, expected 1`,
		`{find: {x: 1}, alternatives: [func: members], n: 1}`:                 "true",
	}, members)
	for want, failure := range map[string]error{"no luck": errors.New("no luck"), "nil object": nil} {
		faulty := layout.Func{Name: "faulty", Search: func(context.Context, tbx.Object) ([]tbx.Object, error) {
			return []tbx.Object{(*tbx.Dataset)(nil)}, failure
		}}
		result, err := Must(layout.New("l", layout.Spec{Func: faulty})).Validate(t.Context(), f)
		if WantError(t, err, `function "faulty" on /`, want); result.Valid() {
			t.Error("a result without a function's hits is valid")
		}
	}
}

func TestASearchRunsOnceFromEachObject(t *testing.T) {
	many := content{}
	for i := range 500 {
		many[fmt.Sprint("a/b/c/d", i)] = dataset{}
	}
	spec := layout.Spec{Rebase: true}
	for range 20 {
		spec = layout.Spec{Rebase: true, Each: []layout.Spec{spec}}
	}
	if runs := Must(Must(layout.New("l", spec)).Validate(t.Context(), many.file(t))).Runs; len(runs) != 21 {
		t.Errorf("%d searches ran", len(runs))
	}
}

func TestCancelledValidationIsNotValid(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := Must(layout.New("l", layout.Spec{})).Validate(ctx, sample(t))
	if !errors.Is(err, context.Canceled) || result.Valid() {
		t.Errorf("got %v, valid: %v", err, result.Valid())
	}
}

func TestMistakesInGo(t *testing.T) {
	cycle := query.Filter{}
	cycle["a"] = cycle
	for want, spec := range map[string]layout.Spec{
		"both a Name and a Search": {Func: layout.Func{Search: members.Search}},
		"how deep":                 {Func: members, Shallow: true},
		"nested more than":         {Find: cycle},
		"type chan int":            {Schema: map[string]any{"const": make(chan int)}},
		"1.5 is not a size":        {Sizes: []any{1.5}},
		"unknown property":         {Alternatives: []layout.Search{{Find: query.Filter{"$x": 1}}}},
	} {
		_, err := layout.New("l", spec)
		WantError(t, err, want)
	}
}
