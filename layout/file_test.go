package layout_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
)

// everyKey is a layout as Save writes it.
const everyKey = `name: lab
description: "Größen: all of them"
specs:
  - id: pressure
    description: One signal
    kind: dataset
    find: {$name: {$regex: '^/p\d$'}, gain: 1.0, units: "no"}
    recursive: false
    alternatives:
      - kind: group
        func: members
      - find: {units: Pa}
    n: {$gte: 1, $lte: 3}
    schema: {required: [units]}
    sizes: [time, null, 3]
    severity: warning
    each:
      - find: {}
        rebase: true
        n: 0
  - func: members
    find: {big: 18446744073709551615}
    n: {$gte: 0}
    sizes: []
`

// saved returns the text of a layout as YAML.
func saved(t *testing.T, l *layout.Layout) string {
	name := filepath.Join(t.TempDir(), "saved.yaml")
	Check(l.Save(name))
	return string(Must(os.ReadFile(name)))
}

func TestSaveAndLoadKeepEveryKey(t *testing.T) {
	for _, base := range []string{"l.yaml", "l.json"} {
		name := filepath.Join(t.TempDir(), base)
		Check(Must(layout.Parse([]byte(everyKey), members)).Save(name))
		if got := saved(t, Must(layout.Load(name, members))); got != everyKey {
			t.Errorf("through %s:\n%s", base, got)
		}
		_, err := layout.Load(name)
		WantError(t, err, `unknown function "members"; a Go program supplies it`)
	}
}

func TestSaveRefusesWhatWouldChange(t *testing.T) {
	for base, specs := range map[string][]layout.Spec{
		"nan.json":   {{Find: query.Filter{"fill": math.NaN()}}},
		"bytes.yaml": {{Find: query.Filter{"caf\xe9": 1}}},
		"empty.yaml": nil,
	} {
		name := filepath.Join(t.TempDir(), base)
		WantError(t, Must(layout.New("l", specs...)).Save(name), "save layout", base)
		if _, err := os.Stat(name); err == nil {
			t.Errorf("%s was written", base)
		}
	}
}

func TestSaveKeepsLongKeys(t *testing.T) {
	long := strings.Repeat("k", 2000)
	l := Must(layout.New("l", layout.Spec{Find: query.Filter{long: 1, "$or": []query.Filter{{long: 2}}}}))
	if got := saved(t, l); strings.Count(got, long) != 2 {
		t.Errorf("got\n%s", got)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for how, text := range map[string]string{
		"bom":      "\ufeff" + everyKey,
		"crlf":     strings.ReplaceAll(everyKey, "\n", "\r\n"),
		"utf-16le": Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(everyKey)),
		"utf-16be": Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(everyKey)),
	} {
		name := filepath.Join(t.TempDir(), how+".yml")
		Check(os.WriteFile(name, []byte(text), 0o600))
		if got := saved(t, Must(layout.Load(name, members))); got != everyKey {
			t.Errorf("%s:\n%s", how, got)
		}
	}
}

func TestLimits(t *testing.T) {
	bomb := "specs:\n- &s0 {find: {}}\n"
	for i := range 30 {
		bomb += fmt.Sprintf("- &s%d {find: {}, each: [*s%d, *s%[2]d, *s%[2]d]}\n", i+1, i)
	}
	for want, text := range map[string]string{
		"more than 500000 values":   bomb,
		"nested more than 100 deep": "specs: " + strings.Repeat("[{find: {}, each: ", 60) + "[]" + strings.Repeat("}]", 60),
		"more than 4 MiB":           strings.Repeat("# comment\n", 500_000),
	} {
		_, err := layout.Parse([]byte(text))
		WantError(t, err, want)
	}
}

func TestSchemaReadsNoFile(t *testing.T) {
	other := filepath.Join(t.TempDir(), "other.json")
	Check(os.WriteFile(other, []byte("{}"), 0o600))
	_, err := layout.Parse(fmt.Appendf(nil, "specs:\n- find: {}\n  schema: {$ref: %q}", "file://"+filepath.ToSlash(other)))
	WantError(t, err, "line 3, column 11", "nothing outside a schema is read")
}

func TestMistakesInTheFileHaveAPlace(t *testing.T) {
	const spec = "specs:\n- find: {}\n  "
	for text, want := range map[string]string{
		"name: x":                              "missing properties: 'specs'",
		"specs:\n- n: 1":                       "line 2, column 3: specs: missing properties: 'find'",
		"specs:\n- fnd: {}":                    `line 2, column 3: unknown key "fnd" (did you mean "find"?)`,
		"version: 2\nspecs: [find: {}]":        "newer tbx",
		spec + "n: -1":                         "line 3, column 6: n: must be >= 0",
		spec + "n: {gte: 1}":                   `did you mean "$gte"`,
		spec + "n: {$gt: 2, $lt: 2}":           "line 3, column 6: no number of hits",
		spec + "kind: file":                    "line 3, column 9: kind",
		spec + "each: [find: {$x: 1}]":         "line 3, column 10: filter: $x: unknown property",
		spec + "alternative: []":               `did you mean "alternatives"`,
		spec + "alternatives: [knd: group]":    `line 3, column 18: unknown key "knd" (did you mean "kind"?)`,
		spec + "alternatives: [find: {$x: 1}]": "line 3, column 18: filter: $x",
		spec + "func: member":                  `line 3, column 9: unknown function "member" (did you mean "members"?)`,
		spec + "schema: {type: text}":          "line 3, column 11: JSON Schema",
		spec + "sizes: [t, -1]":                "line 3, column 14: sizes: must be >= 0",
		spec + "sizes: ['3']":                  "number in quotes",
		spec + "sizes: [3]\n  kind: group":     "a group has none",
	} {
		_, err := layout.Parse([]byte(text), members)
		WantError(t, err, want)
	}
}
