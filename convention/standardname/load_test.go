package standardname

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const labXML = `<?xml version="1.0" encoding="UTF-8"?>
<lab>
  <version_number>3</version_number>
  <alias id="t"><entry_id>temperature</entry_id></alias>
  <entry id="temperature"><canonical_units> K </canonical_units><description>Not in °C</description></entry>
</lab>
`

func wantRoundTrip(t *testing.T, table *Table) {
	t.Helper()
	first := Must(json.Marshal(table))
	back := Must(Parse(first))
	if second := Must(json.Marshal(back)); string(first) != string(second) || !reflect.DeepEqual(table.entries, back.entries) || !reflect.DeepEqual(table.aliases, back.aliases) {
		t.Errorf("%.300s is read back as %.300s", first, second)
	}
}

func TestCorpus(t *testing.T) {
	const current, old = "h5rdmtoolbox-current/", "h5rdmtoolbox-v1.0.2/"
	const tutorial = "h5rdmtoolbox/data/tutorial_standard_name_table.yaml"
	tables := map[string]string{
		"cf-v10/cf-standard-name-table.xml":                        "standard_name_table v10.0.0: 1103",
		"cf-v83/cf-standard-name-table.xml":                        "standard_name_table v83.0.0: 4666",
		current + "tests/conventions/fan_standard_name_table.yaml": "Standard Name Table for Fan Measurements 6.0.0: 53",
		current + "h5rdmtoolbox/data/fluid-v1.yml":                 "fluid 1.0.0: 8",
		current + "h5rdmtoolbox/data/piv-v1.yml":                   "piv 1.0.0: 8",
		current + "tests/data/sntable.yml":                         "test 1.0.0: 2",
		current + "tests/data/sntable_with_split.yml":              "test 1.0.0: 2",
		old + "h5rdmtoolbox/data/fluid-v1.yml":                     "fluid v1.0.0: 8",
		old + "h5rdmtoolbox/data/piv-v1.yml":                       "piv v1.0.0: 8",
		old + "tests/data/sntable.yml":                             "test v1.0.0: 2",
		old + "tests/data/sntable_with_split.yml":                  "test v1.0.0: 2",
		old + tutorial:                    "Test v1.1.0: 4",
		"h5rdmtoolbox-v1.7.4/" + tutorial: "Test v1.1.0: 4",
	}
	root := Shared(t, "corpus/conventions")
	for file, want := range tables {
		table := Must(Load(filepath.Join(root, file)))
		if got := fmt.Sprintf("%s %s: %d", table.Name(), table.Version(), len(table.entries)); got != want {
			t.Errorf("%s is %s, want %s", file, got, want)
		}
		for _, name := range table.spellings {
			Must(Must(table.Lookup(name)).canonical())
		}
		wantRoundTrip(t, table)
	}
	Check(fs.WalkDir(os.DirFS(root), ".", func(file string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || tables[file] != "" {
			return err
		}
		_, refusal := Load(filepath.Join(root, file))
		if file == current+tutorial {
			WantError(t, refusal, "JSON-LD (SSNO) are not supported")
		} else if refusal == nil {
			t.Errorf("%s is taken for a table", file)
		}
		return nil
	}))
}

func TestInlineForm(t *testing.T) {
	const want = `{"affixes":{},"contact":"","name":"lab","standard_names":{"temperature":{"units":"K","description":"Not in °C","alias":"t"}},"version":"v3.0.0"}`
	if got := Must(json.Marshal(Must(Parse([]byte(labXML))))); string(got) != want {
		t.Errorf("got %s", got)
	}
	if back := Must(Parse(Must(json.Marshal(labTable())))); !reflect.DeepEqual(back, labTable()) {
		t.Errorf("read back as %+v", back)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	declare := func(s, encoding string) string { return strings.Replace(s, "UTF-8", encoding, 1) }
	for original, forms := range map[string][]string{
		lab:    {strings.Replace(lab, "standard_names:", "---\ntable:", 1) + "---\n"},
		labXML: {Must(charmap.ISO8859_1.NewEncoder().String(declare(labXML, "ISO-8859-1"))), declare(labXML, "utf-16"), "\n" + labXML},
	} {
		forms = append(forms, "\ufeff"+original, strings.ReplaceAll(original, "\n", "\r\n"))
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			forms = append(forms, Must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(declare(original, "UTF-16"))))
		}
		for _, form := range forms {
			if got, err := Parse([]byte(form)); !reflect.DeepEqual(got, Must(Parse([]byte(original)))) {
				t.Errorf("%.60q: %+v, %v", form, got, err)
			}
		}
	}
}

func TestLoadNamesTheFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "rig.yml")
	_, err := Load(file)
	WantError(t, err, "rig.yml")
	Check(os.WriteFile(file, []byte(strings.TrimPrefix(lab, "name: lab")), 0o600))
	if got := Must(Load(file)).Name(); got != "rig" {
		t.Errorf("the name is %q", got)
	}
}

func TestMistakes(t *testing.T) {
	const head, entry = "version: 1\nstandard_names:\n", `<entry id="a"><canonical_units>m</canonical_units></entry>`
	for data, want := range map[string]string{
		head:                           "no standard names",
		head + "  a: {units: metter}":  `line 3, column 14: unit "metter"`,
		head + "  a: {unit: m}":        `line 3, column 7: unknown key "unit" (did you mean "units"?)`,
		head + "  a: {description: A}": `line 3, column 3: "a" has no units`,
		head + "  a: {units: m, canonical_units: s}": "line 3, column 17: the units",
		head + "  a: m":                     "line 3, column 6: the entry",
		head + "  a b: {units: m}":          `line 3, column 3: "a b" cannot be a standard name`,
		head + "  a: {units: m, vector: 3}": "line 3, column 25: vector must be",
		head + "  a: {units: m, alias: c}\n  b: {units: m, alias: c}": `line 4, column 24: "c" is already an alias of "a"`,
		head + "  a: {units: m}\n---\ntable: {a: {units: s}}":         `line 5, column 9: standard name "a" is already on line 3`,
		head + "locations: {a: b}":                                    `line 3, column 1: unknown kind of affix "locations" (did you mean "location"?)`,
		head + "location: {a-b: c}":                                   `line 3, column 12: "a-b" cannot be part`,
		"standard_names: {a: {units: m}}":                             `no "version"`,
		"standard-names: {}":                                          `did you mean "standard_names"`,
		"- a":                                                         "not a standard name table",
		"// note\n{}":                                                 "comment",
		"<html></html>":                                               "<html> has no <entry>",
		"<t>\n <entry id='a'/></t>":                                   `line 2, column 2: "a" has no <canonical_units>`,
		"<t>\n<entry></t>":                                            "line 2, column 12: element <entry> closed by </t>",
		"<t/><t/>":                                                    "second root",
		"<t>\xb0</t>":                                                 "declare its encoding",
		`<?xml version="1.0" encoding="x"?><t/>`:                      "unknown encoding",
		`<!DOCTYPE t [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><t>&b;</t>`:      "entity declarations",
		"<t>" + entry + "\n<alias id='b'><entry_id>c</entry_id></alias></t>": `line 2, column 15: the alias "b" stands for "c"`,
		"<t>" + entry + strings.Replace(entry, ">m<", ">s<", 1) + "</t>":     "already in the table",
	} {
		_, err := Parse([]byte(data))
		WantError(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for _, data := range []string{
		bomb, strings.Repeat(" ", maxBytes+1), strings.Repeat("# note\n", 1<<20),
		strings.Repeat("<a>", 1000), "<a>" + strings.Repeat("<b/>", 500_000), strings.Repeat("[", 1000) + strings.Repeat("]", 1000),
	} {
		if _, err := Parse([]byte(data)); !errors.Is(err, errkind.ErrLimit) {
			t.Errorf("%.20q: %v", data, err)
		}
	}
}

// Aliases repeat a long text for free in YAML, but not in the inline form.
func TestRepeatedTextIsLimited(t *testing.T) {
	data := lab + "note: &long " + strings.Repeat("x", 1<<20) + "\nnotes: [" + strings.Repeat("*long, ", 1000) + "]"
	if _, err := Parse([]byte(data)); !errors.Is(err, errkind.ErrLimit) {
		t.Error(err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(lab)
	f.Add(labXML)
	f.Fuzz(func(t *testing.T, data string) {
		if table, err := Parse([]byte(data)); err == nil {
			wantRoundTrip(t, table)
		}
	})
}
