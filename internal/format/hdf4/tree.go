package hdf4

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// link puts the nodes into their Vgroups. The root gets those that are in none,
// and then one Vgroup of each cycle that could not be reached otherwise.
func (c *catalog) link(members map[*node][]*node) {
	isMember := map[*node]bool{}
	for _, list := range members {
		for _, n := range list {
			isMember[n] = true
		}
	}
	reached := map[*node]bool{}
	for _, cycles := range []bool{false, true} {
		for _, n := range c.f.nodes[1:] {
			if reached[n] || isMember[n] != cycles || cycles && len(members[n]) == 0 {
				continue
			}
			members[c.root], reached[n] = append(members[c.root], n), true
			for queue := []*node{n}; len(queue) > 0; queue = queue[1:] {
				for _, m := range members[queue[0]] {
					if !reached[m] {
						reached[m], queue = true, append(queue, m)
					}
				}
			}
		}
	}
	for queue := []*node{c.root}; len(queue) > 0; queue = queue[1:] {
		queue = append(queue, queue[0].adopt(members[queue[0]])...)
	}
	for _, n := range c.f.nodes {
		n.settleAttrs()
	}
}

// membersOf returns each member once. The library leaves deleted objects in
// their Vgroups, so a member that is not there is noted and is no error.
func (c *catalog) membersOf(group *node, g *vgroup) (members []*node) {
	var missing []string
	seen := map[*node]bool{nil: true, c.root: true}
	for _, k := range g.members {
		if n := c.owners[k]; !seen[n] && c.affordName(n.name) {
			members, seen[n] = append(members, n), true
		} else if n == nil && !c.f.has(k) {
			missing = append(missing, k.String())
		}
	}
	group.note(attrMissing, strings.Join(missing, ", "))
	return members
}

// adopt names a group's members, and returns those that had no path before.
func (n *node) adopt(members []*node) (first []*node) {
	names := make([]string, len(members))
	for i, m := range members {
		if names[i] = cmp.Or(strings.ReplaceAll(m.name, "/", "_"), m.fallback); names[i] == "." || names[i] == ".." {
			names[i] = m.fallback
		}
	}
	n.linkOrder = distinct(names)
	for i, m := range members {
		name := n.linkOrder[i]
		n.links = append(n.links, store.Link{Name: name, Kind: store.HardLink, ID: m.id})
		if m.renamed = m.renamed || name != m.name; m.trail == nil {
			m.trail, first = n.trail.Child(name), append(first, m)
		}
	}
	slices.SortFunc(n.links, func(a, b store.Link) int { return strings.Compare(a.Name, b.Name) })
	return first
}

// settleAttrs adds the last attributes, makes the names distinct and sorts them.
func (n *node) settleAttrs() {
	if n.renamed {
		n.note(attrName, n.name)
	}
	hasClass := slices.ContainsFunc(n.attrs, func(a attribute) bool { return a.name == "CLASS" })
	if len(n.dims) == 1 && n.dims[0].scale == n && !hasClass {
		n.note("CLASS", "DIMENSION_SCALE")
	}
	for _, a := range n.attrs {
		n.attrOrder = append(n.attrOrder, cmp.Or(a.name, "_"))
	}
	n.attrOrder = distinct(n.attrOrder)
	for i, name := range n.attrOrder {
		n.attrs[i].name = name
	}
	slices.SortFunc(n.attrs, func(a, b attribute) int { return strings.Compare(a.name, b.name) })
}

// distinct gives the repeats of a name the endings _2, _3 and so on, passing over
// those that the list has already.
func distinct(names []string) []string {
	taken, last, out := map[string]bool{}, map[string]int{}, slices.Clone(names)
	for _, name := range names {
		taken[name] = true
	}
	for i, name := range names {
		if last[name] == 0 {
			last[name] = 1
			continue
		}
		for taken[out[i]] {
			last[name]++
			out[i] = fmt.Sprint(name, "_", last[name])
		}
		taken[out[i]] = true
	}
	return out
}
