package chunk

import (
	"math/bits"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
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
	used        int // entries from here on were never set
	index       uint64
}

func extensibleHeaderSize(s disk.Sizes) int { return 16 + 6*s.Length + s.Offset }

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func openExtensible(r *disk.Reader, g Grid) (Index, error) {
	c := r.Checked("extensible array", g.Layout.Addr, extensibleHeaderSize(r.Sizes))
	c.Signature("EAHD")
	c.Version(0, 0)
	c.Skip(1)
	e := &extensible{array: array{Grid: g, r: r, entrySize: c.U8()}, indexBits: c.U8(), inline: c.U8(), minEntries: c.U8(), minPointers: c.U8()}
	e.pageLen = 1 << min(c.U8(), 40)
	c.Skip(4 * r.Length) // statistics
	e.used = c.Len()
	c.Skip(r.Length)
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

// tierShape returns the number of a tier's data blocks, and of entries in each.
func (e *extensible) tierShape(tier int) (blocks, entries int) {
	return 1 << (tier / 2), e.minEntries << ((tier + 1) / 2)
}

// blocksBefore returns the number of data blocks in the tiers before one.
func (e *extensible) blocksBefore(tier int) (n int) {
	for t := range tier {
		blocks, _ := e.tierShape(t)
		n += blocks
	}
	return n
}

func (e *extensible) offsetWidth() int { return (e.indexBits + 7) / 8 }

func (e *extensible) Find(position []int) (Entry, error) {
	i, width := e.linear(position), e.r.Offset
	if i >= e.used || e.index == disk.Undefined {
		return Absent, nil
	}
	prefix, direct := blockPrefix(e.r.Sizes), e.blocksBefore(e.directTiers())
	c := e.block("extensible array index block", "EAIB", e.index, prefix+e.inline*e.entrySize+(direct+e.tiers()-e.directTiers())*width)
	if i < e.inline {
		return e.entry(c, i)
	}
	c.Skip(e.inline * e.entrySize)
	i -= e.inline
	tier := log2(i/e.minEntries + 1)
	i -= e.minEntries * (1<<tier - 1)
	blocks, entries := e.tierShape(tier)
	block, pages := i/entries, 0
	if i %= entries; entries > e.pageLen {
		pages = entries / e.pageLen
	}
	prefix += e.offsetWidth()

	if tier < e.directTiers() {
		c.Skip((e.blocksBefore(tier) + block) * width)
	} else {
		c.Skip((direct + tier - e.directTiers()) * width)
		secondary := c.Addr()
		if c.Err() != nil || secondary == disk.Undefined {
			return Absent, c.Err()
		}
		bitmapSize := blocks * ((pages + 7) / 8)
		c = e.block("extensible array secondary block", "EASB", secondary, prefix+bitmapSize+blocks*width)
		c.Skip(e.offsetWidth())
		if bitmap := c.Take(bitmapSize); pages > 0 && !written(bitmap, block*pages+i/e.pageLen) {
			return Absent, c.Err()
		}
		c.Skip(block * width)
	}
	data := c.Addr()
	if c.Err() != nil || data == disk.Undefined {
		return Absent, c.Err()
	}
	if pages > 0 {
		return e.pagedEntry(data+uint64(prefix+disk.ChecksumSize), entries, i)
	}
	c = e.block("extensible array data block", "EADB", data, prefix+entries*e.entrySize)
	c.Skip(e.offsetWidth())
	return e.entry(c, i)
}
