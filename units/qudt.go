package units

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// qudtUnits pairs units with their names in the QUDT vocabulary.
const qudtUnits = `
1 UNITLESS  m M  kg KiloGM  s SEC  K K  degC DEG_C  Pa PA  m/s M-PER-SEC
`

var qudtNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(qudtUnits), 2) {
		names[Unit{text: pair[0]}.key()] = pair[1]
	}
	return names
})

// key is the same for all spellings of a unit, but not for other units of the
// same size.
func (u Unit) key() string {
	terms := u.terms()
	slices.SortFunc(terms, func(a, b term) int { return cmp.Compare(a.name, b.name) })
	return format(terms)
}

// QUDT returns the IRI of a common unit in the QUDT vocabulary, however it is
// spelled. Units that only have the same size, as Hz and Bq do, are told apart.
func (u Unit) QUDT() (iri string, ok bool) {
	name, ok := qudtNames()[u.key()]
	if !ok || !u.valid {
		return "", false
	}
	return "http://qudt.org/vocab/unit/" + name, true
}
