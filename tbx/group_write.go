package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// CreateGroup makes a group, and the groups that its path leads through.
func (g *Group) CreateGroup(path string, options ...Option) (*Group, error) {
	s, err := newSettings(callGroup, options)
	if err != nil {
		return nil, g.failAt("create", path, err)
	}
	o, err := g.create("create", path, store.NewNode{}, &Change{Kind: KindGroup, Attrs: s.attrs, RDF: s.rdf})
	if err != nil {
		return nil, err
	}
	return &Group{o}, nil
}

// CreateDataset makes a dataset, and the groups that its path leads through.
//
// data is one element, or slices and arrays of them nested to a rectangular
// shape, or a [Declared]. It is not kept. An element is a number, a bool, a
// string, a [time.Time], an [Enum], a [Ref], an [Opaque], a [Sequence], or a
// struct of those and of arrays and slices. A struct's fields take tags of the
// form `tbx:"name,size=N,float16"`, where size fixes the length of a string.
func (g *Group) CreateDataset(path string, data any, options ...Option) (*Dataset, error) {
	s, content, err := g.describeDataset(path, data, options)
	if err != nil {
		return nil, g.failAt("create", path, err)
	}
	if g.file.plugins == nil { // which may keep what they are shown
		defer s.release()
	}
	c := &Change{Kind: KindDataset, Shape: slices.Clone(content.Shape), Attrs: s.attrs, RDF: s.rdf}
	elem := reflect.TypeOf(content.Data).Elem()
	c.FixedText = elem == labelled.GoTimeType || elem.Kind() == reflect.String && content.Hints.Size > 0
	o, err := g.create("create", path, store.NewNode{Data: content}, c)
	if err != nil {
		return nil, err
	}
	return &Dataset{o}, nil
}

func (g *Group) describeDataset(path string, data any, options []Option) (*settings, *store.NewData, error) {
	s, err := newSettings(callDataset, options)
	if err == nil && g.file.plugins != nil {
		data, err = g.file.storeData(g.trail.Join(path).String(), data, s.attrs)
	}
	if err != nil {
		return nil, nil, err
	}
	content, err := s.newData(g.file, data)
	return s, content, err
}

// RequireGroup returns the group at a path, and creates it if there is none.
// The options apply only then.
func (g *Group) RequireGroup(path string, options ...Option) (*Group, error) {
	existing, err := g.Group(path)
	if !errors.Is(err, ErrNotFound) {
		return existing, err
	}
	created, err := g.CreateGroup(path, options...)
	if errors.Is(err, ErrExists) { // another goroutine was first
		return g.Group(path)
	}
	return created, err
}

// RequireDataset is [Group.CreateDataset] unless there is a dataset at the path.
// That one keeps its values, and must have the same type and, along the axes
// that are not unlimited, the same shape. The options change nothing of it.
func (g *Group) RequireDataset(path string, data any, options ...Option) (*Dataset, error) {
	d, err := g.Dataset(path)
	if errors.Is(err, ErrNotFound) {
		if d, err = g.CreateDataset(path, data, options...); !errors.Is(err, ErrExists) {
			return d, err
		}
		d, err = g.Dataset(path)
	}
	if err != nil {
		return nil, err
	}
	have, err := d.info()
	if err != nil {
		return nil, err
	}
	// Scales are left out: those of a dataset that has grown have grown too.
	_, want, err := g.describeDataset(path, data, append(slices.Clone(options), Scales()))
	if err != nil {
		return nil, d.fail("require", err)
	}
	name, err := hdf5.TypeName(reflect.TypeOf(want.Data).Elem(), want.Hints)
	if err == nil && name != have.Type.Name {
		name, err = g.file.suitedType(want)
	}
	_, isTree := g.node.(store.RawHolder) // which does not record what can grow
	same := name == have.Type.Name && len(want.Shape) == len(have.Shape)
	for axis := 0; same && axis < len(have.Shape); axis++ {
		same = want.Shape[axis] == have.Shape[axis] || have.MaxShape[axis] == store.Unlimited ||
			isTree && want.MaxShape != nil && want.MaxShape[axis] == store.Unlimited
	}
	if err == nil && !same {
		err = fmt.Errorf("it %w as %s %s, not %s %s", ErrExists, have.Type.Name, text.Shape(have.Shape), name, text.Shape(want.Shape))
	}
	if err != nil {
		return nil, d.fail("require", err)
	}
	return d, nil
}

// Link gives an object of the same file a further name, a hard link. If the
// object has been flushed, so is the file now.
func (g *Group) Link(path string, target Object) error {
	if govalue.IsNil(target) || target.base().node.File() != g.node.File() {
		return g.failAt("link", path, errors.New("the target is nil or in another file"))
	}
	_, err := g.create("link", path, store.NewNode{SameAs: target.base().node}, nil)
	return err
}

// SoftLink makes a name that stands for a path, which need not exist.
func (g *Group) SoftLink(path, target string) error {
	return g.symbolicLink(path, store.Link{Kind: store.SoftLink, Target: target}, nil)
}

// ExternalLink makes a name that stands for a path in another file. A relative
// file name starts from this file's folder.
func (g *Group) ExternalLink(path, file, target string) error {
	return g.symbolicLink(path, store.Link{Kind: store.ExternalLink, File: file, Target: target}, govalue.CheckName(file))
}

func (g *Group) symbolicLink(path string, link store.Link, invalid error) error {
	if err := cmp.Or(invalid, govalue.CheckName(link.Target)); err != nil {
		return g.failAt("link", path, err)
	}
	_, err := g.create("link", path, store.NewNode{Link: &link}, nil)
	return err
}

