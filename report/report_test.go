package report

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestWaiverPatterns(t *testing.T) {
	finding := Finding{Rule: "required:a/b", Path: "/raw/cam 1/größe"}
	for w, want := range map[Waiver]bool{
		{Rule: "*"}: true, {Rule: "required:*"}: true, {Rule: "required"}: false,
		{Path: "/raw/**"}: true, {Path: "raw/*/gr??e"}: true, {Path: "/raw/*"}: false, {Path: "/ra/**"}: false,
		{Path: "**/größe"}: true, {Path: "/raw/**/cam 1/größe/**"}: true, {Path: "/**"}: true, {Path: "/**/ße"}: false,
		{Path: "/raw/cam 1/größe/"}: true, {Path: "/raw/cam 1"}: false, {File: "data//old/./run.h5"}: true,
		{File: "*.h5"}: true, {File: "old/run.h5"}: true, {File: "./data/**"}: true, {File: "un.h5"}: false, {File: "data/*.h5"}: false,
	} {
		if w.covers("data/old/run.h5", finding) != want {
			t.Errorf("%v gives %v", w, !want)
		}
	}
}

func TestMistakesInWaiversHaveAPlace(t *testing.T) {
	for content, want := range map[string]string{
		"- {rule: a, pth: b}": `column 13: unknown key "pth"`, "- {rule: a, path: ''}": "path must be", "- {path: /a}": "needs a rule",
		"waiver: []": `did you mean "waivers"`, "waivers: a": "must be a list", "- a": "needs a rule", "- {rule: a, path: [b]}": "path must be",
	} {
		_, err := parseWaivers([]byte(content))
		WantError(t, err, want)
	}
}

func TestVerdicts(t *testing.T) {
	warning, all := []Finding{{Rule: "r", Severity: Warning}}, []Waiver{{Rule: "*"}}
	for i, c := range []struct {
		policy Policy
		err    error
		want   Status
	}{
		{Policy{}, nil, Passed}, {Policy{FailOn: Warning}, nil, Failed}, {Policy{FailOn: Info}, nil, Failed},
		{Policy{Warning, all}, nil, Passed}, {Policy{Waivers: all}, errors.New("cut short"), Unreadable},
	} {
		if got := c.policy.Judge("f", warning, c.err).Status; got != c.want {
			t.Errorf("case %d is %s", i, got)
		}
	}
}

func TestManyFindingsAreOneEntry(t *testing.T) {
	var findings []Finding
	for i := range 250 {
		findings = append(findings, Finding{"required:units", Error, fmt.Sprint("/d", i), "missing"})
	}
	var b strings.Builder
	Check(Report{[]File{Policy{}.Judge("a", findings, nil), Policy{}.Judge("b", findings, nil)}}.WriteText(&b))
	want := "error required:units: 500 findings in 2 files\n" +
		"  - a:/d0: missing\n  - a:/d1: missing\n  - a:/d2: missing\n  - a:/d3: missing\n  - b:/d0: missing\n  and 495 more\n\n" +
		"failed: a (250 findings)\nfailed: b (250 findings)\n2 files: 0 passed, 2 failed, 0 unreadable\n"
	if b.String() != want {
		t.Errorf("got\n%s", b.String())
	}
}
