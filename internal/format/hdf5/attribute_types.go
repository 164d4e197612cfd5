package hdf5

import (
	"bytes"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// retype gives an encoded attribute the stored type that the change asks for. It
// stays as it is if that type cannot be read, or does not hold the value exactly.
func (o *object) retype(attr *message.Attribute, c store.NamedArray) {
	var t *message.Datatype
	var old *member
	if c.Like == store.LikeDataset {
		if d, err := o.dataset(); err == nil {
			t = d.typ
		}
	} else if old, _ = o.member(attributes, c.Name); old != nil {
		t, _, _ = o.f.attribute(old).describe()
	}
	if t == nil {
		return
	}
	texts, isText := c.Value.Data.([]string)
	if isText && old != nil {
		t = textLike(t, old.attr.Data, texts)
	}
	raw, err := o.f.encoder.Slice(t, c.Value.Data)
	if err != nil || t.Class == message.Float && !o.f.holds(t, raw, c.Value.Data) {
		return
	}
	if attr.Data = bytes.Clone(raw); old != nil && old.attr.SharedType && !isText {
		attr.Type, attr.SharedType = old.attr.Type, true
	} else {
		attr.Type = t.Encode()
	}
}

// holds reports whether stored floats are the given ones. Those of odd sizes are rounded.
func (f *File) holds(t *message.Datatype, raw []byte, given any) bool {
	stored, err := f.decoder().Slice(t, raw, reflect.ValueOf(given).Len())
	return err == nil && compare.Equal(stored, given)
}

// textLike returns a type of text with room for other texts. A length that was just
// enough for the old text, with or without a NUL, is so for the new.
func textLike(t *message.Datatype, old []byte, texts []string) *message.Datatype {
	if t.Class != message.String && !t.IsString {
		return t
	}
	like, longest := *t, 0
	for _, s := range texts {
		longest = max(longest, len(s))
		like.UTF8 = like.UTF8 || utf8.ValidString(s) && utf8.RuneCountInString(s) < len(s)
	}
	if t.IsString {
		return &like
	}
	spare := t.Size
	for item := range slices.Chunk(old, t.Size) {
		spare = min(spare, t.Size-len(text.UntilNUL(item)))
	}
	if t.Padding == message.NullTerminated && spare > 0 {
		longest++
	}
	if spare <= 1 || longest > t.Size {
		like.Size = max(longest, 1)
	}
	return &like
}

// Form implements [store.FormedAttr].
func (a *attribute) Form() (store.Form, error) {
	return retry(a.f, func() (store.Form, error) {
		t, space, err := a.describe()
		if err != nil {
			return store.Form{}, err
		}
		form := store.Form{Type: value.Describe(t).Name}
		if t.Class == message.String || t.IsString {
			form.ASCII, form.Null = !t.UTF8, space.Dims == nil
		}
		if t.Class == message.String {
			form.Size = t.Size
		}
		return form, nil
	})
}

// SetFillValue implements [store.Refiller].
func (o *object) SetFillValue(fill any) error {
	if err := o.prepare(nil); err != nil {
		return err
	}
	d, err := o.dataset()
	if err != nil {
		return err
	}
	raw, err := o.f.encoder.Slice(d.typ, fill)
	if err != nil {
		return err
	}
	if len(raw) > header.MaxMessage-8 {
		return errkind.Limitf("a fill value of %d bytes", len(raw))
	}
	o.header.Remove(header.OldFillValue)
	o.header.Set(header.Message{Type: header.FillValue, Flags: header.Constant, Data: message.EncodeFillValue(raw, d.layout.Class)})
	o.touch()
	return nil
}
