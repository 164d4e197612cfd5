package chunk

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// pageBits sets the number of entries in a page of the arrays we write.
const pageBits = 10

// array is what the fixed and the extensible array share: checksummed blocks
// of entries, the large ones split into pages that may be unwritten.
type array struct {
	Grid
	r         *disk.Reader
	header    uint64
	entrySize int
	pageLen   int
}

// blockPrefix is a block's signature, version, client and header address.
func blockPrefix(s disk.Sizes) int { return 6 + s.Offset }

// verified marks bytes in the metadata cache whose checksum was right.
type verified []byte

// block returns a cursor over size bytes that a checksum follows. Pages have
// no signature.
func (a *array) block(what, signature string, addr uint64, size int) *disk.Cursor {
	data, err := pagecache.Cached(a.r.Reader, pagecache.Key{Addr: addr, Variant: [3]uint64{uint64(size)}}, func() (verified, int, error) {
		c := a.r.Checked(what, addr, size+disk.ChecksumSize)
		return c.Take(c.Left()), size, c.Err()
	})
	if err != nil {
		return disk.Failed(err)
	}
	c := a.r.Cursor(data, what, addr)
	if signature != "" {
		c.Signature(signature)
		c.Version(0, 0)
		c.Skip(blockPrefix(c.Sizes) - 5)
	}
	return c
}

// entry reads the i-th of the entries that start at the cursor.
func (a *array) entry(c *disk.Cursor, i int) (Entry, error) {
	c.Skip(i * a.entrySize)
	return a.decodeEntry(c, a.entrySize), c.Err()
}

// pagedEntry reads the i-th of count entries from the pages that start at addr.
func (a *array) pagedEntry(addr uint64, count, i int) (Entry, error) {
	page := i / a.pageLen
	offset, ok := flat.Mul(page, a.pageLen*a.entrySize+disk.ChecksumSize)
	if !ok {
		return Absent, errkind.Corruptf("chunk index page %d lies past the end of any file", page)
	}
	size := min(a.pageLen, count-page*a.pageLen) * a.entrySize
	return a.entry(a.block("chunk index page", "", addr+uint64(offset), size), i%a.pageLen)
}

// written reads one bit of a bitmap of pages.
func written(bitmap []byte, page int) bool {
	return page/8 < len(bitmap) && bitmap[page/8]&(0x80>>(page%8)) != 0
}

func (g Grid) client() int {
	if g.Filtered {
		return 1
	}
	return 0
}
