package report

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/tbx"
)

// Severity is how much a finding weighs.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Info    Severity = "info"
)

// Known reports whether s is one of the three severities.
func (s Severity) Known() bool { return s.weight() > 0 }

func (s Severity) weight() int { return slices.Index([]Severity{Info, Warning, Error}, s) + 1 }

// Finding is one way in which an object breaks a rule.
type Finding struct {
	Rule     string
	Severity Severity
	Path     string
	Message  string
}

// Status is the verdict on a file.
type Status string

// The verdicts. A file is Unreadable if any part that had to be checked is.
// It is Skipped if it was not checked at all, and the policy lets that go.
const (
	Passed     Status = "passed"
	Failed     Status = "failed"
	Unreadable Status = "unreadable"
	Skipped    Status = "skipped"
)

// File is the result of checking one file.
type File struct {
	Name     string
	Status   Status
	Findings []Finding
	// Waived are the findings that a waiver excuses. They are not among Findings.
	Waived []Waived

	policy Policy
}

// Waived is a finding with the reason why it does not count.
type Waived struct {
	Finding
	Reason string

	waiver int
}

// Policy decides which findings fail a file. The zero Policy fails it on any Error.
type Policy struct {
	// FailOn is the least severity that fails a file.
	FailOn  Severity
	Waivers []Waiver
}

func (p Policy) fails(f Finding) bool { return f.Severity.weight() >= cmp.Or(p.FailOn, Error).weight() }

// Judge gives the verdict on a file, by its findings and by the error, if any,
// that checking it met. The error becomes findings of the rule "unreadable",
// which no waiver excuses.
func (p Policy) Judge(name string, findings []Finding, err error) File {
	f := File{Name: name, Status: Passed, policy: p}
	for _, finding := range findings {
		if i := slices.IndexFunc(p.Waivers, func(w Waiver) bool { return w.covers(name, finding) }); i >= 0 {
			f.Waived = append(f.Waived, Waived{finding, p.Waivers[i].Reason, i})
		} else if f.Findings = append(f.Findings, finding); p.fails(finding) {
			f.Status = Failed
		}
	}
	if err != nil {
		f.Status = Unreadable
		f.addError(err, map[Finding]bool{})
	}
	return f
}

// Skip gives the verdict on a file that is not checked, such as one whose format tbx
// cannot read. It gets a Warning of the rule "skipped", with the reason as its message.
func (p Policy) Skip(name, reason string) File {
	f := p.Judge(name, []Finding{{Rule: string(Skipped), Severity: Warning, Path: "/", Message: reason}}, nil)
	if f.Status == Passed {
		f.Status = Skipped
	}
	return f
}

// Unused returns the waivers that excused nothing in a report of this policy's verdicts.
func (p Policy) Unused(r Report) (unused []Waiver) {
	used := map[int]bool{}
	for _, f := range r.Files {
		for _, w := range f.Waived {
			used[w.waiver] = true
		}
	}
	for i, w := range p.Waivers {
		if !used[i] {
			unused = append(unused, w)
		}
	}
	return unused
}

func (f *File) addError(err error, seen map[Finding]bool) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			f.addError(err, seen)
		}
		return
	}
	finding := Finding{Rule: string(Unreadable), Severity: Error, Path: "/", Message: err.Error()}
	if located, ok := errors.AsType[*tbx.PathError](err); ok {
		if finding.Message = located.Err.Error(); located.Path != "" {
			finding.Path = located.Path
		}
	}
	if !seen[finding] {
		seen[finding], f.Findings = true, append(f.Findings, finding)
	}
}

// Report is the results for several files.
type Report struct{ Files []File }

// Count returns the number of files with a status.
func (r Report) Count(status Status) (n int) {
	for _, f := range r.Files {
		if f.Status == status {
			n++
		}
	}
	return n
}

// Valid reports whether there are files that passed, and all others were skipped.
func (r Report) Valid() bool {
	return r.Count(Passed) > 0 && r.Count(Passed)+r.Count(Skipped) == len(r.Files)
}

// WriteJSON writes {"valid", "files": [{"file", "status", "findings":
// [{"rule", "severity", "path", "message"}]}]}. If findings were waived, the
// report and each file that has some also have their number, as "waived".
func (r Report) WriteJSON(w io.Writer) error {
	files := make([]jsonout.Object, len(r.Files))
	for i, f := range r.Files {
		findings := make([]jsonout.Object, len(f.Findings))
		for k, x := range f.Findings {
			findings[k] = jsonout.Object{}.With("rule", x.Rule).With("severity", x.Severity).With("path", x.Path).With("message", x.Message)
		}
		files[i] = jsonout.Object{}.With("file", f.Name).With("status", f.Status).With("findings", findings)
		if len(f.Waived) > 0 {
			files[i] = files[i].With("waived", len(f.Waived))
		}
	}
	whole := jsonout.Object{}.With("valid", r.Valid()).With("files", files)
	if r.waived() > 0 {
		whole = whole.With("waived", r.waived())
	}
	return writeJSON(w, whole)
}

func (r Report) waived() (n int) {
	for _, f := range r.Files {
		n += len(f.Waived)
	}
	return n
}

func writeJSON(w io.Writer, value any) error {
	out := jsonout.NewWriter(w)
	out.Value(value)
	out.Raw("\n")
	return out.Flush()
}
