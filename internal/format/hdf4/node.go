package hdf4

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// node is a group or a dataset. It does not change once the file is open.
type node struct {
	readOnly
	f    *File
	id   uint64
	kind store.Kind
	// err is the damage that keeps a group's members or a dataset's shape from
	// being known. The attributes may still be.
	err error

	name, fallback string
	renamed        bool         // a link to it has another name
	trail          *store.Trail // one of its shortest paths

	attrs                []attribute
	links                []store.Link
	attrOrder, linkOrder []string

	values  values
	dims    []*dimension
	axesErr error

	described atomic.Pointer[store.Info]
}

// values is the content of a dataset. A selection to read is within it and not empty.
type values interface {
	// info is not final if the storage could not be read.
	info() (_ *store.Info, final bool, _ error)
	fillValue() (any, error)
	// read takes only the padding off text if wholeText is set.
	read(ctx context.Context, sel store.Selection, dst any, wholeText bool) error
	// in returns the same values in a view of their file.
	in(view *File) values
}

func (n *node) File() store.File { return n.f }
func (n *node) ID() uint64       { return n.id }
func (n *node) Kind() store.Kind { return n.kind }

func (n *node) Attrs() ([]store.Attr, error) {
	attrs := make([]store.Attr, len(n.attrs))
	for i, a := range n.attrs {
		attrs[i] = a
	}
	return attrs, nil
}

func (n *node) attr(name string) (attribute, bool) {
	i, found := slices.BinarySearchFunc(n.attrs, name, func(a attribute, name string) int { return strings.Compare(a.name, name) })
	if !found {
		return attribute{}, false
	}
	return n.attrs[i], true
}

func (n *node) Attr(name string) (store.Attr, error) {
	if a, found := n.attr(name); found {
		return a, nil
	}
	return nil, nil
}

func (n *node) Links() ([]store.Link, error) { return slices.Clone(n.links), n.err }

func (n *node) Link(name string) (store.Link, bool, error) {
	i, found := slices.BinarySearchFunc(n.links, name, func(l store.Link, name string) int { return strings.Compare(l.Name, name) })
	if !found {
		return store.Link{}, false, n.err
	}
	return n.links[i], true, nil
}

func (n *node) CreationOrder(ofLinks bool) ([]string, error) {
	switch {
	case !ofLinks:
		return slices.Clone(n.attrOrder), nil
	case n.id == 0:
		return nil, errkind.Unsupportedf("HDF4 records no order of the objects outside Vgroups")
	}
	return slices.Clone(n.linkOrder), n.err
}

func (n *node) Open(link store.Link) (store.Node, error) {
	if link.Kind != store.HardLink || link.ID >= uint64(len(n.f.nodes)) {
		return nil, fmt.Errorf("%q %w", link.Name, errkind.ErrNotFound)
	}
	return n.f.nodes[link.ID], nil
}

func (n *node) Info() (*store.Info, error) {
	if n.kind != store.Dataset {
		return nil, errors.New("it is not a dataset")
	}
	if n.err != nil {
		return nil, n.err
	}
	if info := n.described.Load(); info != nil {
		return info, nil
	}
	info, final, err := n.values.info()
	if final {
		n.described.Store(info)
	}
	return info, err
}

func (n *node) FillValue() (any, error) {
	if _, err := n.Info(); err != nil {
		return nil, err
	}
	return n.values.fillValue()
}

func (n *node) Read(ctx context.Context, sel store.Selection, dst any) error {
	return n.under(ctx).read(ctx, sel, dst, false)
}

// ReadWhole is what store.ReadWhole calls.
func (n *node) ReadWhole(ctx context.Context, sel store.Selection, dst any) error {
	return n.under(ctx).read(ctx, sel, dst, true)
}

// under returns a dataset as a call reads its values.
func (n *node) under(ctx context.Context) *node {
	f := n.f.under(ctx)
	if f == n.f || n.values == nil {
		return n
	}
	view := &node{f: f, kind: n.kind, err: n.err, values: n.values.in(f)}
	view.described.Store(n.described.Load())
	return view
}

func (n *node) read(ctx context.Context, sel store.Selection, dst any, wholeText bool) error {
	info, err := n.Info()
	if err != nil {
		return err
	}
	if !sel.Within(info.Shape) {
		return fmt.Errorf("the selection lies outside the shape %s", text.Shape(info.Shape))
	}
	if count, _ := flat.Count(sel.Shape()); count == 0 || info.Shape == nil {
		return nil
	}
	return n.values.read(ctx, sel, dst, wholeText)
}

func (n *node) Axes(*store.Trail) ([]store.AxisInfo, error) {
	info, err := n.Info()
	if err != nil {
		return nil, err
	}
	axes := make([]store.AxisInfo, len(info.Shape))
	for i, d := range n.dims {
		if axes[i].Label = d.name; d.scale != nil && d.scale != n {
			axes[i].Scales = []store.Scale{{Path: d.scale.trail.String(), Node: d.scale}}
		}
	}
	return axes, n.axesErr
}

// readOnly refuses every change to a node.
type readOnly struct{}

func (readOnly) SetAttrs([]store.NamedArray) error          { return ErrReadOnly }
func (readOnly) Create([]store.NewNode) (store.Node, error) { return nil, ErrReadOnly }
func (readOnly) Unlink(string) error                        { return ErrReadOnly }
func (readOnly) Write(store.Selection, any) error           { return ErrReadOnly }
func (readOnly) Append(int, any) error                      { return ErrReadOnly }
func (readOnly) Resize([]int) error                         { return ErrReadOnly }
func (readOnly) MakeScale(string) error                     { return ErrReadOnly }
func (readOnly) SetScale(int, store.Node, bool) error       { return ErrReadOnly }
