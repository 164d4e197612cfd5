package convention_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

const head = "__name__: lab\n__contact__: someone\n"

const lab = head + `
data_type: {target_method: __init__, validator: $str, default_value: $EMPTY, description: The origin., frdf_predicate: "dct:type"}
operator: {target_method: __init__, validator: $str, default_value: $EMPTY, description: Who ran it.}
rig: {target_method: __init__, validator: $int, default_value: 3, description: Which rig.}
purpose-group: {target_method: create_group, validator: $str, default_value: $EMPTY, description: What it is for.}
units: {target_method: create_dataset, validator: $units, default_value: $EMPTY, description: The unit.}
symbol: {target_method: create_dataset, validator: $str, default_value: $EMPTY, description: A name., alternative_standard_attribute: long_name}
`

func TestCreationIsRefusedWholly(t *testing.T) {
	cv, name := Must(convention.Parse([]byte(lab))), filepath.Join(t.TempDir(), "run.h5")
	_, err := tbx.Create(name, tbx.Use(cv))
	WantError(t, err, name, `convention "lab"`, `"data_type" (The origin.)`, `"operator" (Who ran it.)`)
	if refusal, ok := errors.AsType[*convention.Error](err); !ok || len(refusal.Problems) != 2 {
		t.Errorf("got %#v", err)
	}
	if _, err := os.Stat(name); err == nil {
		t.Error("the refused file exists")
	}

	f := Must(tbx.Create(name, tbx.Use(cv), tbx.Attrs{"data_type": "a", "operator": "b"}))
	defer func() { Check(f.Close()) }()
	good := tbx.Attrs{"units": "m", "long_name": "x"}
	_, err = f.CreateDataset("x", 1)
	WantError(t, err, "dataset /x", `"units" (The unit.)`, `"symbol" or "long_name"`)
	_, err = f.CreateDataset("g/x", 1, good)
	WantError(t, err, "group /g, which must be created first", `"purpose"`)
	for e := range f.Walk() {
		if e.Depth > 0 {
			t.Errorf("%s was left behind", e.Path())
		}
	}
	x := Must(f.CreateDataset("x", 1, good))
	WantError(t, x.SetAttr("units", "bananas"), `invalid attribute "units"`)
	WantError(t, x.DeleteAttr("units"), `missing attribute "units"`)
	WantError(t, x.DeleteAttr("long_name"), `missing attribute "symbol"`)
	if rig, predicate := Must(f.Attr("rig")), Must(f.FileRDF()).Attrs["data_type"].Predicate; rig != int64(3) || predicate != "http://purl.org/dc/terms/type" {
		t.Errorf("the default is %v and the predicate %q", rig, predicate)
	}
	if findings := Must(cv.Check(f)); findings != nil {
		t.Errorf("a file written under the convention has findings: %v", findings)
	}
}

