package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// attrChanges is attributes to set on several objects, all or none. One
// without a message is to be deleted.
type attrChanges map[*object][]*member

func (c attrChanges) add(o *object, members ...*member) { c[o] = append(c[o], members...) }

func (c attrChanges) encode(o *object, attrs []store.NamedArray) error {
	members, err := o.f.encodeAttributes(attrs)
	c.add(o, members...)
	return err
}

func (c attrChanges) objects() []*object {
	return slices.SortedFunc(maps.Keys(c), func(a, b *object) int { return cmp.Compare(a.addr, b.addr) })
}

func (c attrChanges) prepare() error {
	for o := range c {
		if err := o.prepare(attributes); err != nil {
			return err
		}
	}
	return nil
}

func (c attrChanges) apply() {
	if len(c) == 0 {
		return
	}
	for _, o := range c.objects() {
		for _, m := range c[o] {
			if m.attr.Type == nil {
				o.change(attributes, m.name, nil)
			} else {
				o.change(attributes, m.name, m)
			}
		}
	}
}

func (c attrChanges) commit(err error) error {
	if err = cmp.Or(err, c.prepare()); err == nil {
		c.apply()
	}
	return err
}

// scaleAttrs returns the attributes that make a dataset a scale. libhdf5
// reads both as C strings of fixed length.
func (f *File) scaleAttrs(name string) []*member {
	text := func(attr, text string) *member {
		t := &message.Datatype{Class: message.String, Size: len(text) + 1}
		return f.newAttribute(attr, t, []int{}, append([]byte(text), 0))
	}
	return []*member{text(attrClass, classScale), text(attrScaleName, name)}
}

func (o *object) isScale() (bool, error) {
	class, err := o.texts(attrClass)
	return len(class) == 1 && class[0] == classScale, err
}

func (o *object) MakeScale(name string) error {
	isScale, err := o.isScale()
	if err = cmp.Or(o.prepare(attributes), err); isScale || err != nil {
		return err
	}
	for _, taken := range []string{attrDimensionList, attrClass, attrScaleName} {
		if m, err := o.member(attributes, taken); m != nil || err != nil {
			return cmp.Or(err, fmt.Errorf("a dataset with the attribute %s cannot become a scale", taken))
		}
	}
	return attrChanges{o: o.f.scaleAttrs(name)}.commit(nil)
}

func (o *object) SetScale(axis int, node store.Node, attached bool) error {
	if err := o.prepare(attributes); err != nil {
		return err
	}
	scale, c := node.(*object), attrChanges{}
	if !attached {
		return c.commit(c.detach(o, scale, axis))
	}
	if isScale, err := o.isScale(); isScale || err != nil {
		return cmp.Or(err, errors.New("a scale cannot have scales of its own"))
	}
	return c.commit(c.attach(o, append(make([]store.Node, axis), scale)))
}

// attach adds a scale to each axis that has one in the list.
func (c attrChanges) attach(o *object, scales []store.Node) error {
	if !slices.ContainsFunc(scales, func(n store.Node) bool { return n != nil }) {
		return nil
	}
	lists, err := o.fullDimensionList()
	if err != nil {
		return err
	}
	users := map[*object][]axisRef{}
	for axis, node := range scales {
		scale, _ := node.(*object)
		if scale != nil && axis >= len(lists) {
			return fmt.Errorf("it has no axis %d", axis)
		}
		if scale == nil || slices.Contains(lists[axis], scale.addr) {
			continue
		}
		if isScale, err := scale.isScale(); !isScale {
			return cmp.Or(err, fmt.Errorf("the dataset for axis %d is not a dimension scale; create it with AsScale, or call MakeScale", axis))
		}
		if users[scale] == nil {
			if users[scale], err = scale.backReferences(); err != nil {
				return err
			}
		}
		lists[axis], users[scale] = append(lists[axis], scale.addr), append(users[scale], axisRef{o.addr, axis})
	}
	for scale, refs := range users {
		c.add(scale, o.f.referenceList(refs))
	}
	c.add(o, o.f.dimensionListAttr(lists))
	return nil
}

func (c attrChanges) detach(o, scale *object, axis int) error {
	lists, err := o.fullDimensionList()
	if err != nil {
		return err
	}
	i := slices.Index(lists[axis], scale.addr)
	if i < 0 {
		return fmt.Errorf("the scale is %w on axis %d", errkind.ErrNotFound, axis)
	}
	refs, err := scale.backReferences()
	lists[axis] = slices.Delete(lists[axis], i, i+1)
	c.add(o, o.f.dimensionListAttr(lists))
	c.add(scale, o.f.referenceList(slices.DeleteFunc(refs, func(r axisRef) bool { return r == axisRef{o.addr, axis} })))
	return err
}

