package hdf4

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// openLinked reads the header of an element that grows in blocks:
//
//	length:4 block length:4 blocks in a table:4 first table:2
//
// The first block has a length of its own, since it is what the element was
// before it grew. A block that was never written reads as zeros.
func (f *File) openLinked(e *element, c *cursor) {
	e.size = c.count()
	blockLen, perTable, table := c.count(), c.count(), c.ref(tagLinked)
	if blockLen == 0 || perTable == 0 {
		c.corruptf("has empty linked blocks")
	}
	e.fetch = func(dst []byte, at int) error {
		blocks, err := cached(f, e.key, func() ([]key, int, error) {
			blocks, err := f.readBlockTables(table, perTable)
			return blocks, 4 * len(blocks), err
		})
		if err != nil {
			return err
		}
		firstLen := blockLen
		if d, written := f.index[blocks[0]]; written {
			firstLen = max(d.length, 0)
		}
		for len(dst) > 0 {
			i, within, length := 0, at, firstLen
			if at >= firstLen {
				i, within, length = 1+(at-firstLen)/blockLen, (at-firstLen)%blockLen, blockLen
			}
			if i >= len(blocks) {
				return errkind.Corruptf("%v has too few linked blocks", e.key)
			}
			n := min(len(dst), length-within)
			if err := f.readBlock(blocks[i], dst[:n], within); err != nil {
				return err
			}
			dst, at = dst[n:], at+n
		}
		return nil
	}
}

func (f *File) readBlock(k key, dst []byte, at int) error {
	if k.ref == 0 {
		clear(dst)
		return nil
	}
	block, err := f.elementUpTo(k, 0)
	if err != nil {
		return err
	}
	return block.readAt(dst, at)
}

// readBlockTables follows a chain of tables, each "next:2 { block:2 }…", and
// returns at least one block.
func (f *File) readBlockTables(table key, perTable int) (blocks []key, err error) {
	room := int64(f.r.End())
	for more := true; more; more = table.ref != 0 {
		c := f.stored(table)
		if room -= int64(len(c.rest)); room < 0 {
			c.corruptf("the tables of linked blocks form a loop")
		}
		if table = c.ref(tagLinked); !c.holds(perTable, 2) {
			return nil, c.err
		}
		for range perTable {
			blocks = append(blocks, c.ref(tagLinked))
		}
	}
	return blocks, nil
}

// cached keeps the index of a special element in the metadata cache.
func cached[T any](f *File, k key, load func() (T, int, error)) (T, error) {
	return pagecache.Cached(f.r, pagecache.Key{Addr: uint64(k.tag)<<16 | uint64(k.ref)}, load)
}