func TestCheckFindsWhatWasWrittenWithoutTheConvention(t *testing.T) {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "run.h5"), tbx.Attrs{"data_type": 1, "operator": "b"}))
	defer func() { Check(f.Close()) }()
	Must(f.CreateDataset("g/x", 1, tbx.Attrs{"symbol": "x"}))
	var got []string
	for _, finding := range Must(Must(convention.Parse([]byte(lab))).Check(f)) {
		got = append(got, finding.Path+" "+finding.Rule)
	}
	if want := []string{"/ invalid:data_type", "/g required:purpose", "/g/x required:units"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestValidators(t *testing.T) {
	const types = "$kind: [a, 2]\n$person: {name: str, orcid: $orcid=None, kind: kind = None}\n"
	const orcid = "0000-0002-1825-0097"
	for validator, c := range map[string]struct{ good, bad []any }{
		"$str":                                  {[]any{"", time.Unix(0, 0)}, []any{3, nil, (*tbx.Group)(nil)}},
		"int":                                   {[]any{3, "3", 3.0}, []any{3.5, "x"}},
		"$float":                                {[]any{3, "0.5"}, []any{"x", true}},
		"$bool":                                 {[]any{true, "no", 1, []bool{true}}, []any{2, []bool{true, true}}},
		"$units":                                {[]any{"", "m/s", "1/s", "kg m-3", "1e-3", "1e-6 K", "100 m", "3*m", "days since 2000-01-01", "Degrees_N", "mb"}, []any{"3 m", "0 m", "bananas", "mb bananas", 1}},
		"$quantity":                             {[]any{"3.4 m/s", 2, "nan m", "-inf Pa"}, []any{"3 bananas"}},
		"$dateFormat":                           {[]any{"2024-05-16", "2024-05-16 14:10:48.5", "16 May 2024", "2024-05-16T14:10:48+02", "Thu May 16 14:10:48 UTC 2024", "16.05.2024, 14:10:48", "03/04/2024"}, []any{"2024-13-01", "13/13/2024", strings.Repeat("1", 1<<24)}},
		"$orcid":                                {[]any{orcid, "https://orcid.org/" + orcid}, []any{"0000-0002-1825-0098", "x"}},
		"$url":                                  {[]any{"https://example.org", []string{"http://a.example", "http://b.example"}}, []any{"example.org", []string{}}},
		"$version":                              {[]any{"1.2.0-rc.1+x"}, []any{"v1.2.0", "1.2"}},
		`$regex([A-Z].*(?<!\s)$)`:               {[]any{"Größe"}, []any{"aB", "A ", 1}},
		"$regex(r'a|b')":                        {[]any{"ax", "b"}, []any{"xb"}},
		`$regex((?P<x>a{,2})[{,}]\{,1}(?P=x)$)`: {[]any{"aa,{,1}aa"}, []any{"aaa,{,1}aaa", "a0{,1}a"}},
		"$kind":                                 {[]any{"a", 2.0}, []any{"2", "b"}},
		"Optional[int | bool]":                  {[]any{1, "yes"}, []any{"x"}},
		"Literal['a, b', 2]":                    {[]any{"a, b", 2}, []any{"a"}},
		"Tuple[float, float]":                   {[]any{[]int{1, 2}}, []any{1, []int{1, 2, 3}}},
		"Dict[str, List[units]]":                {[]any{map[string]any{"a": []string{"m"}}, struct{ A []string }{[]string{"s"}}}, []any{`{"a": ["mmm"]}`, 1}},
		"{schema: {type: array, items: {minimum: 0}}}":          {[]any{[]int{0, 1}, [2]int{0, 1}, "[2]"}, []any{[]float64{1, -1}, [2]int{1, -1}, "[-2]", -1}},
		"{schema: {type: object, required: [id]}}":              {[]any{map[string]any{"id": 1}}, []any{map[string]any{}, "{}", "x"}},
		"{schema: {minimum: 0}}":                                {[]any{0}, []any{-1}},
		"{schema: {pattern: ^a}}":                               {[]any{"ab"}, []any{"b", "[1]"}},
		"{schema: {required: [id]}}":                            {[]any{`{"id": 1}`}, []any{map[string]any{}, "{}"}},
		"{schema: {not: {const: x}}}":                           {[]any{"y"}, []any{"x"}},
		"{schema: {type: string, maxLength: 30}}":               {[]any{"[1]", time.Unix(0, 0)}, []any{1}},
		"{schema: {oneOf: [{required: [a]}, {required: [b]}]}}": {[]any{`{"a": 1}`}, []any{`{"a": 1, "b": 1}`}},
		"{schema: {type: array, items: {type: string}}}":        {[]any{[]string{"a"}, []string{}}, []any{1}},
		"Dict[str, float]":                                      {[]any{`{"a": NaN, "b": -Infinity, "NaN": 1}`}, []any{`{"a": 1NaN}`}},
		"Dict[str, str]":                                        {[]any{map[string]any{"a": Must(units.Parse("m")), "b": time.Unix(0, 0)}}, []any{`{"a": NaN}`}},
		"Dict[str, Literal[9007199254740993]]":                  {[]any{`{"a": 9007199254740993}`}, []any{`{"a": 9007199254740992}`}},
		"List[str]":                                             {[]any{[]string{}, []string{"a"}, []string{"\xb5m", "b"}}, []any{[]int{1}}},
		"List[bool]":                                            {[]any{[]bool{true}, []int{0, 1}}, []any{[]int{2}}},
		"List[person]": {[]any{[]map[string]any{{"name": "A"}}, []struct {
			Name string `json:"name"`
		}{{"A"}, {"B"}}}, []any{[]string{"{}"}}},
		"Dict[str, Literal[1, None]]": {[]any{`{"a": null}`}, []any{`{"a": "None"}`}},
		"List[int]":                   {[]any{[]int{1, 2}, []string{"1"}}, []any{[]string{"1", "x"}}},
		"$person":                     {[]any{map[string]any{"name": "A", "more": 1}, `{"name": "A", "kind": "a"}`}, []any{"A", map[string]any{}, `{"name": "A", "orcid": "x"}`}},
	} {
		cv := Must(convention.Parse(fmt.Appendf(nil, "%s%sx:\n  target_method: __init__\n  description: d\n  validator: %s\n", head, types, validator)))
		f := Must(tbx.Create(filepath.Join(t.TempDir(), "run.h5"), tbx.Use(cv), tbx.NoSync()))
		for _, value := range c.good {
			if err := f.SetAttr("x", value); err != nil || Must(cv.Check(f)) != nil {
				t.Errorf("%s refuses %v when set (%v) or when read back", validator, value, err)
			}
		}
		for _, value := range c.bad {
			WantError(t, f.SetAttr("x", value), `invalid attribute "x"`)
		}
		Check(f.Close())
	}
}

func TestMistakesInTheFileHaveAPlace(t *testing.T) {
	const rule = "x:\n  target_method: __init__\n  description: d\n"
	for text, want := range map[string]string{
		"__name__: a":                                             "__contact__ is missing",
		head + rule:                                               "line 4, column 3: validator is missing",
		head + rule + "  validatr: $str":                          `line 6, column 3: unknown key "validatr" (did you mean "validator"?)`,
		head + "units: $units":                                    `line 3, column 8: attribute "units" must be a mapping`,
		head + "units:\n- target_method: __init__":                `line 4, column 1: attribute "units" must be a mapping`,
		head + "$" + rule + "  validator: str":                    "line 3, column 1: $x is a type",
		head + "__extends__: [[x]]":                               "line 3, column 15: __extends__ must be",
		head + rule + "  validator: $a\n$a: {b: [str]}":           `line 7, column 9: field "b" must have a type`,
		head + rule + "  validator: $a\n$a: []":                   "line 7, column 5: a type must be",
		head + rule + "  validator: Literal[]":                    "line 6, column 14: the values of a Literal",
		head + "__contakt__: x":                                   `line 3, column 1: unknown key "__contakt__" (did you mean "__contact__"?)`,
		head + "__decoders__: [mine]":                             `line 3, column 16: decoder "mine"`,
		head + rule + "  validator: str\n  requirements: y":       `line 7, column 17: the requirement "y"`,
		head + rule + "  validator: str\n  severity: fatal":       "line 7, column 13: the severity",
		head + rule + "  validator: {schema: {type: text}}":       "line 6, column 23: JSON Schema",
		head + rule + "  validator: $mine":                        "convention.UseValidator",
		head + rule + "  validator: $regex(()":                    "line 6, column 14",
		head + rule + "  validator: $a\n$a: {b: a}":               "contains itself",
		head + rule + "  validator: str\ndefault_value: $EMPTY":   "must be indented",
		head + rule + "  validator: str\n  default_value: $EMTY":  "$EMPTY for required",
		head + rule + "  validator: int\n  default_value: banana": "not an integer",
	} {
		_, err := convention.Parse([]byte(text))
		WantError(t, err, want)
	}
	Must(convention.Parse([]byte(head+rule+"  validator: $mine"), convention.SkipValidator("mine")))
}

func TestCorpusConventionsLoad(t *testing.T) {
	refused := map[string]string{
		// h5RDMtoolbox 2.8 cannot load these either.
		"convention/new_convention.yaml":    "__name__ is missing",
		"convention/piv_specific.yaml":      `key "long_name" is already on line`,
		"examples/tutorial_convention.yaml": `validator "offset" is not built in`,
		// Their validators are Python.
		"current/h5rdmtoolbox/data/tutorial_convention.yaml": `validator "standardNameType" is not built in`,
		"conventions/test_convention.yaml":                   `validator "standardNameType" is not built in`,
	}
	skip := []convention.Option{convention.SkipValidator("standardNameType"), convention.SkipValidator("standardNameTableType"), convention.SkipValidator("offset")}
	loaded := 0
	Check(filepath.WalkDir(Shared(t, "corpus/conventions"), func(path string, e os.DirEntry, err error) error {
		if err != nil || e.IsDir() || !strings.Contains(string(Must(os.ReadFile(path))), "target_method") {
			return err
		}
		_, err = convention.Load(path)
		for end, reason := range refused {
			if !strings.HasSuffix(filepath.ToSlash(path), end) {
				continue
			}
			if WantError(t, err, reason); !strings.HasPrefix(reason, "validator") {
				return nil
			}
			_, err = convention.Load(path, skip...)
		}
		loaded++
		return err
	}))
	if loaded < 19 {
		t.Errorf("found only %d conventions", loaded)
	}
}
