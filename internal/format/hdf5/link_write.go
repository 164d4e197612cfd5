package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Create first does everything that can fail, which touches only unused
// space, and then links the new objects in.
func (o *object) Create(chain []store.NewNode) (store.Node, error) {
	if err := o.prepare(links); err != nil {
		return nil, err
	}
	f, last := o.f, chain[len(chain)-1]
	groups, attrs := make([]*object, len(chain)-1), attrChanges{}
	for i := range groups {
		groups[i] = o.newSubgroup()
		if err := groups[i].startWith(chain[i].Attrs, attrs); err != nil {
			return nil, err
		}
	}
	link, target, err := o.prepareLast(last, len(groups) == 0, attrs)
	if err = cmp.Or(err, attrs.prepare()); err != nil {
		return nil, err
	}

	parent := o
	for i, g := range groups {
		f.adopt(g)
		parent.link(chain[i].Name, hardLink(g))
		parent = g
	}
	if target != nil && !target.draft.onDisk {
		f.adopt(target)
	}
	parent.link(last.Name, link)
	attrs.apply()
	if last.From != nil {
		return nil, last.From.Group.(*object).finishMove(last.From.Name, parent, target)
	}
	switch {
	case target == nil:
		return nil, nil
	case target.draft.onDisk: // before its other link can go
		return target, f.Flush()
	}
	return target, nil
}

func hardLink(o *object) message.Link {
	return message.Link{Link: store.Link{Kind: store.HardLink, ID: o.addr}}
}

func (o *object) link(name string, link message.Link) {
	link.Name = name
	o.change(links, name, &member{name: name, link: link})
}

// prepareLast makes what ends a chain, which is directly in o or in a new group.
// There is no object for a link that is not a hard one.
func (o *object) prepareLast(n store.NewNode, direct bool, attrs attrChanges) (link message.Link, target *object, err error) {
	f := o.f
	switch {
	case n.From != nil:
		return o.prepareMove(n.From.Group.(*object), n.From.Name, direct)
	case n.Link != nil && len(n.Link.File)+len(n.Link.Target) > math.MaxUint16-3:
		return link, nil, errkind.Limitf("a link's target of more than 64 KiB")
	case n.Link != nil:
		return message.Link{Link: *n.Link}, nil, nil
	case n.SameAs != nil:
		target = n.SameAs.(*object)
		err = target.retain()
	case n.CopyOf != nil:
		if target, err = f.copyTree(n.CopyOf.(*object), nil); err == nil && o.ordersLinks() {
			target.orderLinks()
		}
	case n.Data != nil:
		target, err = f.newDataset(n.Name, n.Data, attrs)
	default:
		target = o.newSubgroup()
	}
	if err == nil {
		err = target.startWith(n.Attrs, attrs)
	}
	if err != nil {
		return link, nil, err
	}
	return hardLink(target), target, nil
}

// retain counts one more link to an object, durably before that link can be.
func (o *object) retain() error {
	if err := o.prepare(nil); err != nil {
		return err
	}
	o.header.SetLinks(o.header.Links() + 1)
	if o.touch(); o.draft.onDisk {
		return o.f.Flush()
	}
	return nil
}

// A move within one group is one change of that group. Between groups it takes
// three flushes, so that a crash leaves the object under one of its names or
// both: count a further link, add it, and remove the old one.
func (o *object) prepareMove(from *object, name string, direct bool) (link message.Link, target *object, err error) {
	if err := from.prepare(links); err != nil {
		return link, nil, err
	}
	m, err := from.member(links, name)
	if m == nil {
		return link, nil, fmt.Errorf("%q %w", name, orNotFound(err))
	}
	if m.link.Kind != store.HardLink || from == o && direct {
		return m.link, nil, nil
	}
	if target, err = o.f.object(m.link.ID); err != nil {
		return link, nil, err
	}
	for e := range store.Walk(target, nil, -1) {
		if e.Node == store.Node(o) {
			return link, nil, errors.New("a group cannot move into itself")
		}
	}
	return m.link, target, target.retain()
}

func (o *object) finishMove(name string, to, target *object) error {
	if to != o && (target == nil && o.draft.onDisk || target != nil && target.draft.onDisk) {
		if err := o.f.Flush(); err != nil {
			return err
		}
	}
	if o.change(links, name, nil); target != nil {
		target.release()
	}
	return nil
}

func (o *object) Unlink(name string) error {
	if err := o.prepare(links); err != nil {
		return err
	}
	m, err := o.member(links, name)
	if m == nil {
		return fmt.Errorf("%q %w", name, orNotFound(err))
	}
	if o.f.uncounted == nil && o.f.leadsToForeign(m.link.Link) {
		o.f.countLinks()
	}
	o.f.bury(o.f.lose(m.link.Link))
	o.change(links, name, nil)
	return o.f.w.Err()
}