// detachAll removes what the objects that stay say about a dataset that is lost.
func (o *object) detachAll(lost map[uint64]bool) error {
	lists, err := o.dimensionList()
	refs, refsErr := o.backReferences()
	if err = cmp.Or(err, refsErr); err != nil {
		return err
	}
	others := slices.Concat(lists...)
	for _, r := range refs {
		others = append(others, r.dataset)
	}
	slices.Sort(others)
	for _, addr := range slices.Compact(others) {
		other, err := o.f.object(addr)
		if err != nil || lost[addr] || other.kind != store.Dataset || other.exists() != nil || !other.isLinked() {
			continue
		}
		err = other.keepScales(func(addr uint64) (uint64, bool) { return addr, !lost[addr] }, other)
		if err != nil {
			return err
		}
	}
	return nil
}

// isLinked tells a live object from the remains of one that another program
// deleted without detaching it. A sound header proves nothing: its space can
// belong to values that were never written, or that happen to be a copy of it.
func (o *object) isLinked() bool {
	if o.draft != nil { // it was created here, or reached by a path and changed
		return true
	}
	if o.f.uncounted == nil {
		o.f.countLinks()
	}
	_, reached := o.f.uncounted[o.addr]
	return reached
}

// keepScales gives an object the scale attributes of from, with their
// references mapped or dropped.
func (o *object) keepScales(keep func(addr uint64) (uint64, bool), from *object) error {
	lists, err := from.fullDimensionList()
	refs, refsErr := from.backReferences()
	if err = cmp.Or(err, refsErr); err != nil {
		return err
	}
	c := attrChanges{}
	if len(slices.Concat(lists...)) > 0 {
		for axis, list := range lists {
			lists[axis] = nil
			for _, addr := range list {
				if addr, kept := keep(addr); kept {
					lists[axis] = append(lists[axis], addr)
				}
			}
		}
		c.add(o, o.f.dimensionListAttr(lists))
	}
	if len(refs) > 0 {
		var kept []axisRef
		for _, r := range refs {
			if addr, ok := keep(r.dataset); ok {
				kept = append(kept, axisRef{addr, r.axis})
			}
		}
		c.add(o, o.f.referenceList(kept))
	}
	return c.commit(nil)
}

// fullDimensionList has an entry for every axis.
func (o *object) fullDimensionList() ([][]uint64, error) {
	d, err := o.dataset()
	if err != nil {
		return nil, err
	}
	lists, err := o.dimensionList()
	return append(lists, make([][]uint64, len(d.space.Dims))...)[:len(d.space.Dims)], err
}

func (f *File) dimensionListAttr(lists [][]uint64) *member {
	if len(slices.Concat(lists...)) == 0 {
		return &member{name: attrDimensionList}
	}
	b := f.w.Buffer(16 * len(lists))
	for _, list := range lists {
		refs := f.w.Buffer(16)
		for _, addr := range list {
			refs.Addr(addr)
		}
		value.PutSequence(b, f.global, refs.B, len(list))
	}
	return f.newAttribute(attrDimensionList, value.SequenceOf(f.w.Sizes, value.ObjectReference(f.w.Sizes)), []int{len(lists)}, b.B)
}

// axisRef is one axis that a scale labels.
type axisRef struct {
	dataset uint64
	axis    int
}

func (f *File) referenceList(refs []axisRef) *member {
	if len(refs) == 0 {
		return &member{name: attrReferenceList}
	}
	t := &message.Datatype{Class: message.Compound, Size: 16, Members: []message.Member{
		{Name: "dataset", Type: value.ObjectReference(f.w.Sizes)},
		{Name: "dimension", Type: value.Integer(4, false), Offset: 8},
	}}
	b := f.w.Buffer(t.Size * len(refs))
	for _, r := range refs {
		b.Uint(r.dataset, 8)
		b.Uint(uint64(r.axis), 8)
	}
	return f.newAttribute(attrReferenceList, t, []int{len(refs)}, b.B)
}

func (o *object) backReferences() (refs []axisRef, err error) {
	m, err := o.member(attributes, attrReferenceList)
	if m == nil {
		return nil, err
	}
	t, space, err := o.f.attribute(m).describe()
	if err != nil {
		return nil, err
	}
	if t.Class != message.Compound || len(t.Members) != 2 || space.Count() > len(m.attr.Data)/t.Size ||
		t.Members[0].Type.Class != message.Reference || t.Members[1].Type.Class != message.Integer {
		return nil, errkind.Corruptf("attribute %s is not pairs of a reference and an integer", attrReferenceList)
	}
	ref, axis, d := t.Members[0], t.Members[1], o.f.decoder()
	low := axis.Offset // an axis number fits one byte
	if axis.Type.BigEndian {
		low += axis.Type.Size - 1
	}
	for pair := range slices.Chunk(m.attr.Data[:space.Count()*t.Size], t.Size) {
		target, err := d.Target(ref.Type, pair[ref.Offset:])
		if err != nil {
			return nil, err
		}
		refs = append(refs, axisRef{target.Addr, int(pair[low])})
	}
	return refs, nil
}
