package hdf4

import (
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// descriptor says where an element lies.
type descriptor struct {
	offset, length int
	special        bool
}

// readDescriptors fills the index and returns its keys in the file's order. The
// descriptors lie in a chain of blocks, the first of them after the signature:
//
//	count:2 next:4 { tag:2 ref:2 offset:4 length:4 }…
func (f *File) readDescriptors() (keys []key, err error) {
	const what, headerSize, entrySize = "block of descriptors", 6, 12
	f.index = map[key]descriptor{}
	room := int64(f.r.End())
	for at := uint64(len(signature)); at != 0; {
		c := &cursor{}
		c.rest, c.err = f.r.Bytes(what, at, headerSize)
		count, next := c.u16(), c.number(4)
		if c.err == nil {
			c.rest, c.err = f.r.Bytes(what, at+headerSize, count*entrySize)
		}
		if c.err != nil {
			return nil, fmt.Errorf("HDF4: %w", c.err)
		}
		if room -= int64(headerSize + count*entrySize); room < 0 {
			return nil, errkind.Corruptf("HDF4: the blocks of descriptors form a loop")
		}
		for range count {
			stored := tag(c.u16())
			k, d := c.ref(stored), descriptor{c.i32(), c.i32(), stored != stored.base()}
			if d.offset == -1 && d.length == -1 { // reserved and never written
				d = descriptor{}
			}
			if k.tag <= tagNull || k.tag == tagFree {
				continue
			}
			if old, twice := f.index[k]; !twice {
				f.index[k], keys = d, append(keys, k)
			} else if old != d {
				f.index[k] = descriptor{length: -1}
			}
		}
		at = uint64(next)
	}
	return keys, nil
}

func (f *File) has(k key) bool {
	_, found := f.index[k]
	return found
}

// locate returns the descriptor of an element that lies within the file.
func (f *File) locate(k key) (descriptor, error) {
	d, found := f.index[k]
	switch {
	case !found:
		return d, errkind.Corruptf("%v is missing", k)
	case d.offset < 0 || d.length < 0:
		return d, errkind.Corruptf("%v has a damaged descriptor, or two that differ", k)
	}
	return d, f.r.Check(k.String(), uint64(d.offset), d.length)
}

// stored returns a cursor over the bytes that a descriptor points at.
func (f *File) stored(k key) *cursor {
	d, err := f.locate(k)
	c := &cursor{of: k, err: err}
	if err == nil {
		c.rest, c.err = f.r.Bytes(k.String(), uint64(d.offset), d.length)
	}
	return c
}
