package tbx

import (
	pathpkg "path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// lineage is the nodes from the root of a file down to one of its objects.
type lineage []store.Node

// follow extends the lineage by a path, through whatever links lie on it. As in
// CF, ".." is the group above, unless a member has that name. It returns nil if
// the path leads nowhere.
func (l lineage) follow(path string, hops *int) lineage {
	if strings.HasPrefix(path, "/") {
		l = l[:1]
	}
	for _, name := range store.Split(path) {
		if l == nil || l[len(l)-1].Kind() != store.Group {
			return nil
		}
		link, found, err := l[len(l)-1].Link(name)
		switch {
		case err == nil && found:
			l = l.through(link, hops)
		case err == nil && name == ".." && len(l) > 1:
			l = l[:len(l)-1]
		default:
			return nil
		}
	}
	return l
}

func (l lineage) through(link store.Link, hops *int) lineage {
	if link.Kind != store.HardLink {
		if *hops++; *hops > errkind.MaxLinkHops || link.Kind == store.UserLink {
			return nil
		}
	}
	if link.Kind == store.SoftLink {
		return l.follow(link.Target, hops)
	}
	node, err := l[len(l)-1].Open(link)
	switch {
	case err != nil:
		return nil
	case link.Kind == store.ExternalLink:
		return lineage{node}.follow(link.Target, hops)
	}
	return append(slices.Clip(l), node)
}

// home returns the groups above the dataset where it is stored, which a soft or
// external link puts elsewhere than its path. The paths in its attributes start
// from there. It needs the file's lock.
func (d *Dataset) home() lineage {
	if l := (lineage{d.file.backend.Root()}).follow(d.Path(), new(0)); len(l) > 1 {
		return l[:len(l)-1]
	}
	return lineage{d.node.File().Root()}
}

// sibling opens a dataset by a path that is absolute or starts from a group.
// It returns nil if there is none.
func (d *Dataset) sibling(group lineage, path string) *Dataset {
	found := group.follow(path, new(0))
	if len(found) < 2 || found[len(found)-1].Kind() != store.Dataset {
		return nil
	}
	return d.companion(path, found[len(found)-1])
}

// companion returns a dataset that this one refers to. A refresh finds it again
// by its path, so it gets one that leads to it. If none is known, it gets one
// below this dataset, which at least leads to no other.
func (d *Dataset) companion(path string, node store.Node) *Dataset {
	var group *store.Trail
	if d.trail != nil {
		group = d.trail.Parent
	}
	trails, name := []*store.Trail{group.Join(path)}, pathpkg.Base(path)
	for above := d.trail; above != nil; above = above.Parent {
		trails = append(trails, above.Parent.Child(name))
	}
	for _, trail := range trails {
		if there, err := store.Resolve(d.file.backend.Root(), trail.String()); err == nil && sameNode(there, node) {
			return &Dataset{d.file.newObject(trail, node)}
		}
	}
	return &Dataset{d.file.newObject(d.trail.Child(name), node)}
}

func sameNode(a, b store.Node) bool { return a.File() == b.File() && a.ID() == b.ID() }
