package units

import (
	"math/big"
	"slices"
	"strings"
	"sync"
)

// definition is a line of the definitions.
type definition struct {
	size
	symbol, name string // the first of each; the symbol only if it takes prefixes
	spelling     string // the first of all
}

// entry is one spelling of a definition.
type entry struct {
	*definition
	prefixed, isNamed bool // takes short prefixes; takes long ones and a plural
}

// table holds every spelling of the common units without a prefix.
type table map[string]entry

var known = sync.OnceValue(func() table {
	t := table{}
	for line := range strings.Lines(strings.TrimSpace(definitions)) {
		t.define(line)
	}
	return t
})

// define adds a line of the definitions. The tests show that each is sound.
func (t table) define(line string) {
	line, bare := strings.CutPrefix(line, "!")
	parts := strings.Split(line, "|")
	symbols, names := strings.Fields(parts[0]), strings.Fields(parts[1])
	product, zero, hasOffset := strings.Cut(parts[2], "@")
	d := &definition{spelling: slices.Concat(symbols, names)[0]}
	m, _ := vocabulary{common: t}.evaluate(product)
	d.size = m.size
	if i := slices.Index(baseUnits[:], d.spelling); i >= 0 {
		d.dims[i] = 1
	}
	if hasOffset {
		d.offset = decimal(toFloat(strings.TrimSpace(zero)))
	}
	if !bare {
		d.symbol = symbols[0]
	}
	if len(names) > 0 {
		d.name = names[0]
	}
	for _, symbol := range symbols {
		t[symbol] = entry{definition: d, prefixed: !bare}
	}
	for _, name := range names {
		t[name] = entry{definition: d, prefixed: t[name].prefixed, isNamed: true}
	}
}

// reading is what a name stands for. Its prefix may be nil.
type reading struct {
	prefix *prefix
	*definition
}

// find resolves a name: as it stands, then as a plural, then with a prefix.
func (t table) find(name string) (reading, bool) {
	if e, ok := t[name]; ok {
		return reading{nil, e.definition}, true
	}
	singular := strings.TrimSuffix(name, "s")
	if e := t[singular]; e.isNamed {
		return reading{nil, e.definition}, true
	}
	for i := range prefixes {
		p := &prefixes[i]
		for symbol := range strings.FieldsSeq(p.symbols) {
			if rest, ok := strings.CutPrefix(name, symbol); ok && (t[rest].prefixed || rest == "sec") {
				return reading{p, t[rest].definition}, true
			}
		}
		for _, whole := range []string{name, singular} {
			if rest, ok := strings.CutPrefix(whole, p.name); ok && t[rest].isNamed && !slices.Contains(unprefixed, t[rest].spelling) {
				return reading{p, t[rest].definition}, true
			}
		}
	}
	return reading{}, false
}

// resolve returns the size of a reading, and the spelling that it shares with its synonyms.
func (t table) resolve(r reading) (size, string) {
	if r.prefix == nil {
		return r.size, r.spelling
	}
	s := r.size
	s.factor = new(big.Rat).Mul(s.factor, decimal(r.prefix.factor))
	short := strings.Fields(r.prefix.symbols)[0] + r.symbol
	if again, _ := t.find(short); again == r && ambiguous[short] == "" {
		return s, short
	}
	return s, r.prefix.name + r.name
}
