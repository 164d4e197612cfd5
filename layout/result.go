package layout

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/report"
)

// Result is what a layout found in one file.
type Result struct {
	// Findings are the expectations that were not met.
	Findings []report.Finding
	// Runs are the rows of the summary, each followed by those that ran on its hits.
	Runs []Run

	name       string
	incomplete bool
}

// Run is the search of one Spec from one object.
type Run struct {
	ID string
	// Target is the path of the object that the search started from.
	Target string
	Found  int
	Flags  Flags

	spec  *compiled
	depth int
}

// Flags say how a Run went. They have the values of h5RDMtoolbox's.
type Flags int

// The flags. A Run is either Successful or Failed.
const (
	Successful        Flags = 1 << iota
	Failed                  // the number of hits is wrong, or a hit's attributes or sizes are
	AlternativeCalled       // the Spec's own search found nothing, so its alternatives ran
	InvalidNumber           // the number of hits is wrong
	Optional                // any number of hits would do
)

// String names the flags as h5RDMtoolbox does: "FAILED, INVALID_NUMBER".
func (f Flags) String() string {
	var names []string
	for i, name := range []string{"SUCCESSFUL", "FAILED", "ALTERNATIVE_CALLED", "INVALID_NUMBER", "OPTIONAL"} {
		if f&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return cmp.Or(strings.Join(names, ", "), "UNCALLED")
}

// Valid reports whether everything could be read and no finding is an error.
func (r *Result) Valid() bool {
	return !r.incomplete && !slices.ContainsFunc(r.Findings, func(f report.Finding) bool { return f.Severity == report.Error })
}

// WriteSummary writes a table with a row for each of the Runs, and the verdict.
func (r *Result) WriteSummary(w io.Writer) error {
	var b strings.Builder
	b.WriteString("ID\tTARGET\tKIND\tFIND\tEXPECTED\tFOUND\tFLAG\tRESULT\n")
	for _, run := range r.Runs {
		spec, outcome := cmp.Or(run.spec, &compiled{}), run.Flags.String()
		if run.Flags&Failed != 0 && spec.Severity != report.Error {
			outcome += " (" + string(spec.Severity) + ")"
		}
		_, wanted := spec.describe(len(spec.searches))
		fmt.Fprintf(&b, "%s%s\t%s\t%s\t%s\t%s\t%d\t%d\t%s\n", strings.Repeat("  ", run.depth), text.Line(run.ID), text.Line(run.Target),
			cmp.Or(spec.Kind, "any"), text.Cut(text.Line(wanted), 60), spec.N, run.Found, run.Flags, outcome)
	}
	verdict := "is not met"
	if r.Valid() {
		verdict = "is met"
	}
	fmt.Fprintf(&b, "Layout %s %s.\n", text.Quote(r.name), verdict)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(table, b.String())
	return errors.Join(err, table.Flush())
}
