// Package transfer copies objects between formats, through package store alone.
// What the target cannot hold, or the source cannot give, is left out and listed.
package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Loss is something that a copy lacks.
type Loss struct {
	// At is the object in the source.
	At  *store.Trail
	Err error
}

// Copy is one transfer.
type Copy struct {
	Context context.Context
	// Nested is set if the target holds mappings and ragged lists as attributes.
	Nested bool
	// Restate, if not nil, gives the changes to an object's attributes with which its copy means the same.
	Restate func(at *store.Trail, original store.Node) []store.NamedArray
	Losses  []Loss

	copies map[uint64]store.Node // by the ID of the original
	scales map[uint64]bool       // the originals whose copies have been made scales
	axes   []axesOf
}

type axesOf struct {
	at   *store.Trail
	node store.Node
	axes []store.AxisInfo
}

// Root fills an empty file with the content of another.
func (c *Copy) Root(from, to store.Node) error {
	if block, _ := from.File().UserBlock(); slices.ContainsFunc(block, func(b byte) bool { return b != 0 }) {
		c.Losses = append(c.Losses, Loss{nil, errkind.Unsupportedf("a user block")})
	}
	return c.tree(from, nil, func(store.Entry) (store.Node, error) { return to, nil })
}

// Member copies an object, which is at a path in its file, into a group. It
// fails, and adds nothing, if the object itself cannot be made.
func (c *Copy) Member(from store.Node, at *store.Trail, to store.Member) error {
	err := c.tree(from, at, func(e store.Entry) (store.Node, error) { return c.create(e, to.Group, to.Name) })
	if err != nil && c.copies[from.ID()] != nil {
		return errors.Join(err, to.Group.Unlink(to.Name))
	}
	return err
}

func (c *Copy) tree(from store.Node, at *store.Trail, first func(store.Entry) (store.Node, error)) error {
	c.copies, c.scales = map[uint64]store.Node{}, map[uint64]bool{}
	var parents []store.Node
	for e := range store.WalkBy(from, at, -1, linksInOrder) {
		var node store.Node
		var err error
		switch parents = parents[:e.Depth]; {
		case e.Depth == 0:
			if node, err = first(e); err != nil {
				return err
			}
		case parents[e.Depth-1] != nil:
			node, err = c.create(e, parents[e.Depth-1], e.Trail.Name)
		}
		if err = cmp.Or(c.lose(e.Trail, err), c.lose(e.Trail, e.Err)); err == nil && node != nil && e.Node != nil {
			c.copies[e.Node.ID()] = node
			err = c.describe(e, node)
		}
		if err != nil {
			return err
		}
		parents = append(parents, node)
	}
	return c.attachScales()
}

// lose notes a failure of one object, and returns one that must end the copy.
func (c *Copy) lose(at *store.Trail, err error) error {
	if cause := c.Context.Err(); cause != nil || err == nil {
		return cause
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok && !slices.Contains([]syscall.Errno{syscall.ENAMETOOLONG, syscall.ENOENT, syscall.EACCES}, errno) {
		return fmt.Errorf("%s: %w", at, err)
	}
	c.Losses = append(c.Losses, Loss{at, err})
	return nil
}

func (c *Copy) create(e store.Entry, parent store.Node, name string) (store.Node, error) {
	n := store.NewNode{Name: name}
	switch {
	case e.Again:
		if n.SameAs = c.copies[e.Link.ID]; n.SameAs == nil {
			return nil, fmt.Errorf("it is another name of %s", e.First)
		}
	case e.Link.Kind == store.SoftLink || e.Link.Kind == store.ExternalLink:
		n.Link = &e.Link
	case e.Link.Kind == store.UserLink:
		return nil, errkind.Unsupportedf("a user-defined link")
	case e.Node == nil:
		return nil, nil // e.Err says why
	case e.Node.Kind() == store.Datatype:
		return nil, errkind.Unsupportedf("a named type")
	case e.Node.Kind() == store.Dataset:
		return c.dataset(e, parent, name)
	}
	node, err := parent.Create([]store.NewNode{n})
	if err != nil && e.Again {
		err = fmt.Errorf("another name of %s: %w", e.First, err)
	}
	if err != nil || e.Node == nil {
		return nil, err
	}
	return node, nil
}

// describe gives a copy its attributes, and notes its scales for later.
func (c *Copy) describe(e store.Entry, node store.Node) error {
	if holder, ok := e.Node.(store.RawHolder); ok {
		files, err := holder.RawFiles()
		if err == nil && len(files) > 0 {
			err = errkind.Unsupportedf("%s, such as %s", text.Count(len(files), "raw file"), text.Quote(files[0]))
		}
		if err := c.lose(e.Trail, err); err != nil {
			return err
		}
	}
	var axes []store.AxisInfo
	if e.Node.Kind() == store.Dataset {
		var err error
		axes, err = e.Node.Axes(e.Trail)
		for i := range axes { // to attach one would make it a scale
			axes[i].Scales = slices.DeleteFunc(axes[i].Scales, func(s store.Scale) bool { return s.Stale })
		}
		if err := c.lose(e.Trail, err); err != nil {
			return err
		}
		if hasScales(axes) {
			c.axes = append(c.axes, axesOf{e.Trail, node, axes})
		}
	}
	if err := c.lose(e.Trail, keepOrigin(e.Node, node)); err != nil {
		return err
	}
	return c.attributes(e, node, axes)
}

// attachScales leaves those that lie outside the copy to the caller.
func (c *Copy) attachScales() error {
	for _, d := range c.axes {
		for axis, info := range d.axes {
			for _, s := range info.Scales {
				if err := c.lose(d.at, c.attach(d.node, axis, s)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (c *Copy) attach(node store.Node, axis int, s store.Scale) (err error) {
	scale := c.copies[s.Node.ID()]
	if scale == nil {
		return nil
	}
	if !c.scales[s.Node.ID()] {
		c.scales[s.Node.ID()], err = true, scale.MakeScale((*store.Trail)(nil).Join(s.Path).Name)
	}
	if err == nil && scale.ID() != node.ID() {
		err = node.SetScale(axis, scale, true)
	}
	if err != nil {
		return fmt.Errorf("the scale %s of axis %d: %w", s.Path, axis, err)
	}
	return nil
}
