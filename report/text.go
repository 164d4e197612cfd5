package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/text"
)

// examples is how many findings of one rule the text shows for a file.
const examples = 5

// WriteText writes each file's findings, grouped by rule, and a total.
func (r Report) WriteText(w io.Writer) error {
	var b strings.Builder
	for _, f := range r.Files {
		if len(f.Findings) > 0 {
			f.writeText(&b)
		}
	}
	fmt.Fprintf(&b, "%s: %d passed, %d failed, %d unreadable\n",
		text.Count(len(r.Files), "file"), r.Count(Passed), r.Count(Failed), r.Count(Unreadable))
	_, err := io.WriteString(w, b.String())
	return err
}

func (f File) writeText(b *strings.Builder) {
	fmt.Fprintf(b, "%s: %s\n", text.Line(f.Name), f.Status)
	var rules []Finding
	byRule := map[Finding][]Finding{}
	for _, finding := range f.Findings {
		rule := Finding{Rule: finding.Rule, Severity: finding.Severity}
		if byRule[rule] == nil {
			rules = append(rules, rule)
		}
		byRule[rule] = append(byRule[rule], finding)
	}
	for _, rule := range rules {
		findings := byRule[rule]
		fmt.Fprintf(b, "  %s %s (%d)\n", rule.Severity, text.Line(rule.Rule), len(findings))
		for _, finding := range findings[:min(len(findings), examples)] {
			fmt.Fprintf(b, "    %s: %s\n", text.Line(finding.Path), text.Line(finding.Message))
		}
		if more := len(findings) - examples; more > 0 {
			fmt.Fprintf(b, "    and %d more\n", more)
		}
	}
	b.WriteString("\n")
}
