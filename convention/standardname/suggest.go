package standardname

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/text"
)

const (
	maxSuggestions = 3
	maxMends       = 8    // parts of a name that are compared with the whole table
	maxAffixMends  = 64   // and with its affixes
	margin         = 0.08 // how much less similar than the best a suggestion may be
)

// suggest returns valid names that look like one that failed to resolve: listed
// ones, and the name itself with one part or keyword mended.
func (r *resolver) suggest(name string) []string {
	candidates := closest(name, r.spellings)
	mended := []string{strings.Join(strings.FieldsFunc(strings.ToLower(name), isSeparator), "_")}
	mend := func(wrong string, choices []string) {
		for _, right := range closest(wrong, choices) {
			s := strings.ReplaceAll("_"+name+"_", "_"+wrong+"_", "_"+right+"_")
			mended = append(mended, s[1:len(s)-1])
		}
	}
	operands, affixes := r.likelyMisses(name)
	for _, p := range operands {
		mend(p.text, r.spellings)
	}
	for _, p := range affixes {
		mend(p.text, slices.Collect(maps.Keys(r.affixes[p.kind])))
	}
	for word := range strings.SplitSeq(name, "_") {
		mend(word, keywords())
	}
	for _, s := range mended {
		if len(s) <= maxName && r.resolve(s) != nil {
			candidates = append(candidates, s)
		}
	}
	slices.Sort(candidates)
	return closest(name, slices.Compact(candidates))
}

func isSeparator(c rune) bool { return strings.ContainsRune("_- \t\r\n\u00a0", c) }

// likelyMisses returns the shortest parts of a name that did not fit.
func (r *resolver) likelyMisses(name string) (operands, affixes []part) {
	slices.SortStableFunc(r.misses, func(a, b part) int { return len(a.text) - len(b.text) })
	for _, p := range r.misses {
		switch {
		case p.text == name:
		case p.kind == operand && len(operands) < maxMends:
			operands = append(operands, p)
		case p.kind != operand && len(affixes) < maxAffixMends && !slices.Contains(affixes, p):
			affixes = append(affixes, p)
		}
	}
	return operands, affixes
}

// keywords are the fixed words of the rules.
var keywords = sync.OnceValue(func() []string {
	var words []string
	for _, r := range rules {
		words = append(words, strings.FieldsFunc(r.prefix, isSeparator)...)
		for _, s := range r.slots {
			words = append(words, strings.FieldsFunc(s.then, isSeparator)...)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
})

// closest returns the few choices that are most like a word, best first.
func closest(word string, choices []string) []string {
	type match struct {
		choice string
		score  float64
	}
	var matches []match
	least := minSimilarity
	p := newProfile(word)
	for _, choice := range choices {
		if score := p.similarity(choice, least); score >= least {
			matches, least = append(matches, match{choice, score}), max(least, score-margin)
		}
	}
	slices.SortFunc(matches, func(a, b match) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.choice, b.choice))
	})
	var best []string
	for _, m := range matches[:min(len(matches), maxSuggestions)] {
		if m.score >= least {
			best = append(best, m.choice)
		}
	}
	return best
}

func didYouMean(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return " (did you mean " + alternatives(names) + "?)"
}

// alternatives spells a list as `"a", "b" or "c"`.
func alternatives(names []string) string {
	s := text.Quote(names[0])
	for i := 1; i < len(names); i++ {
		if i < len(names)-1 {
			s += ", "
		} else {
			s += " or "
		}
		s += text.Quote(names[i])
	}
	return s
}
