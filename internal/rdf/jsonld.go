package rdf

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

type jsonWriter struct {
	jsonout.Writer
	*Graph
	vocabulary
	frame   *Frame
	owned   map[string]bool // the objects of the frame's predicates
	written map[*Node]bool
}

// Frame says how to nest a graph.
type Frame struct {
	// Owns lists the predicates that make the tree. Any other node is written
	// where it is first referred to.
	Owns []string
	// Lists are the predicates whose objects are an array even if there is one.
	Lists []string
}

// WriteJSONLD writes compacted JSON-LD: a flat list of nodes, or with a frame a
// tree below the first node.
func (g *Graph) WriteJSONLD(out io.Writer, frame *Frame) error {
	w := &jsonWriter{Writer: jsonout.NewWriter(out), Graph: g, vocabulary: g.vocabulary(), frame: frame}
	w.Raw("{\n  \"@context\": {")
	for i, namespace := range slices.Sorted(maps.Keys(w.vocabulary)) {
		w.next(i, 2)
		w.Raw(`"` + w.vocabulary[namespace] + `": "` + namespace + `"`)
	}
	w.Raw("\n  },")
	tops := g.nodes
	if frame != nil {
		tops = w.planTree()
	}
	if frame != nil && len(tops) == 1 {
		w.members(tops[0], 1)
	} else {
		w.Raw("\n  \"@graph\": [")
		for i, n := range tops {
			w.next(i, 2)
			w.node(n, 2)
		}
		w.Raw("\n  ]")
	}
	w.Raw("\n}\n")
	return w.Flush()
}

// planTree returns the nodes that no other will hold.
func (w *jsonWriter) planTree() (tops []*Node) {
	w.owned, w.written = map[string]bool{}, map[*Node]bool{}
	for _, n := range w.nodes {
		for _, predicate := range w.frame.Owns {
			for _, object := range w.Objects(n.id, predicate) {
				w.owned[object.ID] = true
			}
		}
	}
	var visit func(*Node)
	visit = func(n *Node) {
		for _, p := range n.properties {
			for _, object := range p.objects {
				if inner := w.claim(p.predicate, object); inner != nil {
					visit(inner)
				}
			}
		}
	}
	for _, n := range w.nodes {
		if !w.written[n] {
			w.written[n], tops = true, append(tops, n)
			visit(n)
		}
	}
	clear(w.written)
	for _, n := range tops {
		w.written[n] = true
	}
	return tops
}

// claim returns the node to write in place of a reference, if any.
func (w *jsonWriter) claim(predicate string, object Term) *Node {
	if w.frame == nil || predicate == Type || predicate == "" {
		return nil
	}
	n := w.byID[object.ID]
	if n == nil || w.written[n] || w.owned[n.id] && !slices.Contains(w.frame.Owns, predicate) {
		return nil
	}
	w.written[n] = true
	return n
}

// indent stops growing at a depth where it tells nothing, so that the size stays linear.
var indent = "\n" + strings.Repeat("  ", 40)

// next starts the line of the i-th item.
func (w *jsonWriter) next(i, depth int) {
	if i > 0 {
		w.Raw(",")
	}
	w.Raw(indent[:min(1+2*depth, len(indent))])
}

func (w *jsonWriter) name(id string) {
	prefix, local, short := w.shorten(id)
	if !short {
		w.Text(id)
		return
	}
	for _, part := range [...]string{`"`, prefix, ":", local, `"`} {
		w.Raw(part)
	}
}

func (w *jsonWriter) node(n *Node, depth int) {
	w.Raw("{")
	w.members(n, depth+1)
	w.next(0, depth)
	w.Raw("}")
}

func (w *jsonWriter) members(n *Node, depth int) {
	w.next(0, depth)
	w.Raw(`"@id": `)
	w.name(n.id)
	for _, p := range n.properties {
		w.next(1, depth)
		if p.predicate == Type && !slices.ContainsFunc(p.objects, func(t Term) bool { return t.ID == "" }) {
			w.Raw(`"@type": `)
			w.types(p.objects)
			continue
		}
		w.name(p.predicate)
		w.Raw(": ")
		if len(p.objects) == 1 && (w.frame == nil || !slices.Contains(w.frame.Lists, p.predicate)) {
			w.term(p.predicate, p.objects[0], depth)
		} else {
			w.terms(p.predicate, p.objects, depth)
		}
	}
}

func (w *jsonWriter) types(classes []Term) {
	if len(classes) == 1 {
		w.name(classes[0].ID)
		return
	}
	separator := "["
	for _, class := range classes {
		w.Raw(separator)
		w.name(class.ID)
		separator = ", "
	}
	w.Raw("]")
}

func (w *jsonWriter) terms(predicate string, terms []Term, depth int) {
	w.Raw("[")
	for i, t := range terms {
		w.next(i, depth+1)
		w.term(predicate, t, depth+1)
	}
	w.next(0, depth)
	w.Raw("]")
}

func (w *jsonWriter) term(predicate string, t Term, depth int) {
	if n := w.claim(predicate, t); n != nil {
		w.node(n, depth)
		return
	}
	switch {
	case t.ID != "":
		w.Raw(`{"@id": `)
		w.name(t.ID)
	case t.Items != nil:
		w.Raw(`{"@list": `)
		w.terms("", *t.Items, depth)
	case t.isNative():
		w.Raw(t.Value)
		return
	case t.Lang != "":
		w.Raw(`{"@value": `)
		w.Text(t.Value)
		w.Raw(`, "@language": `)
		w.Text(t.Lang)
	case t.Datatype != "":
		w.Raw(`{"@value": `)
		w.Text(t.Value)
		w.Raw(`, "@type": `)
		w.name(t.Datatype)
	default:
		w.Text(t.Value)
		return
	}
	w.Raw("}")
}

// isNative reports whether a literal can stand bare in JSON and in Turtle, and
// come back the same from a reader that takes numbers as floats.
func (t Term) isNative() bool {
	switch t.Datatype {
	case iri.XSD + "boolean":
		return t.Value == "true" || t.Value == "false"
	case iri.XSD + "integer":
		n, err := strconv.ParseInt(t.Value, 10, 50)
		return err == nil && strconv.FormatInt(n, 10) == t.Value
	}
	return false
}
