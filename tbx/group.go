package tbx

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/store"
)

// Group holds groups and datasets by name. Its methods take paths that are
// absolute or relative to the group, and follow soft and external links.
type Group struct{ object }

// Object returns the object at a path, whatever its kind.
func (g *Group) Object(path string) (Object, error) {
	o, err := g.open(path, "")
	if err != nil {
		return nil, err
	}
	return o.public(), nil
}

// Group returns the group at a path.
func (g *Group) Group(path string) (*Group, error) {
	o, err := g.open(path, store.Group)
	if err != nil {
		return nil, err
	}
	return &Group{o}, nil
}

// Dataset returns the dataset at a path.
func (g *Group) Dataset(path string) (*Dataset, error) {
	o, err := g.open(path, store.Dataset)
	if err != nil {
		return nil, err
	}
	return &Dataset{o}, nil
}

// MemberOrder returns the members' names in the order of their creation. It
// fails with [ErrNotFound] if the file does not record that.
func (g *Group) MemberOrder() ([]string, error) { return g.creationOrder(true) }

// start returns the object that a path is relative to.
func (g *Group) start(path string) object {
	if strings.HasPrefix(path, "/") {
		return g.file.object
	}
	return g.object
}

func (g *Group) open(path string, want store.Kind) (object, error) {
	o := object{file: g.file, trail: g.trail.Join(path)}
	err := g.file.locked(g.file.mu.RLocker(), func() (err error) {
		if o.node, err = store.Resolve(g.start(path).node, path); err == nil && want != "" && o.node.Kind() != want {
			err = fmt.Errorf("it is a %s, not a %s", o.node.Kind(), want)
		}
		return err
	})
	return o, o.fail("open", err)
}

// CreateGroup makes a group, and the groups that its path leads through.
func (g *Group) CreateGroup(path string, options ...Option) (*Group, error) {
	o, err := g.create(path, callGroup, options, nil)
	if err != nil {
		return nil, err
	}
	return &Group{o}, nil
}

// CreateDataset makes a dataset, and the groups that its path leads through.
//
// data is a number, a bool or a string, or slices or arrays of them nested to
// a rectangular shape. It is written before the call returns and not kept.
func (g *Group) CreateDataset(path string, data any, options ...Option) (*Dataset, error) {
	o, err := g.create(path, callDataset, options, data)
	if err != nil {
		return nil, err
	}
	return &Dataset{o}, nil
}

func (g *Group) create(path string, c call, options []Option, data any) (o object, err error) {
	o = object{file: g.file, trail: g.trail.Join(path)}
	defer func() { err = o.fail("create", err) }()
	s, err := newSettings(c, options)
	if err != nil {
		return o, err
	}
	last := Change{Kind: KindGroup, Attrs: s.attrs, RDF: s.rdf}
	var content *store.NewData
	if c == callDataset {
		if content, err = s.newData(g.file, data); err != nil {
			return o, err
		}
		last.Kind, last.Shape = KindDataset, slices.Clone(content.Shape)
	}

	// Plugins run outside the lock. If another goroutine makes one of the
	// groups meanwhile, the rest of the chain is still right.
	var names []string
	if err := g.file.locked(g.file.mu.RLocker(), func() (err error) {
		_, names, err = g.missing(path)
		return err
	}); err != nil {
		return o, err
	}
	chain, err := g.file.prepareChain(o.trail, len(names), last)
	if err != nil {
		return o, err
	}
	chain[len(chain)-1].Data = content
	err = g.file.locked(&g.file.mu, func() error {
		parent, names, err := g.missing(path)
		if err == nil {
			o.node, err = parent.Create(chain[len(chain)-len(names):])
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
func (f *File) prepareChain(end *store.Trail, n int, last Change) ([]store.NewNode, error) {
	trails := make([]*store.Trail, n)
	for i := n - 1; i >= 0; i-- {
		trails[i], end = end, end.Parent
	}
	chain := make([]store.NewNode, n)
	for i, trail := range trails {
		c := last
		if i < n-1 {
			c = Change{Kind: KindGroup, Implied: true, Attrs: Attrs{}}
		}
		c.Path = trail.String()
		attrs, err := prepareNew(f.plugins, &c)
		if err != nil {
			return nil, err
		}
		chain[i] = store.NewNode{Name: trail.Name, Attrs: attrs}
	}
	return chain, nil
}
