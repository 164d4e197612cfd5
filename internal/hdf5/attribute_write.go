package hdf5

import (
	"bytes"
	"fmt"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/heap"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/hdf5/value"
	"github.com/go-rdm/toolbox/internal/store"
)

func (o *object) SetAttrs(changes []store.NamedArray) error {
	if err := o.prepare(attributes); err != nil {
		return err
	}
	for _, c := range changes {
		o.adoptHeapOf(c.Name)
	}
	members, err := o.f.encodeAttributes(changes)
	for i := 0; i < len(changes) && err == nil; i++ {
		if from := changes[i].From; from != "" {
			members[i], err = o.renamed(from, changes[i].Name)
		}
	}
	if err != nil {
		return err
	}
	for i, c := range changes {
		o.change(attributes, c.Name, members[i])
	}
	return nil
}

// adoptHeapOf lets new text join the heap collection that holds an attribute's
// old text, or else that of any other attribute in the header.
func (o *object) adoptHeapOf(name string) {
	if !o.draft.onDisk || o.f.global.IsOpen() {
		return
	}
	adopt := func(m member) {
		if t, _, err := (attribute{o.f, &m}).describe(); err == nil && t.Class == message.VarLen && len(m.attr.Data) >= t.Size {
			o.f.global.Adopt(heap.DecodeGlobalID(o.f.r.Cursor(m.attr.Data[4:], "", 0)).Addr)
		}
	}
	// Failing to find one costs only space.
	if _ = o.stored(attributes, []byte(name), adopt); o.header.Find(header.Attribute) != nil {
		_ = o.stored(attributes, nil, adopt)
	}
}

// renamed returns an attribute as it is stored, under another name.
func (o *object) renamed(from, to string) (*member, error) {
	old, err := o.member(attributes, from)
	if old == nil {
		return nil, fmt.Errorf("attribute %q: %w", from, orNotFound(err))
	}
	m := &member{name: to, attr: old.attr}
	m.attr.Name = []byte(to)
	return m, nil
}

func orNotFound(err error) error {
	if err == nil {
		return store.ErrNotFound
	}
	return err
}

// encodeAttributes returns nil in the place of each attribute without a value.
func (f *File) encodeAttributes(attrs []store.NamedArray) ([]*member, error) {
	members := make([]*member, len(attrs))
	for i, a := range attrs {
		if len(a.Name) >= math.MaxUint16 {
			return nil, store.Limitf("an attribute name of %d bytes", len(a.Name))
		}
		if a.Value == nil {
			continue
		}
		if len(a.Value.Shape) > store.MaxRank {
			return nil, fmt.Errorf("attribute %q: %w", a.Name, store.Limitf("more than %d dimensions", store.MaxRank))
		}
		t, raw, err := f.encodeNew(a.Value.Data, a.Hints)
		if err != nil {
			return nil, fmt.Errorf("attribute %q: %w", a.Name, err)
		}
		members[i] = f.newAttribute(a.Name, t, a.Value.Shape, bytes.Clone(raw))
	}
	return members, f.w.Err()
}

// encodeNew chooses the datatype for a slice and returns its stored elements.
func (f *File) encodeNew(data any, hints store.Hints) (*message.Datatype, []byte, error) {
	t, err := value.TypeOf(f.w.Sizes, reflect.TypeOf(data).Elem(), hints)
	if err != nil {
		return nil, nil, err
	}
	if t.Class >= message.Compound && len(t.Encode()) > header.MaxMessage || t.Size > math.MaxInt32 {
		return nil, nil, store.Limitf("a datatype whose description has more than 64 KiB, or whose elements have more than 2 GiB")
	}
	raw, err := f.encoder.Slice(t, data)
	return t, raw, err
}

func (f *File) newAttribute(name string, t *message.Datatype, shape []int, data []byte) *member {
	space := message.Dataspace{Dims: shape}.Encode(f.w.Sizes)
	return &member{name: name, attr: message.Attribute{Name: []byte(name), Type: t.Encode(), Space: space, Data: data}}
}
