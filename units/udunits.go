package units

import (
	"math/big"
	"slices"
	"strings"
	"sync"
)

// udunitsTable resolves what is not a common unit by the rules of UDUNITS: names are
// in any case, and every unit takes every prefix.
type udunitsTable struct {
	symbols, names map[string]*definition // names are in lower case
}

var udunits = sync.OnceValue(func() *udunitsTable {
	t := &udunitsTable{map[string]*definition{}, map[string]*definition{}}
	for line := range strings.Lines(strings.TrimSpace(udunitsDefinitions)) {
		t.define(line)
	}
	return t
})

// define adds a line of udunitsDefinitions. The tests show that each is sound.
func (t *udunitsTable) define(line string) {
	parts := strings.Split(line, "|")
	symbols, names := strings.Fields(parts[0]), strings.Fields(parts[1])
	var d *definition
	if common, isSynonym := strings.CutPrefix(strings.TrimSpace(parts[2]), "= "); isSynonym {
		d = known()[common].definition
	} else {
		m, _ := vocabulary{known(), func() *udunitsTable { return t }}.evaluate(parts[2])
		d = &definition{size: m.size}
		d.spelling, _, _ = strings.Cut(slices.Concat(names, symbols)[0], "/")
	}
	for _, symbol := range symbols {
		t.symbols[symbol] = d
	}
	for _, name := range names {
		singular, plural, isIrregular := strings.Cut(strings.ToLower(name), "/")
		if !isIrregular {
			plural = pluralOf(singular)
		}
		t.names[singular], t.names[plural] = d, d
	}
}

func pluralOf(name string) string {
	endsIn := func(endings ...string) bool {
		return slices.ContainsFunc(endings, func(e string) bool { return strings.HasSuffix(name, e) })
	}
	switch {
	case endsIn("s", "x", "z", "ch", "sh"):
		return name + "es"
	case endsIn("y") && !endsIn("ay", "ey", "oy", "uy"):
		return name[:len(name)-1] + "ies"
	}
	return name + "s"
}

// udunitsReading is a name taken apart.
type udunitsReading struct {
	*definition
	prefixes []*prefix
	stem     string // what follows them
	isName   bool   // and not a symbol
	short    bool   // a prefix is a symbol
}

// find takes prefixes off a name until it is known. One of them can be a symbol.
func (t *udunitsTable) find(name string) (udunitsReading, bool) {
	const mostPrefixes = 3
	r := udunitsReading{stem: name}
	for {
		if r.definition, r.isName = t.names[strings.ToLower(r.stem)]; !r.isName {
			r.definition = t.symbols[r.stem]
		}
		if r.definition != nil {
			return r, len(r.prefixes) == 0 || !strings.ContainsAny(r.stem, `%'"`)
		}
		p, length, short := longestPrefix(r.stem)
		if p == nil || short && r.short || len(r.prefixes) == mostPrefixes {
			return r, false
		}
		r.prefixes, r.stem, r.short = append(r.prefixes, p), r.stem[length:], r.short || short
	}
}

// longestPrefix returns the decimal prefix that a name starts with, and its length.
func longestPrefix(name string) (longest *prefix, length int, short bool) {
	for i := range prefixes[:decimalPrefixes] {
		p := &prefixes[i]
		for _, long := range []string{p.name, strings.Replace(p.name, "deca", "deka", 1)} {
			if len(name) >= len(long) && strings.EqualFold(name[:len(long)], long) {
				return p, len(long), false
			}
		}
		for symbol := range strings.FieldsSeq(p.symbols) {
			if len(symbol) > length && strings.HasPrefix(name, symbol) {
				longest, length = p, len(symbol)
			}
		}
	}
	return longest, length, true
}

// meanings says what else a name can mean, if UDUNITS' reading may well not be the writer's.
func (r udunitsReading) meanings() string {
	stem := r.stem
	if r.isName {
		stem = strings.TrimSuffix(strings.ToLower(stem), "s")
	}
	switch {
	case len(r.prefixes) > 0 && r.offset != nil:
		return "a temperature or a difference"
	case r.short && r.isName && r.prefixes[0].factor > 1e3 && r.stem == strings.ToUpper(r.stem):
		return "a large unit, or a small one that is written in capitals"
	case strings.HasPrefix(r.stem, "Calorie") && len(r.prefixes) == 0:
		return "a calorie (cal) or a kilocalorie (kcal)"
	case stem == "gal":
		return "based on the galileo (Gal) or the gallon"
	case stem == "oz":
		return "based on the ounce or the fluid ounce"
	case ambiguous[stem] != "":
		return "based on " + ambiguous[stem]
	}
	return ""
}

// resolve returns the size of a reading, and its spelling among common units if it has one.
func (r udunitsReading) resolve(name string, common table) (size, string) {
	if len(r.prefixes) == 0 {
		return r.size, r.spelling
	}
	if same, ok := common.find(r.prefixes[0].name + r.name); ok && len(r.prefixes) == 1 && same.definition == r.definition {
		return common.resolve(same)
	}
	s := r.size
	for _, p := range r.prefixes {
		s.factor = new(big.Rat).Mul(s.factor, decimal(p.factor))
	}
	return s, name
}
