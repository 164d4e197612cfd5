package convention_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestASlowPatternIsGivenUp(t *testing.T) {
	Slow(t)
	t.Parallel()
	cv := Must(convention.New("lab", []convention.Rule{{Name: "x", Target: convention.OnGroup, Type: `$regex((\w+\s?)+(?<!\s)$)`}}))
	f := under(t)
	for i := range 1000 {
		Must(f.CreateGroup(fmt.Sprint(i), tbx.Attrs{"x": strings.Repeat("a", 60) + "!"}))
	}
	findings, err := cv.Check(f)
	if WantError(t, err, `attribute "x"`, "further values are not checked"); len(findings) != 3 {
		t.Errorf("got %d findings", len(findings))
	}
}

func TestNestedUnionsOfRecordsEnd(t *testing.T) {
	types, good, bad := "$t0: {a: int}\n", `{"a": 1}`, `{"a": "x"}`
	for i := range 30 {
		types += fmt.Sprintf("$t%d: {a: t%d | t%[2]d | t%[2]d}\n", i+1, i)
		good, bad = `{"a": `+good+"}", `{"a": `+bad+"}"
	}
	f := under(t, tbx.Use(Must(convention.Parse([]byte(head+types+"x: {target_method: __init__, validator: $t30, description: d}")))))
	Check(f.SetAttr("x", good))
	WantError(t, f.SetAttr("x", bad), `field "a"`)
}

func TestAFilesTableIsReadOnce(t *testing.T) {
	cv := Must(convention.New("lab", []convention.Rule{{Name: "standard_name", Target: convention.OnGroup, Type: "$standard_name"}}))
	f := under(t, tbx.Attrs{"standard_name_table": `{"broken": [` + strings.Repeat("1, ", 10_000)})
	cost := func() float64 { return testing.AllocsPerRun(1, func() { Must(cv.Check(f)) }) }
	Must(f.CreateGroup("first", tbx.Attrs{"standard_name": "x"}))
	one := cost()
	for i := range 20 {
		Must(f.CreateGroup(fmt.Sprint(i), tbx.Attrs{"standard_name": "x"}))
	}
	if many := cost(); many > 3*one {
		t.Errorf("one name takes %v allocations, and 21 take %v", one, many)
	}
}

func TestFilesAreCheckedConcurrently(t *testing.T) {
	cv := Must(convention.Parse([]byte(head + "$r: {a: int}\n" +
		"x: {target_method: __init__, validator: {schema: {minimum: 0}}, description: d}\n" +
		"y: {target_method: __init__, validator: $r, description: d}\n")))
	for i := range 8 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			f := under(t, tbx.Attrs{"x": -1, "y": `{"a": 1}`})
			for range 50 {
				wantFindings(t, cv, f, "error invalid:x /")
			}
		})
	}
}
