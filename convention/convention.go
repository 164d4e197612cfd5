// Package convention enforces the attributes that a lab has agreed on. It
// reads h5RDMtoolbox's convention files, and never runs code from them.
//
// A [Convention] is a value. Given to a file with [tbx.Use], it refuses every
// change that would break it. [Convention.Check] applies the same rules to a
// finished file.
package convention

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/text"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// Convention is a set of rules for attributes. It is safe for concurrent use.
type Convention struct {
	name  string
	rules [len(targetMethods)][]*rule
}

// target is the kind of object that a rule is for. The root group is the file.
type target int

const (
	onFile target = iota
	onGroup
	onDataset
)

// targetMethods are the Python methods by which a convention file names the targets.
var targetMethods = [...]string{onFile: "__init__", onGroup: "create_group", onDataset: "create_dataset"}

func targetOf(kind tbx.Kind, isRoot bool) (target, bool) {
	switch {
	case isRoot:
		return onFile, true
	case kind == tbx.KindGroup:
		return onGroup, true
	}
	return onDataset, kind == tbx.KindDataset
}

// rule is one standard attribute.
type rule struct {
	name, description        string
	required                 bool
	alternative              string // an attribute that may stand in for this one
	fallback                 any    // written when no value is given
	validate                 Validator
	predicate, filePredicate string
}

// Name returns the convention's name.
func (c *Convention) Name() string { return c.name }

// Error is a change that a convention refuses.
type Error struct {
	Convention string
	// Object is "the file", or the kind and path of the object.
	Object   string
	Problems []Problem
}

// Problem is one attribute that is missing or invalid.
type Problem struct {
	Attribute   string
	Description string
	// Invalid says what is wrong with the value. It is nil if there is no value.
	Invalid error

	alternative string
}

func (p Problem) String() string {
	name := text.Quote(p.Attribute)
	if p.Invalid != nil {
		return fmt.Sprintf("invalid attribute %s: %v (%s)", name, p.Invalid, p.Description)
	}
	if p.alternative != "" {
		name += " or " + text.Quote(p.alternative)
	}
	return fmt.Sprintf("missing attribute %s (%s)", name, p.Description)
}

func (e *Error) Error() string {
	problems := make([]string, len(e.Problems))
	for i, p := range e.Problems {
		problems[i] = p.String()
	}
	return fmt.Sprintf("convention %q refuses %s: %s", e.Convention, e.Object, strings.Join(problems, "; "))
}

func (r *rule) problem(invalid error) Problem {
	return Problem{Attribute: r.name, Description: r.description, Invalid: invalid, alternative: r.alternative}
}

// lacking reports whether the rule is broken by the absence of its attribute.
func (r *rule) lacking(has func(name string) bool) bool {
	return r.required && !has(r.name) && (r.alternative == "" || !has(r.alternative))
}

// Prepare implements [tbx.Plugin]. It adds default values and predicates to a
// change, and returns an [*Error] if the change breaks the convention.
func (c *Convention) Prepare(change *tbx.Change) error {
	t, ruled := targetOf(change.Kind, change.Path == "/")
	if !ruled {
		return nil
	}
	isNew := change.Object == nil
	var problems []Problem
	for _, r := range c.rules[t] {
		if _, given := change.Attrs[r.name]; isNew && !given && r.fallback != nil {
			change.Attrs[r.name] = r.fallback
		}
		if err := r.prepare(change); err != nil {
			problems = append(problems, r.problem(err))
		}
	}
	var failure error
	has := func(name string) bool {
		if _, given := change.Attrs[name]; given || isNew || slices.Contains(change.Delete, name) {
			return given
		}
		has, err := change.Object.HasAttr(name)
		failure = errors.Join(failure, err)
		return has
	}
	for _, r := range c.rules[t] {
		// An existing object is judged only on what the change touches, so that
		// one which breaks the convention can be mended step by step.
		if (isNew || slices.Contains(change.Delete, r.name) || slices.Contains(change.Delete, r.alternative)) && r.lacking(has) {
			problems = append(problems, r.problem(nil))
		}
	}
	if problems == nil || failure != nil {
		return failure
	}
	return &Error{Convention: c.name, Object: describe(change), Problems: problems}
}

func describe(change *tbx.Change) string {
	switch {
	case change.Path == "/":
		return "the file"
	case change.Implied:
		return "group " + change.Path + ", which must be created first"
	}
	return string(change.Kind) + " " + change.Path
}

// prepare validates and annotates the rule's attribute, if the change sets it.
func (r *rule) prepare(change *tbx.Change) error {
	value, given := change.Attrs[r.name]
	if !given {
		return nil
	}
	value, err := r.validate(value)
	if err != nil {
		return err
	}
	change.Attrs[r.name] = value
	// Ours go first, so that a predicate which the caller gives wins.
	annotate := func(list []tbx.RDF, predicate string) []tbx.RDF {
		if predicate == "" {
			return list
		}
		return append([]tbx.RDF{{Attrs: map[string]tbx.AttrRDF{r.name: {Predicate: predicate}}}}, list...)
	}
	change.RDF, change.FileRDF = annotate(change.RDF, r.predicate), annotate(change.FileRDF, r.filePredicate)
	return nil
}

// Check returns the ways in which an object and all below it break the
// convention. Their rules are "required:NAME" and "invalid:NAME". The error
// joins those of the parts that could not be read.
func (c *Convention) Check(start tbx.Object) ([]report.Finding, error) {
	var findings []report.Finding
	var failures []error
	for e := range start.Walk() {
		failures = append(failures, e.Err)
		if e.Object == nil {
			continue
		}
		problems, err := c.problems(e.Object)
		failures = append(failures, err)
		for _, p := range problems {
			name := "required:" + p.Attribute
			if p.Invalid != nil {
				name = "invalid:" + p.Attribute
			}
			findings = append(findings, report.Finding{Rule: name, Severity: report.Error, Path: e.Path(), Message: p.String()})
		}
	}
	return findings, errors.Join(failures...)
}

func (c *Convention) problems(o tbx.Object) (problems []Problem, failure error) {
	t, ruled := targetOf(o.Kind(), o.BaseName() == "")
	if !ruled {
		return nil, nil
	}
	has := func(name string) bool {
		has, err := o.HasAttr(name)
		failure = errors.Join(failure, err)
		return has || err != nil // what cannot be read is not known to be missing
	}
	for _, r := range c.rules[t] {
		switch value, found, err := o.LookupAttr(r.name); {
		case err != nil:
			failure = errors.Join(failure, err)
		case found:
			if _, err := r.validate(value); err != nil {
				problems = append(problems, r.problem(err))
			}
		case r.lacking(has) && !exempt(o):
			problems = append(problems, r.problem(nil))
		}
	}
	return problems, failure
}

// exempt is true of datasets of fixed-length text, of which h5RDMtoolbox
// requires nothing.
func exempt(o tbx.Object) bool {
	d, isDataset := o.(*tbx.Dataset)
	if !isDataset {
		return false
	}
	info, err := d.Info()
	return err == nil && info.Type.Class == "string" && !info.Type.Variable
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
