package dialect

import (
	pathpkg "path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Host is the open file that objects are in.
type Host interface {
	Root() store.Node
	// Origin ties a node to the file, so that its values can be read later. It needs the file's lock.
	Origin(at *store.Trail, node store.Node) labelled.Origin
	// Memo keeps what has been found out about the file until that is refreshed. It is nil for a file that can be changed.
	Memo() *sync.Map
}

// Object is a group or a dataset, with the path by which it was reached. Its methods
// need the file's lock. The arrays that they return take it when they are read.
type Object struct {
	Node   store.Node
	Trail  *store.Trail
	Origin labelled.Origin
	host   Host
	known  *Set
}

// Object returns a node as the dialects see it.
func (l *Set) Object(host Host, at *store.Trail, node store.Node, origin labelled.Origin) Object {
	return Object{node, at, origin, host, l}
}

func (o Object) other(at *store.Trail, node store.Node) *Object {
	return &Object{node, at, o.host.Origin(at, node), o.host, o.known}
}

// Name returns the last part of the object's path.
func (o Object) Name() string {
	if o.Trail == nil {
		return ""
	}
	return o.Trail.Name
}

// Array returns what the first dialect to claim the object presents it as. Without
// one, that is a dataset with its labels, and nil for a group.
func (o Object) Array() (a *labelled.Array, err error) {
	for i := 0; i < len(o.known.all) && a == nil && err == nil; i++ {
		a, err = o.known.all[i].Present(o)
	}
	if a == nil && err == nil && o.Node.Kind() == store.Dataset {
		return o.Labelled()
	}
	return a, err
}

// Remember returns what find makes of a node, which takes a look at many others. In a
// file that is only read it does so once for each question, unless find could not finish.
func Remember[T any](o Object, question string, about store.Node, find func() (answer T, finished bool)) T {
	type key struct {
		question string
		file     store.File
		id       uint64
	}
	memo, k := o.host.Memo(), key{question, about.File(), about.ID()}
	if memo == nil {
		memo = new(sync.Map)
	}
	if known, found := memo.Load(k); found {
		return known.(T)
	}
	answer, finished := find()
	if finished {
		memo.Store(k, answer)
	}
	return answer
}

// Root returns the root group of the file that has the object.
func (o Object) Root() store.Node { return o.Node.File().Root() }

// Member opens a group or a dataset by its name in this group, through any link. It returns nil if there is none.
func (o Object) Member(name string) *Object {
	if found := o.Lineage(o.Trail.String()).follow(name, new(0)); found != nil {
		return o.other(o.Trail.Join(name), found[len(found)-1])
	}
	return nil
}

// Parent returns the group through which the object was reached, or nil for the root.
func (o Object) Parent() *Object {
	if o.Trail == nil {
		return nil
	}
	if found := o.Lineage(o.Trail.Parent.String()); found != nil {
		return o.other(o.Trail.Parent, found[len(found)-1])
	}
	return nil
}

// Attrs returns the attributes that dimensions and coordinates do not already
// express. It takes the file's lock itself.
func (o Object) Attrs() (labelled.Attrs, error) {
	attrs, err := o.Origin.Attrs(func(name string) bool { return slices.Contains(o.known.words.Books, name) })
	store.UnmarkScale(attrs)
	// Exdir's name for the units of a dataset.
	if _, inTree := o.Node.(store.RawHolder); inTree && attrs[labelled.UnitsAttr] == nil {
		if unit, isText := attrs["unit"].(string); isText {
			attrs[labelled.UnitsAttr] = unit
			delete(attrs, "unit")
		}
	}
	return attrs, err
}

// Variable returns a dataset's values under the given names.
func (o Object) Variable(name string, dims []string, info *store.Info) labelled.Variable {
	return o.variable(name, dims, o.stored(info))
}

func (o Object) stored(info *store.Info) labelled.Content {
	return (&labelled.Source{Origin: o.Origin, Attrs: o.Attrs, Info: info, Type: &info.Type}).Content()
}

func (o Object) variable(name string, dims []string, stored labelled.Content) labelled.Variable {
	return labelled.Variable{
		Name: name, Dims: dims, View: nd.Whole(stored.Shape), Origin: o.Origin, Stored: stored.Constant(),
		Decoded: sync.OnceValues(func() (labelled.Content, error) {
			loaded, err := o.Origin.Loaded(stored)
			if err != nil || loaded.Elem != stored.Elem {
				loaded.Array = labelled.FromGoTimes(loaded.Array)
				return loaded, err
			}
			decoded, err := o.decode(labelled.Content{Array: loaded.Array, Attrs: stored.Attrs, File: stored.File})
			if loaded.File == nil {
				decoded.File = nil
			}
			return decoded, err
		}),
	}
}

// Undecoded returns all of a dataset without labels, and as no dialect but only
// the transformers have changed it. It takes the file's lock itself.
func (o Object) Undecoded(info *store.Info) (*labelled.Array, error) {
	dims := make([]string, len(info.Shape))
	for i := range dims {
		dims[i] = strconv.Itoa(i)
	}
	v := o.Variable(o.Name(), dims, info)
	stored, _ := v.Stored()
	loaded, err := o.Origin.Loaded(stored)
	v.Decoded = loaded.Constant()
	return &labelled.Array{Variable: v}, err
}

// Lineage is the nodes from the root of a file down to one of its objects.
type Lineage []store.Node

// Lineage returns that of a path in the object's file, or nil.
func (o Object) Lineage(path string) Lineage { return Lineage{o.host.Root()}.follow(path, new(0)) }

// follow extends the lineage by a path, through whatever links lie on it. As in
// CF, ".." is the group above, unless a member has that name. It returns nil if
// the path leads nowhere.
func (l Lineage) follow(path string, hops *int) Lineage {
	if strings.HasPrefix(path, "/") && l != nil {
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

func (l Lineage) through(link store.Link, hops *int) Lineage {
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
		return Lineage{node}.follow(link.Target, hops)
	}
	return append(slices.Clip(l), node)
}

// Home returns the groups above the dataset where it is stored, which a soft or
// external link puts elsewhere than its path. The paths in its attributes start
// from there.
func (o Object) Home() Lineage {
	if l := o.Lineage(o.Trail.String()); len(l) > 1 {
		return l[:len(l)-1]
	}
	return Lineage{o.Node.File().Root()}
}

// Sibling opens a dataset by a path that is absolute or starts from a group.
// It returns nil if there is none.
func (o Object) Sibling(group Lineage, path string) *Object {
	found := group.follow(path, new(0))
	if len(found) < 2 || found[len(found)-1].Kind() != store.Dataset {
		return nil
	}
	return o.companion(path, found[len(found)-1])
}

// Nearest is Sibling in a group or else in the nearest above it, as CF searches.
func (o Object) Nearest(group Lineage, path string) (d *Object) {
	for ; d == nil && len(group) > 0; group = group[:len(group)-1] {
		d = o.Sibling(group, path)
	}
	return d
}

// companion returns a dataset that this one refers to. A refresh finds it again
// by its path, so it gets one that leads to it. If none is known, it gets one
// below this dataset, which at least leads to no other.
func (o Object) companion(path string, node store.Node) *Object {
	var group *store.Trail
	if o.Trail != nil {
		group = o.Trail.Parent
	}
	trails, name := []*store.Trail{group.Join(path)}, pathpkg.Base(path)
	for above := o.Trail; above != nil; above = above.Parent {
		trails = append(trails, above.Parent.Child(name))
	}
	for _, trail := range trails {
		if there, err := store.Resolve(o.host.Root(), trail.String()); err == nil && SameNode(there, node) {
			return o.other(trail, node)
		}
	}
	return o.other(o.Trail.Child(name), node)
}

// SameNode reports whether two nodes are one object.
func SameNode(a, b store.Node) bool { return a.File() == b.File() && a.ID() == b.ID() }
