package hdf5

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// writeMembers brings a family's changes into the header or into its dense storage.
func (o *object) writeMembers(fam *family) error {
	// libhdf5 finds the attributes in a version 2 header only through their
	// info message, which a converted version 1 header lacks.
	lacksInfo := fam == attributes && o.header.Find(fam.message) != nil && o.header.Find(fam.info) == nil
	if len(o.changes(fam)) == 0 && !lacksInfo {
		return nil
	}
	info, err := o.info(fam)
	if err != nil {
		return err
	}
	if o.worthUpdating(fam, info) {
		err = o.updateDense(fam, &info)
	} else {
		err = o.rewriteMembers(fam, &info)
	}
	o.draft.changes[fam.index] = nil
	o.header.Set(header.Message{Type: fam.info, Data: info.Encode(o.f.w.Sizes, fam.orderSize)})
	return err
}

// rewriteMembers stores a whole family anew.
func (o *object) rewriteMembers(fam *family, info *message.Info) error {
	members, err := list(o, fam, func(m *member) *member {
		if o.changes(fam)[m.name] == m { // a change, which is done with afterwards
			return m
		}
		own := *m
		return &own
	}, func(m **member) string { return (*m).name })
	if err != nil {
		return err
	}
	if ordersRunOut(fam, *info, len(o.changes(fam))) {
		info.NextOrder = 0
		for i := range members {
			members[i].renumber = true
		}
	}
	o.encodeMembers(fam, info, members)

	limit := o.header.MaxCompactAttrs()
	if fam == links {
		if o.header.Find(header.GroupInfo) == nil { // it was a symbol table
			o.header.Set(groupInfo())
		}
		o.header.Remove(header.SymbolTable)
		limit = message.MaxCompactLinks(o.header.Find(header.GroupInfo).Data)
	}
	o.header.Remove(fam.message)
	o.f.w.Retire(o.f.denseExtents(fam, *info)...)
	info.Heap, info.ByName, info.ByOrder = disk.Undefined, disk.Undefined, disk.Undefined
	if len(members) > limit || slices.ContainsFunc(members, func(m *member) bool { return len(m.message.Data) > header.MaxMessage }) {
		o.f.buildDense(fam, info, members)
		return nil
	}
	for _, m := range members {
		o.header.Messages = append(o.header.Messages, m.message)
	}
	return nil
}

// ordersRunOut reports whether n more attributes would overflow their numbering.
func ordersRunOut(fam *family, info message.Info, n int) bool {
	return info.Tracked && fam == attributes && info.NextOrder+uint64(n) >= math.MaxUint16
}

func groupInfo() header.Message {
	return header.Message{Type: header.GroupInfo, Flags: header.Constant, Data: message.DefaultGroupInfo()}
}

// encodeMembers gives a message to each member that has none, and leaves the
// members in order of creation where that is tracked.
func (o *object) encodeMembers(fam *family, info *message.Info, members []*member) {
	if info.Tracked {
		slices.SortFunc(members, func(a, b *member) int { return cmp.Compare(a.order, b.order) })
	}
	for _, m := range members {
		if info.Tracked && (m.message.Data == nil || m.renumber) {
			m.order, m.message.Order = info.NextOrder, uint16(info.NextOrder)
			info.NextOrder++
		} else if m.message.Data == nil {
			m.order = 0
		}
		switch m.message.Type = fam.message; {
		case m.message.Data != nil:
		case fam == links:
			m.link.Order, m.link.HasOrder = m.order, info.Tracked
			m.message.Data = m.link.Encode(o.f.w.Sizes)
		default:
			m.message.Data = m.attr.Encode()
		}
	}
}
