package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// copier copies a tree of objects as they are stored. Only addresses change.
type copier struct {
	from, to *File
	whole    bool               // the tree is all of its file, and becomes all of the other
	copies   map[uint64]*object // by the original's address
	uses     map[*object]int    // links to a copy, and datasets and attributes that share its type
	nulled   int                // references that led to no copy
}

func newCopier(from, to *File, whole bool) *copier {
	return &copier{from: from, to: to, whole: whole, copies: map[uint64]*object{}, uses: map[*object]int{}}
}

// ended returns the error of either file's context.
func (c *copier) ended() error { return cmp.Or(c.from.cfg.Context.Err(), c.to.cfg.Context.Err()) }

// source returns the reader of the values to copy, whose requests end with either file's context.
func (c *copier) source() *disk.Reader { return c.from.r.Under(c.to.cfg.Context) }

// copyTree returns the copy of an object and all below it. root, if not nil,
// is the empty group to fill. The copies are part of the file, but for a link
// to the first.
func (f *File) copyTree(top, root *object) (*object, error) {
	c := newCopier(top.f, f, root != nil)
	if err := c.from.Spill(); err != nil {
		return nil, err
	}
	// Every copy gets its address first, since references can point anywhere.
	var entries []store.Entry
	for e := range store.Walk(top, nil, -1) {
		if e.Err == nil && e.Node != nil {
			entries = append(entries, e)
			e.Err = cmp.Or(c.ended(), c.allocate(e.Node.(*object), root))
			root = nil
		}
		if e.Err != nil {
			return nil, fmt.Errorf("%s: %w", e.Trail, e.Err)
		}
	}
	c.uses[c.copies[top.addr]]++
	for _, e := range entries {
		if err := cmp.Or(c.fill(e.Node.(*object)), f.w.Err(), c.ended()); err != nil {
			c.withdraw()
			return nil, fmt.Errorf("%s: %w", e.Trail, err)
		}
	}
	for _, e := range entries {
		o := c.copies[e.Node.ID()]
		o.header.SetLinks(c.uses[o])
		f.adopt(o)
	}
	return c.copies[top.addr], nil
}

// withdraw keeps unfinished copies out of the next flush.
func (c *copier) withdraw() {
	for _, o := range c.copies {
		o.draft.gone = true
	}
}

func (c *copier) allocate(original, given *object) error {
	if err := original.exists(); given != nil || err != nil {
		c.copies[original.addr] = given
		return err
	}
	h, grows := header.New(), false
	h.CopySettings(original.header)
	if original.kind == store.Dataset {
		d, err := original.dataset()
		if err != nil {
			return err
		}
		h.Set(header.Message{Type: header.Dataspace, Data: d.space.Encode(c.to.w.Sizes)})
		grows = !slices.Equal(d.space.Dims, d.space.Max)
	}
	c.copies[original.addr] = c.to.newObject(original.kind, h, grows)
	return nil
}

// rebuilt are the messages that a copy gets anew, or does without.
var rebuilt = []header.Type{
	header.Dataspace, header.Datatype, header.Layout, header.ExternalFiles, header.Link, header.LinkInfo, header.SymbolTable,
	header.Attribute, header.AttributeInfo, header.RefCount,
}

func (c *copier) fill(original *object) error {
	o := c.copies[original.addr]
	err := c.copyMessages(o, original)
	if err != nil {
		return err
	}
	if original.kind == store.Group {
		err = c.copyLinks(o, original)
	} else {
		err = c.copyValues(o, original)
	}
	return cmp.Or(err, c.copyAttributes(o, original))
}

// copyMessages copies those that hold no address.
func (c *copier) copyMessages(o, original *object) error {
	o.header.Remove(header.GroupInfo)
	for _, m := range original.header.Messages {
		if slices.Contains(rebuilt, m.Type) {
			continue
		}
		data, err := c.from.content(m)
		if err != nil {
			return err
		}
		if m.Type > 0xff {
			return errkind.Unsupportedf("copying a message of type %#x", m.Type)
		}
		o.header.Messages = append(o.header.Messages, header.Message{Type: m.Type, Flags: m.Flags &^ header.Sharing, Data: slices.Clone(data)})
	}
	return nil
}

// inOrder returns a family's members as they were created, and gives the copy
// the same tracking of that order.
func (c *copier) inOrder(o, original *object, fam *family) ([]member, error) {
	old, err := original.info(fam)
	if err != nil {
		return nil, err
	}
	members, err := original.members(fam)
	c.keepOrder(o, fam, old, members)
	return members, err
}

