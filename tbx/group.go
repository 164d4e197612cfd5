package tbx

import (
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/store"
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

// Array returns a view of all the values at a path. For a dataset that is what
// [Dataset.Sel] gives. A group can stand for an array too, as a sparse matrix of
// AnnData does, or for a table, whose columns [DataArray.Field] picks.
func (g *Group) Array(path string) (*DataArray, error) {
	o, err := g.open(path, "")
	if err != nil {
		return nil, err
	}
	a, err := o.view()
	if a == nil && err == nil {
		err = g.failAt("open", path, fmt.Errorf("it is a %s, not a %s", o.node.Kind(), store.Dataset))
	}
	return wrap(a, err)
}

// MemberOrder returns the members' names in the order of their creation. It
// fails with [ErrNotFound] if the file does not record that.
func (g *Group) MemberOrder() ([]string, error) { return g.creationOrder(true) }

// start returns the object that a path is relative to.
func (g *Group) start(path string) *object {
	if strings.HasPrefix(path, "/") {
		return &g.file.object
	}
	return &g.object
}

func (g *Group) open(path string, want store.Kind) (o object, err error) {
	err = g.file.locked(g.file.mu.RLocker(), func() error {
		node, err := g.start(path).current()
		if err == nil {
			node, err = store.Resolve(node, path)
		}
		if err == nil && want != "" && node.Kind() != want {
			err = fmt.Errorf("it is a %s, not a %s", node.Kind(), want)
		}
		o = g.file.newObject(g.trail.Join(path), node)
		return err
	})
	return o, g.failAt("open", path, err)
}
