package convention

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/convention/standardname"
	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/report"
)

// Convention is a set of rules for attributes. It is safe for concurrent use.
type Convention struct {
	name, hash string
	rules      [len(targetMethods)][]*Rule
	types      *types
}

// Target is the kind of object that a rule is for.
type Target int

// The targets. The file is its root group.
const (
	OnFile Target = iota
	OnGroup
	OnDataset
)

// targetMethods are the Python methods by which a convention file names the targets.
var targetMethods = [...]string{OnFile: "__init__", OnGroup: "create_group", OnDataset: "create_dataset"}

// Rule is what a convention says about one attribute.
type Rule struct {
	Name, Description string
	Target            Target
	// Type is a validator as a file spells it, such as "$units" or "List[str]".
	// Validator runs after it. With neither, any value will do.
	Type      string
	Validator Validator
	Required  bool
	// Alternative is an attribute that may stand in for a required one.
	Alternative string
	// Default is written on a new object that is given no value.
	Default any
	// Severity is report.Error if it is not set. A lesser one refuses no change.
	Severity report.Severity
	// Predicate is an IRI to record whenever the attribute is set. FilePredicate
	// is one that is about the file rather than its root group.
	Predicate, FilePredicate string
}

// Option adjusts how a convention is loaded or built.
type Option interface{ apply(*types) }

type option func(*types)

func (o option) apply(t *types) { o(t) }

// UseValidator supplies the validator that a convention calls $name. It takes
// the place of a built-in one of that name.
func UseValidator(name string, v Validator) Option {
	return option(func(t *types) { t.custom[strings.TrimPrefix(name, "$")] = v })
}

// SkipValidator accepts every value where a convention asks for $name. The
// attribute is still required if the convention says so.
func SkipValidator(name string) Option { return UseValidator(name, anything) }

// StandardNames supplies the table for $standard_name. It takes the place of
// whichever table a file names.
func StandardNames(table *standardname.Table) Option {
	return option(func(t *types) { t.tables.supplied = table })
}

// New builds a convention in Go.
func New(name string, rules []Rule, options ...Option) (*Convention, error) {
	return (&Convention{}).Extend(name, rules, options...)
}

// Extend returns a convention with further rules. One with the name and the
// target of a rule that is there replaces it.
func (c *Convention) Extend(name string, rules []Rule, options ...Option) (*Convention, error) {
	if name == "" {
		return nil, errors.New("a convention needs a name")
	}
	child := derive(name, options, c)
	var digest []any
	for i, r := range rules {
		err := child.add(r, nil)
		if slices.ContainsFunc(rules[:i], func(other Rule) bool { return other.Name == r.Name && other.Target == r.Target }) {
			err = errors.New("it is defined twice")
		}
		if err != nil {
			return nil, fmt.Errorf("convention %q: attribute %q: %w", name, r.Name, err)
		}
		digest = append(digest, []any{r.Name, r.Description, r.Target, r.Type, r.Required, r.Alternative, r.Default, r.Severity, r.Predicate, r.FilePredicate})
	}
	child.absorb([]any{name, digest})
	return child, nil
}

// derive returns a convention with the rules and types of its parents, of which the last wins.
func derive(name string, options []Option, parents ...*Convention) *Convention {
	c := &Convention{name: name, types: newTypes()}
	for _, p := range parents {
		if p.types == nil {
			continue
		}
		c.types.inherit(p.types)
		c.absorb(p.hash)
		for _, r := range slices.Concat(p.rules[:]...) {
			c.put(r)
		}
	}
	for _, o := range options {
		if o != nil {
			o.apply(c.types)
		}
	}
	return c
}

func (c *Convention) absorb(content any) {
	c.hash = fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(c.hash+jsonout.String(content))))
}

func (c *Convention) put(r *Rule) {
	if i := slices.IndexFunc(c.rules[r.Target], func(other *Rule) bool { return other.Name == r.Name }); i >= 0 {
		c.rules[r.Target][i] = r
	} else {
		c.rules[r.Target] = append(c.rules[r.Target], r)
	}
}

// add checks a rule and works its Type into its Validator. A mistake is placed
// at its key in source, if that is not nil.
func (c *Convention) add(r Rule, source *document.Node) (err error) {
	at := func(key string, err error) error {
		if _, placed := errors.AsType[*document.Error](err); source == nil || placed {
			return err
		}
		return cmp.Or(source.Get(key), source).Errorf("%w", err)
	}
	r.Severity = cmp.Or(r.Severity, report.Error)
	switch {
	case r.Name == "":
		return at("", errors.New("the attribute has no name"))
	case r.Target < OnFile || r.Target > OnDataset:
		return errors.New("the target is not OnFile, OnGroup or OnDataset")
	case r.FilePredicate != "" && r.Target != OnFile:
		return at("frdf_predicate", errors.New("frdf_predicate goes only with target_method __init__"))
	case !r.Severity.Known():
		return at("severity", fmt.Errorf("the severity must be error, warning or info, not %q", r.Severity))
	}
	if r.Predicate, err = optionalIRI(r.Predicate); err != nil {
		return at("rdf_predicate", err)
	}
	if r.FilePredicate, err = optionalIRI(r.FilePredicate); err != nil {
		return at("frdf_predicate", err)
	}
	var typed Validator = anything
	if r.Type != "" {
		if typed, err = c.types.parse(r.Type, 0); err != nil {
			return at("validator", err)
		}
	}
	if r.Validator = chain(typed, r.Validator); r.Default != nil {
		s := &Subject{convention: c, writing: true}
		// A default that depends on other attributes is judged when it is written.
		if value, err := r.Validator(r.Default, s); err == nil {
			r.Default = value
		} else if !s.dependent {
			return at("default_value", fmt.Errorf("default_value: %w", err))
		}
	}
	c.put(&r)
	return nil
}

func optionalIRI(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return iri.Parse(s)
}

// Name returns the convention's name.
func (c *Convention) Name() string { return c.name }

// Hash identifies the convention's content, as "sha256:" and hex digits. It does
// not depend on comments, key order or encoding, nor on validators written in Go.
func (c *Convention) Hash() string { return c.hash }
