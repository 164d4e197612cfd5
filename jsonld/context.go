package jsonld

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/piprate/json-gold/ld"

	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/tbx"
)

// addContext adds what an object's annotations state, and returns its subject.
func (e *exporter) addContext(o tbx.Object, node, parentSubject string, attrs tbx.Attrs) string {
	r, err := o.RDF()
	e.fail(err)
	subject := cmp.Or(e.resource(o, r.Subject), node)
	if subject != node {
		e.add(node, iri.Schema+"about", link(subject))
	}
	e.addTypes(o, r.Types, subject)
	if d, isDataset := o.(*tbx.Dataset); isDataset {
		e.addTypes(o, r.Types, node)
		if predicate := e.predicate(o, r.DataPredicate); predicate != "" {
			e.addData(d, node, predicate)
		}
	}
	if predicate := e.predicate(o, r.Predicate); predicate != "" && parentSubject != "" {
		e.add(parentSubject, predicate, link(subject))
	}
	if predicate := e.predicate(o, r.FilePredicate); predicate != "" {
		e.add(e.fileNode, predicate, link(subject))
	}
	e.addAttrStatements(o, subject, r, attrs)
	for _, name := range slices.Sorted(maps.Keys(r.Attrs)) {
		if _, exists := attrs[name]; exists && r.Attrs[name].Definition != "" {
			e.add(strings.TrimSuffix(node, "/")+"@"+iri.EscapePath(name), iri.SKOS+"definition", plain(r.Attrs[name].Definition))
		}
	}
	return subject
}

func (e *exporter) addData(d *tbx.Dataset, node, predicate string) {
	if info, err := d.Info(); err == nil && info.Size() == 1 {
		if value, ok := e.scalar(d); ok {
			e.add(node, predicate, literal(value, "float"))
		}
	}
}

func (e *exporter) failOn(o tbx.Object, err error) {
	e.fail(&tbx.PathError{Op: "export", File: e.file.Name(), Path: o.Path(), Err: err})
}

// resource returns the node that a stored IRI names, or nothing if it is
// empty or no IRI.
func (e *exporter) resource(o tbx.Object, stored string) string {
	if iri.IsBlank(stored) {
		return e.local(iri.EscapePath(stored[len("_:"):]))
	}
	return e.predicate(o, stored)
}

// predicate is resource for a place where no blank node can stand.
func (e *exporter) predicate(o tbx.Object, stored string) string {
	full := strings.ReplaceAll(iri.Expand(stored), " ", "%20")
	if stored != "" && !iri.IsAbsolute(full) {
		e.failOn(o, fmt.Errorf("the annotation %q is not an IRI", stored))
		return ""
	}
	return full
}

func (e *exporter) addTypes(o tbx.Object, types []string, subject string) {
	for _, t := range types {
		if class := e.resource(o, t); class != "" {
			e.add(subject, rdfType, link(class))
		}
	}
}

func (e *exporter) addAttrStatements(o tbx.Object, subject string, r tbx.RDF, attrs tbx.Attrs) {
	for _, name := range slices.Sorted(maps.Keys(r.Attrs)) {
		value, exists := attrs[name]
		if !exists {
			continue
		}
		a := r.Attrs[name]
		predicate := e.predicate(o, a.Predicate)
		for _, t := range a.Objects {
			object, err := e.object(o, t)
			if err != nil {
				e.failOn(o, fmt.Errorf("the object of attribute %q: %w", name, err))
			} else if object.id != "" {
				e.add(subject, cmp.Or(predicate, iri.DCTerms+"relation"), object)
			} else {
				e.add(subject, cmp.Or(predicate, iri.RDF+"value"), object)
			}
		}
		if predicate != "" && len(a.Objects) == 0 {
			for _, item := range items(value) {
				e.add(subject, predicate, interpret(item))
			}
		}
	}
}

// interpret takes text for an IRI or an ISO 8601 date if it has that form.
func interpret(value any) term {
	s, _ := value.(string)
	if iri.IsWeb(s) {
		return link(s)
	}
	if _, err := time.Parse(time.DateOnly, s); err == nil {
		return term{value: s, datatype: iri.XSD + "date"}
	}
	stamp := strings.Replace(s, " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if _, err := time.Parse(layout, stamp); err == nil {
			return term{value: stamp, datatype: iri.XSD + "dateTime"}
		}
	}
	return literal(value, "float")
}

func (e *exporter) object(o tbx.Object, t tbx.Term) (term, error) {
	switch {
	case t.Node != nil:
		return e.merge(t.Node)
	case t.IRI != "":
		return link(e.resource(o, t.IRI)), nil
	}
	return term{value: t.Text, lang: t.Lang}, nil
}

// merge adds the statements of a JSON-LD node and returns the node.
func (e *exporter) merge(raw json.RawMessage) (term, error) {
	var document any
	if err := json.Unmarshal(raw, &document); err != nil {
		return term{}, err
	}
	options, context := offline(), map[string]any{}
	for prefix, namespace := range iri.Prefixes() {
		context[prefix] = namespace
	}
	options.ExpandContext = context
	nodes, err := ld.NewJsonLdProcessor().Expand(document, options)
	if err != nil {
		return term{}, err
	}
	if len(nodes) != 1 {
		return term{}, errors.New("it is not one JSON-LD node with a type or properties")
	}
	// The marker finds the node among the statements, whatever it is called there.
	const marker = "urn:tbx:node"
	dataset, err := ld.NewJsonLdApi().ToRDF([]any{map[string]any{"@id": marker, marker: nodes}}, options)
	if err != nil {
		return term{}, err
	}
	scope := fmt.Sprint("_:inline", len(e.statements), "-")
	convert := func(n ld.Node) term {
		switch n := n.(type) {
		case ld.BlankNode:
			return link(scope + strings.TrimPrefix(n.Attribute, "_:"))
		case ld.Literal:
			if n.Language != "" || n.Datatype == ld.XSDString {
				n.Datatype = ""
			}
			return term{value: n.Value, datatype: n.Datatype, lang: n.Language}
		}
		return link(n.GetValue())
	}
	var top term
	for _, q := range dataset.GetQuads("@default") {
		if q.Subject.GetValue() == marker {
			top = convert(q.Object)
		} else {
			e.add(convert(q.Subject).id, q.Predicate.GetValue(), convert(q.Object))
		}
	}
	if top.id == "" {
		return top, errors.New("its @id is not an IRI")
	}
	return top, nil
}
