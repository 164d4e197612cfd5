package hdf5

import (
	"cmp"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// libhdf5 can close a file by saving its whole metadata cache in one block, the
// cache image, instead of writing each entry to its address. The entries in the
// image are then the file's true content.

type imageEntry struct {
	pos  int64
	data []byte
}

// imageOverlay is a file with the entries of its cache image in their places.
type imageOverlay struct {
	pagecache.Source
	entries []imageEntry // in order of position
}

func (o imageOverlay) Below() pagecache.Source { return o.Source }

func (o imageOverlay) Over(src pagecache.Source) pagecache.Source {
	return imageOverlay{src, o.entries}
}

func (o imageOverlay) ReadAt(p []byte, pos int64) (int, error) {
	n, err := o.Source.ReadAt(p, pos)
	first := sort.Search(len(o.entries), func(i int) bool { return o.entries[i].pos+int64(len(o.entries[i].data)) > pos })
	for _, e := range o.entries[first:] {
		switch shift := e.pos - pos; {
		case shift >= int64(n):
			return n, err
		case shift >= 0:
			copy(p[shift:n], e.data)
		case -shift < int64(len(e.data)):
			copy(p[:n], e.data[-shift:])
		}
	}
	return n, err
}

// readCacheImage returns the entries of the file's cache image, if it has one.
func (f *File) readCacheImage() ([]imageEntry, error) {
	extension, err := f.extension()
	if err != nil {
		return nil, err
	}
	m := extension.Find(header.CacheImage)
	if m == nil {
		return nil, nil
	}
	const what = "metadata cache image"
	c := f.r.Cursor(m.Data, what, disk.Undefined)
	c.Version(0, 0)
	addr, size := c.Addr(), c.Len()
	if c.Err() != nil || addr == disk.Undefined {
		return nil, c.Err()
	}
	c = f.r.Checked(what, addr, size)
	c.Signature("MDCI")
	c.Version(0, 0)
	c.Skip(1 + f.r.Length)
	var entries []imageEntry
	for count := c.U32(); count > 0 && c.Err() == nil; count-- {
		c.Skip(8) // the entry's place in the cache
		parents := c.U16()
		c.Skip(4)
		addr, size := c.Addr(), c.Len()
		c.Skip(parents * f.r.Offset)
		c.Fail(f.r.Check("an entry", addr, size))
		entries = append(entries, imageEntry{f.r.Base + int64(addr), c.Take(size)})
	}
	slices.SortFunc(entries, func(a, b imageEntry) int { return cmp.Compare(a.pos, b.pos) })
	return entries, c.Err()
}
