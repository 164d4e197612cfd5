package hdf5

import (
	"bytes"
	"encoding/binary"
	"sort"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func (o *object) Links() ([]store.Link, error) {
	return list(o, links, func(m *member) store.Link { return m.link.Link }, func(l *store.Link) string { return l.Name })
}

func (o *object) Link(name string) (store.Link, bool, error) {
	var m member
	found, err := o.find(links, name, &m)
	return m.link.Link, found, err
}

func (o *object) Open(link store.Link) (store.Node, error) {
	if link.Kind == store.ExternalLink {
		other, err := o.f.neighbour(link.File)
		if err != nil {
			return nil, err
		}
		return other.root, nil
	}
	target, err := o.f.object(link.ID)
	if err == nil {
		err = target.exists()
	}
	if err != nil {
		return nil, err
	}
	return target, nil
}

// symbolTable visits the links of a group in the format before HDF5 1.8: a
// B-tree over nodes of entries, with the names in a local heap. It visits the
// link with the given name, or all if that is nil.
func (f *File) symbolTable(data, name []byte, visit func(store.Link)) error {
	c := f.r.Cursor(data, "symbol table", disk.Undefined)
	tree := btree.V1{Reader: f.r, Root: c.Addr(), Type: btree.GroupNodes, KeySize: f.r.Length}
	heapAddr := c.Addr()
	if c.Err() != nil {
		return c.Err()
	}
	names, err := heap.OpenLocal(f.r, heapAddr)
	if err != nil {
		return err
	}
	if name == nil {
		return tree.Each(func(_ []byte, node uint64) error { return f.symbolNode(node, names, nil, visit) })
	}
	// The key to the right of a child is the last name in it.
	key, node, err := tree.Find(func(keys [][]byte) int {
		return sort.Search(len(keys)-1, func(i int) bool {
			last, err := names.Text(f.r.Cursor(keys[i+1], "", disk.Undefined).Uint(f.r.Length))
			c.Fail(err)
			return bytes.Compare(last, name) >= 0
		})
	})
	if c.Fail(err); key == nil || c.Err() != nil {
		return c.Err()
	}
	return f.symbolNode(node, names, name, visit)
}

// symbol is an entry of a symbol table node. Its texts lie in the group's heap.
type symbol struct {
	nameAt, target uint64 // of a soft link, the target is the place of a text
	soft           bool
}

const symbolNodeName, symbolNodePrefix = "symbol table node", 8

// symbolCount returns the number of entries in a node, and its size.
func (f *File) symbolCount(addr uint64) (count, size int, err error) {
	c := f.r.At(symbolNodeName, addr, symbolNodePrefix)
	c.Signature("SNOD")
	c.Version(1, 1)
	c.Skip(1)
	count = c.U16()
	return count, symbolNodePrefix + count*(f.r.Length+f.r.Offset+24), c.Err()
}

func decodeSymbol(c *disk.Cursor) symbol {
	const cachesSoftLink = 2
	s := symbol{nameAt: c.Uint(c.Length), target: c.Addr(), soft: uint32(c.Uint(8)) == cachesSoftLink}
	if scratch := c.Take(16); s.soft && scratch != nil {
		s.target = uint64(binary.LittleEndian.Uint32(scratch))
	}
	return s
}

func (s symbol) link(names heap.Local) (store.Link, error) {
	name, err := names.Text(s.nameAt)
	link := store.Link{Name: string(name), Kind: store.HardLink, ID: s.target}
	if err == nil {
		err = message.CheckLinkName(link.Name)
	}
	if err == nil && s.soft {
		name, err = names.Text(s.target)
		link.Kind, link.ID, link.Target = store.SoftLink, 0, string(name)
	}
	return link, err
}

func (f *File) symbolNode(addr uint64, names heap.Local, only []byte, visit func(store.Link)) error {
	count, size, err := f.symbolCount(addr)
	if err != nil {
		return err
	}
	c := f.r.At(symbolNodeName, addr, size)
	c.Skip(symbolNodePrefix)
	damage := f.r.Cursor(nil, symbolNodeName, addr)
	for range count {
		s := decodeSymbol(c)
		if c.Err() != nil {
			return c.Err()
		}
		if only != nil {
			if name, err := names.Text(s.nameAt); err == nil && !bytes.Equal(name, only) {
				continue
			}
		}
		link, err := s.link(names)
		if damage.Fail(err); err == nil {
			visit(link)
		}
	}
	return damage.Err()
}
