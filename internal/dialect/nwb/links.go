package nwb

import (
	"fmt"
	"path"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// survey reads a file as pynwb does. It descends through soft links as through
// groups, and calls what it finds by its own name, not by that of the link.
type survey struct {
	root   store.Node
	open   map[uint64]bool // for each group that has been met, whether it is still being read
	faults []dialect.Fault
}

func linkFaults(root store.Node) []dialect.Fault {
	s := &survey{root: root, open: map[uint64]bool{}}
	s.group(root, nil)
	return s.faults
}

func (s *survey) add(at *store.Trail, why string, key ...any) {
	s.faults = append(s.faults, dialect.Fault{Key: fmt.Sprintln(key...), At: at, Why: why})
}

func (s *survey) group(group store.Node, at *store.Trail) {
	s.open[group.ID()] = true
	links, _ := group.Links() // damage is no fault of the edit
	first := map[string]store.Link{}
	for _, link := range links {
		node, err := store.Resolve(group, "./"+link.Name)
		if err != nil || link.Kind == store.HardLink && link.Name == "specifications" && at == nil {
			continue
		}
		own, home := link.Name, at.Child(link.Name)
		if link.Kind != store.HardLink {
			own = path.Base(link.Target)
		}
		if other, taken := first[own]; taken && s.clash(group, other, link, node) {
			why := fmt.Sprintf("would stand beside %q, and pynwb knows both as %q: it calls a link by the name of its target", other.Name, own)
			s.add(home, why, "name", group.ID(), own, other.Name, link.Name)
			s.add(at.Child(other.Name), strings.Replace(why, fmt.Sprintf("%q", other.Name), fmt.Sprintf("%q", link.Name), 1), "other name", group.ID(), own, other.Name, link.Name)
		} else if !taken {
			first[own] = link
		}
		if link.Kind == store.SoftLink && !strings.HasPrefix(link.Target, "/") && at != nil {
			s.add(home, "would be a link by a relative path, and pynwb follows only absolute ones", "relative", group.ID(), link.Name)
		}
		s.descend(group, link, node, at)
	}
	s.open[group.ID()] = false
}

func (s *survey) descend(group store.Node, link store.Link, node store.Node, at *store.Trail) {
	if node.Kind() != store.Group || node.File() != s.root.File() {
		return
	}
	switch open, met := s.open[node.ID()]; {
	case open:
		s.add(at.Child(link.Name), "would lead back to a group that leads to it, and pynwb would read in a circle", "circle", group.ID(), link.Name)
	case !met && link.Kind == store.SoftLink:
		s.group(node, at.Join(link.Target))
	case !met:
		s.group(node, at.Child(link.Name))
	}
}

// clash reports whether two members that pynwb knows by one name get in each other's way. Of two links it keeps
// one. Otherwise it needs both to have a type, and the link to have no place of its own in the schema.
func (s *survey) clash(group store.Node, a, b store.Link, target store.Node) bool {
	link := a
	if a.Kind == store.HardLink {
		link = b
	} else if b.Kind != store.HardLink {
		return true
	}
	other, err := store.Resolve(group, "./"+a.Name)
	return err == nil && dialect.Has(target, attrType) && dialect.Has(other, attrType) &&
		named(readSchema(s.root).specsOf(group), (*spec).members, link.Name) == nil
}