func (c *copier) keepOrder(o *object, fam *family, old message.Info, members []member) {
	if info := message.CompactInfo(); fam == links || old.Tracked {
		info.Tracked, info.Indexed = old.Tracked, old.Indexed
		o.header.Set(header.Message{Type: fam.info, Data: info.Encode(c.to.w.Sizes, fam.orderSize)})
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.order, b.order) })
}

func (c *copier) copyLinks(o, original *object) error {
	members, err := c.inOrder(o, original, links)
	c.linkCopies(o, members)
	return err
}

func (c *copier) linkCopies(o *object, members []member) {
	if o.header.Find(header.GroupInfo) == nil {
		o.header.Set(groupInfo())
	}
	for _, m := range members {
		if m.link.Kind == store.HardLink {
			target := c.copies[m.link.ID]
			m.link.ID = target.addr
			c.uses[target]++
		}
		o.link(m.name, m.link)
	}
}

func (c *copier) copyAttributes(o, original *object) error {
	members, err := c.inOrder(o, original, attributes)
	if err != nil {
		return err
	}
	partial := !c.whole && original.kind == store.Dataset
	for i, m := range members {
		if partial && (m.name == attrDimensionList || m.name == attrReferenceList) {
			continue
		}
		attr, err := c.attribute(c.from.attribute(&members[i]))
		if err != nil {
			return fmt.Errorf("attribute %q: %w", m.name, err)
		}
		o.change(attributes, m.name, &member{name: m.name, attr: attr})
	}
	if !partial {
		return nil
	}
	return o.keepScales(func(addr uint64) (uint64, bool) {
		if scale := c.copies[addr]; scale != nil {
			return scale.addr, true
		}
		return 0, false
	}, original)
}

func (c *copier) attribute(a *attribute) (copied message.Attribute, err error) {
	from, space, err := a.describe()
	if err != nil {
		return copied, err
	}
	size, _ := flat.Mul(space.Count(), from.Size)
	if size > len(a.attr.Data) {
		return copied, errkind.Corruptf("%d bytes are stored for %d elements of %d bytes", len(a.attr.Data), space.Count(), from.Size)
	}
	copied = message.Attribute{Name: []byte(a.name), Space: space.Encode(c.to.w.Sizes)}
	var to *message.Datatype
	if to, copied.Type, copied.SharedType, err = c.datatype(from, a.attr.Type, a.attr.SharedType); err == nil {
		copied.Data, err = c.elements(to, from, slices.Clone(a.attr.Data[:size]))
	}
	return copied, err
}

// datatype returns a type as the copy has it, and its message. That stays
// shared if the named type which holds it is copied too.
func (c *copier) datatype(t *message.Datatype, stored []byte, shared bool) (to *message.Datatype, encoded []byte, stillShared bool, err error) {
	to = value.Relocate(t, c.from.r.Sizes, c.to.w.Sizes)
	if shared {
		pointer, err := message.DecodeShared(c.from.r.Sizes, stored)
		if named := c.copies[pointer.Header]; err == nil && named != nil && named.kind == store.Datatype {
			c.uses[named]++
			return to, message.SharedInHeader(c.to.w.Sizes, named.addr), true, nil
		}
		if stored, err = c.from.unshare(header.Datatype, stored); err != nil {
			return nil, nil, false, err
		}
	}
	if to != t {
		stored = to.Encode()
	}
	return to, slices.Clone(stored), false, nil
}

func (c *copier) elements(to, from *message.Datatype, raw []byte) ([]byte, error) {
	return value.Transcoder{From: c.from.decoderFor(c.to.cfg.Context, descent{}), To: c.to.global, Map: c.mapReference}.Elements(to, from, raw)
}

// mapReference makes a reference that was already broken a null one.
func (c *copier) mapReference(addr uint64) (uint64, error) {
	if target := c.copies[addr]; target != nil {
		return target.addr, nil
	}
	if addr == disk.Undefined {
		return 0, nil
	}
	if c.whole {
		c.nulled++
		return 0, nil
	}
	switch path, found := c.from.pathOf(addr); {
	case !found:
		return 0, nil
	case c.from == c.to:
		return addr, nil
	default:
		return 0, errors.New("it refers to " + path + ", which is not among the objects copied")
	}
}
