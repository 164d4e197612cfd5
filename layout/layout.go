// Package layout checks that a file has the expected structure.
//
// A [Layout] is a tree of queries, each with the number of hits that it must
// have. It is built in Go with [New] or read from a file with [Load].
package layout

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// Spec is one expectation: a search, and how many hits it must have.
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
	// Shallow looks no deeper than the direct members.
	Shallow bool
	N       Count
	// Severity is the parent's if it is not set, and at the top report.Error.
	Severity report.Severity
	// Each runs on every hit, even if their number is wrong.
	Each []Spec
}

// Count is how many hits a Spec must have. The zero Count allows any number.
type Count struct {
	least, most int
	set         bool
}

// Exactly requires n hits. Exactly(0) forbids any.
func Exactly(n int) Count { return Between(n, n) }

// AtLeast requires n hits or more.
func AtLeast(n int) Count { return Between(n, math.MaxInt) }

// AtMost allows up to n hits.
func AtMost(n int) Count { return Between(0, n) }

// Between requires from least to most hits.
func Between(least, most int) Count { return Count{least, most, true} }

func (c Count) allows(n int) bool { return !c.set || c.least <= n && n <= c.most }

func (c Count) String() string {
	switch {
	case !c.set:
		return "any"
	case c.least == c.most:
		return fmt.Sprint(c.least)
	case c.most == math.MaxInt:
		return fmt.Sprint("at least ", c.least)
	case c.least == 0:
		return fmt.Sprint("at most ", c.most)
	}
	return fmt.Sprint(c.least, " to ", c.most)
}

// Layout is a checked set of specifications. It is safe for concurrent use.
type Layout struct {
	name  string
	specs []*compiled
}

type compiled struct {
	Spec
	query  *query.Query
	filter string // Find as JSON
	each   []*compiled
}

// New builds a layout. A mistake in any filter is an error here, even in a
// Spec that a file would never reach.
func New(name string, specs ...Spec) (*Layout, error) { return (&Layout{name: name}).With(specs...) }

// With returns a layout that has further specifications.
func (l *Layout) With(specs ...Spec) (*Layout, error) {
	extended := &Layout{name: l.name, specs: slices.Clone(l.specs)}
	for _, spec := range specs {
		c, err := compile(spec, topLevel(len(extended.specs)), 0)
		if err != nil {
			return nil, fmt.Errorf("layout %q: %w", l.name, err)
		}
		extended.specs = append(extended.specs, c)
	}
	return extended, nil
}

// Name returns the layout's name.
func (l *Layout) Name() string { return l.name }

// topLevel returns what the i-th Spec of a layout inherits.
func topLevel(i int) Spec { return Spec{ID: fmt.Sprint("spec-", i+1), Severity: report.Error} }

func compile(spec, parent Spec, depth int) (*compiled, error) {
	if spec.ID == "" {
		spec.ID, spec.Description = parent.ID, cmp.Or(spec.Description, parent.Description)
	}
	spec.Severity = cmp.Or(spec.Severity, parent.Severity)
	q, err := spec.compile()
	if depth > document.MaxDepth {
		err = fmt.Errorf("it is nested more than %d deep", document.MaxDepth)
	}
	if err != nil {
		return nil, fmt.Errorf("specification %q: %w", spec.ID, err)
	}
	c := &compiled{Spec: spec, query: q, filter: jsonout.String(spec.Find)}
	for _, child := range spec.Each {
		compiledChild, err := compile(child, spec, depth+1)
		if err != nil {
			return nil, err
		}
		c.each = append(c.each, compiledChild)
	}
	return c, nil
}

// compile checks the Spec itself, not those below it.
func (s Spec) compile() (*query.Query, error) {
	if !slices.Contains([]report.Severity{"", report.Error, report.Warning, report.Info}, s.Severity) {
		return nil, fmt.Errorf("the severity must be error, warning or info, not %q", s.Severity)
	}
	if s.N.least < 0 || s.N.least > s.N.most {
		return nil, fmt.Errorf("no number of hits is from %d to %d", s.N.least, s.N.most)
	}
	options := []query.Option{query.Kind(s.Kind)}
	if s.Shallow {
		options = append(options, query.Shallow())
	}
	return query.Compile(s.Find, options...)
}
