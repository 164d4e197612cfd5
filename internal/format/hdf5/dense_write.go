package hdf5

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// placed is a member with its place in dense storage.
type placed struct {
	*member
	id   []byte
	hash uint32
}

// place stores the messages of members through put, which returns their IDs.
func place(fam *family, members []*member, put func(objects [][]byte) [][]byte) []placed {
	entries := make([]placed, len(members))
	objects := make([][]byte, 0, len(members))
	for i, m := range members {
		entries[i] = placed{member: m, hash: disk.Checksum([]byte(m.name))}
		if m.message.Flags&header.Shared != 0 {
			entries[i].id = m.message.Data[2:][:fam.idSize]
		} else {
			objects = append(objects, m.message.Data)
		}
	}
	ids := put(objects)
	for i := range entries {
		if entries[i].id == nil && len(ids) > 0 {
			entries[i].id, ids = ids[0], ids[1:]
		}
	}
	return entries
}

func (e placed) record(fam *family, recordType int) []byte {
	b := disk.Sizes{}.Buffer(24)
	switch recordType {
	case btree.LinkNames:
		b.U32(e.hash)
	case btree.LinkOrder:
		b.Uint(e.order, 8)
	}
	if b.Bytes(e.id); fam == attributes {
		b.U8(int(e.message.Flags))
		b.U32(uint32(e.order))
	}
	if recordType == btree.AttributeNames {
		b.U32(e.hash)
	}
	return b.B
}

// buildDense writes the heap and the indexes of a family, and points info to them.
func (f *File) buildDense(fam *family, info *message.Info, members []*member) {
	entries := place(fam, members, func(objects [][]byte) (ids [][]byte) {
		info.Heap, ids = heap.BuildFractal(f.w, fam.idSize, objects)
		return ids
	})
	index := func(recordType int, order func(a, b placed) int) uint64 {
		const nodeSize = 512
		slices.SortFunc(entries, order)
		records := make([][]byte, len(entries))
		for i, e := range entries {
			records[i] = e.record(fam, recordType)
		}
		return btree.BuildV2(f.w, recordType, nodeSize, len(records[0]), records)
	}
	info.ByName = index(fam.byName, func(a, b placed) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return strings.Compare(a.name, b.name)
	})
	if info.Indexed {
		info.ByOrder = index(fam.byOrder, func(a, b placed) int { return cmp.Compare(a.order, b.order) })
	}
}

// worthUpdating reports whether to change dense storage rather than build it
// anew. An update leaves deleted members in the heap and puts new ones apart,
// so once those make up much of it a new one is due. That keeps the average
// cost of a change constant.
func (o *object) worthUpdating(fam *family, info message.Info) bool {
	const few = 128
	changes := len(o.changes(fam))
	if info.Heap == disk.Undefined || ordersRunOut(fam, info, changes) || info.Indexed && info.ByOrder == disk.Undefined {
		return false
	}
	h, err := o.f.fractal(info.Heap)
	if err != nil {
		return false
	}
	tree, err := btree.OpenV2(o.f.r, info.ByName, fam.byName)
	if err != nil {
		return false
	}
	managed, huge := h.Counts()
	n := tree.Len()
	return n >= few && changes < n/4 && huge < n/2 && managed+huge < 2*n && tree.RecordSize == fam.recordSize && h.Extensible(changes)
}

// denseEditor changes the indexes of one family.
type denseEditor struct {
	*object
	fam             *family
	heap            *heap.Fractal
	byName, byOrder *btree.V2Editor   // the second is nil if there is no such index
	added           map[string]string // names by heap ID, which the heap does not show yet
	err             error
}

func (o *object) updateDense(fam *family, info *message.Info) error {
	e := &denseEditor{object: o, fam: fam, added: map[string]string{}}
	e.heap, e.err = o.f.fractal(info.Heap)
	if e.byName = e.open(info.ByName, fam.byName); info.Indexed {
		e.byOrder = e.open(info.ByOrder, fam.byOrder)
	}
	var members []*member
	for _, name := range slices.Sorted(maps.Keys(o.changes(fam))) {
		var old member
		e.fail(o.stored(fam, wanted{name: name}, &old, func() { e.put(placed{member: &old, hash: disk.Checksum([]byte(name))}) }))
		if m := o.changes(fam)[name]; m != nil {
			members = append(members, m)
		}
	}
	if e.err != nil {
		return e.err
	}
	o.encodeMembers(fam, info, members)
	for _, entry := range place(fam, members, func(objects [][]byte) (ids [][]byte) {
		ids, e.err = e.heap.Add(o.f.w, objects)
		return ids
	}) {
		e.added[string(entry.id)] = entry.name
		e.put(entry)
	}
	if e.err != nil {
		return e.err
	}
	if info.ByName = e.byName.Commit(o.f.w); e.byOrder != nil {
		info.ByOrder = e.byOrder.Commit(o.f.w)
	}
	return nil
}

func (e *denseEditor) fail(err error) { e.err = cmp.Or(e.err, err) }

func (e *denseEditor) open(addr uint64, recordType int) *btree.V2Editor {
	tree, err := btree.OpenV2(e.f.r, addr, recordType)
	if e.fail(err); err != nil {
		return nil
	}
	return tree.Edit()
}

// put adds an entry to the indexes, or removes one that has no ID.
func (e *denseEditor) put(entry placed) {
	if e.err != nil {
		return
	}
	var byName, byOrder []byte
	if entry.id != nil {
		byName, byOrder = entry.record(e.fam, e.fam.byName), entry.record(e.fam, e.fam.byOrder)
	}
	e.fail(e.byName.Put(func(record []byte) int {
		if order := cmp.Compare(binary.LittleEndian.Uint32(record[e.fam.hashAt:]), entry.hash); order != 0 {
			return order
		}
		return strings.Compare(e.nameOf(record), entry.name)
	}, byName))
	if e.byOrder == nil {
		return
	}
	e.fail(e.byOrder.Put(func(record []byte) int {
		c, width := e.f.r.Cursor(record, "creation order index", disk.Undefined), 8
		if e.fam == attributes {
			c.Skip(e.fam.idSize + 1)
			width = 4
		}
		return cmp.Compare(c.Uint(width), entry.order)
	}, byOrder))
}

func (e *denseEditor) nameOf(record []byte) string {
	if name, isNew := e.added[string(record[e.fam.idAt:e.fam.idAt+e.fam.idSize])]; isNew {
		return name
	}
	stored, err := e.fam.messageOf(e.heap, record)
	if e.fail(err); err != nil {
		return ""
	}
	var m member
	_, err = e.f.decodeMember(stored, everyMember, &m)
	e.fail(err)
	return m.name
}

// denseExtents returns the space of dense storage, or none if it is damaged.
func (f *File) denseExtents(fam *family, info message.Info) []disk.Extent {
	if info.Heap == disk.Undefined {
		return nil
	}
	h, err := f.fractal(info.Heap)
	if err != nil {
		return nil
	}
	extents, err := h.Extents()
	for recordType, addr := range map[int]uint64{fam.byName: info.ByName, fam.byOrder: info.ByOrder} {
		if addr == disk.Undefined || err != nil {
			continue
		}
		var tree *btree.V2
		var nodes []disk.Extent
		if tree, err = btree.OpenV2(f.r, addr, recordType); err == nil {
			nodes, err = tree.Extents()
		}
		extents = append(extents, nodes...)
	}
	if err != nil {
		return nil
	}
	return extents
}
