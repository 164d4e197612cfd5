package jsonld

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

// merge adds the statements of the JSON-LD among an object's annotations, and
// returns the node or the list that it is.
func (e *exporter) merge(o tbx.Object, raw json.RawMessage) (rdf.Term, error) {
	const holder = "urn:x-holder" // expansion drops what stands alone
	root, err := document.Parse([]byte(`{"` + holder + `": ` + string(raw) + "}"))
	if err != nil {
		return rdf.Term{}, err
	}
	nodes, err := e.expander.Expand(e.ctx, root)
	if err != nil {
		return rdf.Term{}, err
	}
	var held []map[string]any
	for _, node := range objectsIn(nodes) {
		held = objectsIn(node[holder])
	}
	if len(held) != 1 {
		return rdf.Term{}, errors.New("it is not one JSON-LD node")
	}
	if graph := objectsIn(held[0]["@graph"]); len(held[0]) == 1 && len(graph) > 0 { // its first node stands for it
		if _, err := e.mergeAll(o, graph[1:]); err != nil {
			return rdf.Term{}, err
		}
		return e.mergeValue(o, graph[0])
	}
	return e.mergeValue(o, held[0])
}

// objectsIn returns the items of an array in expanded JSON-LD.
func objectsIn(value any) (objects []map[string]any) {
	list, _ := value.([]any)
	for _, item := range list {
		if object, ok := item.(map[string]any); ok {
			objects = append(objects, object)
		}
	}
	return objects
}

func typesOf(node map[string]any) (types []string) {
	list, _ := node["@type"].([]any)
	for _, t := range list {
		types = append(types, fmt.Sprint(t))
	}
	return types
}

func (e *exporter) mergeAll(o tbx.Object, values []map[string]any) (terms []rdf.Term, err error) {
	terms = make([]rdf.Term, len(values))
	for i := 0; i < len(values) && err == nil; i++ {
		terms[i], err = e.mergeValue(o, values[i])
	}
	return terms, err
}

func (e *exporter) mergeValue(o tbx.Object, value map[string]any) (node rdf.Term, err error) {
	if _, isLiteral := value["@value"]; isLiteral {
		return rdf.Literal(value)
	}
	if list, isList := value["@list"]; isList {
		terms, err := e.mergeAll(o, objectsIn(list))
		return rdf.List(terms), err
	}
	if id, named := value["@id"].(string); !named {
		e.anonymous++
		node = rdf.Link(fmt.Sprint("_:node:", e.anonymous)) // every other label has its colons escaped
	} else if node, err = e.link(o, id); err != nil {
		return node, err
	}
	e.addTypes(o, typesOf(value), node.ID)
	if err := e.mergeProperties(o, value, func(p string, object rdf.Term) { e.Add(node.ID, p, object) }); err != nil {
		return node, err
	}
	reversed, _ := value["@reverse"].(map[string]any)
	return node, e.mergeProperties(o, reversed, func(p string, subject rdf.Term) { e.Add(subject.ID, p, node) })
}

// mergeProperties passes over keys that no context defines, as JSON-LD does.
func (e *exporter) mergeProperties(o tbx.Object, node map[string]any, add func(predicate string, t rdf.Term)) error {
	for _, key := range slices.Sorted(maps.Keys(node)) {
		if !rdf.IsIRI(key) && !strings.HasPrefix(key, "@") {
			continue
		}
		terms, err := e.mergeAll(o, objectsIn(node[key]))
		if err != nil {
			return err
		}
		for i := 0; i < len(terms) && key[0] != '@'; i++ {
			add(key, terms[i])
		}
	}
	return nil
}
