package layout

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// maxMissCandidates bounds the objects that one validation compares in search
// of near misses. Beyond it only objects of the right name are, so that a file
// in which everything is amiss does not take quadratic time.
const maxMissCandidates = 100_000

// clause is one key of a filter.
type clause struct {
	key     string
	operand any
	query   *query.Query
}

// clausesOf splits a valid filter into the conditions that must all hold.
func clausesOf(filter map[string]any) (clauses []clause) {
	for _, key := range slices.Sorted(maps.Keys(filter)) {
		if all, isList := filter[key].([]any); isList && key == "$and" {
			for _, item := range all {
				inner, _ := item.(map[string]any)
				clauses = append(clauses, clausesOf(inner)...)
			}
		} else if q, err := query.Compile(query.Filter{key: filter[key]}); err == nil {
			clauses = append(clauses, clause{key, filter[key], q})
		}
	}
	return clauses
}

func (c clause) isName() bool { return c.key == "$name" || c.key == "$basename" }

// miss is an object that a search turned down.
type miss struct {
	object tbx.Object
	// kind is the one that it should have had, if it has another.
	kind   tbx.Kind
	held   int
	failed []clause
	// named is set if the filter asks for a name and the object has it.
	named bool
}

func missOf(s *search, o tbx.Object) miss {
	m := miss{object: o}
	if s.Kind != o.Kind() {
		m.kind = s.Kind
	}
	for _, c := range s.clauses() {
		if holds, err := c.query.Matches(o); holds && err == nil {
			m.held, m.named = m.held+1, m.named || c.isName()
		} else {
			m.failed = append(m.failed, c)
		}
	}
	return m
}

func (m miss) faults() int {
	if m.kind != "" {
		return len(m.failed) + 1
	}
	return len(m.failed)
}

// plausible reports whether the object may well be the one that was meant: it
// has the name, or all but the name, or some of what a filter without a name asks.
func (m miss) plausible() bool {
	if slices.ContainsFunc(m.failed, clause.isName) {
		return m.faults() == 1 && (m.held > 0 || m.misspelt())
	}
	return m.held > 0 && (m.named || m.kind == "" || len(m.failed) == 0)
}

// misspelt reports whether the object's name looks like a slip for the one asked for.
func (m miss) misspelt() bool {
	return slices.ContainsFunc(m.failed, func(c clause) bool {
		name, fixed := c.operand.(string)
		return c.isName() && fixed && text.Suggest(m.object.BaseName(), []string{name[strings.LastIndex(name, "/")+1:]}) != ""
	})
}

func (m miss) nearerThan(other miss) bool {
	switch {
	case other.object == nil:
		return true
	case m.named != other.named:
		return m.named
	case m.faults() != other.faults():
		return m.faults() < other.faults()
	}
	return m.misspelt() && !other.misspelt()
}

// nearestMiss returns the candidate that came closest to being a further hit.
// Its object is nil if none came close.
func (v *validation) nearestMiss(spec *compiled, found outcome) (nearest miss) {
	for i, l := range found.tried {
		s := spec.searches[i]
		candidates := l.named(s.Find)
		if len(candidates) == 0 {
			candidates = l.objects
		}
		if len(candidates) > 1 {
			candidates = candidates[:min(len(candidates), v.missBudget)]
			v.missBudget -= len(candidates)
		}
		for _, o := range candidates {
			if v.ctx.Err() != nil {
				break
			}
			m := missOf(s, o)
			sole := len(l.objects) == 1 && o.Kind() == tbx.KindDataset
			if m.faults() > 0 && (sole || m.plausible()) && m.nearerThan(nearest) {
				nearest = m
			}
		}
	}
	return nearest
}

// reasons says why the object is no hit.
func (m miss) reasons() string {
	if m.kind != "" {
		return fmt.Sprintf("it is a %s, not a %s", m.object.Kind(), m.kind)
	}
	const most = 3
	var reasons []string
	for _, c := range m.failed[:min(len(m.failed), most)] {
		reasons = append(reasons, c.reason(m.object))
	}
	if len(m.failed) > most {
		reasons = append(reasons, text.Count(len(m.failed)-most, "more difference"))
	}
	return strings.Join(reasons, ", and ")
}

func (c clause) reason(o tbx.Object) string {
	show := func(value any) string { return text.Cut(text.Value(value), 100) }
	subject, value, present, known := c.subject(o)
	operators, _ := c.operand.(map[string]any)
	choices, isChoice := operators["$in"].([]any)
	switch {
	case !known:
		return "it fails " + text.Cut(jsonout.String(map[string]any{c.key: c.operand}), 200)
	case !present:
		return subject + " is missing"
	case c.operand == nil || operators["$exists"] == false:
		return fmt.Sprintf("%s is %s, and must be absent", subject, show(value))
	case operators == nil:
		return fmt.Sprintf("%s is %s, not %s", subject, show(value), show(c.operand))
	case isChoice && len(operators) == 1:
		return fmt.Sprintf("%s is %s, not one of %s", subject, show(value), show(choices))
	}
	return fmt.Sprintf("%s is %s, which fails %s", subject, show(value), text.Cut(jsonout.String(operators), 200))
}

// subject returns what the clause tests on an object, in words and as a value,
// if that is one thing and can be read.
func (c clause) subject(o tbx.Object) (words string, value any, present, known bool) {
	switch {
	case c.key == "$name":
		return "its path", o.Path(), true, true
	case c.key == "$basename":
		return "its name", o.BaseName(), true, true
	case !strings.HasPrefix(c.key, "$"):
		value, present, err := o.LookupAttr(c.key)
		return c.key, value, present, err == nil
	}
	d, isDataset := o.(*tbx.Dataset)
	if !isDataset {
		return "", nil, false, false
	}
	info, err := d.Info()
	switch c.key {
	case "$dtype":
		return "its type", info.Type.Name, true, err == nil
	case "$shape":
		return "its shape", info.Shape, info.Shape != nil, err == nil
	case "$ndim":
		return "its number of dimensions", len(info.Shape), true, err == nil
	case "$size":
		return "its size", info.Size(), info.Shape != nil, err == nil
	}
	return "", nil, false, false
}
