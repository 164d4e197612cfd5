package heap

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// The kinds of object in a fractal heap, from bits 4 and 5 of an ID.
const (
	managedObject = 0
	hugeObject    = 1
	tinyObject    = 2
)

// blocksChecksummed is the header flag for direct blocks with a checksum.
const blocksChecksummed = 1 << 1

// table is a fractal heap's "doubling table" (specification, section III.G).
// It lays the heap's address space out in rows of width blocks. The first two
// rows have blocks of the start size and each later row doubles it. Blocks up
// to maxDirect hold objects; larger ones are tables of their own.
type table struct {
	disk.Sizes
	width, start, maxDirect int
	addressBits             int
	maxManaged              int // larger objects are "huge" and stored apart
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func (t table) blockSize(row int) int { return t.start << max(row-1, 0) }

// span returns the address space that the first n rows cover.
func (t table) span(rows int) int {
	if rows == 0 {
		return 0
	}
	return t.width * t.start << (rows - 1)
}

// rowsFor returns the number of rows in an indirect block of the given span.
func (t table) rowsFor(span int) int { return log2(span) - log2(t.width*t.start) + 1 }

func (t table) directRows() int { return log2(t.maxDirect) - log2(t.start) + 2 }

func (t table) offsetWidth() int { return (t.addressBits + 7) / 8 }

func (t table) lengthWidth() int {
	return min((log2(t.maxDirect)+7)/8, disk.Width(uint64(t.maxManaged)))
}

// blockPrefix is a block's signature, version, heap address and offset.
func (t table) blockPrefix() int { return 5 + t.Offset + t.offsetWidth() }

func fractalHeaderSize(s disk.Sizes) int { return 26 + 12*s.Length + 3*s.Offset }

// Unfilter reverses a heap's filter pipeline message on one block.
type Unfilter func(pipeline, data []byte, mask uint32, size int) ([]byte, error)

// Fractal is a fractal heap.
type Fractal struct {
	table
	r        *disk.Reader
	addr     uint64
	idSize   int
	flags    int
	hugeTree uint64
	root     block
	rootRows int // 0 if the root is a direct block
	pipeline []byte
	unfilter Unfilter

	image                                           []byte // of the header
	lastHugeKey, managedCount, hugeBytes, hugeCount int
}

// block points to a block or a huge object. Only a filtered heap uses the mask.
type block struct {
	addr   uint64
	stored int
	mask   uint32
}

// OpenFractal reads the header at addr.
func OpenFractal(r *disk.Reader, addr uint64, unfilter Unfilter) (*Fractal, error) {
	const what = "fractal heap"
	c := r.At(what, addr, 9)
	c.Signature("FRHP")
	c.Version(0, 0)
	h := &Fractal{r: r, addr: addr, idSize: c.U16(), unfilter: unfilter}
	size, pipelineSize := fractalHeaderSize(r.Sizes), c.U16()
	if c.Err() != nil {
		return nil, c.Err()
	}
	if pipelineSize > 0 {
		size += r.Length + 4 + pipelineSize
	}
	c = r.Checked(what, addr, size)
	c.Skip(9)
	h.Sizes, h.flags, h.maxManaged = r.Sizes, c.U8(), c.Int(4)
	h.lastHugeKey, h.hugeTree = int(c.Uint(r.Length)), c.Addr()
	c.Skip(4*r.Length + r.Offset) // free space, and how far the blocks reach
	h.managedCount, h.hugeBytes, h.hugeCount = c.Len(), c.Len(), c.Len()
	c.Skip(2 * r.Length) // tiny objects
	h.image = c.Whole()
	h.width, h.start, h.maxDirect, h.addressBits = c.U16(), c.Len(), c.Len(), c.U16()
	c.Skip(2)
	h.root.addr, h.rootRows = c.Addr(), c.U16()
	if pipelineSize > 0 {
		h.root.stored, h.root.mask, h.pipeline = c.Len(), c.U32(), c.Take(pipelineSize)
	}
	powerOfTwo := func(n int) bool { return bits.OnesCount(uint(n)) == 1 }
	if !powerOfTwo(h.width) || !powerOfTwo(h.start) || !powerOfTwo(h.maxDirect) || h.maxDirect < h.start ||
		h.maxDirect > 1<<31 || h.addressBits > 64 || log2(h.width)+log2(h.start)+h.rootRows > 62 {
		c.Corruptf("its table of blocks has an impossible shape")
	}
	return h, c.Err()
}

// Get returns an object. Its bytes are shared and must not be changed.
func (h *Fractal) Get(id []byte) ([]byte, error) {
	c := h.Cursor(id, "object ID in the fractal heap", h.addr)
	first := c.U8()
	switch first >> 4 {
	case managedObject:
		offset, length := c.Int(h.offsetWidth()), c.Int(h.lengthWidth())
		if c.Err() == nil {
			return h.managed(offset, length)
		}
	case hugeObject:
		return h.huge(c)
	case tinyObject:
		length := first & 0x0f
		if h.idSize > 18 {
			length = length<<8 | c.U8()
		}
		return c.Take(length + 1), c.Err()
	default:
		c.Corruptf("starts with %#x", first)
	}
	return nil, c.Err()
}

func (h *Fractal) managed(offset, length int) ([]byte, error) {
	at, size, within := h.root, h.start, offset
	for rows := h.rootRows; rows > 0; {
		row := bits.Len(uint(within / h.span(1)))
		if row >= rows {
			return nil, errkind.Corruptf("fractal heap at %#x has no offset %d", h.addr, offset)
		}
		children, err := h.indirect(at.addr, rows)
		if err != nil {
			return nil, err
		}
		size, within = h.blockSize(row), within-h.span(row)
		at, within = children[row*h.width+within/size], within%size
		if rows = 0; size > h.maxDirect {
			rows = h.rowsFor(size)
		}
	}
	data, err := h.direct(at, size)
	if err != nil {
		return nil, err
	}
	if within > len(data) || length > len(data)-within {
		return nil, errkind.Corruptf("fractal heap at %#x has no %d bytes at offset %d", h.addr, length, offset)
	}
	return data[within : within+length : within+length], nil
}

func (h *Fractal) indirect(addr uint64, rows int) ([]block, error) {
	return pagecache.Cached(h.r.Reader, pagecache.Key{Addr: addr, Variant: [3]uint64{h.addr, uint64(rows)}}, func() ([]block, int, error) {
		count, filtered := rows*h.width, 0
		if h.pipeline != nil {
			filtered = min(rows, h.directRows()) * h.width
		}
		c := h.r.Checked("fractal heap indirect block", addr, h.blockPrefix()+count*h.Offset+filtered*(h.Length+4)+disk.ChecksumSize)
		c.Signature("FHIB")
		if c.Skip(h.blockPrefix() - 4); c.Err() != nil {
			return nil, 0, c.Err()
		}
		children := make([]block, count)
		for i := range children {
			if children[i].addr = c.Addr(); i < filtered {
				children[i].stored, children[i].mask = c.Len(), c.U32()
			}
		}
		return children, 24 * count, c.Err()
	})
}

func (h *Fractal) direct(at block, size int) ([]byte, error) {
	const what = "fractal heap direct block"
	return pagecache.Cached(h.r.Reader, pagecache.Key{Addr: at.addr, Variant: [3]uint64{h.addr, uint64(size)}}, func() ([]byte, int, error) {
		data, err := h.read(what, at, size)
		if err != nil {
			return nil, 0, err
		}
		c := h.Cursor(data, what, at.addr)
		c.Signature("FHDB")
		c.Skip(h.blockPrefix() - 4)
		if h.flags&blocksChecksummed != 0 {
			// The checksum covers the whole block, with itself as zero.
			if want := c.U32(); c.Err() == nil {
				data = slices.Clone(data)
				if clear(data[h.blockPrefix():c.Pos()]); !disk.Verify(data, want) {
					c.Corruptf("checksum mismatch")
				}
			}
		}
		return data, size, c.Err()
	})
}

// read returns size bytes, which a filtered heap stores in at.stored bytes.
func (h *Fractal) read(what string, at block, size int) ([]byte, error) {
	if h.pipeline == nil {
		return h.r.Bytes(what, at.addr, size)
	}
	data, err := h.r.Bytes(what, at.addr, at.stored)
	if err != nil {
		return nil, err
	}
	return h.unfilter(h.pipeline, data, at.mask, size)
}

// huge finds an object whose ID holds either its place or, when that does
// not fit, a key to a B-tree of places.
func (h *Fractal) huge(c *disk.Cursor) ([]byte, error) {
	placeSize, recordType := h.Offset+h.Length, btree.HugeObjects
	if h.pipeline != nil {
		placeSize, recordType = placeSize+4+h.Length, btree.HugeFilteredObjects
	}
	if h.idSize-1 < placeSize {
		key := c.Uint(min(h.idSize-1, 8))
		tree, err := btree.OpenV2(h.r, h.hugeTree, recordType)
		if err != nil {
			return nil, err
		}
		var place []byte
		err = tree.Search(func(record []byte) int {
			r := h.Cursor(record, "", disk.Undefined)
			r.Skip(placeSize)
			return cmp.Compare(r.Uint(h.Length), key)
		}, func(record []byte) error {
			place = record
			return nil
		})
		if c.Fail(err); place == nil {
			c.Corruptf("there is no huge object %d", key)
		}
		if c.Err() != nil {
			return nil, c.Err()
		}
		c = h.Cursor(place, "huge object in the fractal heap", h.addr)
	}
	at := block{addr: c.Addr(), stored: c.Len()}
	size := at.stored
	if h.pipeline != nil {
		at.mask, size = c.U32(), c.Len()
	}
	if c.Err() != nil {
		return nil, c.Err()
	}
	return h.read("huge heap object", at, size)
}
