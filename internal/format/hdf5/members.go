package hdf5

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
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

// decodeMember decodes a link or an attribute message into m, and reports whether
// it is the one wanted. A search passes over most, so they cost no memory.
func (f *File) decodeMember(stored header.Message, wanted wanted, m *member) (bool, error) {
	if stored.Type == header.Link {
		link, err := message.DecodeLink(f.r.Sizes, stored.Data)
		*m = member{name: link.Name, order: link.Order, message: stored, link: link}
		return err == nil && (wanted.all || wanted.name == link.Name), err
	}
	data, err := f.content(stored)
	if err != nil {
		return false, err
	}
	attr, err := message.DecodeAttribute(data)
	if err != nil || !wanted.all && wanted.name != string(attr.Name) {
		return false, err
	}
	if *m = (member{name: wanted.name, order: uint64(stored.Order), message: stored, attr: attr}); wanted.all {
		m.name = string(attr.Name)
	}
	return true, nil
}

// wanted is the member of one name, or all.
type wanted struct {
	name string
	all  bool
}

var everyMember = wanted{all: true}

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
	return list(o, fam, func(m *member) member { return *m }, func(m *member) string { return m.name })
}

// list is members for callers that need only a part of each.
func list[T any](o *object, fam *family, part func(*member) T, name func(*T) string) ([]T, error) {
	if err := o.exists(); err != nil {
		return nil, err
	}
	return retry(o.f, func() ([]T, error) {
		changes := o.changes(fam)
		all := make([]T, 0, len(changes)+o.likely(fam))
		var current member
		err := o.stored(fam, everyMember, &current, func() {
			if _, changed := changes[current.name]; !changed {
				all = append(all, part(&current))
			}
		})
		for _, m := range changes {
			if m != nil {
				all = append(all, part(m))
			}
		}
		sortByName(all, name)
		return all, err
	})
}

// likely guesses how many members are stored.
func (o *object) likely(fam *family) (n int) {
	const inTable = 12
	for _, m := range o.header.Messages {
		if m.Type == fam.message {
			n++
		} else if m.Type == header.SymbolTable && fam == links {
			n += inTable
		}
	}
	return n
}

// sortByName moves each item once, since they are large.
func sortByName[T any](items []T, name func(*T) string) {
	sorted := true
	for i := 1; i < len(items) && sorted; i++ {
		sorted = name(&items[i-1]) <= name(&items[i])
	}
	if sorted {
		return
	}
	type key struct {
		name string
		from int
	}
	keys := make([]key, len(items))
	for i := range items {
		keys[i] = key{name(&items[i]), i}
	}
	slices.SortFunc(keys, func(a, b key) int { return strings.Compare(a.name, b.name) })
	for start := range keys { // each cycle of the permutation in turn
		first, to := items[start], start
		for from := keys[to].from; from != start; to, from = from, keys[from].from {
			items[to], keys[to].from = items[from], to
		}
		items[to], keys[to].from = first, to
	}
}

func (o *object) CreationOrder(ofLinks bool) ([]string, error) {
	fam := attributes
	if ofLinks {
		fam = links
	}
	info, err := o.info(fam)
	if err == nil && !info.Tracked {
		err = fmt.Errorf("the order of creation is %w: the program that wrote the file did not record it", errkind.ErrNotFound)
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
	var m member
	if found, err := o.find(fam, name, &m); !found {
		return nil, err
	}
	own := m // so that only a member that exists takes memory
	return &own, nil
}

// find is member into the caller's memory.
func (o *object) find(fam *family, name string, into *member) (bool, error) {
	if err := o.exists(); err != nil {
		return false, err
	}
	if m, changed := o.changes(fam)[name]; changed {
		if m != nil {
			*into = *m
		}
		return m != nil, nil
	}
	return retry(o.f, func() (found bool, err error) {
		var current member
		if err = o.stored(fam, wanted{name: name}, &current, func() { *into, found = current, true }); found {
			return true, nil // damage elsewhere does not hide it
		}
		return false, err
	})
}

// stored decodes into m each wanted member that was last flushed, and calls
// visit. It goes on past damage and reports the first.
func (o *object) stored(fam *family, w wanted, m *member, visit func()) error {
	if fam == links {
		if table := o.header.Find(header.SymbolTable); table != nil && o.header.Find(header.LinkInfo) == nil {
			return o.f.symbolTable(table.Data, w.bytes(), func(link store.Link) {
				*m = member{name: link.Name, link: message.Link{Link: link}}
				visit()
			})
		}
	}
	offer := func(stored header.Message) error {
		isWanted, err := o.f.decodeMember(stored, w, m)
		if isWanted {
			visit()
		}
		return err
	}
	info, err := o.info(fam)
	if err != nil {
		return err
	}
	if info.Heap != disk.Undefined {
		return o.f.dense(fam, info, w.bytes(), offer)
	}
	for _, stored := range o.header.Messages {
		if stored.Type != fam.message {
			continue
		}
		if failure := offer(stored); err == nil {
			err = failure
		}
	}
	return err
}

// bytes returns the name, or nil for all.
func (w wanted) bytes() []byte {
	if w.all {
		return nil
	}
	return []byte(w.name)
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
		return errkind.Corruptf("B-tree at %#x has records of %d bytes", info.ByName, tree.RecordSize)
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
