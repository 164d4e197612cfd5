package layout_test

import (
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/tbx"
)

// infer returns the layout of some files, which they must pass.
func infer(t *testing.T, files ...*tbx.File) string {
	t.Helper()
	var outlines []*layout.Outline
	for _, f := range files {
		outlines = append(outlines, Must(layout.NewOutline(t.Context(), f)))
	}
	data := Must(layout.Infer(outlines...))
	l := Must(layout.Parse(data))
	for _, f := range files {
		if result, err := l.Validate(t.Context(), f); err != nil || len(result.Findings) > 0 {
			t.Errorf("%s fails its own layout: %v %v", f.Name(), err, result.Findings)
		}
	}
	if slices.Reverse(outlines); len(files) > 1 && string(Must(layout.Infer(outlines...))) != string(data) {
		t.Error("the layout depends on the order of the files")
	}
	return string(data)
}

func experiment(steps, probes int) content {
	c := content{
		"time":   withUnits("s", steps),
		"vel":    {[]int{steps, 3}, tbx.Attrs{"units": "m/s", "gain": steps}},
		"gas/x1": withUnits("m"),
		"gas/x2": withUnits("K"),
	}
	for i := range probes {
		c[fmt.Sprintf("probe_%03d/p", i)] = withUnits("Pa", 4)
	}
	return c
}

func (c content) with(path string, d dataset) content {
	c[path] = d
	return c
}

func (c content) without(path string) content {
	delete(c, path)
	return c
}

func TestInferredText(t *testing.T) {
	got := infer(t, experiment(5, 2).file(t), experiment(7, 3).with("note", withUnits("K")).file(t))
	const want = `# A starter layout, inferred from 2 files.
# What they all have is required; a specification without n is optional.
# To free a value, write {$exists: true}. Further objects and attributes are allowed.
name: inferred
specs:
  - id: /
    kind: group
    find: {$name: /}
    recursive: false
    n: 1
  - id: /gas
    kind: group
    find: {$name: /gas}
    recursive: false
    n: 1
    each:
      - id: /gas/x1
        kind: dataset
        find: {$name: /gas/x1, $dtype: float64, $shape: [], units: m}
        recursive: false
        n: 1
      - id: /gas/x2
        kind: dataset
        find: {$name: /gas/x2, $dtype: float64, $shape: [], units: K}
        recursive: false
        n: 1
  # Optional: found in 1 of 2.
  - id: /note
    kind: dataset
    find: {$name: /note}
    recursive: false
    each:
      - find: {$dtype: float64, $shape: [], units: K}
        n: 1
  # Found from 2 to 3 times.
  - id: /probe_*
    kind: group
    find: {$name: {$regex: "^/probe_[0-9]+$"}}
    recursive: false
    n: {$gte: 2}
    each:
      - id: /probe_*/p
        kind: dataset
        find: {$basename: p, $dtype: float64, $shape: [4], units: Pa}
        recursive: false
        n: 1
  - id: /time
    kind: dataset
    find: {$name: /time, $dtype: float64, units: s}
    recursive: false
    n: 1
    sizes: [size1]
  - id: /vel
    kind: dataset
    find: {$name: /vel, $dtype: float64, gain: {$exists: true}, units: m/s}
    recursive: false
    n: 1
    sizes: [size1, 3]
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestInferredLayoutTellsGoodFromBad(t *testing.T) {
	text := infer(t, experiment(5, 2).file(t), experiment(7, 3).with("note", withUnits("K")).file(t))
	for want, c := range map[string]content{
		"true":                            experiment(100, 12),
		"error /time /: found 0":          experiment(5, 2).without("time"),
		"error /gas/x2 /gas: found 0":     experiment(5, 2).without("gas/x2"),
		"expected at least 2":             experiment(5, 1),
		"/probe_001: found 0":             experiment(5, 2).without("probe_001/p").with("probe_001/q", dataset{}),
		`units is "hPa", not "Pa"`:        experiment(5, 9).with("probe_008/p", withUnits("hPa", 4)),
		`units is "degC", not "K"`:        experiment(5, 2).with("note", withUnits("degC")),
		`"size1" is 6 on axis 0 of /time`: experiment(5, 2).with("time", withUnits("s", 6)),
	} {
		if got := verdict(t, c.file(t), text); !strings.Contains(got, want) {
			t.Errorf(" got %s\nwant %s", got, want)
		}
	}
}

var awkward = []string{
	"no", "1e3", "~", "null", "0x1f", "007", "_1", "2001-01-01", "12:30", ".nan", "<<", "=", "-", "- a", "a: b", "a #b", "[a]", "{a}", "a,b", "*a", "&a", "!a",
	"%a", "@a", "`a", "|", ">", "?", " a", "a ", "a  b", `"a"`, "it's", `a\'b`, "$a", "$name", "$eq", "eq", "a.b", "a+(b)*[c]^$", "caf\xe9", "café", "a\n", "a", "a\r\nb",
	"a\tb", "\x1b[2J", "\u0085", "\u00a0", "\u2028", "\ufeff", "\u202e", "\x7f", "\x81", "😀", "\uffff", strings.Repeat("long ", 300),
}

