package hdf5

import (
	"errors"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

type attribute struct {
	f    *File
	name string
	attr message.Attribute
}

func (f *File) attribute(m *member) *attribute { return &attribute{f, m.name, m.attr} }

func (o *object) Attrs() ([]store.Attr, error) {
	all, err := list(o, attributes, func(m *member) attribute { return *o.f.attribute(m) }, func(a *attribute) string { return a.name })
	attrs := make([]store.Attr, len(all))
	for i := range all {
		attrs[i] = &all[i]
	}
	return attrs, err
}

func (o *object) Attr(name string) (store.Attr, error) {
	var m member
	if found, err := o.find(attributes, name, &m); !found {
		return nil, err
	}
	return o.f.attribute(&m), nil
}

func (a *attribute) Name() string { return a.name }

func (a *attribute) Value() (flat.Array, error) {
	return retry(a.f, func() (flat.Array, error) { return a.decode(false) })
}

func (a *attribute) WholeValue() (flat.Array, error) {
	return retry(a.f, func() (flat.Array, error) { return a.decode(true) })
}

func (a *attribute) LeafTypes() ([]store.Type, error) {
	return retry(a.f, func() ([]store.Type, error) {
		t, _, err := a.describe()
		if err != nil {
			return nil, err
		}
		return value.Leaves(t), nil
	})
}

func (a *attribute) decode(wholeText bool) (flat.Array, error) {
	t, space, err := a.describe()
	if err != nil {
		return flat.Array{}, err
	}
	d := a.f.decoder()
	d.WholeText = wholeText
	if space.Count() == 0 {
		const sliceSize = 24
		if err := d.Spend(flat.Span(space.Dims), sliceSize); err != nil {
			return flat.Array{}, err
		}
	}
	data, err := d.Slice(t, a.attr.Data, space.Count())
	return flat.Array{Shape: space.Dims, Data: data}, err
}

func (a *attribute) describe() (t *message.Datatype, space message.Dataspace, err error) {
	typeData, spaceData := a.attr.Type, a.attr.Space
	if a.attr.SharedType {
		typeData, err = a.f.unshare(header.Datatype, typeData)
	}
	if a.attr.SharedSpace && err == nil {
		spaceData, err = a.f.unshare(header.Dataspace, spaceData)
	}
	if err != nil {
		return nil, space, err
	}
	known, err := a.f.types.decode(typeData)
	if err != nil {
		return nil, space, err
	}
	space, err = message.DecodeDataspace(a.f.r.Sizes, spaceData)
	return known.Datatype, space, err
}

func (f *File) decoder() *value.Decoder {
	return &value.Decoder{Sizes: f.r.Sizes, Heap: f.global, Resolve: f.resolve, Limit: f.cfg.MaxValueBytes}
}

// resolve names the target of a reference.
func (f *File) resolve(target value.Target) (flat.Ref, error) {
	ref := flat.Ref{File: target.File, Attr: target.Attr}
	if target.File != "" {
		var err error
		if f, err = f.neighbour(target.File); errors.Is(err, errkind.ErrNotFound) {
			ref.Broken = true
			return ref, nil
		} else if err != nil {
			return ref, err
		}
	}
	path, found := f.pathOf(target.Addr)
	if ref.Path, ref.Broken = path, !found; ref.Broken || target.Region == nil {
		return ref, nil
	}
	c := f.r.Cursor(target.Region, "region reference", disk.Undefined)
	selection := region.Decode(c)
	if c.Err() != nil {
		return ref, c.Err()
	}
	o, err := f.object(target.Addr)
	if err != nil {
		return ref, err
	}
	d, err := o.dataset()
	if err == nil {
		ref.Region, err = selection.Boxes(d.space.Dims)
	}
	return ref, err
}

// pathOf returns the first path under which a walk meets an object. A file
// keeps no way back from an address to a name, so the first call walks it all.
func (f *File) pathOf(addr uint64) (string, bool) {
	f.pathsMu.Lock()
	defer f.pathsMu.Unlock()
	if f.paths == nil {
		f.paths = map[uint64]*store.Trail{}
		for e := range store.Walk(f.root, nil, -1) {
			if e.Node != nil {
				f.paths[e.Node.ID()] = e.Trail
			}
		}
	}
	trail, found := f.paths[addr]
	if !found {
		return "", false
	}
	return trail.String(), true
}
