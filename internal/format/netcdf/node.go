package netcdf

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// node is the root, a variable, or a dimension without one. It does not change once the file is open.
type node struct {
	readOnly
	f      *File
	id     uint64
	name   string
	attrs  []attribute  // in the order of the header
	sorted []store.Attr // the same by name
	info   *store.Info  // nil for the root
	v      *variable    // nil for all but a variable
	scales []*node      // by axis; a scale has none
}

func (n *node) File() store.File { return n.f }
func (n *node) ID() uint64       { return n.id }

func (n *node) Kind() store.Kind {
	if n.info == nil {
		return store.Group
	}
	return store.Dataset
}

func (n *node) Attrs() ([]store.Attr, error) { return slices.Clone(n.sorted), nil }

func (n *node) Attr(name string) (store.Attr, error) {
	if i, found := slices.BinarySearchFunc(n.sorted, name, func(a store.Attr, name string) int { return strings.Compare(a.Name(), name) }); found {
		return n.sorted[i], nil
	}
	return nil, nil
}

// Links also tells of a file that is cut short, so that no walk takes it for whole.
func (n *node) Links() ([]store.Link, error) {
	if n.info != nil {
		return nil, nil
	}
	return slices.Clone(n.f.links), n.f.cut
}

func (n *node) Link(name string) (store.Link, bool, error) {
	i, found := slices.BinarySearchFunc(n.f.links, name, func(l store.Link, name string) int { return strings.Compare(l.Name, name) })
	if !found || n.info != nil {
		return store.Link{}, false, nil
	}
	return n.f.links[i], true, nil
}

func (n *node) CreationOrder(ofLinks bool) (names []string, _ error) {
	if !ofLinks {
		for _, a := range n.attrs {
			names = append(names, a.name)
		}
	} else if n.info == nil {
		for _, member := range n.f.nodes[1:] {
			names = append(names, member.name)
		}
	}
	return names, nil
}

func (n *node) Open(link store.Link) (store.Node, error) {
	if link.Kind != store.HardLink || link.ID >= uint64(len(n.f.nodes)) {
		return nil, fmt.Errorf("%q %w", link.Name, errkind.ErrNotFound)
	}
	return n.f.nodes[link.ID], nil
}

func (n *node) Info() (*store.Info, error) {
	if n.info == nil {
		return nil, errors.New("it is not a dataset")
	}
	return n.info, nil
}

// FillValue is _FillValue if that is one value of the variable's type, and else the type's default.
func (n *node) FillValue() (any, error) {
	info, err := n.Info()
	if err != nil {
		return nil, err
	}
	if n.v == nil {
		return reflect.Zero(info.Type.Elem).Interface(), nil
	}
	for _, a := range n.attrs {
		if a.name == "_FillValue" && a.typ == n.v.typ && len(a.raw) == a.typ.Size {
			value, err := a.Value()
			if err != nil {
				return nil, err
			}
			return value.Nested(), nil
		}
	}
	return n.v.typ.fill, nil
}

func (n *node) Axes(*store.Trail) ([]store.AxisInfo, error) {
	info, err := n.Info()
	if err != nil {
		return nil, err
	}
	axes := make([]store.AxisInfo, len(info.Shape))
	for i, scale := range n.scales {
		axes[i].Scales = []store.Scale{{Path: "/" + scale.name, Node: scale}}
	}
	return axes, nil
}

// Origin implements [store.OriginKeeper]: it is how netCDF-4 stores the node.
func (n *node) Origin() store.Origin {
	origin := store.Origin{Attrs: map[string]store.Form{}}
	origin.Order, _ = n.CreationOrder(true)
	for _, a := range n.attrs {
		origin.Attrs[a.name], _ = a.Form()
	}
	if n.info != nil && slices.Contains(n.info.MaxShape, store.Unlimited) {
		origin.MaxShape, origin.Chunks = n.info.MaxShape, chunksFor(n.info)
	}
	return origin
}

// chunksFor gives a record variable chunks of whole records where they fit, and of
// enough small ones that the chunks are worth their index.
func chunksFor(info *store.Info) []int {
	const least, usual, most = 4 << 10, 64 << 10, 4 << 20
	record := slab.Rows(info.Shape[1:], info.Type.Size, most)
	size := flat.Span(record) * info.Type.Size
	return append([]int{max(1, least/size, min(usual/size, info.Shape[0]))}, record...)
}

// readOnly refuses every change to a node.
type readOnly struct{}

func (readOnly) SetAttrs([]store.NamedArray) error          { return ErrReadOnly }
func (readOnly) SetOrigin(store.Origin) error               { return ErrReadOnly }
func (readOnly) Create([]store.NewNode) (store.Node, error) { return nil, ErrReadOnly }
func (readOnly) Unlink(string) error                        { return ErrReadOnly }
func (readOnly) Write(store.Selection, any) error           { return ErrReadOnly }
func (readOnly) Append(int, any) error                      { return ErrReadOnly }
func (readOnly) Resize([]int) error                         { return ErrReadOnly }
func (readOnly) MakeScale(string) error                     { return ErrReadOnly }
func (readOnly) SetScale(int, store.Node, bool) error       { return ErrReadOnly }
