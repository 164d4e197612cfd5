package heap

import (
	"bytes"
	"slices"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

func allZero(b []byte) bool { return !slices.ContainsFunc(b, func(x byte) bool { return x != 0 }) }

// salvageCollection returns the objects of a collection that come before
// damage or the end of the file, and the bytes that it has read.
func salvageCollection(r *disk.Reader, addr uint64) (objects collection, size int, err error) {
	const what = "global heap"
	prefix := prefixSize(r.Sizes)
	c := r.At(what, addr, prefix)
	c.Signature("GCOL")
	c.Version(1, 1)
	c.Skip(3)
	if size = c.Len(); c.Err() != nil {
		return nil, 0, c.Err()
	}
	c = r.UpTo(what, addr, size)
	if c.Skip(prefix); c.Err() != nil {
		return nil, 0, c.Err()
	}
	size = c.Left()
	for last := 0; c.Left() >= prefix; {
		index := c.U16()
		c.Skip(6)
		n := c.Len()
		c.Skip(prefix - 8 - r.Length)
		if index == 0 && n >= prefix { // free space
			c.Skip(min(n-prefix, c.Left()))
			continue
		}
		if index == 0 { // zeros, which may begin in the object before them
			if last > 0 && bytes.HasSuffix(objects[last], []byte{0}) {
				objects[last] = nil
			}
			break
		}
		if index >= len(objects) {
			objects = append(objects, make(collection, index+1-len(objects))...)
		}
		if objects[index] != nil { // the sizes have led astray
			break
		}
		objects[index], last = c.Take(n), index
		c.Skip(min(-n&7, c.Left()))
	}
	return objects, size, nil
}

// SalvageLocal is OpenLocal for a heap that the file may end in. It also reports
// whether the heap shows damage.
func SalvageLocal(r *disk.Reader, addr uint64) (names Local, damaged bool, err error) {
	c := r.At("local heap", addr, 8+2*r.Length+r.Offset)
	c.Signature("HEAP")
	c.Version(0, 0)
	c.Skip(3)
	size, free, segment := c.Len(), c.Marked(r.Length), c.Addr()
	if segment == 0 {
		c.Corruptf("its data have no address")
	}
	if c.Err() != nil {
		return nil, true, c.Err()
	}
	c = r.UpTo("local heap data", segment, size)
	names = c.Take(c.Left())
	if len(names) > 0 && names[0] != 0 {
		c.Corruptf("it does not start with the empty name")
	}
	const none = 1 // a free block starts with the place of the next, and its own size
	hasFree := free > none && free < uint64(len(names))
	return names, len(names) < size || hasFree && allZero(names[free:min(int(free)+2*r.Length, len(names))]), c.Err()
}

// EndsInZeros reports whether more zeros follow the text at an offset than pad
// it. In a damaged heap they may have taken its end.
func (h Local) EndsInZeros(offset uint64) bool {
	text, err := h.Text(offset)
	if err != nil {
		return true
	}
	end := int(offset) + disk.Align(len(text)+1, 8)
	return end < len(h) && allZero(h[end:min(end+8, len(h))])
}

// AfterHole returns where the heap goes on, if a long run of zeros follows the text
// at an offset. Free space starts with other bytes, so the text may have had a hole made in it.
func (h Local) AfterHole(offset uint64) (next uint64, found bool) {
	const long = 64
	text, err := h.Text(offset)
	if err != nil {
		return 0, false
	}
	end := int(offset) + len(text)
	zeros := slices.IndexFunc(h[end:], func(b byte) bool { return b != 0 })
	if zeros < 0 {
		return uint64(len(h)), false
	}
	return uint64(end + zeros), zeros >= long
}
