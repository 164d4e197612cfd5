// Package rdf holds a graph of statements, writes it as JSON-LD, Turtle and
// N-Quads, and reads the values of expanded JSON-LD.
//
// The writers take time in proportion to the graph, and keep the order in which
// its statements were made. json-gold's compaction and framing do neither.
package rdf

import (
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
)

// Type is the predicate rdf:type.
const Type = iri.RDF + "type"

// Term is the object of a statement: a node if ID is set, a list if Items is,
// and otherwise a literal. Plain text has neither a Datatype nor a Lang.
type Term struct {
	ID                    string
	Value, Datatype, Lang string
	Items                 *[]Term
}

// Link returns the term for an IRI, or for a blank node "_:label".
func Link(id string) Term { return Term{ID: id} }

// List returns an ordered list.
func List(items []Term) Term { return Term{Items: &items} }

// property is the objects of one subject and predicate.
type property struct {
	predicate string
	objects   []Term
	seen      map[Term]bool // kept only for many objects
}

func (p *property) add(object Term) {
	const few = 8
	if p.seen == nil && len(p.objects) > few {
		p.seen = make(map[Term]bool)
		for _, o := range p.objects {
			p.seen[o] = true
		}
	}
	if p.seen[object] || p.seen == nil && slices.Contains(p.objects, object) {
		return
	}
	if p.objects = append(p.objects, object); p.seen != nil {
		p.seen[object] = true
	}
}

// Node is a subject and its statements.
type Node struct {
	id         string
	properties []property
	positions  map[string]int // kept only for many properties
}

func (n *Node) find(predicate string) int {
	if n.positions != nil {
		return n.positions[predicate] - 1
	}
	return slices.IndexFunc(n.properties, func(p property) bool { return p.predicate == predicate })
}

// Add makes a statement, unless it has been made.
func (n *Node) Add(predicate string, object Term) {
	const few = 32
	i := n.find(predicate)
	if i < 0 {
		i, n.properties = len(n.properties), append(n.properties, property{predicate: predicate})
		if i == few {
			n.positions = map[string]int{}
		}
		for j := len(n.positions); n.positions != nil && j <= i; j++ {
			n.positions[n.properties[j].predicate] = j + 1
		}
	}
	n.properties[i].add(object)
}

// Graph is a set of statements. The zero value is empty.
type Graph struct {
	nodes []*Node
	byID  map[string]*Node
}

// Node returns a subject to make statements about.
func (g *Graph) Node(id string) *Node {
	n := g.byID[id]
	if n == nil {
		if g.byID == nil {
			g.byID = map[string]*Node{}
		}
		n = &Node{id: id}
		g.byID[id], g.nodes = n, append(g.nodes, n)
	}
	return n
}

// Add makes a statement, unless it has been made.
func (g *Graph) Add(subject, predicate string, object Term) { g.Node(subject).Add(predicate, object) }

// Objects returns those of a subject and a predicate.
func (g *Graph) Objects(subject, predicate string) []Term {
	if n := g.byID[subject]; n != nil {
		if i := n.find(predicate); i >= 0 {
			return n.properties[i].objects
		}
	}
	return nil
}

// vocabulary gives the prefix of each known namespace that a graph uses.
type vocabulary map[string]string

func splitIRI(id string) (namespace, local string) {
	i := strings.LastIndexAny(id, "/#") + 1
	return id[:i], id[i:]
}

func (g *Graph) vocabulary() vocabulary {
	known, used := vocabulary{}, vocabulary{}
	for prefix, namespace := range iri.Prefixes() {
		known[namespace] = prefix
	}
	use := func(id string) {
		if namespace, _ := splitIRI(id); known[namespace] != "" {
			used[namespace] = known[namespace]
		}
	}
	var useTerms func([]Term)
	useTerms = func(terms []Term) {
		for _, t := range terms {
			if use(t.ID + t.Datatype); t.Items != nil {
				useTerms(*t.Items)
			}
		}
	}
	for _, n := range g.nodes {
		for _, p := range n.properties {
			if useTerms(p.objects); p.predicate != Type {
				use(p.predicate)
			}
		}
	}
	return used
}

// shorten splits an IRI into a prefix and a local name, if that is safe in every syntax.
func (v vocabulary) shorten(id string) (prefix, local string, ok bool) {
	namespace, local := splitIRI(id)
	if prefix = v[namespace]; prefix == "" || local == "" {
		return "", "", false
	}
	for i, c := range []byte(local) {
		if letter := c|0x20 >= 'a' && c|0x20 <= 'z'; !letter && c != '_' && (i == 0 || c != '-' && (c < '0' || c > '9')) {
			return "", "", false
		}
	}
	return prefix, local, true
}
