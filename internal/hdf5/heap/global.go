package heap

import (
	"math"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/store"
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

// Global is all the global heap collections of a file. New objects gather in
// one open collection, which is written when it is full or sealed and never
// changed afterwards.
type Global struct {
	Reader *disk.Reader
	Writer *disk.Writer // nil for a file that is only read

	open     disk.Extent
	image    *disk.Buffer
	objects  collection
	nextSize int
}

// Get returns an object. Its bytes are shared and must not be changed.
func (g *Global) Get(id GlobalID) ([]byte, error) {
	objects := g.objects
	if g.image == nil || id.Addr != g.open.Addr {
		var err error
		objects, err = disk.Cached(g.Reader, disk.Key{Addr: id.Addr}, func() (collection, int, error) {
			return readCollection(g.Reader, id.Addr)
		})
		if err != nil {
			return nil, err
		}
	}
	if int(id.Index) >= len(objects) || objects[id.Index] == nil {
		return nil, store.Corruptf("global heap at %#x has no object %d", id.Addr, id.Index)
	}
	return objects[id.Index], nil
}

func readCollection(r *disk.Reader, addr uint64) (collection, int, error) {
	const what = "global heap"
	prefix := prefixSize(r.Sizes)
	c := r.At(what, addr, prefix)
	c.Signature("GCOL")
	c.Version(1, 1)
	c.Skip(3)
	size := c.Len()
	if c.Err() != nil {
		return nil, 0, c.Err()
	}
	c = r.At(what, addr, size)
	c.Skip(prefix)
	var objects collection
	for c.Left() >= prefix {
		index := c.U16()
		c.Skip(6) // a reference count that nothing uses
		n := c.Len()
		c.Skip(prefix - 8 - r.Length)
		if index == 0 { // free space, whose size includes its prefix
			if n < prefix {
				break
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
	return objects, size + 24*len(objects), c.Err()
}

// Put stores a copy of data.
func (g *Global) Put(data []byte) GlobalID {
	w := g.Writer
	prefix := prefixSize(w.Sizes)
	need := prefix + disk.Align(len(data), 8)
	if g.image != nil && (len(g.image.B)+need > g.open.Size || len(g.objects) > math.MaxUint16) {
		const maxCollection = 256 << 10
		size := g.open.Size
		g.Seal()
		g.nextSize = min(2*size, maxCollection)
	}
	if g.image == nil {
		size := max(minCollection, g.nextSize, prefix+need)
		g.open, g.image, g.objects = disk.Extent{Addr: w.Alloc(size), Size: size}, w.Buffer(size+8), collection{nil}
		g.image.String("GCOL")
		g.image.U32(1)
		g.image.Uint(uint64(size), prefix-8)
	}
	id := GlobalID{g.open.Addr, uint32(len(g.objects))}
	g.putPrefix(int(id.Index), len(data))
	start := len(g.image.B)
	g.image.Bytes(data)
	g.objects = append(g.objects, g.image.B[start:])
	g.image.PadTo(disk.Align(len(g.image.B), 8))
	return id
}

func (g *Global) putPrefix(index, size int) {
	g.image.Uint(uint64(index), 8)
	g.image.Uint(uint64(size), prefixSize(g.Writer.Sizes)-8)
}

// Seal writes the open collection.
func (g *Global) Seal() {
	if g.image == nil {
		return
	}
	if free := g.open.Size - len(g.image.B); free >= prefixSize(g.Writer.Sizes) {
		g.putPrefix(0, free)
	}
	g.image.PadTo(g.open.Size)
	g.Writer.Write(g.open.Addr, g.image.B)
	g.image, g.objects, g.nextSize = nil, nil, 0
}
