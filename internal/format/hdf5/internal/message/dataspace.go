// Package message decodes and encodes the messages in object headers
// (specification, section IV.A.2), one file for each.
package message

import (
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/store"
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
	if rank > errkind.MaxRank {
		c.Fail(errkind.Limitf("rank %d, more than %d", rank, errkind.MaxRank))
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
	if _, ok := flat.Count(d.Dims); !ok {
		c.Corruptf("shape %v has too many elements to count", d.Dims)
	}
	return d, c.Err()
}

// Count returns the number of elements.
func (d Dataspace) Count() int {
	if d.Dims == nil {
		return 0
	}
	n, _ := flat.Count(d.Dims)
	return n
}

// Encode returns the message in version 2.
func (d Dataspace) Encode(s disk.Sizes) []byte {
	if d.Dims == nil {
		return encodedNull
	} else if len(d.Dims) == 0 {
		return encodedScalar
	}
	b := s.Buffer(4 + (len(d.Dims)+len(d.Max))*s.Length)
	b.U8(2, len(d.Dims), bit(len(d.Max) > 0, 0), spaceSimple)
	for _, sizes := range [][]int{d.Dims, d.Max} {
		for _, n := range sizes {
			b.Len(n)
		}
	}
	return b.B
}

var encodedNull, encodedScalar = []byte{2, 0, 0, spaceNull}, []byte{2, 0, 0, spaceScalar}
