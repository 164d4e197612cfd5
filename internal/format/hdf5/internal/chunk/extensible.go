package chunk

import (
	"math/bits"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// extensible serves datasets with one unlimited axis. The first entries are
// in the index block. The rest are in data blocks, grouped into tiers that
// double in capacity. The index block points to the data blocks of the first
// tiers, and to a "secondary block" of such pointers for each later tier.
type extensible struct {
	array
	indexBits   int // bits in the largest entry number
	inline      int // entries in the index block
	minEntries  int // in a data block of the first tier
	minPointers int // in the first secondary block

	secondaries, secondaryBytes int
	dataBlocks, dataBytes       int
	used                        int // entries from here on were never set
	allocated                   int // entries that have a place
	index                       uint64
}

// extensibleParams are libhdf5's, in the order of the layout message.
var extensibleParams = []byte{32, 4, 4, 16, pageBits}

func extensibleHeaderSize(s disk.Sizes) int { return 16 + 6*s.Length + s.Offset }

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func (e *extensible) statistics() []*int {
	return []*int{&e.secondaries, &e.secondaryBytes, &e.dataBlocks, &e.dataBytes, &e.used, &e.allocated}
}

func openExtensible(r *disk.Reader, g Grid) (Index, error) {
	p := extensibleParams
	e := &extensible{
		array:     array{Grid: g, r: r, header: g.Layout.Addr, entrySize: g.newEntrySize(r.Sizes), pageLen: 1 << p[4]},
		indexBits: int(p[0]), inline: int(p[1]), minPointers: int(p[2]), minEntries: int(p[3]), index: disk.Undefined,
	}
	if e.header == disk.Undefined {
		return e, nil
	}
	c := r.Checked("extensible array", e.header, extensibleHeaderSize(r.Sizes))
	c.Signature("EAHD")
	c.Version(0, 0)
	c.Skip(1)
	e.entrySize, e.indexBits, e.inline, e.minEntries, e.minPointers, e.pageLen = c.U8(), c.U8(), c.U8(), c.U8(), c.U8(), 1<<min(c.U8(), 40)
	for _, statistic := range e.statistics() {
		*statistic = c.Len()
	}
	e.index = c.Addr()
	g.checkEntrySize(c, e.entrySize)
	if bits.OnesCount(uint(e.minEntries)) != 1 || bits.OnesCount(uint(e.minPointers)) != 1 ||
		e.indexBits > 62 || e.tiers() < e.directTiers() || e.used > 1<<e.indexBits {
		c.Corruptf("its blocks have an impossible shape")
	}
	return e, c.Err()
}

func (e *extensible) tiers() int { return 1 + e.indexBits - log2(e.minEntries) }

func (e *extensible) directTiers() int { return 2 * log2(e.minPointers) }

// blocksBefore returns the number of data blocks in the tiers before one.
func blocksBefore(tier int) int { return (2+tier%2)<<(tier/2) - 2 }

func (e *extensible) offsetWidth() int { return (e.indexBits + 7) / 8 }

// indexSize returns the bytes of the index block before its checksum.
func (e *extensible) indexSize() int {
	return blockPrefix(e.r.Sizes) + e.inline*e.entrySize + (blocksBefore(e.directTiers())+e.tiers()-e.directTiers())*e.r.Offset
}

// tier is the geometry of one tier. Sizes are in bytes, without the checksum that follows.
type tier struct {
	first, blocks, entries int
	pages                  int  // in each data block, if it is paged
	direct                 bool // the index block points to its data blocks
	slot                   int  // position in the index block of its first pointer
	prefix                 int  // of a data block and of a secondary block
	bitmapSize             int
	secondarySize          int
	dataSize, dataTotal    int // of a data block, and with checksums and pages
}

// tierOf returns the tier of an entry that is not in the index block.
func (e *extensible) tierOf(n int) tier {
	i := log2((n-e.inline)/e.minEntries + 1)
	t := tier{
		first: e.inline + e.minEntries*(1<<i-1), blocks: 1 << (i / 2), entries: e.minEntries << ((i + 1) / 2),
		direct: i < e.directTiers(), prefix: blockPrefix(e.r.Sizes) + e.offsetWidth(),
	}
	pointers := blocksBefore(i)
	if !t.direct {
		pointers = blocksBefore(e.directTiers()) + i - e.directTiers()
	}
	t.slot = blockPrefix(e.r.Sizes) + e.inline*e.entrySize + pointers*e.r.Offset
	t.dataSize = t.prefix + t.entries*e.entrySize
	if t.dataTotal = t.dataSize + disk.ChecksumSize; t.entries > e.pageLen {
		t.pages, t.dataSize, t.dataTotal = t.entries/e.pageLen, t.prefix, t.prefix+disk.ChecksumSize+e.pagesSize(t.entries)
	}
	t.bitmapSize = t.blocks * ((t.pages + 7) / 8)
	t.secondarySize = t.prefix + t.bitmapSize + t.blocks*e.r.Offset
	return t
}

func (e *extensible) Find(position []int) (Entry, error) {
	entry, _, err := e.find(e.linear(position), nil)
	return entry, err
}

// find notes in met, unless that is nil, the blocks that it passes.
func (e *extensible) find(n int, met map[disk.Extent]bool) (entry Entry, next int, err error) {
	if n >= e.used || e.index == disk.Undefined {
		return Absent, e.used, nil
	}
	open := func(what, signature string, addr uint64, size, total int) *disk.Cursor {
		if met != nil {
			met[disk.Extent{Addr: addr, Size: total}] = true
		}
		return e.block("extensible array "+what, signature, addr, size)
	}
	c := open("index block", "EAIB", e.index, e.indexSize(), e.indexSize()+disk.ChecksumSize)
	if n < e.inline {
		entry, err = e.entry(c, n)
		return entry, n + 1, err
	}
	t := e.tierOf(n)
	block, i := (n-t.first)/t.entries, (n-t.first)%t.entries
	c.Skip(t.slot - c.Pos())
	var bitmap []byte
	if !t.direct {
		secondary := c.Addr()
		if c.Err() != nil || secondary == disk.Undefined {
			return Absent, t.first + t.blocks*t.entries, c.Err()
		}
		c = open("secondary block", "EASB", secondary, t.secondarySize, t.secondarySize+disk.ChecksumSize)
		c.Skip(e.offsetWidth())
		bitmap = c.Take(t.bitmapSize)
	}
	c.Skip(block * e.r.Offset)
	data := c.Addr()
	if c.Err() != nil || data == disk.Undefined {
		return Absent, n - i + t.entries, c.Err()
	}
	c = open("data block", "EADB", data, t.dataSize, t.dataTotal)
	switch c.Skip(e.offsetWidth()); {
	case t.pages == 0 || c.Err() != nil:
		entry, err = e.entry(c, i)
	case !t.direct && !written(bitmap, block*t.pages+i/e.pageLen):
		return Absent, n - i%e.pageLen + e.pageLen, nil
	default:
		entry, err = e.pagedEntry(data+uint64(t.prefix+disk.ChecksumSize), t.entries, i)
	}
	return entry, n + 1, err
}

func (e *extensible) Each(visit func(Chunk)) ([]disk.Extent, error) {
	met := map[disk.Extent]bool{}
	err := e.each(e.used, func(n int) (Entry, int, error) { return e.find(n, met) }, visit)
	extents := []disk.Extent{{Addr: e.header, Size: extensibleHeaderSize(e.r.Sizes)}}
	for extent := range met {
		extents = append(extents, extent)
	}
	return extents, err
}

func (e *extensible) Update(w *disk.Writer, l *message.Layout, chunks []Chunk) error {
	entries := e.number(chunks)
	if last := entries[len(entries)-1].n; last < 1<<e.indexBits {
		e.used = max(e.used, last+1)
	} else {
		return errkind.Limitf("more than 2^%d chunks", e.indexBits)
	}
	e.begin(w, extensibleHeaderSize(w.Sizes))
	index := e.load(w, "EAIB", e.index, e.indexSize(), e.indexSize()+disk.ChecksumSize, func(b *disk.Buffer) {
		e.absentEntries(b, e.inline)
		absentPointers(b, e.indexSize())
		e.allocated += e.inline
	})
	head, entries := below(entries, e.inline)
	for i := 0; i < len(head) && index != nil; i++ {
		index.setEntry(blockPrefix(w.Sizes)+head[i].n*e.entrySize, head[i].Entry)
	}
	for len(entries) > 0 && w.Err() == nil {
		t := e.tierOf(entries[0].n)
		head, entries = below(entries, t.first+t.blocks*t.entries)
		e.updateTier(index, t, head)
	}
	if w.Err() != nil {
		return w.Err()
	}

	h := w.Buffer(extensibleHeaderSize(w.Sizes))
	h.String("EAHD")
	h.U8(0, e.client(), e.entrySize, e.indexBits, e.inline, e.minEntries, e.minPointers, log2(e.pageLen))
	for _, statistic := range e.statistics() {
		h.Len(*statistic)
	}
	h.Addr(index.store(e.indexSize()))
	if e.writeHeader(w, h); l.Addr == disk.Undefined {
		l.Addr, l.IndexParams = e.header, extensibleParams
	}
	return w.Err()
}

// absentPointers fills a block up to size bytes.
func absentPointers(b *disk.Buffer, size int) {
	for len(b.B) < size {
		b.Addr(disk.Undefined)
	}
}

func (e *extensible) updateTier(index *image, t tier, entries []numbered) {
	w := index.w
	if t.direct {
		if t.pages > 0 {
			_ = w.Fail(errkind.Unsupportedf("changing an extensible array with pages of %d entries", e.pageLen))
		}
		e.updateBlocks(index, t.slot, nil, t, entries)
		return
	}
	secondary := e.load(w, "EASB", index.pointer(t.slot), t.secondarySize, t.secondarySize+disk.ChecksumSize, func(b *disk.Buffer) {
		b.Uint(uint64(t.first-e.inline), e.offsetWidth())
		b.PadTo(t.prefix + t.bitmapSize)
		absentPointers(b, t.secondarySize)
		e.secondaries, e.secondaryBytes = e.secondaries+1, e.secondaryBytes+t.secondarySize+disk.ChecksumSize
	})
	if secondary != nil {
		e.updateBlocks(secondary, t.prefix+t.bitmapSize, secondary.data[t.prefix:], t, entries)
		index.setPointer(t.slot, secondary.store(t.secondarySize))
	}
}

// updateBlocks changes a tier's data blocks, whose pointers start at position at of parent.
func (e *extensible) updateBlocks(parent *image, at int, bitmap []byte, t tier, entries []numbered) {
	for w := parent.w; len(entries) > 0 && w.Err() == nil; {
		i := (entries[0].n - t.first) / t.entries
		first, slot := t.first+i*t.entries, at+i*w.Offset
		var head []numbered
		head, entries = below(entries, first+t.entries)
		block := e.load(w, "EADB", parent.pointer(slot), t.dataSize, t.dataTotal, func(b *disk.Buffer) {
			if b.Uint(uint64(first-e.inline), e.offsetWidth()); t.pages == 0 {
				e.absentEntries(b, t.entries)
			}
			e.dataBlocks, e.dataBytes, e.allocated = e.dataBlocks+1, e.dataBytes+t.dataTotal, e.allocated+t.entries
		})
		if block == nil {
			return
		}
		if t.pages > 0 {
			block.setPaged(t.prefix+disk.ChecksumSize, t.entries, first, head, bitmap, i*t.pages)
		} else {
			for _, entry := range head {
				block.setEntry(t.prefix+(entry.n-first)*e.entrySize, entry.Entry)
			}
		}
		parent.setPointer(slot, block.store(t.dataSize))
	}
}
