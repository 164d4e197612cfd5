package convention_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

func under(t *testing.T, options ...tbx.Option) *tbx.File {
	f := Must(tbx.CreateImage(options...))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func wantFindings(t *testing.T, cv *convention.Convention, f *tbx.File, want ...string) {
	t.Helper()
	var got []string
	for _, x := range Must(cv.Check(f)) {
		got = append(got, string(x.Severity)+" "+x.Rule+" "+x.Path)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func folderOf(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, content := range files {
		Check(os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

func TestConventionsBuiltInGo(t *testing.T) {
	aboveLow := func(value any, s *convention.Subject) (any, error) {
		if low, _ := s.Attr("low").(float64); value.(float64) <= low {
			return nil, errors.New("it is not above low")
		}
		return value, nil
	}
	base := Must(convention.New("base", []convention.Rule{
		{Name: "low", Target: convention.OnDataset, Type: "float", Default: 0},
		{Name: "high", Target: convention.OnDataset, Type: "float", Validator: aboveLow, Required: true},
		{Name: "note", Target: convention.OnDataset, Required: true, Severity: report.Warning},
	}))
	f := under(t, tbx.Use(base))
	d := Must(f.CreateDataset("d", 1, tbx.Attrs{"high": "5"}))
	Must(f.CreateDataset("labels", []string{"a"}, tbx.FixedStrings(0)))
	WantError(t, d.SetAttr("low", 6), `"high": it is not above low`)
	Check(d.SetAttrs(tbx.Attrs{"low": 6, "high": 7}))
	wantFindings(t, base, f, "warning required:note /d")

	defaulted := under(t, tbx.Use(Must(convention.New("d", []convention.Rule{{Name: "rig", Target: convention.OnDataset, Required: true, Default: 1}}))))
	WantError(t, defaulted.Copy("d", d), `missing attribute "rig"`)

	stricter := Must(base.Extend("base", []convention.Rule{{Name: "note", Target: convention.OnDataset, Required: true}}))
	wantFindings(t, stricter, f, "info convention-changed /", "error required:note /d")
	both := under(t, tbx.Use(base), tbx.Use(stricter))
	if got := Must(tbx.AttrAs[[]string](both, "CONVENTION_HASH")); !slices.Equal(got, []string{base.Hash(), stricter.Hash()}) {
		t.Errorf("the file records %q", got)
	}
	wantFindings(t, base, both)
	_, err := convention.New("bad", []convention.Rule{{Name: "x", Type: "$nuits"}})
	WantError(t, err, `attribute "x"`, `did you mean "units"`)
}

func TestTheHashIgnoresSpelling(t *testing.T) {
	hash := func(s string) string { return Must(convention.Parse([]byte(s))).Hash() }
	if hash(lab) != hash("\ufeff# Comment\r\n"+strings.ReplaceAll(lab, "\n", "\r\n")) || hash(lab) == hash(strings.Replace(lab, "3", "4", 1)) {
		t.Error("the hash does not follow the content")
	}
}

func TestOneFileExtendsAnother(t *testing.T) {
	folder := folderOf(t, map[string]string{
		"base.yaml": head + "$kind: [a]\nx: {target_method: __init__, validator: $kind, description: X., default_value: $EMPTY}",
		"child.json": `{"__name__": "child", "__extends__": "base.yaml",
			"y": {"target_method": "__init__", "validator": "$kind", "description": "Y.", "default_value": "$EMPTY"}}`,
		"loop.yaml": head + "__extends__: ./loop.yaml",
	})
	wantFindings(t, Must(convention.Load(filepath.Join(folder, "child.json"))), under(t, tbx.Attrs{"y": "b"}), "error required:x /", "error invalid:y /")
	_, err := convention.Load(filepath.Join(folder, "loop.yaml"))
	WantError(t, err, "line 3", "extends itself")
}

func TestStandardNames(t *testing.T) {
	const rules = "standard_name: {target_method: create_dataset, validator: $standard_name, description: N.}\n" +
		"standard_name_table: {target_method: __init__, validator: $standard_name_table, description: T., default_value: "
	folder := folderOf(t, map[string]string{
		"names.yaml": "version: v1.0.0\ncontact: x\nstandard_names: {pressure: {units: Pa, description: P.}}",
		"local.yaml": head + rules + "relpath(names.yaml)}",
	})
	local := Must(convention.Load(filepath.Join(folder, "local.yaml")))
	Check(os.WriteFile(filepath.Join(folder, "names.yaml"), []byte("version: v1.0.0\ncontact: x\nstandard_names: {pressure: {units: bar, description: P.}}"), 0o600))
	if Must(convention.Load(filepath.Join(folder, "local.yaml"))).Hash() == local.Hash() {
		t.Error("the hash does not follow the table")
	}
	remote := Must(convention.Parse([]byte(head + rules + "'https://example.org/table'}")))
	f := under(t, tbx.Use(local))
	gain := Must(f.CreateDataset("gain", 2, tbx.Attrs{"units": "Pa/V"}))
	Must(f.CreateDataset("raw", 1, tbx.Attrs{"standard_name": "pressure", "units": "mV", "DATA_SCALE": gain}))
	p := Must(f.CreateDataset("p", 1, tbx.Attrs{"standard_name": "square_of_pressure", "units": "bar**2"}))
	WantError(t, p.SetAttr("units", "m"), `"standard_name"`)
	WantError(t, p.DeleteAttr("units"), "needs the attribute units")
	wantFindings(t, remote, f, "info convention-changed /") // the file carries its table

	_, err := under(t, tbx.Use(remote)).CreateDataset("p", 1, tbx.Attrs{"standard_name": "pressure", "units": "Pa"})
	WantError(t, err, "https://example.org/table", "--standard-names")
	// A path in a data file is not opened.
	named := under(t, tbx.Attrs{"standard_name_table": filepath.Join(folder, "names.yaml")})
	Must(named.CreateDataset("p", 1, tbx.Attrs{"standard_name": "pressure", "units": "Pa"}))
	wantFindings(t, remote, named, "error invalid:standard_name /p")
}
