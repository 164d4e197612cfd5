package layout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/go-rdm/toolbox/internal/text"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// Result is what a layout found in one file.
type Result struct {
	// Findings are the expectations that were not met.
	Findings []report.Finding

	name       string
	runs       []run
	incomplete bool
}

// run is one search of one specification.
type run struct {
	spec   *compiled
	depth  int
	target tbx.Object
	found  int
}

// Validate runs the layout from an object, which is usually a file. The error
// joins those of the parts that could not be read; the result then covers the
// rest, and is not Valid.
func (l *Layout) Validate(ctx context.Context, start tbx.Object) (*Result, error) {
	v := validation{Result: &Result{name: l.name}}
	for _, spec := range l.specs {
		v.run(ctx, spec, start, 0)
	}
	v.incomplete = len(v.failures) > 0
	return v.Result, errors.Join(v.failures...)
}

type validation struct {
	*Result
	failures []error
}

func (v *validation) run(ctx context.Context, spec *compiled, target tbx.Object, depth int) {
	var hits []tbx.Object
	for hit, err := range spec.query.Search(ctx, target) {
		if err != nil {
			v.failures = append(v.failures, err)
		} else {
			hits = append(hits, hit)
		}
	}
	v.runs = append(v.runs, run{spec, depth, target, len(hits)})
	if !spec.N.allows(len(hits)) {
		v.Findings = append(v.Findings, spec.findings(target, hits)...)
	}
	for _, child := range spec.each {
		for i := 0; i < len(hits) && ctx.Err() == nil; i++ {
			v.run(ctx, child, hits[i], depth+1)
		}
	}
	if depth == 0 && ctx.Err() != nil {
		v.failures = append(v.failures, ctx.Err())
	}
}

// findings describes a wrong number of hits. A forbidden object is a finding
// of its own; any other is about the object that the search started from.
func (c *compiled) findings(target tbx.Object, hits []tbx.Object) (findings []report.Finding) {
	add := func(o tbx.Object, message string) {
		if c.Description != "" {
			message += " (" + c.Description + ")"
		}
		findings = append(findings, report.Finding{Rule: c.ID, Severity: c.Severity, Path: o.Path(), Message: message})
	}
	noun := cmp.Or(string(c.Kind), "object")
	switch {
	case c.N.most == 0:
		for _, hit := range hits {
			add(hit, fmt.Sprintf("no %s may match %s", noun, c.filter))
		}
	case target.Kind() == tbx.KindDataset && len(hits) == 0:
		add(target, "does not match "+c.filter)
	default:
		message := fmt.Sprintf("found %s matching %s, expected %s", text.Count(len(hits), noun), c.filter, c.N)
		for i, hit := range hits[:min(len(hits), 3)] {
			message += [...]string{": ", ", ", ", "}[i] + hit.Path()
		}
		if len(hits) > 3 {
			message += ", ..."
		}
		add(target, message)
	}
	return findings
}

// Valid reports whether everything could be read and no finding is an error.
func (r *Result) Valid() bool {
	return !r.incomplete && !slices.ContainsFunc(r.Findings, func(f report.Finding) bool { return f.Severity == report.Error })
}

// WriteSummary writes a table with a row for every search that ran.
func (r *Result) WriteSummary(w io.Writer) error {
	var b strings.Builder
	b.WriteString("ID\tTARGET\tKIND\tFIND\tEXPECTED\tFOUND\tRESULT\n")
	for _, run := range r.runs {
		spec, outcome := run.spec, "ok"
		switch {
		case !spec.N.set:
			outcome = "optional"
		case spec.N.allows(run.found):
		case spec.Severity == report.Error:
			outcome = "FAILED"
		default:
			outcome = string(spec.Severity)
		}
		fmt.Fprintf(&b, "%s%s\t%s\t%s\t%s\t%s\t%d\t%s\n", strings.Repeat("  ", run.depth), text.Line(spec.ID), text.Line(run.target.Path()),
			cmp.Or(spec.Kind, "any"), text.Line(spec.filter), spec.N, run.found, outcome)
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
