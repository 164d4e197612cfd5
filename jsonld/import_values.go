package jsonld

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

// value is the object of an imported statement.
type value struct {
	// shown is what the attribute holds: one item, or those of a list.
	shown []any
	// exact is the annotation that gives the object back where shown would not.
	exact tbx.Term
	term  rdf.Term
	// expanded is its JSON-LD, for a place in a list.
	expanded jsonout.Object
}

// linkValue takes an identifier as [tbx.RDF] spells it.
func linkValue(id string) value {
	bare := id
	if !iri.IsBlank(id) {
		bare = id[1 : len(id)-1]
	}
	return value{[]any{bare}, tbx.Term{IRI: id}, rdf.Link(bare), reference(bare)}
}

func literalValue(t rdf.Term) value {
	v := value{[]any{natural(t)}, tbx.Term{Text: t.Value, Lang: t.Lang}, t, newEntity("@language", t.Lang, "@type", t.Datatype).With("@value", t.Value)}
	if t.Lang == "" { // h5RDMtoolbox exports no text that lacks both
		v.exact.Datatype = "<" + cmp.Or(t.Datatype, iri.XSD+"string") + ">"
	}
	return v
}

func listValue(items []value) value {
	v, expanded := value{term: rdf.List(nil)}, []jsonout.Object{}
	for _, item := range items {
		v.shown, expanded = append(v.shown, item.shown...), append(expanded, item.expanded)
	}
	v.expanded = jsonout.Object{}.With("@list", expanded)
	v.exact.Node = json.RawMessage(jsonout.String(v.expanded))
	return v
}

// natural returns the number or the boolean that a literal spells, or else its text.
func natural(t rdf.Term) any {
	switch strings.TrimPrefix(t.Datatype, iri.XSD) {
	case "boolean":
		if b, err := strconv.ParseBool(t.Value); err == nil {
			return b
		}
	case "integer", "long", "int", "short", "byte", "nonNegativeInteger", "positiveInteger", "unsignedLong", "unsignedInt":
		if n, err := strconv.ParseInt(t.Value, 10, 64); err == nil {
			return n
		}
		if n, err := strconv.ParseUint(t.Value, 10, 64); err == nil {
			return n
		}
	case "double", "float", "decimal":
		if f, err := strconv.ParseFloat(t.Value, 64); err == nil {
			return f
		}
	}
	return strings.ReplaceAll(t.Value, "\x00", "\uFFFD") // a NUL would end the attribute's text
}

// addAttr stores the objects of one predicate. They are annotations too, unless
// the attribute alone gives them back.
func (g *group) addAttr(key string, values []value) {
	var shown []any
	for _, v := range values {
		shown = append(shown, v.shown...)
	}
	name, a := g.attrNames.claim(nameFor(localName(key, "/#:"))), tbx.AttrRDF{Predicate: predicateOf(key)}
	shown = uniform(shown)
	switch {
	case len(shown) == 0:
		g.attrs[name] = []string{}
	case len(shown) == 1:
		g.attrs[name] = shown[0]
	default:
		g.attrs[name] = shown
	}
	if a.Predicate == "" {
		return
	}
	// h5RDMtoolbox exports an array as one text, so several objects are always annotations.
	if len(values) > 1 || len(shown) != 1 || interpret(shown[0]) != values[0].term {
		for _, v := range values {
			a.Objects = append(a.Objects, v.exact)
		}
	}
	g.rdf.Attrs[name] = a
}

// uniform gives items one type: floats for a mix of numbers that they can hold, and otherwise text.
func uniform(items []any) []any {
	if !slices.ContainsFunc(items, func(item any) bool { return reflect.TypeOf(item) != reflect.TypeOf(items[0]) }) {
		return items
	}
	floats, texts := make([]any, 0, len(items)), make([]any, len(items))
	for i, item := range items {
		texts[i] = literal(item, xsdDouble).Value
		if n, isInt := item.(int64); isInt && n > -1<<53 && n < 1<<53 {
			floats = append(floats, float64(n))
		} else if _, isFloat := item.(float64); isFloat {
			floats = append(floats, item)
		}
	}
	if len(floats) == len(items) {
		return floats
	}
	return texts
}
