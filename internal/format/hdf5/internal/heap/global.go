package heap

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// GlobalID names an object in a global heap collection (specification,
// section III.E).
type GlobalID struct {
	Addr  uint64
	Index uint32
}

// DecodeGlobalID reads an ID.
func DecodeGlobalID(c *disk.Cursor) GlobalID { return GlobalID{c.Addr(), c.U32()} }

// Encode appends the ID.
func (id GlobalID) Encode(b *disk.Buffer) {
	b.Addr(id.Addr)
	b.U32(id.Index)
}

// minCollection is the smallest collection that libhdf5 accepts.
const minCollection = 4096

// prefixSize is the size of a collection's header, and of each object's.
func prefixSize(s disk.Sizes) int { return disk.Align(8+s.Length, 8) }

// collection holds objects by index. Absent ones are nil.
type collection [][]byte

// Global is all the global heap collections of a file.
type Global struct {
	Reader *disk.Reader
	Writer *disk.Writer // nil for a file that is only read
	// Salvage reads what is left of a damaged collection, where otherwise all of it fails.
	Salvage bool

	open, closing *draft
}

// Get returns an object. Its bytes are shared and must not be changed.
func (g *Global) Get(id GlobalID) ([]byte, error) {
	objects, err := g.collection(id.Addr)
	if err != nil {
		return nil, err
	}
	if int(id.Index) >= len(objects) || objects[id.Index] == nil {
		return nil, errkind.Corruptf("global heap at %#x has no object %d", id.Addr, id.Index)
	}
	return objects[id.Index], nil
}

func (g *Global) collection(addr uint64) (collection, error) {
	for _, d := range []*draft{g.open, g.closing} {
		if d != nil && d.Addr == addr {
			return d.objects, nil
		}
	}
	return pagecache.Passing(g.Reader.Reader, pagecache.Key{Addr: addr}, func() (collection, int, error) {
		if g.Salvage {
			objects, size, err := salvageCollection(g.Reader, addr)
			return objects, size + 24*len(objects), err
		}
		objects, size, _, err := readCollection(g.Reader, addr)
		return objects, size + 24*len(objects), err
	})
}

// readCollection also returns the collection's size, and where the free space
// that ends it begins, or 0.
func readCollection(r *disk.Reader, addr uint64) (objects collection, size, used int, err error) {
	const what = "global heap"
	prefix := prefixSize(r.Sizes)
	c := r.At(what, addr, prefix)
	c.Signature("GCOL")
	c.Version(1, 1)
	c.Skip(3)
	size = c.Len()
	if c.Err() != nil {
		return nil, 0, 0, c.Err()
	}
	c = r.At(what, addr, size)
	c.Skip(prefix)
	objects = make(collection, 0, min(c.Left()/(prefix+16), 1<<12))
	for c.Left() >= prefix {
		index := c.U16()
		c.Skip(6) // a reference count that nothing uses
		n := c.Len()
		c.Skip(prefix - 8 - r.Length)
		if index == 0 { // free space, whose size includes its prefix
			if n < prefix {
				break
			}
			if n-prefix == c.Left() {
				used = size - n
			}
			c.Skip(min(n-prefix, c.Left()))
			continue
		}
		if index >= len(objects) {
			objects = append(objects, make(collection, index+1-len(objects))...)
		}
		objects[index] = c.Take(n)
		c.Skip(min(-n&7, c.Left()))
	}
	return objects, size, used, c.Err()
}
