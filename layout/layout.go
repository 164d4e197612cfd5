package layout

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/schema"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// Spec is one expectation: a search, how many hits it must have, and what must
// hold for each of them.
type Spec struct {
	// ID is the rule that findings name. Without one, a nested Spec takes its
	// parent's, and one at the top is "spec-1", "spec-2" and so on.
	ID          string
	Description string
	// Kind, if set, keeps only groups or only datasets.
	Kind tbx.Kind
	// Find is searched for from the root, or from each hit of the parent. The
	// object that it starts from can be a hit itself.
	Find query.Filter
	// Func, if set, does the search. Kind and Find narrow what it returns.
	Func Func
	// Shallow looks no deeper than the direct members.
	Shallow bool
	// Rebase searches from the root of the file, provided that the parent has a hit.
	Rebase bool
	// Alternatives run if the search finds nothing. Their hits are pooled and
	// then count as the Spec's own.
	Alternatives []Search
	N            Count
	// Schema is a JSON Schema for the attributes of every hit, taken as one
	// object. It cannot refer to a file or a URL.
	Schema map[string]any
	// Sizes, unless nil, has an item for each axis of every hit: an int for that
	// size, nil for any, or a string that names the size. Axes of one name must
	// agree within each hit of the innermost Spec whose Each holds all uses of
	// the name, and throughout the file if there is none.
	Sizes []any
	// Severity is the parent's if it is not set, and at the top report.Error.
	Severity report.Severity
	// Each runs on every hit, even if their number is wrong.
	Each []Spec

	comment string // written above an inferred Spec
}

// Layout is a checked set of specifications. It is safe for concurrent use.
type Layout struct {
	name, description string
	specs             []*compiled
	// scopes has, for each named size, the depth of the list within which it must agree.
	scopes map[string]int
}

type compiled struct {
	// Spec has what it inherits filled in; given does not.
	Spec
	given    Spec
	searches []*search // the Spec's own, then the alternatives
	schema   *schema.Schema
	each     []*compiled
	// scope is the deepest scope, no deeper than the Spec, of the named sizes in and below it.
	scope int
}

// New builds a layout. A mistake in any filter is an error here, even in a
// Spec that a file would never reach.
func New(name string, specs ...Spec) (*Layout, error) { return (&Layout{name: name}).Extend(specs...) }

// Extend returns a layout that has further specifications.
func (l *Layout) Extend(specs ...Spec) (*Layout, error) {
	extended, err := build(l.name, l.description, append(givenSpecs(l.specs), specs...))
	if err != nil {
		return nil, fmt.Errorf("layout %q: %w", l.name, err)
	}
	return extended, nil
}

// Name returns the layout's name.
func (l *Layout) Name() string { return l.name }

func givenSpecs(list []*compiled) (specs []Spec) {
	for _, c := range list {
		specs = append(specs, c.given)
	}
	return specs
}

func build(name, description string, specs []Spec) (*Layout, error) {
	l := &Layout{name: name, description: description}
	for i, spec := range specs {
		c, err := compile(spec, Spec{ID: fmt.Sprint("spec-", i+1), Severity: report.Error}, 0)
		if err != nil {
			return nil, err
		}
		l.specs = append(l.specs, c)
	}
	l.scopes = scopeSizes(l.specs)
	return l, nil
}

func compile(spec, parent Spec, depth int) (*compiled, error) {
	c, err := spec.compile()
	if depth > document.MaxDepth {
		err = fmt.Errorf("it is nested more than %d deep", document.MaxDepth)
	}
	if err != nil {
		return nil, fmt.Errorf("specification %q: %w", cmp.Or(spec.ID, parent.ID), err)
	}
	if c.ID == "" {
		c.ID, c.Description = parent.ID, cmp.Or(c.Description, parent.Description)
	}
	c.Severity = cmp.Or(c.Severity, parent.Severity)
	for _, child := range spec.Each {
		compiledChild, err := compile(child, c.Spec, depth+1)
		if err != nil {
			return nil, err
		}
		c.each = append(c.each, compiledChild)
	}
	c.given.Each = givenSpecs(c.each)
	return c, nil
}

func (s Spec) search() Search {
	return Search{Kind: s.Kind, Find: s.Find, Func: s.Func, Shallow: s.Shallow}
}

// compile checks the Spec itself, not those below it, and copies what the
// caller could change later.
func (s Spec) compile() (c *compiled, err error) {
	if !slices.Contains([]report.Severity{"", report.Error, report.Warning, report.Info}, s.Severity) {
		return nil, fmt.Errorf("the severity must be error, warning or info, not %q", s.Severity)
	}
	if err := s.N.check(); err != nil {
		return nil, err
	}
	c = &compiled{}
	var copies []Search
	for _, given := range append([]Search{s.search()}, s.Alternatives...) {
		search, err := given.compile()
		if err != nil {
			return nil, err
		}
		c.searches, copies = append(c.searches, search), append(copies, search.Search)
	}
	s.Find, s.Alternatives = copies[0].Find, copies[1:]
	if s.Schema != nil {
		if s.Schema, err = plainMap(s.Schema); err == nil {
			c.schema, err = schema.Compile(s.Schema)
		}
		if err != nil {
			return nil, err
		}
	}
	s.Sizes, err = checkSizes(s.Sizes, s.Kind)
	c.Spec, c.given = s, s
	return c, err
}
