// Package message decodes and encodes the messages in object headers
// (specification, section IV.A.2), one file for each.
package message

import (
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/store"
)

// Dataspace is the shape of a dataset or an attribute.
type Dataspace struct {
	Dims []int // empty for a scalar, nil for a null dataspace
	Max  []int // store.Unlimited where an axis has no bound
}

const (
	spaceScalar = 0
	spaceSimple = 1
	spaceNull   = 2
)

// DecodeDataspace decodes versions 1 and 2.
func DecodeDataspace(s disk.Sizes, data []byte) (Dataspace, error) {
	c := s.Cursor(data, "dataspace", disk.Undefined)
	version, rank, flags, kind := c.Version(1, 2), c.U8(), c.U8(), c.U8()
	switch {
	case version == 1:
		c.Skip(4)
	case kind == spaceNull:
		return Dataspace{}, c.Err()
	case kind > spaceNull || kind == spaceScalar && rank > 0:
		c.Corruptf("kind %d with rank %d", kind, rank)
	}
	if rank > store.MaxRank {
		c.Fail(store.Limitf("rank %d, more than %d", rank, store.MaxRank))
	}
	d := Dataspace{Dims: make([]int, rank)}
	for i := range d.Dims {
		d.Dims[i] = c.Len()
	}
	if d.Max = d.Dims; flags&1 != 0 {
		d.Max = make([]int, rank)
		for i, size := range d.Dims {
			limit := c.Marked(s.Length)
			if d.Max[i] = int(limit); limit > math.MaxInt {
				d.Max[i] = store.Unlimited
			} else if d.Max[i] < size {
				c.Corruptf("axis %d has size %d, above its maximum %d", i, size, limit)
			}
		}
	}
	if _, ok := store.Count(d.Dims); !ok {
		c.Corruptf("shape %v has too many elements to count", d.Dims)
	}
	return d, c.Err()
}

// Count returns the number of elements.
func (d Dataspace) Count() int {
	if d.Dims == nil {
		return 0
	}
	n, _ := store.Count(d.Dims)
	return n
}

// Encode returns the message in version 2.
func (d Dataspace) Encode(s disk.Sizes) []byte {
	kind, flags, sizes := spaceSimple, 0, d.Dims
	if d.Dims == nil {
		kind = spaceNull
	} else if len(d.Dims) == 0 {
		kind = spaceScalar
	}
	if len(d.Max) > 0 {
		flags, sizes = 1, slices.Concat(d.Dims, d.Max)
	}
	b := s.Buffer(12 + len(sizes)*s.Length)
	b.U8(2, len(d.Dims), flags, kind)
	for _, n := range sizes {
		b.Len(n)
	}
	return b.B
}
