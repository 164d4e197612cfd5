// Package heap reads and builds HDF5's three heaps: local heaps of names,
// global heaps of variable-length values, and fractal heaps of messages.
package heap

import (
	"bytes"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Local is the data segment of a local heap (specification, section III.D).
type Local []byte

// OpenLocal reads the local heap at addr.
func OpenLocal(r *disk.Reader, addr uint64) (Local, error) {
	return pagecache.Passing(r.Reader, pagecache.Key{Addr: addr}, func() (Local, int, error) {
		c := r.At("local heap", addr, 8+2*r.Length+r.Offset)
		c.Signature("HEAP")
		c.Version(0, 0)
		c.Skip(3)
		size := c.Len()
		c.Skip(r.Length) // the free list
		segment := c.Addr()
		if c.Err() != nil {
			return nil, 0, c.Err()
		}
		data, err := r.Bytes("local heap data", segment, size)
		return bytes.Clone(data), size, err // a small part must not hold on to its page
	})
}

// Text returns the string that starts at an offset.
func (h Local) Text(offset uint64) ([]byte, error) {
	if offset < uint64(len(h)) {
		if text, _, ended := bytes.Cut(h[offset:], []byte{0}); ended {
			return text, nil
		}
	}
	return nil, errkind.Corruptf("a local heap of %d bytes has no name at offset %d", len(h), offset)
}
