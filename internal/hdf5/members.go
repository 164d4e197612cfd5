package hdf5

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/hdf5/btree"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/heap"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/store"
)

// family is links or attributes. Both are named messages that lie in the
// object header while they are few ("compact"), and after that in a fractal
// heap with a B-tree over the hashes of their names ("dense").
type family struct {
	index                int // into draft.changes
	message, info        header.Type
	orderSize            int
	byName, byOrder      int // B-tree record types
	idSize, idAt, hashAt int // within a record of the name index
	recordSize           int
}

var (
	links = &family{
		index: 0, message: header.Link, info: header.LinkInfo, orderSize: message.LinkOrderSize,
		byName: btree.LinkNames, byOrder: btree.LinkOrder, idSize: 7, idAt: 4, hashAt: 0, recordSize: 11,
	}
	attributes = &family{
		index: 1, message: header.Attribute, info: header.AttributeInfo, orderSize: message.AttributeOrderSize,
		byName: btree.AttributeNames, byOrder: btree.AttributeOrder, idSize: 8, idAt: 0, hashAt: 13, recordSize: 17,
	}
)

// member is one link or one attribute.
type member struct {
	name     string
	order    uint64
	message  header.Message
	link     message.Link
	attr     message.Attribute
	renumber bool
}

// decodeMember decodes a link or an attribute message, except for its name,
// which is returned as stored: a search passes over most names.
func (f *File) decodeMember(m header.Message) (member, []byte, error) {
	if m.Type == header.Link {
		link, err := message.DecodeLink(f.r.Sizes, m.Data)
		return member{order: link.Order, message: m, link: link}, []byte(link.Name), err
	}
	data, err := f.content(m)
	if err != nil {
		return member{}, nil, err
	}
	attr, err := message.DecodeAttribute(data)
	return member{order: uint64(m.Order), message: m, attr: attr}, attr.Name, err
}

func (o *object) info(fam *family) (message.Info, error) {
	m := o.header.Find(fam.info)
	if m == nil {
		info := message.CompactInfo()
		info.Tracked = fam == attributes && o.header.TracksOrder()
		return info, nil
	}
	return message.DecodeInfo(o.f.r.Sizes, m.Data, fam.orderSize)
}

// members lists a family in byte order of the names, with the changes that
// are not flushed. On an error it returns those it could read.
func (o *object) members(fam *family) ([]member, error) {
	if err := o.exists(); err != nil {
		return nil, err
	}
	return retry(o.f, func() ([]member, error) { return o.listMembers(fam) })
}

func (o *object) listMembers(fam *family) ([]member, error) {
	changes := o.changes(fam)
	var all []member
	err := o.stored(fam, nil, func(m member) {
		if _, changed := changes[m.name]; !changed {
			all = append(all, m)
		}
	})
	for m := range maps.Values(changes) {
		if m != nil {
			all = append(all, *m)
		}
	}
	byName := func(a, b member) int { return strings.Compare(a.name, b.name) }
	if !slices.IsSortedFunc(all, byName) {
		slices.SortFunc(all, byName)
	}
	return all, err
}

func (o *object) CreationOrder(ofLinks bool) ([]string, error) {
	fam := attributes
	if ofLinks {
		fam = links
	}
	info, err := o.info(fam)
	if err == nil && !info.Tracked {
		err = fmt.Errorf("the order of creation is %w: the program that wrote the file did not record it", store.ErrNotFound)
	}
	if err != nil {
		return nil, err
	}
	members, err := o.members(fam)
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.order, b.order) })
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.name
	}
	return names, err
}

// member finds one member by name, and returns nil if there is none.
func (o *object) member(fam *family, name string) (*member, error) {
	if err := o.exists(); err != nil {
		return nil, err
	}
	if m, changed := o.changes(fam)[name]; changed {
		return m, nil
	}
	return retry(o.f, func() (found *member, err error) {
		if err = o.stored(fam, []byte(name), func(m member) { found = &m }); found != nil {
			return found, nil // damage elsewhere does not hide it
		}
		return nil, err
	})
}

// stored visits the members that were last flushed: the one with the given
// name, or all if that is nil. It goes on past damage and reports the first.
func (o *object) stored(fam *family, name []byte, visit func(member)) error {
	if table := o.header.Find(header.SymbolTable); fam == links && table != nil && o.header.Find(header.LinkInfo) == nil {
		return o.f.symbolTable(table.Data, name, func(link store.Link) { visit(member{name: link.Name, link: message.Link{Link: link}}) })
	}
	offer := func(stored header.Message) error {
		m, storedName, err := o.f.decodeMember(stored)
		if err == nil && (name == nil || bytes.Equal(name, storedName)) {
			m.name = string(storedName)
			visit(m)
		}
		return err
	}
	info, err := o.info(fam)
	if err != nil {
		return err
	}
	if info.Heap != disk.Undefined {
		return o.f.dense(fam, info, name, offer)
	}
	for _, m := range o.header.Messages {
		if m.Type == fam.message {
			err = cmp.Or(err, offer(m))
		}
	}
	return err
}

// dense offers the messages whose name may be the given one, or all.
func (f *File) dense(fam *family, info message.Info, name []byte, offer func(header.Message) error) error {
	fractal, err := f.fractal(info.Heap)
	if err != nil {
		return err
	}
	tree, err := btree.OpenV2(f.r, info.ByName, fam.byName)
	if err != nil {
		return err
	}
	if tree.RecordSize != fam.recordSize {
		return store.Corruptf("B-tree at %#x has records of %d bytes", info.ByName, tree.RecordSize)
	}
	visit := func(record []byte) error {
		m, err := fam.messageOf(fractal, record)
		if err != nil {
			return err
		}
		return offer(m)
	}
	if name == nil {
		return tree.Each(visit)
	}
	hash := disk.Checksum(name)
	return tree.Search(func(record []byte) int {
		return cmp.Compare(binary.LittleEndian.Uint32(record[fam.hashAt:]), hash)
	}, visit)
}

// messageOf returns the message that a record of the name index stands for.
func (fam *family) messageOf(h *heap.Fractal, record []byte) (m header.Message, err error) {
	id := record[fam.idAt : fam.idAt+fam.idSize]
	if m.Type = fam.message; fam == attributes {
		m.Flags, m.Order = record[8], binary.LittleEndian.Uint16(record[9:])
	}
	if m.Flags&header.Shared != 0 {
		m.Data = message.SharedInHeap(id)
	} else {
		m.Data, err = h.Get(id)
	}
	return m, err
}
