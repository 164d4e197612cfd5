package units

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// vocabulary is the names that a unit can use. The common ones come first. The others
// are loaded when one is needed, and are nil while the common ones are defined.
type vocabulary struct {
	common table
	others func() *udunitsTable
}

// meaning is all that the text of a unit says.
type meaning struct {
	size
	expression
	epoch *epoch // of a counted time
}

func evaluate(unit string) (meaning, error) { return vocabulary{known(), udunits}.evaluate(unit) }

// evaluate returns the meaning of a unit, with the synonyms among its terms merged.
// It is ambiguous only if nothing else is wrong with it.
func (v vocabulary) evaluate(unit string) (m meaning, err error) {
	if m.expression, err = parse(unit, v.knows); err == nil {
		err = v.multiplyTerms(&m)
	}
	if err == nil && m.origin != "" {
		err = m.shift(v.common["s"].dims)
	}
	if err != nil && m.doubt != nil {
		err = errors.New(m.doubt.Error()) // which came first, and is often the cause
	}
	return m, cmp.Or(err, m.doubt)
}

func (v vocabulary) multiplyTerms(m *meaning) error {
	m.factor = big.NewRat(1, 1)
	names := 0
	for i, next := range m.terms {
		s, name, err := v.resolve(next, &m.expression)
		if err == nil {
			err = m.multiply(s, next.power)
		}
		if err != nil {
			return err
		}
		if m.terms[i].name = name; s.offset != nil && next.power == 1 {
			m.offset = s.offset
		}
		if !next.isNumber() {
			names++
		}
		if m.level = cmp.Or(m.level, s.level); m.level != nil && (names > 1 || s.level != nil && next.power != 1) {
			return errors.New("a logarithmic unit can be multiplied only by a number")
		}
	}
	if !inRange(rounded(m.factor)) {
		return errRange
	}
	m.terms = slices.DeleteFunc(m.terms, func(t term) bool { return t.name == "1" || t.name == "dimensionless" })
	if len(m.terms) == 1 && m.offset != nil {
		return nil
	}
	// In a product a temperature scale stands for its differences.
	if m.offset != nil && m.dims == v.common["K"].dims {
		m.doubtf("it is not clear whether it is a temperature or a difference; use K, delta_degC or delta_degF")
	}
	m.offset = nil
	for i, next := range m.terms {
		if e, ok := v.common[next.name]; ok && e.offset != nil {
			m.terms[i].name = "delta_" + next.name
		}
	}
	m.terms = merge(m.terms)
	return nil
}

// resolve returns the size of a term, and the spelling that it shares with its synonyms.
func (v vocabulary) resolve(of term, in *expression) (size, string, error) {
	switch {
	case of.isNumber():
		x := toFloat(of.name)
		if !inRange(x) {
			return size{}, "", errRange
		}
		return size{factor: decimal(x)}, strconv.FormatFloat(x, 'g', -1, 64), nil
	case strings.HasSuffix(of.name, ")"):
		s, err := v.logarithm(of.name, in)
		return s, of.name, err
	}
	return v.lookup(of.name, in)
}

func (v vocabulary) lookup(name string, in *expression) (size, string, error) {
	meanings := ambiguous[name]
	if r, ok := v.common.find(name); ok && meanings == "" {
		s, spelling := v.common.resolve(r)
		return s, spelling, nil
	}
	const unclear = "%q is ambiguous: it may be %s"
	if r, ok := v.findOther(name); ok {
		if meanings = cmp.Or(meanings, r.meanings()); meanings != "" {
			in.doubtf(unclear, name, meanings)
		}
		in.isRare = true
		s, spelling := r.resolve(name, v.common)
		return s, spelling, nil
	}
	if meanings != "" {
		return size{}, "", fmt.Errorf(unclear, name, meanings)
	}
	hint := ""
	if len(name) > 3 { // any short word is near some symbol
		hint = text.Suggest(name, slices.Sorted(maps.Keys(v.common)))
	}
	return size{}, "", fmt.Errorf("%q is not a known unit%s", name, hint)
}

func (v vocabulary) findOther(name string) (udunitsReading, bool) {
	if v.others == nil {
		return udunitsReading{}, false
	}
	return v.others().find(name)
}

// knows reports whether UDUNITS has a name.
func (v vocabulary) knows(name string) bool {
	_, ok := v.findOther(name)
	return ok
}
