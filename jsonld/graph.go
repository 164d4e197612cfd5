package jsonld

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/internal/text"
)

const rdfType = iri.RDF + "type"

// term is the object of a statement: a node if id is set, else a literal.
type term struct{ id, value, datatype, lang string }

func link(id string) term { return term{id: id} }

func plain(s string) term { return term{value: text.Decode(s)} }

// literal types a value. floatType is the XSD type for floats, which
// h5RDMtoolbox chooses by where the value comes from.
func literal(value any, floatType string) term {
	v := reflect.ValueOf(value)
	switch {
	case v.Kind() == reflect.String:
		return plain(v.String())
	case v.Kind() == reflect.Bool:
		return term{value: fmt.Sprint(value), datatype: iri.XSD + "boolean"}
	case v.CanInt() || v.CanUint():
		return term{value: fmt.Sprint(value), datatype: iri.XSD + "integer"}
	case v.CanFloat() && math.IsInf(v.Float(), 0):
		return term{value: strings.ToUpper(strings.TrimPrefix(fmt.Sprint(value), "+")), datatype: iri.XSD + floatType}
	case v.CanFloat():
		return term{value: text.Float(v.Float(), 64), datatype: iri.XSD + floatType}
	}
	return plain(jsonout.String(value))
}

type statement struct {
	subject, predicate string
	object             term
}

// graph is a set of statements in the order in which they were first made.
type graph struct {
	statements []statement
	seen       map[statement]bool
}

func (g *graph) add(subject, predicate string, object term) {
	s := statement{subject, predicate, object}
	if g.seen == nil {
		g.seen = map[statement]bool{}
	}
	if !g.seen[s] {
		g.seen[s], g.statements = true, append(g.statements, s)
	}
}

// expanded returns the graph as JSON-LD in expanded form, and a context of
// the known prefixes that it uses.
func (g *graph) expanded() (nodes []any, context map[string]any) {
	context, unused := map[string]any{}, iri.Prefixes()
	use := func(id string) string {
		for prefix, namespace := range unused {
			if strings.HasPrefix(id, namespace) {
				context[prefix] = namespace
				delete(unused, prefix)
			}
		}
		return id
	}
	bySubject := map[string]map[string]any{}
	for _, s := range g.statements {
		node := bySubject[s.subject]
		if node == nil {
			node = map[string]any{"@id": s.subject}
			bySubject[s.subject], nodes = node, append(nodes, node)
		}
		var value any
		key := s.predicate
		switch o := s.object; {
		case o.id != "" && key == rdfType:
			key, value = "@type", use(o.id)
		case o.id != "":
			value = map[string]any{"@id": o.id}
		case o.lang != "":
			value = map[string]any{"@value": o.value, "@language": o.lang}
		case o.datatype != "":
			value = map[string]any{"@value": o.value, "@type": use(o.datatype)}
		default:
			value = map[string]any{"@value": o.value}
		}
		values, known := node[key].([]any)
		if !known {
			use(key)
		}
		node[key] = append(values, value)
	}
	return nodes, context
}

func (g *graph) writeJSONLD(w io.Writer) error {
	nodes, context := g.expanded()
	document, err := ld.NewJsonLdProcessor().Compact(nodes, map[string]any{"@context": context}, offline())
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}

func offline() *ld.JsonLdOptions {
	options := ld.NewJsonLdOptions("")
	options.DocumentLoader = noNetwork{}
	return options
}

type noNetwork struct{}

func (noNetwork) LoadDocument(address string) (*ld.RemoteDocument, error) {
	return nil, fmt.Errorf("the context %s is not fetched", address)
}