// leadsToForeign reports whether another writer created a link's target, or anything below it.
func (f *File) leadsToForeign(link store.Link) bool {
	if link.Kind != store.HardLink {
		return false
	}
	target, err := f.object(link.ID)
	if err != nil {
		return false
	}
	for e := range store.Walk(target, nil, -1) {
		if o, _ := e.Node.(*object); o != nil && !o.header.Own() {
			return true
		}
	}
	return false
}

// countLinks finds the links that other writers did not count, and has an entry for
// each object that a path leads to. It reads every header that it can, and unlike
// a walk keeps none of them.
func (f *File) countLinks() {
	excess := map[uint64]int{f.root.addr: 1} // the superblock counts as a link
	for queue := []uint64{f.root.addr}; len(queue) > 0; queue = queue[1:] {
		o := f.objects[queue[0]]
		if o == nil {
			if o, _ = f.readObject(queue[0]); o == nil {
				continue
			}
		}
		if excess[o.addr] -= max(o.header.Links(), 1); o.draft != nil {
			excess[o.addr] += o.draft.released
		}
		if o.kind != store.Group {
			continue
		}
		members, _ := o.Links()
		for _, link := range members {
			if link.Kind != store.HardLink {
				continue
			}
			if _, met := excess[link.ID]; !met {
				queue = append(queue, link.ID)
			}
			excess[link.ID]++
		}
	}
	f.uncounted = excess
}

// release counts one link less to a prepared object, and reports whether any is left.
func (o *object) release() bool {
	if o.f.uncounted[o.addr] > 0 {
		o.f.uncounted[o.addr]--
		return true
	}
	if o.header.Links()-o.draft.released <= 1 {
		return false
	}
	if o.draft.onDisk {
		o.draft.released++
		o.f.released = append(o.f.released, o)
	} else {
		o.header.SetLinks(o.header.Links() - 1)
	}
	return true
}

// lose releases the target of a link and returns the objects that no link leads
// to any more. What is damaged is passed over: it only keeps its space.
func (f *File) lose(link store.Link) (lost []*object) {
	seen := map[*object]bool{}
	for queue := []store.Link{link}; len(queue) > 0; queue = queue[1:] {
		if queue[0].Kind != store.HardLink {
			continue
		}
		o, err := f.object(queue[0].ID)
		if err != nil || o == f.root && o.header.Links() <= 1 || seen[o] || o.prepare(nil) != nil || o.release() {
			continue
		}
		if seen[o], lost = true, append(lost, o); o.kind == store.Group {
			members, _ := o.Links()
			queue = append(queue, members...)
		}
	}
	return lost
}

// bury detaches lost objects from the scales that stay, and frees their space.
// Other writers do not all count links, so only what we created is freed.
func (f *File) bury(lost []*object) {
	isLost := map[uint64]bool{}
	for _, o := range lost {
		isLost[o.addr] = true
	}
	for _, o := range lost {
		if o.kind == store.Dataset && o.detachAll(isLost) != nil || !o.header.Own() {
			continue
		}
		if f.w.Drop(o.extents()...); o.draft.onDisk {
			f.w.DropAnchor(o.addr)
		}
	}
	for _, o := range lost {
		if o.data != nil {
			o.data.forgetEdits()
		}
		o.draft.gone = true
	}
}

// extents returns an object's space, as far as it can be read. The anchor is
// left out, so that its address is never that of another object.
func (o *object) extents() []disk.Extent {
	extents := o.header.Blocks()
	for _, fam := range []*family{links, attributes} {
		if info, err := o.info(fam); err == nil {
			extents = append(extents, o.f.denseExtents(fam, info)...)
		}
	}
	if d, err := o.dataset(); err == nil && d.layout.Class == message.Contiguous {
		extents = append(extents, disk.Extent{Addr: d.layout.Addr, Size: d.layout.Size})
	} else if err == nil && d.layout.Class == message.Chunked {
		if chunks, index, err := d.allChunks(); err == nil {
			extents = append(extents, index...)
			for _, c := range chunks {
				extents = append(extents, c.Extent())
			}
		}
	}
	return extents
}

func (f *File) newObject(kind store.Kind, h *header.Header, grows bool) *object {
	return &object{f: f, kind: kind, header: h, addr: h.Allocate(f.w, grows), draft: &draft{}}
}

// adopt makes a new object part of the file.
func (f *File) adopt(o *object) {
	f.objects[o.addr] = o
	o.touch()
}
