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

// group is a group that an import is to make.
type group struct {
	name                   string
	attrs                  tbx.Attrs
	rdf                    tbx.RDF
	members                []*group
	attrNames, memberNames names
}

func newGroup(name string) *group {
	return &group{name: name, attrs: tbx.Attrs{}, rdf: tbx.RDF{Attrs: map[string]tbx.AttrRDF{}}, attrNames: newNames(), memberNames: newNames()}
}

// names hands out names that differ in more than case, which not every format tells apart.
type names struct {
	taken map[string]bool
	last  map[string]int
}

func newNames() names { return names{map[string]bool{}, map[string]int{}} }

func (n names) claim(wanted string) string {
	name, key := wanted, strings.ToLower(wanted)
	for n.taken[name] || n.taken[strings.ToLower(name)] || isBookkeeping(name) || name == "SELF" || name == "DATA_PREDICATE" {
		n.last[key] = max(n.last[key], 1) + 1
		name = fmt.Sprint(wanted, "_", n.last[key])
	}
	n.taken[strings.ToLower(name)] = true
	return name
}

// localName returns what follows the last of some separators.
func localName(s, separators string) string {
	if own, undefined := strings.CutPrefix(s, rdf.Undefined); undefined {
		return own
	}
	s = strings.TrimRight(s, separators)
	return s[strings.LastIndexAny(s, separators)+1:]
}

// nameFor makes the first text that is not empty fit to be a name in a file.
func nameFor(texts ...string) string {
	name := strings.ReplaceAll(text.Cut(text.Line(strings.TrimSpace(cmp.Or(texts...))), 100), "/", "_")
	if strings.Trim(name, ".") == "" {
		return "node"
	}
	return name
}

func labelOf(node map[string]any) string {
	for _, key := range []string{iri.RDFS + "label", iri.SKOS + "prefLabel"} {
		for _, value := range objectsIn(node[key]) {
			if label, isText := value["@value"].(string); isText {
				return label
			}
		}
	}
	return ""
}

// planner turns expanded JSON-LD into groups.
type planner struct {
	scope     string // starts the labels of the document's blank nodes
	anonymous int
	undefined map[string]bool // keys and types that no context defines
}

// identify spells an @id for [tbx.RDF]. A relative one becomes a blank node's label.
func (p *planner) identify(id string) string {
	if escaped := iri.Mend(id); iri.IsAbsolute(escaped) {
		return "<" + escaped + ">"
	}
	if label, blank := strings.CutPrefix(id, "_:"); blank {
		return p.scope + "b-" + label
	}
	return p.scope + "r-" + id
}

// label returns the identifier of a node, which it gives to one that has none.
func (p *planner) label(g *group) string {
	if g.rdf.Subject == "" {
		p.anonymous++
		g.rdf.Subject = fmt.Sprint(p.scope, p.anonymous)
	}
	return g.rdf.Subject
}

func (p *planner) addMembers(g *group, nodes []map[string]any) error {
	for _, node := range nodes {
		class := ""
		if types := typesOf(node); types != nil {
			class = localName(types[0], "/#:")
		}
		id, _ := node["@id"].(string)
		if _, err := p.addMember(g, nameFor(labelOf(node), class, localName(id, "/#:")), node); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) addMember(g *group, name string, node map[string]any) (*group, error) {
	member := newGroup(g.memberNames.claim(name))
	g.members = append(g.members, member)
	return member, p.fill(member, node)
}

func (p *planner) fill(g *group, node map[string]any) error {
	if id, named := node["@id"].(string); named {
		g.rdf.Subject = p.identify(id)
	}
	var undefined []string
	for _, class := range typesOf(node) {
		if name, isUndefined := strings.CutPrefix(class, rdf.Undefined); isUndefined {
			undefined, p.undefined[name] = append(undefined, name), true
		} else {
			g.rdf.Types = append(g.rdf.Types, p.identify(class))
		}
	}
	if undefined != nil {
		g.attrs[g.attrNames.claim("type")] = undefined
	}
	for _, key := range slices.Sorted(maps.Keys(node)) {
		var err error
		switch {
		case key == "@graph" || key == "@included":
			err = p.addMembers(g, objectsIn(node[key]))
		case key == "@reverse":
			reversed, _ := node[key].(map[string]any)
			err = p.addReversed(g, reversed)
		case !strings.HasPrefix(key, "@"):
			if err = p.addProperty(g, key, objectsIn(node[key])); err != nil {
				err = fmt.Errorf("%q: %w", localName(key, "/#:"), err)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addReversed gives each subject a member, which points back at the group.
func (p *planner) addReversed(g *group, reversed map[string]any) error {
	for _, key := range slices.Sorted(maps.Keys(reversed)) {
		for _, node := range objectsIn(reversed[key]) {
			member, err := p.addMember(g, nameFor(labelOf(node), localName(key, "/#:")+"_of"), node)
			if err != nil {
				return err
			}
			member.addAttr(key, []value{linkValue(p.label(g))})
		}
	}
	return nil
}

// isDescribed tells a node with statements of its own from a value or a reference.
func isDescribed(object map[string]any) bool {
	_, isLiteral := object["@value"]
	_, isList := object["@list"]
	_, named := object["@id"]
	return !isLiteral && !isList && (!named || len(object) > 1)
}

func (p *planner) addProperty(g *group, key string, objects []map[string]any) error {
	if !rdf.IsIRI(key) {
		p.undefined[strings.TrimPrefix(key, rdf.Undefined)] = true
	}
	var values []value
	for _, object := range objects {
		if !isDescribed(object) {
			v, err := p.value(g, key, object)
			if err != nil {
				return err
			}
			values = append(values, v)
			continue
		}
		name := nameFor(localName(key, "/#:"))
		if len(objects) > 1 {
			name = nameFor(labelOf(object), name)
		}
		member, err := p.addMember(g, name, object)
		if err != nil {
			return err
		}
		member.rdf.Predicate = predicateOf(key)
	}
	if values != nil {
		g.addAttr(key, values)
	}
	return nil
}

// predicateOf returns nothing for a key that no context defines. Its values are
// kept, and state nothing.
func predicateOf(key string) string {
	if !rdf.IsIRI(key) {
		return ""
	}
	return "<" + key + ">"
}

func (p *planner) value(g *group, key string, object map[string]any) (value, error) {
	if list, isList := object["@list"]; isList {
		var items []value
		for _, item := range objectsIn(list) {
			v, err := p.value(g, key, item)
			if err != nil {
				return v, err
			}
			items = append(items, v)
		}
		return listValue(items), nil
	}
	if _, isLiteral := object["@value"]; isLiteral {
		t, err := rdf.Literal(object)
		return literalValue(t), err
	}
	if isDescribed(object) { // an item of a list
		member, err := p.addMember(g, nameFor(labelOf(object), localName(key, "/#:")), object)
		return linkValue(p.label(member)), err
	}
	return linkValue(p.identify(fmt.Sprint(object["@id"]))), nil
}
