package hdf5

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/hdf5/btree"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/heap"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
)

// writeMembers brings a family's changes into the header, writing dense
// storage where the header cannot hold the members.
func (o *object) writeMembers(fam *family) error {
	state, w := &o.draft.families[fam.index], o.f.w
	// libhdf5 finds the attributes in a version 2 header only through their
	// info message, which a converted version 1 header lacks.
	lacksInfo := fam == attributes && o.header.Find(fam.message) != nil && o.header.Find(fam.info) == nil
	if len(state.changes) == 0 && !lacksInfo {
		return nil
	}
	info, err := o.info(fam)
	if err != nil {
		return err
	}
	members, err := o.members(fam)
	if err != nil {
		return err
	}
	o.encodeMembers(fam, &info, members)

	limit := o.header.MaxCompactAttrs()
	if fam == links {
		if o.header.Find(header.GroupInfo) == nil { // it was a symbol table
			o.header.Set(groupInfo())
		}
		o.header.Remove(header.SymbolTable)
		limit = message.MaxCompactLinks(o.header.Find(header.GroupInfo).Data)
	}
	o.header.Remove(fam.message)
	w.Retire(state.extents...)
	state.changes, state.extents = nil, nil
	info.Heap, info.ByName, info.ByOrder = disk.Undefined, disk.Undefined, disk.Undefined
	if len(members) > limit || slices.ContainsFunc(members, func(m member) bool { return len(m.message.Data) > header.MaxMessage }) {
		state.extents = w.Track(func() { o.f.writeDense(fam, &info, members) })
	} else {
		for _, m := range members {
			o.header.Messages = append(o.header.Messages, m.message)
		}
	}
	o.header.Set(header.Message{Type: fam.info, Data: info.Encode(w.Sizes, fam.orderSize)})
	return nil
}

func groupInfo() header.Message {
	return header.Message{Type: header.GroupInfo, Flags: header.Constant, Data: message.DefaultGroupInfo()}
}

// encodeMembers gives a message to each member that has none, and leaves the
// members in order of creation where that is tracked.
func (o *object) encodeMembers(fam *family, info *message.Info, members []member) {
	if info.Tracked {
		slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.order, b.order) })
	}
	renumber := info.Tracked && fam == attributes && info.NextOrder+uint64(len(members)) >= math.MaxUint16
	if renumber {
		info.NextOrder = 0
	}
	for i := range members {
		m := &members[i]
		if info.Tracked && (m.message.Data == nil || renumber) {
			m.order, m.message.Order = info.NextOrder, uint16(info.NextOrder)
			info.NextOrder++
		}
		switch m.message.Type = fam.message; {
		case m.message.Data != nil:
		case fam == links:
			m.message.Data = message.Link{Link: m.link, Order: m.order, HasOrder: info.Tracked}.Encode(o.f.w.Sizes)
		default:
			m.message.Data = m.attr.Encode()
		}
	}
}

// writeDense writes the heap and the indexes of a family, and points info to them.
func (f *File) writeDense(fam *family, info *message.Info, members []member) {
	type entry struct {
		*member
		id   []byte
		hash uint32
	}
	entries := make([]entry, len(members))
	var objects [][]byte
	for i, m := range members {
		entries[i] = entry{member: &members[i], hash: disk.Checksum([]byte(m.name))}
		if m.message.Flags&header.Shared != 0 {
			entries[i].id = m.message.Data[2:][:fam.idSize]
		} else {
			objects = append(objects, m.message.Data)
		}
	}
	var ids [][]byte
	info.Heap, ids = heap.BuildFractal(f.w, fam.idSize, objects)
	for i := range entries {
		if entries[i].id == nil {
			entries[i].id, ids = ids[0], ids[1:]
		}
	}

	index := func(recordType int, order func(a, b entry) int) uint64 {
		const nodeSize = 512
		slices.SortFunc(entries, order)
		records := make([][]byte, len(entries))
		b := f.w.Buffer(32)
		for i, e := range entries {
			switch b.B = b.B[:0]; recordType {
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
			records[i] = bytes.Clone(b.B)
		}
		return btree.BuildV2(f.w, recordType, nodeSize, len(b.B), records)
	}
	info.ByName = index(fam.byName, func(a, b entry) int { return cmp.Or(cmp.Compare(a.hash, b.hash), strings.Compare(a.name, b.name)) })
	if info.Indexed {
		info.ByOrder = index(fam.byOrder, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	}
}
