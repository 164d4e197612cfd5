package report

import (
	"encoding/xml"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

type junitSuite struct {
	XMLName  xml.Name
	Name     string       `xml:"name,attr"`
	Tests    int          `xml:"tests,attr"`
	Failures int          `xml:"failures,attr"`
	Errors   int          `xml:"errors,attr"`
	Skipped  int          `xml:"skipped,attr"`
	Suites   []junitSuite `xml:"testsuite"`
	Cases    []junitCase  `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

// WriteJUnit writes JUnit XML: a suite for each file, with a case for each rule
// that has findings. What cannot be read is an error, and what is waived or
// not checked is skipped.
func (r Report) WriteJUnit(w io.Writer) error {
	all := junitSuite{XMLName: xml.Name{Local: "testsuites"}, Name: "tbx check"}
	for _, f := range r.Files {
		s := f.suite()
		all.Tests, all.Failures, all.Errors, all.Skipped = all.Tests+s.Tests, all.Failures+s.Failures, all.Errors+s.Errors, all.Skipped+s.Skipped
		all.Suites = append(all.Suites, s)
	}
	data, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}

func (f File) suite() junitSuite {
	s := junitSuite{Name: text.Line(f.Name)}
	for _, g := range groups(f) {
		c, outcome := junitCase{Name: text.Line(g.rule), Class: s.Name}, outcomeOf(g.findings)
		switch {
		case g.rule == string(Unreadable) && f.Status == Unreadable:
			c.Error, s.Errors = outcome, s.Errors+1
		case f.policy.fails(g.findings[0]):
			c.Failure, s.Failures = outcome, s.Failures+1
		case f.Status == Skipped:
			c.Skipped, s.Skipped = outcome, s.Skipped+1
			fallthrough
		default:
			c.Output = string(g.severity) + "\n" + outcome.Details
		}
		s.Cases = append(s.Cases, c)
	}
	if s.Cases == nil && f.Status != Skipped {
		s.Cases = []junitCase{{Name: "all rules", Class: s.Name}}
	}
	if len(f.Waived) > 0 {
		var findings []Finding
		for _, w := range f.Waived {
			findings = append(findings, w.Finding)
		}
		s.Cases, s.Skipped = append(s.Cases, junitCase{Name: "waived", Class: s.Name, Skipped: outcomeOf(findings)}), s.Skipped+1
	}
	s.Tests = len(s.Cases)
	return s
}

func outcomeOf(findings []Finding) *junitOutcome {
	lines := make([]string, len(findings))
	for i, f := range findings {
		lines[i] = text.Line(f.String())
	}
	o := &junitOutcome{lines[0], strings.Join(lines, "\n")}
	if len(lines) > 1 {
		o.Message = text.Count(len(lines), "finding") + ", the first at " + lines[0]
	}
	return o
}
