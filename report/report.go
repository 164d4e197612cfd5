// Package report holds what conventions and layouts find, and writes it for
// people and for programs.
package report

import (
	"errors"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/tbx"
)

// Severity is how much a finding weighs. Only an Error fails a file.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Info    Severity = "info"
)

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
const (
	Passed     Status = "passed"
	Failed     Status = "failed"
	Unreadable Status = "unreadable"
)

// File is the result of checking one file.
type File struct {
	Name     string
	Status   Status
	Findings []Finding
}

// NewFile judges a file by its findings and by the error, if any, that
// checking it met. The error becomes findings of the rule "unreadable".
func NewFile(name string, findings []Finding, err error) File {
	f := File{Name: name, Status: Passed, Findings: slices.Clone(findings)}
	if slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity == Error }) {
		f.Status = Failed
	}
	if err != nil {
		f.Status = Unreadable
		f.addError(err, map[Finding]bool{})
	}
	return f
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

// Valid reports whether there are files and all of them passed.
func (r Report) Valid() bool { return len(r.Files) > 0 && r.Count(Passed) == len(r.Files) }

// WriteJSON writes {"valid", "files": [{"file", "status", "findings":
// [{"rule", "severity", "path", "message"}]}]}.
func (r Report) WriteJSON(w io.Writer) error {
	files := make([]jsonout.Object, len(r.Files))
	for i, f := range r.Files {
		findings := make([]jsonout.Object, len(f.Findings))
		for k, x := range f.Findings {
			findings[k] = jsonout.Object{}.With("rule", x.Rule).With("severity", x.Severity).With("path", x.Path).With("message", x.Message)
		}
		files[i] = jsonout.Object{}.With("file", f.Name).With("status", f.Status).With("findings", findings)
	}
	out := jsonout.NewWriter(w)
	out.Value(jsonout.Object{}.With("valid", r.Valid()).With("files", files))
	out.Raw("\n")
	return out.Flush()
}
