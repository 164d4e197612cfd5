package hdf5

import (
	"bytes"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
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
		} else if members[i] != nil && changes[i].Like != store.LikeValue {
			o.retype(&members[i].attr, changes[i])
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
	var m member
	adopt := func() {
		if t, _, err := o.f.attribute(&m).describe(); err == nil && t.Class == message.VarLen && len(m.attr.Data) >= t.Size {
			o.f.global.Adopt(heap.DecodeGlobalID(o.f.r.Cursor(m.attr.Data[4:], "", 0)).Addr)
		}
	}
	// Failing to find one costs only space.
	if _ = o.stored(attributes, wanted{name: name}, &m, adopt); o.header.Find(header.Attribute) != nil {
		_ = o.stored(attributes, everyMember, &m, adopt)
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
		return errkind.ErrNotFound
	}
	return err
}

// encodeAttributes returns nil in the place of each attribute without a value.
func (f *File) encodeAttributes(attrs []store.NamedArray) ([]*member, error) {
	members := make([]*member, len(attrs))
	for i, a := range attrs {
		attr, err := f.encodeAttribute(a)
		if err != nil {
			return nil, err
		}
		if a.Value != nil {
			attr.Data = bytes.Clone(attr.Data)
			members[i] = &member{name: a.Name, attr: attr}
		}
	}
	return members, f.w.Err()
}

// encodeAttribute returns an attribute whose Data may be the memory of the value.
func (f *File) encodeAttribute(a store.NamedArray) (attr message.Attribute, err error) {
	var t *datatype
	switch {
	case len(a.Name) >= math.MaxUint16:
		return attr, errkind.Limitf("an attribute name of %d bytes", len(a.Name))
	case a.Value == nil:
		return attr, nil
	case len(a.Value.Shape) > errkind.MaxRank:
		err = errkind.Limitf("more than %d dimensions", errkind.MaxRank)
	default:
		f.encoder.WholeText = a.Hints.WholeText
		t, attr.Data, err = f.encodeNew(a.Value.Data, a.Hints)
		f.encoder.WholeText = false
	}
	if err != nil {
		return attr, fmt.Errorf("attribute %q: %w", a.Name, err)
	}
	attr.Name, attr.Type, attr.Space = []byte(a.Name), t.encoded, message.Dataspace{Dims: a.Value.Shape}.Encode(f.w.Sizes)
	if a.Hints.ASCII || a.Hints.Bitfield {
		marked := *t.Datatype
		if marked.UTF8 = false; a.Hints.Bitfield && t.Class == message.Integer {
			marked.Class = message.Bitfield
		}
		attr.Type = marked.Encode()
	}
	return attr, nil
}

// startWith gives a new object its first attributes. A few go straight into its
// header, which takes far less memory than waiting as changes.
func (o *object) startWith(attrs []store.NamedArray, changes attrChanges) error {
	if len(attrs) == 0 {
		return nil
	}
	if len(attrs) > o.header.MaxCompactAttrs() || o.header.TracksOrder() || o.header.Find(header.AttributeInfo) != nil || o.draft.onDisk {
		return changes.encode(o, attrs)
	}
	for _, a := range attrs {
		attr, err := o.f.encodeAttribute(a)
		if err != nil {
			return err
		}
		if data := attr.Encode(); len(data) <= header.MaxMessage {
			o.header.Messages = append(o.header.Messages, header.Message{Type: header.Attribute, Data: data})
		} else {
			large := attr
			large.Data = bytes.Clone(attr.Data)
			changes.add(o, &member{name: a.Name, attr: large})
		}
	}
	o.header.Set(header.Message{Type: header.AttributeInfo, Data: o.f.compactAttrs})
	return o.f.w.Err()
}

// encodeNew chooses the datatype for a slice and returns its stored elements.
func (f *File) encodeNew(data any, hints flat.Hints) (*datatype, []byte, error) {
	t, err := f.typeFor(data, hints)
	if err != nil {
		return nil, nil, err
	}
	raw, err := f.encoder.Slice(t.Datatype, data)
	return t, raw, err
}

func (f *File) newAttribute(name string, t *message.Datatype, shape []int, data []byte) *member {
	space := message.Dataspace{Dims: shape}.Encode(f.w.Sizes)
	return &member{name: name, attr: message.Attribute{Name: []byte(name), Type: t.Encode(), Space: space, Data: data}}
}
