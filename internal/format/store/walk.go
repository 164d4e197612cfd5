package store

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Trail is a path held as a link to its parent, so that a walk costs the same
// at any depth. The nil Trail is the root.
type Trail struct {
	Parent *Trail
	Name   string
}

// Child returns the trail one step further.
func (t *Trail) Child(name string) *Trail { return &Trail{t, name} }

// String returns the absolute path.
func (t *Trail) String() string {
	if t == nil {
		return "/"
	}
	n := 0
	for p := t; p != nil; p = p.Parent {
		n += 1 + len(p.Name)
	}
	buf := make([]byte, n)
	for p := t; p != nil; p = p.Parent {
		n -= len(p.Name) + 1
		buf[n] = '/'
		copy(buf[n+1:], p.Name)
	}
	return string(buf)
}

// Join follows a path from t, or from the root if the path is absolute.
func (t *Trail) Join(path string) *Trail {
	if strings.HasPrefix(path, "/") {
		t = nil
	}
	for name := range strings.SplitSeq(path, "/") {
		if name != "" && name != "." {
			t = t.Child(name)
		}
	}
	return t
}

// Split returns the names in a path. As in HDF5, "." is skipped and ".." is
// an ordinary name.
func Split(path string) []string {
	return slices.DeleteFunc(strings.Split(path, "/"), func(name string) bool { return name == "" || name == "." })
}

// Entry is one step of a walk.
type Entry struct {
	Trail *Trail
	Depth int
	Link  Link
	// Node is set the first time that a readable object is met.
	Node Node
	// First is where the object was met before, if Again is set.
	First *Trail
	Again bool
	// Err says why there is no Node, or why some of its links are missing.
	Err error
}

// Walk visits start and, to maxDepth levels (all if negative), what lies
// below it: depth first, names in byte order, following hard links only.
func Walk(start Node, at *Trail, maxDepth int) iter.Seq[Entry] {
	return WalkBy(start, at, maxDepth, Node.Links)
}

// WalkBy is Walk over the links that list gives for each group, in their order.
func WalkBy(start Node, at *Trail, maxDepth int, list func(Node) ([]Link, error)) iter.Seq[Entry] {
	type level struct {
		node  Node
		trail *Trail
		links []Link
	}
	return func(yield func(Entry) bool) {
		seen := map[uint64]*Trail{}
		var stack []level
		visit := func(e Entry) bool {
			if e.Node != nil {
				seen[e.Node.ID()] = e.Trail
				if e.Node.Kind() == Group && e.Depth != maxDepth {
					var links []Link
					links, e.Err = list(e.Node)
					stack = append(stack, level{e.Node, e.Trail, links})
				}
			}
			return yield(e)
		}
		more := visit(Entry{Trail: at, Link: Link{Kind: HardLink}, Node: start})
		for more && len(stack) > 0 {
			top := &stack[len(stack)-1]
			if len(top.links) == 0 {
				stack = stack[:len(stack)-1]
				continue
			}
			e := Entry{Trail: top.trail.Child(top.links[0].Name), Depth: len(stack), Link: top.links[0]}
			top.links = top.links[1:]
			if e.Link.Kind == HardLink {
				if e.First, e.Again = seen[e.Link.ID]; !e.Again {
					e.Node, e.Err = top.node.Open(e.Link)
				}
			}
			more = visit(e)
		}
	}
}

// InOrder sorts items by a list of their names. Those that it lacks come last.
func InOrder[T any](items []T, names []string, name func(T) string) {
	ranks := make(map[string]int, len(names))
	for i, n := range names {
		ranks[n] = i - len(names)
	}
	slices.SortStableFunc(items, func(a, b T) int { return ranks[name(a)] - ranks[name(b)] })
}

// Resolve returns the node at a path, following links of every kind.
func Resolve(from Node, path string) (Node, error) {
	hops := 0
	return resolve(from, path, &hops)
}

func resolve(node Node, path string, hops *int) (Node, error) {
	if strings.HasPrefix(path, "/") {
		node = node.File().Root()
	}
	for _, name := range Split(path) {
		if node.Kind() != Group {
			return nil, fmt.Errorf("%w: a %s has no member %q", errkind.ErrNotFound, node.Kind(), name)
		}
		link, found, err := node.Link(name)
		if err != nil {
			return nil, err
		}
		if !found {
			return nil, fmt.Errorf("%q %w", name, errkind.ErrNotFound)
		}
		if node, err = follow(node, link, hops); err != nil {
			return nil, err
		}
	}
	return node, nil
}

func follow(group Node, link Link, hops *int) (Node, error) {
	if link.Kind == HardLink {
		return group.Open(link)
	}
	if link.Kind == UserLink {
		return nil, errkind.Unsupportedf("%q is a user-defined link", link.Name)
	}
	if *hops++; *hops > errkind.MaxLinkHops {
		return nil, errkind.Limitf("more than %d links in a row; they probably form a loop", errkind.MaxLinkHops)
	}
	outermost, target := *hops == 1, link.Target
	node, err := group, error(nil)
	if link.Kind == ExternalLink {
		target = link.File + ":" + target
		node, err = group.Open(link)
	}
	if err == nil {
		node, err = resolve(node, link.Target, hops)
	}
	if err != nil && outermost {
		err = fmt.Errorf("link %q to %q: %w", link.Name, target, err)
	}
	return node, err
}
