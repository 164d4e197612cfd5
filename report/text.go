package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// examples is how many findings of one rule the text shows.
const examples = 5

// group is the findings of one rule at one severity.
type group struct {
	rule     string
	severity Severity
	findings []Finding
	files    []string // of each finding
}

// groups sorts by severity, and then by first appearance.
func groups(files ...File) (all []*group) {
	byRule := map[Finding]*group{}
	for _, f := range files {
		for _, finding := range f.Findings {
			key := Finding{Rule: finding.Rule, Severity: finding.Severity}
			if byRule[key] == nil {
				byRule[key] = &group{rule: key.Rule, severity: key.Severity}
				all = append(all, byRule[key])
			}
			g := byRule[key]
			g.findings, g.files = append(g.findings, finding), append(g.files, f.Name)
		}
	}
	slices.SortStableFunc(all, func(a, b *group) int { return b.severity.weight() - a.severity.weight() })
	return all
}

// WriteText writes an entry for each rule, with a count and examples, then the
// files that failed or are unreadable, and a total. No line starts with text from a file,
// which a CI system could take for a command.
func (r Report) WriteText(w io.Writer) error {
	var b strings.Builder
	for _, g := range groups(r.Files...) {
		g.writeText(&b)
	}
	for _, f := range r.Files {
		if f.Status != Passed && f.Status != Skipped {
			fmt.Fprintf(&b, "%s: %s (%s)\n", f.Status, text.Line(f.Name), text.Count(len(f.Findings), "finding"))
		}
	}
	b.WriteString(r.total())
	_, err := io.WriteString(w, b.String())
	return err
}

func (r Report) total() string {
	total := fmt.Sprintf("%s: %d passed, %d failed, %d unreadable", text.Count(len(r.Files), "file"), r.Count(Passed), r.Count(Failed), r.Count(Unreadable))
	if n := r.Count(Skipped); n > 0 {
		total += fmt.Sprintf(", %d skipped", n)
	}
	if n := r.waived(); n > 0 {
		total += "; " + text.Count(n, "finding") + " waived"
	}
	return total + "\n"
}

func (g *group) writeText(b *strings.Builder) {
	// The first finding of each file comes before the second of any.
	var firsts, others []int
	for i, file := range g.files {
		if i == 0 || file != g.files[i-1] {
			firsts = append(firsts, i)
		} else if len(others) < examples {
			others = append(others, i)
		}
	}
	fmt.Fprintf(b, "%s %s: %s in %s\n", g.severity, text.Line(g.rule), text.Count(len(g.findings), "finding"), text.Count(len(firsts), "file"))
	shown := slices.Concat(firsts, others)
	if g.rule != string(Unreadable) { // each file's cause is its own
		shown = shown[:min(len(shown), examples)]
	}
	for _, i := range slices.Sorted(slices.Values(shown)) {
		fmt.Fprintf(b, "  - %s\n", text.Line(g.files[i]+":"+g.findings[i].String()))
	}
	if more := len(g.findings) - len(shown); more > 0 {
		fmt.Fprintf(b, "  and %d more\n", more)
	}
	b.WriteString("\n")
}

func (f Finding) String() string { return f.Path + ": " + f.Message }
