package convention

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/convention/standardname"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// The attributes in which a new file records its conventions: text for one, and
// lists for several.
const (
	attrName = "CONVENTION_NAME"
	attrHash = "CONVENTION_HASH"
)

// Subject is the object whose attribute a [Validator] judges, as it is after
// the change, if there is one.
type Subject struct {
	// Path is "/" for the file.
	Path string

	convention *Convention
	file       *tbx.File
	object     tbx.Object // nil if it is new
	set        tbx.Attrs
	deleted    []string
	writing    bool

	dependent bool // a validator has looked beyond its value
	touched   bool // at an attribute that changes
	failure   error

	fileTable func() (*standardname.Table, error) // set if the table cannot change
	overruns  overruns
	abandoned bool                // a validator was not run because of them
	records   map[recordKey]error // verdicts within the value being judged
}

// Attr returns another attribute of the object, or nil.
func (s *Subject) Attr(name string) any {
	s.dependent = true
	if value, given := s.set[name]; given || slices.Contains(s.deleted, name) {
		s.touched = true
		return value
	}
	return s.read(s.object, name)
}

// AttrOf returns an attribute of the object at an absolute path, or nil.
func (s *Subject) AttrOf(path, name string) any {
	if path == s.Path {
		return s.Attr(name)
	}
	if s.dependent = true; s.file == nil {
		return nil
	}
	o, err := s.file.Object(path)
	if err != nil && !errors.Is(err, tbx.ErrNotFound) {
		s.failure = errors.Join(s.failure, err)
	}
	return s.read(o, name)
}

func (s *Subject) read(o tbx.Object, name string) any {
	if o == nil {
		return nil
	}
	value, _, err := o.LookupAttr(name)
	s.failure = errors.Join(s.failure, err)
	return value
}

// has counts what cannot be read, since that is not known to be missing.
func (s *Subject) has(name string) bool {
	if _, given := s.set[name]; given || s.object == nil || slices.Contains(s.deleted, name) {
		return given
	}
	has, err := s.object.HasAttr(name)
	s.failure = errors.Join(s.failure, err)
	return has || err != nil
}

// lacks reports whether a rule is broken by the absence of its attribute.
func (s *Subject) lacks(r *Rule) bool {
	return r.Required && !s.has(r.Name) && (r.Alternative == "" || !s.has(r.Alternative))
}

// judgeStored validates the value that the object already has, if any.
func (s *Subject) judgeStored(r *Rule) error {
	value, found, err := s.object.LookupAttr(r.Name)
	var invalid error
	if s.failure, s.writing = errors.Join(s.failure, err), false; found && err == nil {
		_, invalid = r.Validator(value, s)
	}
	return invalid
}

// rulesFor returns the rules of an object. The root is the file, not a group.
func (c *Convention) rulesFor(kind tbx.Kind, isRoot bool) []*Rule {
	switch {
	case isRoot:
		return c.rules[OnFile]
	case kind == tbx.KindGroup:
		return c.rules[OnGroup]
	case kind == tbx.KindDataset:
		return c.rules[OnDataset]
	}
	return nil
}

// Prepare implements [tbx.Plugin]. It adds default values and predicates to a
// change, and returns an [*Error] if the change breaks the convention. A new
// file gets the convention's name and hash, as CONVENTION_NAME and CONVENTION_HASH.
//
// An existing object is judged only on what the change touches, so that one
// which breaks the convention can be mended step by step.
func (c *Convention) Prepare(change *tbx.Change) error {
	s := &Subject{Path: change.Path, convention: c, file: change.File, object: change.Object, set: change.Attrs, deleted: change.Delete}
	rules, isNew := c.rulesFor(change.Kind, change.Path == "/"), change.Object == nil
	if change.File == nil {
		c.record(change.Attrs)
	}
	for _, r := range rules {
		if isNew && !change.Copied && r.Default != nil && !s.has(r.Name) {
			change.Attrs[r.Name] = r.Default
		}
	}
	var problems []Problem
	for _, r := range rules {
		var invalid error
		if _, given := change.Attrs[r.Name]; given {
			invalid = r.prepare(change, s)
		} else if !isNew && !slices.Contains(change.Delete, r.Name) {
			s.touched = false
			if invalid = s.judgeStored(r); !s.touched {
				invalid = nil
			}
		}
		concerned := isNew && !change.FixedText || !isNew && (slices.Contains(change.Delete, r.Name) || slices.Contains(change.Delete, r.Alternative))
		if r.Severity == report.Error && (invalid != nil || concerned && s.lacks(r) && !exempt(change.Object)) {
			problems = append(problems, r.problem(invalid))
		}
	}
	if problems == nil {
		return nil
	}
	return &Error{Convention: c.name, Object: describe(change), Problems: problems}
}

