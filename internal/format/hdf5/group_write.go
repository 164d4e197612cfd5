package hdf5

import (
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// netCDF-C changes a file only if every group in it numbers its links as they are
// created. So a new file does, and a new group does if its parent does.

// newGroup takes the settings of a template's root, if there is one.
func (f *File) newGroup(template *File) *object {
	h := header.New(f.emptyLinkInfo(true), groupInfo())
	if template != nil {
		h.CopySettings(template.root.header)
	}
	return f.newObject(store.Group, h, false)
}

func (o *object) newSubgroup() *object {
	return o.f.newObject(store.Group, header.New(o.f.emptyLinkInfo(o.ordersLinks()), groupInfo()), false)
}

func (f *File) emptyLinkInfo(ordered bool) header.Message {
	info := message.CompactInfo()
	info.Tracked = ordered
	return header.Message{Type: header.LinkInfo, Data: info.Encode(f.w.Sizes, links.orderSize)}
}

func (o *object) ordersLinks() bool {
	info, err := o.info(links)
	return err == nil && info.Tracked
}

// orderLinks makes the groups of a copy, whose links are not yet stored, number them.
func (o *object) orderLinks() {
	for e := range store.Walk(o, nil, -1) {
		if g, _ := e.Node.(*object); g != nil && g.kind == store.Group && !g.ordersLinks() {
			g.header.Set(o.f.emptyLinkInfo(true))
		}
	}
}
