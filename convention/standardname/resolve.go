package standardname

import (
	"fmt"
	"slices"
	"strings"
)

// maxSteps bounds the ways to split a name that one lookup tries.
const maxSteps = 100_000

// A resolver takes derived names apart. It serves one lookup.
type resolver struct {
	*Table
	seen   map[string]*Entry // nil for a part that is no name
	steps  int
	misses []part // what did not fit its slot, innermost first
	reason error  // why a name whose parts all exist was refused
}

// A part is a piece of a name, and the kind of slot that it stands in.
type part struct{ kind, text string }

func (t *Table) newResolver() *resolver { return &resolver{Table: t, seen: map[string]*Entry{}} }

func (r *resolver) exhausted() bool { return r.steps > maxSteps }

// resolve returns the entry of a listed or derived name, or nil.
func (r *resolver) resolve(name string) *Entry {
	e, ok := r.seen[name]
	if ok {
		return e
	}
	if listed, ok := r.listed(name); ok {
		e = &listed
	} else if e = r.derive(name); e == nil {
		r.misses = append(r.misses, part{operand, name})
	}
	r.seen[name] = e
	return e
}

func (r *resolver) derive(name string) *Entry {
	for i := range rules {
		if rest, ok := strings.CutPrefix(name, rules[i].prefix); ok && r.hasAffixes(&rules[i]) {
			if e := r.fill(&rules[i], rest, nil); e != nil {
				e.Name = name
				return e
			}
		}
	}
	return nil
}

func (r *resolver) hasAffixes(rule *rule) bool {
	return !slices.ContainsFunc(rule.slots, func(s slot) bool {
		return s.kind != operand && s.kind != operandList && len(r.affixes[s.kind]) == 0
	})
}

// fill shares rest among the slots that follow the filled ones. Each takes as
// much as it can while the others still fit.
func (r *resolver) fill(rule *rule, rest string, filled []string) *Entry {
	s := rule.slots[len(filled)]
	if s.then == "" {
		if !r.fits(s.kind, rest) {
			return nil
		}
		return r.apply(rule, append(filled, rest))
	}
	for end := len(rest); !r.exhausted(); {
		at := strings.LastIndex(rest[:end], s.then)
		if at <= 0 {
			break
		}
		if r.fits(s.kind, rest[:at]) {
			if e := r.fill(rule, rest[at+len(s.then):], append(filled, rest[:at])); e != nil {
				return e
			}
		}
		end = at + len(s.then) - 1
	}
	return nil
}

func (r *resolver) fits(kind, text string) bool {
	if r.steps++; r.exhausted() {
		return false
	}
	switch kind {
	case operand:
		return r.resolve(text) != nil
	case operandList:
		return r.isList(text)
	}
	_, ok := r.affixes[kind][text]
	if !ok {
		r.misses = append(r.misses, part{kind, text})
	}
	return ok
}

func (r *resolver) isList(text string) bool {
	const and = "_and_"
	starts := []int{0} // where a name may start, since all before it is a list
	for at := range len(text) + 1 {
		if at < len(text) && !strings.HasPrefix(text[at:], and) {
			continue
		}
		if slices.ContainsFunc(starts, func(start int) bool { return start < at && r.fits(operand, text[start:at]) }) {
			starts = append(starts, at+len(and))
		}
	}
	return starts[len(starts)-1] > len(text)
}

func (r *resolver) apply(rule *rule, filled []string) *Entry {
	var operands []Entry
	words := make([]any, len(filled))
	for i, text := range filled {
		if words[i] = text; rule.slots[i].kind == operand {
			operands = append(operands, *r.seen[text])
		}
	}
	r.steps += 20 // working out units costs about that many splits
	canonical, err := rule.units(operands)
	if err != nil {
		r.reason = err
		return nil
	}
	return &Entry{Units: canonical, Description: fmt.Sprintf(rule.description, words...)}
}
