package layout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// Validate runs the layout from an object, which is usually a file. The error
// joins those of the parts that could not be read; the result then covers the
// rest, and is not Valid.
func (l *Layout) Validate(ctx context.Context, start tbx.Object) (*Result, error) {
	v := validation{
		Result: &Result{name: l.name}, ctx: ctx, layout: l, missBudget: maxMissCandidates,
		listings: map[reach]*listing{}, searched: map[searchKey]*searched{},
		reported: map[report.Finding]bool{}, failed: map[string]bool{}, exhausted: map[*compiled]bool{},
	}
	v.runAll(l.specs, start)
	v.fail(ctx.Err())
	v.incomplete = len(v.failures) > 0
	return v.Result, errors.Join(v.failures...)
}

type validation struct {
	*Result
	ctx    context.Context
	layout *Layout
	// scopes has one for each list of specifications that is under way.
	scopes     []*scope
	listings   map[reach]*listing
	searched   map[searchKey]*searched
	reported   map[report.Finding]bool
	failed     map[string]bool
	exhausted  map[*compiled]bool // their schemas have hit the limit of steps
	failures   []error
	missBudget int
}

type searchKey struct {
	spec  *compiled
	start place
}

// searched is remembered because rebasing and nested hits lead to one search
// many times. Only a new scope for its named sizes can change the verdict.
type searched struct {
	hits  []tbx.Object
	row   int // in Runs
	scope *scope
}

// fail records an error once, however many searches meet it.
func (v *validation) fail(err error) {
	if err != nil && !v.failed[err.Error()] {
		v.failures, v.failed[err.Error()] = append(v.failures, err), true
	}
}

func (v *validation) runAll(specs []*compiled, start tbx.Object) {
	v.scopes = append(v.scopes, &scope{map[string]axis{}})
	for i := 0; i < len(specs) && v.ctx.Err() == nil; i++ {
		v.run(specs[i], start)
	}
	v.scopes = v.scopes[:len(v.scopes)-1]
}

func (v *validation) run(spec *compiled, start tbx.Object) {
	if spec.Rebase {
		start = start.File().Root()
	}
	key := searchKey{spec, placeOf(start)}
	s := v.searched[key]
	if s == nil {
		s = v.search(spec, start)
		v.searched[key] = s
	}
	if s.scope == v.scopes[spec.scope] {
		return
	}
	s.scope = v.scopes[spec.scope]
	for i := 0; i < len(s.hits) && v.ctx.Err() == nil; i++ {
		hit := s.hits[i]
		for _, mistake := range append(v.schemaMistakes(spec, hit), v.sizeMistakes(spec.Sizes, hit)...) {
			v.report(spec, hit, mistake)
			v.Runs[s.row].Flags = v.Runs[s.row].Flags&^Successful | Failed
		}
		v.runAll(spec.each, hit)
	}
}

// search finds the hits of a Spec, judges their number and adds a row to the summary.
func (v *validation) search(spec *compiled, start tbx.Object) *searched {
	found, flags := v.find(spec, start), Successful
	switch {
	case !spec.N.set:
		flags |= Optional
	case !spec.N.allows(len(found.hits)) && v.ctx.Err() == nil:
		flags = Failed | InvalidNumber
		v.reportCount(spec, start, found)
	}
	if len(found.tried) > 1 {
		flags |= AlternativeCalled
	}
	v.Runs = append(v.Runs, Run{ID: spec.ID, Target: start.Path(), Found: len(found.hits), Flags: flags, spec: spec, depth: len(v.scopes) - 1})
	return &searched{hits: found.hits, row: len(v.Runs) - 1}
}

func (v *validation) schemaMistakes(spec *compiled, hit tbx.Object) []string {
	if spec.schema == nil || v.exhausted[spec] {
		return nil
	}
	attrs, err := hit.Attrs()
	if err != nil {
		v.fail(err)
		return nil
	}
	if attrs == nil {
		attrs = tbx.Attrs{}
	}
	violations, err := spec.schema.Check(attrs)
	if err != nil {
		v.exhausted[spec] = true
		v.fail(fmt.Errorf("specification %s on %s: %w", text.Quote(spec.ID), text.Line(hit.Path()), err))
	}
	mistakes := violations.Messages
	for i, mistake := range mistakes {
		mistakes[i] = "attributes: " + mistake
	}
	return mistakes
}

func (v *validation) report(spec *compiled, o tbx.Object, message string) {
	if spec.Description != "" {
		message += " (" + strings.TrimSpace(spec.Description) + ")"
	}
	f := report.Finding{Rule: spec.ID, Severity: spec.Severity, Path: o.Path(), Message: text.Line(message)}
	if !v.reported[f] {
		v.Findings, v.reported[f] = append(v.Findings, f), true
	}
}

// reportCount describes a wrong number of hits. A forbidden object is a finding
// of its own; any other is about the object that the search started from.
func (v *validation) reportCount(spec *compiled, start tbx.Object, found outcome) {
	hits := found.hits
	noun, wanted := spec.describe(len(found.tried))
	if spec.N.most == 0 {
		for _, hit := range hits {
			v.report(spec, hit, fmt.Sprintf("no %s may match %s", noun, wanted))
		}
		return
	}
	var nearest miss
	if len(hits) < spec.N.least {
		nearest = v.nearestMiss(spec, found)
	}
	if start.Kind() == tbx.KindDataset && len(hits) == 0 && spec.Func.Search == nil {
		if nearest.object != nil {
			wanted += ": " + nearest.reasons()
		}
		v.report(spec, start, "does not match "+wanted)
		return
	}
	message := fmt.Sprintf("found %s matching %s, expected %s", text.Count(len(hits), noun), wanted, spec.N)
	for i, hit := range hits[:min(len(hits), 3)] {
		message += [...]string{": ", ", ", ", "}[i] + hit.Path()
	}
	if len(hits) > 3 {
		message += ", ..."
	}
	if nearest.object != nil {
		message += fmt.Sprintf("; %s matches, but %s", nearest.object.Path(), nearest.reasons())
	}
	v.report(spec, start, message)
}

// describe says what the first n searches look for.
func (c *compiled) describe(n int) (noun, wanted string) {
	kind := c.Kind
	var all []string
	for _, s := range c.searches[:n] {
		if all = append(all, s.String()); s.Kind != kind {
			kind = ""
		}
	}
	return cmp.Or(string(kind), "object"), strings.Join(all, " or ")
}
