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
