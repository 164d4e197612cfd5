package dialect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Fault is something that keeps an owner from reading a file.
type Fault struct {
	// Key is the same for the same fault, wherever its object has moved.
	Key string
	At  *store.Trail
	Why string
}

// Judge lists the faults of the file with this root.
type Judge func(root store.Node) ([]Fault, error)

// RefuseUnlink fails if to remove a name would give the file a fault that it does not have yet.
func (judge Judge) RefuseUnlink(parent store.Node, name string) error {
	return judge.refuse(&outlook{File: parent.File(), gone: store.Member{Group: parent, Name: name}})
}

// RefuseLink is RefuseUnlink for a chain that ends in a link or a move. It accepts all others.
func (judge Judge) RefuseLink(parent store.Node, chain []store.NewNode) error {
	o, last := &outlook{File: parent.File(), parent: parent, chain: chain}, chain[len(chain)-1]
	switch {
	case last.Link != nil:
		o.link = *last.Link
	case last.SameAs != nil:
		o.link, o.target = store.Link{Kind: store.HardLink, ID: last.SameAs.ID()}, last.SameAs
	case last.From != nil:
		var err error
		if o.link, _, err = last.From.Group.Link(last.From.Name); err == nil && o.link.Kind == store.HardLink {
			o.target, err = last.From.Group.Open(o.link)
		}
		if o.gone = *last.From; err != nil {
			return err
		}
	default:
		return nil
	}
	return judge.refuse(o)
}

func (judge Judge) refuse(o *outlook) error {
	after, err := judge(o.Root())
	if len(after) == 0 || err != nil {
		return err
	}
	before, err := judge(o.File.Root())
	known := map[string]bool{}
	for _, f := range before {
		known[f.Key] = true
	}
	for i := 0; i < len(after) && err == nil; i++ {
		if !known[after[i].Key] {
			err = after[i].err()
		}
	}
	return err
}

// RefuseCopy fails if a copy that has been made has a fault, in itself or below, that the rest of the file does not have.
func (judge Judge) RefuseCopy(copied store.Node) error {
	faults, err := judge(copied.File().Root())
	if len(faults) == 0 || err != nil {
		return err
	}
	_, at := Locate(copied)
	inside := func(f Fault) bool { return strings.HasPrefix(f.At.String()+"/", at.String()+"/") }
	known := map[string]bool{}
	for _, f := range faults {
		known[f.Key] = known[f.Key] || !inside(f)
	}
	for _, f := range faults {
		if !known[f.Key] {
			return f.err()
		}
	}
	return nil
}

func (f Fault) err() error { return fmt.Errorf("%s %s", f.At, f.Why) }

// DanglingLink returns the fault of a soft or an external link that leads nowhere.
func DanglingLink(group store.Node, link store.Link, at *store.Trail, owner string) (Fault, bool) {
	_, err := store.Resolve(group, "./"+link.Name)
	return Fault{
		fmt.Sprint("link ", group.ID(), link.Name), at,
		fmt.Sprintf("would be a link to %s, which is not there, and %s does not read such a file", link.Target, owner),
	}, errors.Is(err, errkind.ErrNotFound) || errors.Is(err, errkind.ErrLimit)
}

// Locate returns the groups above a node, from the root down, and its path. The
// root has neither, and nor has a node that no hard link leads to.
func Locate(node store.Node) (above []store.Node, at *store.Trail) {
	for e := range store.Walk(node.File().Root(), nil, -1) {
		if above = above[:e.Depth]; e.Node != nil && e.Node.ID() == node.ID() {
			return above, e.Trail
		}
		above = append(above, e.Node)
	}
	return nil, nil
}

// outlook is a file as it would be with one name less, one chain more, or both.
type outlook struct {
	store.File
	gone   store.Member
	parent store.Node
	chain  []store.NewNode
	link   store.Link // ends the chain
	target store.Node // of that link, if it is a hard one
}

func (o *outlook) Root() store.Node { return o.show(o.File.Root()) }

func (o *outlook) show(node store.Node) store.Node {
	next := -1
	if o.parent != nil && node.ID() == o.parent.ID() {
		next = 0
	}
	return seen{node, o, next}
}

// seen is a node of an outlook. It gains link number next of the chain, unless that
// is negative. From 1 on it is a new group, and Node is the chain's parent.
type seen struct {
	store.Node
	outlook *outlook
	next    int
}

// newID is above all that a format gives.
func newID(next int) uint64 { return ^uint64(next) }

func (s seen) File() store.File { return s.outlook }

func (s seen) ID() uint64 {
	if s.next > 0 {
		return newID(s.next)
	}
	return s.Node.ID()
}

func (s seen) Attrs() ([]store.Attr, error) {
	if s.next > 0 {
		return nil, nil
	}
	return s.Node.Attrs()
}

func (s seen) Attr(name string) (store.Attr, error) {
	if s.next > 0 {
		return nil, nil
	}
	return s.Node.Attr(name)
}

func (s seen) gains(name string) bool { return s.next >= 0 && s.outlook.chain[s.next].Name == name }

func (s seen) lacks(name string) bool {
	gone := s.outlook.gone
	return s.next > 0 || gone.Group != nil && gone.Group.ID() == s.ID() && gone.Name == name
}

func (s seen) Link(name string) (store.Link, bool, error) {
	switch o := s.outlook; {
	case s.gains(name) && s.next < len(o.chain)-1:
		return store.Link{Name: name, Kind: store.HardLink, ID: newID(s.next + 1)}, true, nil
	case s.gains(name):
		link := o.link
		link.Name = name
		return link, true, nil
	case s.lacks(name):
		return store.Link{}, false, nil
	}
	return s.Node.Link(name)
}

func (s seen) Links() ([]store.Link, error) {
	links, err := s.Node.Links()
	links = slices.DeleteFunc(links, func(l store.Link) bool { return s.lacks(l.Name) })
	if s.next >= 0 {
		gained, _, _ := s.Link(s.outlook.chain[s.next].Name)
		links = append(links, gained)
	}
	return links, err
}

func (s seen) Open(link store.Link) (store.Node, error) {
	switch o := s.outlook; {
	case link.Kind != store.HardLink: // it leads into another file
		return s.Node.Open(link)
	case s.gains(link.Name) && s.next < len(o.chain)-1:
		return seen{s.Node, o, s.next + 1}, nil
	case s.gains(link.Name):
		return o.show(o.target), nil
	}
	node, err := s.Node.Open(link)
	if err != nil {
		return nil, err
	}
	return s.outlook.show(node), nil
}

// Actual returns what a node that a [Judge] is shown is in the file as it stands.
func Actual(node store.Node) store.Node {
	if s, isSeen := node.(seen); isSeen {
		return s.Node
	}
	return node
}