func (c *Convention) record(attrs tbx.Attrs) {
	for attr, value := range map[string]string{attrName: c.name, attrHash: c.hash} {
		if earlier := attrs[attr]; earlier != nil {
			attrs[attr] = append(items(earlier), value)
		} else {
			attrs[attr] = value
		}
	}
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

// prepare validates and annotates an attribute that the change sets.
func (r *Rule) prepare(change *tbx.Change, s *Subject) error {
	s.writing = true
	value, err := r.Validator(change.Attrs[r.Name], s)
	if err != nil {
		return err
	}
	change.Attrs[r.Name] = value
	// Ours go first, so that a predicate which the caller gives wins.
	annotate := func(list []tbx.RDF, predicate string) []tbx.RDF {
		if predicate == "" {
			return list
		}
		return append([]tbx.RDF{{Attrs: map[string]tbx.AttrRDF{r.Name: {Predicate: predicate}}}}, list...)
	}
	change.RDF, change.FileRDF = annotate(change.RDF, r.Predicate), annotate(change.FileRDF, r.FilePredicate)
	return nil
}

// Check returns the ways in which an object and all below it break the
// convention. Their rules are "required:NAME" and "invalid:NAME", and
// "convention-changed" tells of a file that was written under another version of
// it. The error joins those of the parts that could not be read.
func (c *Convention) Check(start tbx.Object) ([]report.Finding, error) {
	var findings []report.Finding
	var failures []error
	slow, whole := overruns{}, &Subject{convention: c, file: start.File()}
	table := sync.OnceValues(whole.table)
	for e := range start.Walk() {
		if failures = append(failures, e.Err); e.Object == nil {
			continue
		}
		s := &Subject{Path: e.Path(), convention: c, file: start.File(), object: e.Object, fileTable: table, overruns: slow}
		if s.Path == "/" {
			findings = c.checkRecord(s)
		}
		for _, r := range c.rulesFor(e.Kind, s.Path == "/") {
			s.abandoned = false
			invalid, rule := s.judgeStored(r), "invalid:"
			if invalid != nil && s.abandoned {
				failures = append(failures, fmt.Errorf("attribute %q: %w", r.Name, errAbandoned))
				continue
			}
			if invalid == nil {
				if rule = "required:"; !s.lacks(r) || exempt(e.Object) {
					continue
				}
			}
			findings = append(findings, report.Finding{Rule: rule + r.Name, Severity: r.Severity, Path: s.Path, Message: r.problem(invalid).String()})
		}
		failures = append(failures, s.failure)
	}
	return findings, errors.Join(append(failures, whole.failure)...)
}

func (c *Convention) checkRecord(root *Subject) []report.Finding {
	hashes := items(root.Attr(attrHash))
	for i, name := range items(root.Attr(attrName)) {
		if name == any(c.name) && i < len(hashes) && !slices.Contains(hashes, any(c.hash)) {
			return []report.Finding{{
				Rule: "convention-changed", Severity: report.Info, Path: "/",
				Message: fmt.Sprintf("the file was written under another version of convention %q", c.name),
			}}
		}
	}
	return nil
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
