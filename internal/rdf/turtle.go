package rdf

import (
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

// turtleWriter also writes N-Quads, whose terms are Turtle's without prefixes.
// Both take the escapes of a JSON string.
type turtleWriter struct {
	jsonout.Writer
	vocabulary
	blanks map[string]int // these syntaxes allow few characters in a label
}

func newTurtleWriter(out io.Writer, v vocabulary) *turtleWriter {
	return &turtleWriter{jsonout.NewWriter(out), v, map[string]int{}}
}

func (w *turtleWriter) name(id string) {
	if prefix, local, short := w.shorten(id); short {
		w.Raw(prefix)
		w.Raw(":")
		w.Raw(local)
	} else if iri.IsBlank(id) {
		if w.blanks[id] == 0 {
			w.blanks[id] = len(w.blanks) + 1
		}
		w.Raw("_:b")
		w.Raw(strconv.Itoa(w.blanks[id]))
	} else {
		w.Raw("<")
		w.Raw(id)
		w.Raw(">")
	}
}

// simple writes a term that is no list.
func (w *turtleWriter) simple(t Term) {
	if t.ID != "" {
		w.name(t.ID)
		return
	}
	if w.Text(t.Value); t.Lang != "" {
		w.Raw("@" + t.Lang)
	} else if t.Datatype != "" {
		w.Raw("^^")
		w.name(t.Datatype)
	}
}

// WriteTurtle writes the graph as Turtle.
func (g *Graph) WriteTurtle(out io.Writer) error {
	w := newTurtleWriter(out, g.vocabulary())
	for _, namespace := range slices.Sorted(maps.Keys(w.vocabulary)) {
		w.Raw("@prefix " + w.vocabulary[namespace] + ": <" + namespace + "> .\n")
	}
	for _, n := range g.nodes {
		w.Raw("\n")
		w.name(n.id)
		for i, p := range n.properties {
			if i > 0 {
				w.Raw(" ;")
			}
			if w.Raw("\n    "); p.predicate == Type {
				w.Raw("a")
			} else {
				w.name(p.predicate)
			}
			for j, object := range p.objects {
				if j > 0 {
					w.Raw(",\n       ")
				}
				w.term(object)
			}
		}
		w.Raw(" .\n")
	}
	return w.Flush()
}

func (w *turtleWriter) term(t Term) {
	switch w.Raw(" "); {
	case t.Items != nil:
		w.Raw("(")
		for _, item := range *t.Items {
			w.term(item)
		}
		w.Raw(" )")
	case t.isNative():
		w.Raw(t.Value)
	default:
		w.simple(t)
	}
}

// WriteNQuads writes a line for each statement, in the default graph.
func (g *Graph) WriteNQuads(out io.Writer) error {
	w := newTurtleWriter(out, nil)
	for _, n := range g.nodes {
		for _, p := range n.properties {
			for _, object := range p.objects {
				w.quad(n.id, p.predicate, object)
			}
		}
	}
	return w.Flush()
}

func (w *turtleWriter) quad(subject, predicate string, object Term) {
	if object.Items != nil {
		for _, item := range *object.Items {
			cell := "_:\x00" + strconv.Itoa(len(w.blanks)) // no other label has a NUL
			w.quad(subject, predicate, Link(cell))
			w.quad(cell, iri.RDF+"first", item)
			subject, predicate = cell, iri.RDF+"rest"
		}
		object = Link(iri.RDF + "nil")
	}
	w.name(subject)
	w.Raw(" ")
	w.name(predicate)
	w.Raw(" ")
	w.simple(object)
	w.Raw(" .\n")
}