func TestInferWithAwkwardNamesAndValues(t *testing.T) {
	attrs := tbx.Attrs{
		"nan": math.NaN(), "inf": math.Inf(-1), "single": float32(0.1), "big": uint64(math.MaxUint64), "small": math.MinInt64, "huge": 1e300, "zero": math.Copysign(0, -1),
		"list": []float64{1, math.NaN()}, "none": []int{}, "matrix": [][]int{{1}, {2}}, "words": []string{"no", ""}, "empty": "", "flag": true, "complex": 1i,
	}
	c := content{}
	for i, s := range awkward {
		attrs[s], attrs[fmt.Sprint("value", i)] = i, s
		for _, path := range []string{"d/" + s, "n/1" + s, "n/2" + s, "g/" + s + "/" + s + "/x", "h/1" + s + "/" + s, "h/2" + s + "/" + s} {
			c[path] = withUnits(s)
		}
	}
	f := maps.Clone(c).with("attrs", dataset{attrs: attrs}).file(t)
	for _, text := range []string{infer(t, f), infer(t, f, c.with("attrs", dataset{}).file(t))} {
		if strings.ContainsAny(text, "\x1b\r\u202e") {
			t.Error("the layout has control characters")
		}
	}
}

func TestInferWithLinksAndDepth(t *testing.T) {
	linked := content{"a/p1": withUnits("K"), "b/p2": withUnits("s"), strings.Repeat("deep/", 120) + "x": {}}.file(t)
	Check(linked.Link("b/p1", Must(linked.Dataset("a/p1"))))
	Check(linked.Link("b/again", Must(linked.Group("a"))))
	Check(linked.Link("a/up", linked.Root()))
	Check(linked.SoftLink("b/p3", "/nowhere"))
	infer(t, linked)
	infer(t, linked, content{"b/p1": withUnits("m"), "b/again/y": {}, "a": {}}.file(t))
}

func TestInferStaysWithinTheSizeOfALayoutFile(t *testing.T) {
	Slow(t)
	c := content{}
	for i := range 1500 {
		letters := strings.Map(func(digit rune) rune { return digit - '0' + 'a' }, fmt.Sprint(i))
		c[letters+strings.Repeat("x", 1500)] = dataset{}
	}
	if !strings.Contains(infer(t, c.file(t)), "the last ones are left out") {
		t.Error("the layout does not say that it is shortened")
	}
}

func TestInferNeedsOutlines(t *testing.T) {
	_, err := layout.Infer()
	WantError(t, err, "no files")
	_, err = layout.Infer(nil)
	WantError(t, err, "NewOutline")
}

// A file may be refused only if reading all its objects and attributes fails too.
func TestCorpusPassesItsInferredLayouts(t *testing.T) {
	Slow(t)
	byFolder, read := map[string][]*tbx.File{}, 0
	Check(filepath.WalkDir(Shared(t, "corpus/hdf5"), func(name string, _ fs.DirEntry, walkErr error) error {
		if f, err := tbx.Open(name); err == nil {
			t.Cleanup(func() { Check(f.Close()) })
			if _, err := layout.NewOutline(t.Context(), f); err == nil {
				infer(t, f)
				byFolder[filepath.Dir(name)] = append(byFolder[filepath.Dir(name)], f)
				read++
			} else if tbx.DumpJSON(new(strings.Builder), f, -1) == nil {
				t.Errorf("%s is refused: %v", name, err)
			} else {
				t.Log(err)
			}
		}
		return walkErr
	}))
	for _, files := range byFolder {
		infer(t, files...)
	}
	if t.Logf("%d files in %d folders", read, len(byFolder)); read == 0 {
		t.Error("no file was read")
	}
}