// Move renames an object or a link. The new path must be free. A move of what
// has been flushed to another group flushes the file, so that no crash can
// leave it without a name. Objects that are open keep their old Path.
func (g *Group) Move(from, to string) error {
	var member store.Member
	if err := g.file.locked(g.file.mu.RLocker(), func() (err error) {
		member, err = g.member(from)
		return err
	}); err != nil {
		return g.failAt("move", from, err)
	}
	_, err := g.create("move to", to, store.NewNode{From: &member}, nil)
	return err
}

// Delete removes a name. With an object's last name go the object, all below it
// that has no other name, and its attachments as a scale or to scales. In a
// netCDF file, a coordinate that is in use leaves its dimension behind.
func (g *Group) Delete(path string) error {
	return g.failAt("delete", path, g.file.locked(&g.file.mu, func() error {
		member, err := g.member(path)
		if err != nil {
			return err
		}
		return g.file.editorOf(member.Group).Unlink(member.Group, member.Name)
	}))
}

var errOtherFile = fmt.Errorf("the path leads into another file: %w", ErrReadOnly)

// member returns the link that a path ends in, without following it.
func (g *Group) member(path string) (store.Member, error) {
	names := store.Split(path)
	if len(names) == 0 {
		return store.Member{}, errors.New("the path must name a member of a group")
	}
	last := len(names) - 1
	parent, err := store.Resolve(g.start(path).node, strings.Join(names[:last], "/"))
	if err != nil {
		return store.Member{}, err
	}
	if parent.File() != g.file.backend {
		return store.Member{}, errOtherFile
	}
	if _, found, err := parent.Link(names[last]); !found {
		return store.Member{}, cmp.Or(err, fmt.Errorf("%q %w", names[last], ErrNotFound))
	}
	return store.Member{Group: parent, Name: names[last]}, nil
}

func (g *Group) failAt(op, path string, err error) error {
	if err == nil {
		return nil
	}
	return pathError(op, g.file.name, g.trail.Join(path), err)
}

// create adds last at a path, with the groups that lead there. c is the change
// that plugins see of it, or nil if it is no new object.
func (g *Group) create(op, path string, last store.NewNode, c *Change) (object, error) {
	return g.createWith(g.file, op, path, c, func() (store.NewNode, error) { return last, nil })
}

// createWith also holds the lock of another file while it describes and adds the last node.
func (g *Group) createWith(other *File, op, path string, c *Change, describe func() (store.NewNode, error)) (o object, err error) {
	trail := g.trail.Join(path)
	defer func() { err = pathError(op, g.file.name, trail, err) }()

	// Plugins run outside the lock, so the path is looked at twice.
	var names []string
	if g.file.plugins == nil && trail != nil && trail.Parent == g.trail && trail.Name == path {
		names = []string{path} // nothing could see that it is taken before the second look does
	} else if err := g.file.locked(g.file.mu.RLocker(), func() (err error) {
		_, names, err = g.missing(path)
		return err
	}); err != nil {
		return o, err
	}
	chain, err := g.file.prepareChain(trail, len(names), c)
	if err != nil {
		return o, err
	}
	err = lockBoth(g.file, other, func() error {
		last, err := describe()
		if err != nil {
			return err
		}
		end := &chain[len(chain)-1]
		last.Name, last.Attrs = end.Name, end.Attrs
		*end = last
		parent, names, err := g.missing(path)
		switch {
		case err != nil:
			return err
		case len(names) > len(chain):
			return fmt.Errorf("a group on the path is %w: it has just been deleted", ErrNotFound)
		case parent.File() != g.file.backend:
			return errOtherFile
		}
		node, err := g.file.editorOf(parent).Create(parent, chain[len(chain)-len(names):])
		if node != nil {
			o = g.file.newObject(trail, node)
		}
		return err
	})
	return o, err
}

// missing returns the deepest group on a path that exists, and the names that follow it.
func (g *Group) missing(path string) (store.Node, []string, error) {
	if strings.Contains(path, "\x00") {
		return nil, nil, errors.New("the name holds a NUL character")
	}
	node, names := g.start(path).node, store.Split(path)
	for i, name := range names {
		_, found, err := node.Link(name)
		switch {
		case err != nil:
			return nil, nil, err
		case !found && slices.Contains(names[i:], ".."):
			return nil, nil, errors.New(`".." does not lead to the parent group in HDF5; use an absolute path`)
		case !found:
			return node, names[i:], nil
		case i == len(names)-1:
			return nil, nil, ErrExists
		}
		if node, err = store.Resolve(node, name); err != nil {
			return nil, nil, err
		}
		if node.Kind() != store.Group {
			return nil, nil, fmt.Errorf("%q is a %s, not a group", name, node.Kind())
		}
	}
	return nil, nil, ErrExists
}

// prepareChain runs the plugins on the last n objects of a path.
func (f *File) prepareChain(end *store.Trail, n int, lastChange *Change) (_ []store.NewNode, err error) {
	trails := make([]*store.Trail, n)
	for i := n - 1; i >= 0; i-- {
		trails[i], end = end, end.Parent
	}
	chain := make([]store.NewNode, n)
	for i, trail := range trails {
		c := lastChange
		if i < n-1 {
			c = &Change{Kind: KindGroup, Implied: true, Attrs: Attrs{}}
		}
		if chain[i].Name = trail.Name; c == nil {
			break
		}
		if c.File = f; f.plugins != nil { // only they ask for the path, and a new object is not the root
			c.Path = trail.String()
		}
		if chain[i].Attrs, err = prepareNew(f.plugins, c); err != nil {
			return nil, err
		}
	}
	return chain, nil
}
