package jsonld

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

// addContext adds what an object's annotations state, and returns its subject.
// With whole, attrs is known to be all of its attributes.
func (e *exporter) addContext(o tbx.Object, node, parentSubject string, attrs tbx.Attrs, whole bool) string {
	if whole && !slices.ContainsFunc(annotationAttrs, func(name string) bool { return attrs[name] != nil }) {
		return node
	}
	r, err := o.RDF()
	e.fail(err)
	subject := cmp.Or(e.resource(o, r.Subject), node)
	if subject != node {
		e.Add(node, iri.Schema+"about", rdf.Link(subject))
	}
	e.addTypes(o, r.Types, subject)
	if d, isDataset := o.(*tbx.Dataset); isDataset {
		e.addTypes(o, r.Types, node)
		if predicate := e.predicate(o, r.DataPredicate); predicate != "" {
			e.addData(d, node, predicate)
		}
	}
	if predicate := e.predicate(o, r.Predicate); predicate != "" && parentSubject != "" {
		e.Add(parentSubject, predicate, rdf.Link(subject))
	}
	if predicate := e.predicate(o, r.FilePredicate); predicate != "" {
		e.Add(e.fileNode, predicate, rdf.Link(subject))
	}
	e.addAttrStatements(o, subject, r, attrs)
	for _, name := range slices.Sorted(maps.Keys(r.Attrs)) {
		if _, exists := attrs[name]; exists && r.Attrs[name].Definition != "" {
			e.Add(attrNode(node, name), iri.SKOS+"definition", plain(r.Attrs[name].Definition))
		}
	}
	return subject
}

func (e *exporter) addData(d *tbx.Dataset, node, predicate string) {
	if info, err := d.Info(); err == nil {
		if value, ok := e.values(d, info.Shape); ok {
			e.Add(node, predicate, literal(value, xsdFloat))
		}
	}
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
	full := iri.Mend(iri.Expand(stored))
	if stored != "" && !rdf.IsIRI(full) {
		e.failOn(o, fmt.Errorf("the annotation %q is not an IRI", strings.TrimPrefix(stored, rdf.Undefined)))
		return ""
	}
	return full
}

func (e *exporter) addTypes(o tbx.Object, types []string, subject string) {
	for _, t := range types {
		if class := e.resource(o, t); class != "" {
			e.Add(subject, rdf.Type, rdf.Link(class))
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
			object, err := e.object(o, t, value)
			if err != nil {
				e.failOn(o, fmt.Errorf("the object of attribute %q: %w", name, err))
			} else if object.ID != "" {
				e.Add(subject, cmp.Or(predicate, iri.DCTerms+"relation"), object)
				if s, isText := value.(string); isText && len(a.Objects) == 1 && s != t.IRI {
					e.replaced[object.ID] = cmp.Or(e.replaced[object.ID], text.Decode(s))
				}
			} else {
				e.Add(subject, cmp.Or(predicate, iri.RDF+"value"), object)
			}
		}
		if predicate != "" && len(a.Objects) == 0 {
			for _, item := range items(value) {
				e.Add(subject, predicate, interpret(item))
			}
		}
	}
}

// object returns the term that stands in for an attribute's value.
func (e *exporter) object(o tbx.Object, t tbx.Term, value any) (rdf.Term, error) {
	switch {
	case t.Node != nil:
		return e.merge(o, t.Node)
	case t.IRI != "":
		return e.link(o, t.IRI)
	case t.Lang == "" && t.Datatype == "":
		// h5RDMtoolbox stores a typed literal as bare text, beside a value that has the type.
		if own := literal(value, xsdFloat); own.Value == t.Text {
			return own, nil
		}
	}
	return rdf.Literal(map[string]any{"@value": t.Text, "@language": t.Lang, "@type": iri.Expand(t.Datatype)})
}

func (e *exporter) link(o tbx.Object, stored string) (rdf.Term, error) {
	if !iri.IsBlank(stored) && !rdf.IsIRI(iri.Mend(stored)) {
		return rdf.Term{}, fmt.Errorf("%q is not an IRI", stored)
	}
	return rdf.Link(e.resource(o, stored)), nil
}
