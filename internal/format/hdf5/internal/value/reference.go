package value

import (
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// Target is a decoded reference. The zero Target is the null reference.
type Target struct {
	Addr   uint64
	File   string
	Attr   string
	Region []byte // an encoded selection

	rest []byte // what follows the address in a reference of HDF5 1.12
}

func (d *Decoder) reference(t *message.Datatype, element []byte) (flat.Ref, error) {
	target, err := d.Target(t, element)
	if err != nil || target.Addr == 0 || target.Addr == disk.Undefined {
		return flat.Ref{}, err
	}
	ref, err := d.Resolve(target)
	if err == nil {
		err = d.Spend(1, len(ref.Path)+len(ref.File)+len(ref.Attr)+len(ref.Region)*4*boxCost)
	}
	return ref, err
}

// Target decodes one reference (specification, appendix D).
func (d *Decoder) Target(t *message.Datatype, element []byte) (Target, error) {
	c := d.Cursor(element, "reference", disk.Undefined)
	if t.RefKind == message.RefObject {
		return Target{Addr: c.Addr()}, c.Err()
	}
	if t.RefKind == message.RefRegion {
		if c = d.inHeap(c); c == nil {
			return Target{}, nil
		}
		return Target{Addr: c.Addr(), Region: c.Take(c.Left())}, c.Err()
	}

	// From HDF5 1.12 on, each element says what kind of reference it is.
	kind, external := c.U8(), c.U8()&1 != 0
	if kind != message.RefObject2 || external {
		c.Skip(4)
		if c = d.inHeap(c); c == nil {
			return Target{}, nil
		}
	}
	token := d.Cursor(c.Take(c.U8()), "reference", disk.Undefined)
	target := Target{Addr: token.Uint(min(token.Left(), 8))}
	if external || kind != message.RefObject2 {
		target.rest = c.Rest()
	}
	if external {
		target.File = string(c.Take(c.U16()))
	}
	switch kind {
	case message.RefRegion2:
		c.Skip(8) // a size and the rank
		target.Region = c.Take(c.Left())
	case message.RefAttribute:
		target.Attr = string(c.Take(c.U16()))
	}
	return target, c.Err()
}

// inHeap reads a global heap ID and returns a cursor over its object, or nil
// for the null ID.
func (d *Decoder) inHeap(c *disk.Cursor) *disk.Cursor {
	id := heap.DecodeGlobalID(c)
	if c.Err() != nil {
		return c
	}
	if id.Addr == 0 || id.Addr == disk.Undefined {
		return nil
	}
	data, err := d.Heap.Get(id)
	if err != nil {
		return disk.Failed(err)
	}
	return d.Cursor(data, "reference in the global heap", id.Addr)
}
