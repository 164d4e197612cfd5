package hdf5

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// content returns the bytes of a message, wherever they are stored.
func (f *File) content(m header.Message) ([]byte, error) {
	if m.Flags&header.Shared == 0 {
		return m.Data, nil
	}
	return f.unshare(m.Type, m.Data)
}

// unshare follows the stand-in for a shared message to the message.
func (f *File) unshare(t header.Type, data []byte) ([]byte, error) {
	for range errkind.MaxNesting {
		shared, err := message.DecodeShared(f.r.Sizes, data)
		if err != nil {
			return nil, err
		}
		if shared.HeapID != nil {
			return f.sharedMessage(t, shared.HeapID)
		}
		h, err := pagecache.Cached(f.r.Reader, pagecache.Key{Addr: shared.Header}, func() (*header.Header, int, error) {
			h, err := header.Read(f.r, shared.Header)
			return h, 1024, err
		})
		if err != nil {
			return nil, err
		}
		m := h.Find(t)
		if m == nil {
			return nil, errkind.Corruptf("object header at %#x lacks the message of type %d that is shared from it", shared.Header, t)
		}
		if data = m.Data; m.Flags&header.Shared == 0 {
			return data, nil
		}
	}
	return nil, errkind.Corruptf("shared messages point to each other")
}

// sharedHeaps gives the heap that holds the shared messages of each type.
type sharedHeaps map[header.Type]uint64

func (f *File) sharedMessage(t header.Type, id []byte) ([]byte, error) {
	heaps, err := f.sharedOnce()
	if err != nil {
		return nil, err
	}
	if t == header.OldFillValue {
		t = header.FillValue
	}
	addr, ok := heaps[t]
	if !ok {
		return nil, errkind.Corruptf("the file has no heap for shared messages of type %d", t)
	}
	h, err := f.fractal(addr)
	if err != nil {
		return nil, err
	}
	return h.Get(id)
}

// readSharedHeaps reads the shared message table (specification, section III.I).
func (f *File) readSharedHeaps() (sharedHeaps, error) {
	extension, err := f.extension()
	if err != nil {
		return nil, err
	}
	heaps := sharedHeaps{}
	m := extension.Find(header.SharedTable)
	if m == nil {
		return heaps, nil
	}
	const what = "shared message table"
	c := f.r.Cursor(m.Data, what, disk.Undefined)
	c.Version(0, 0)
	addr, count := c.Addr(), c.U8()
	if c.Err() != nil {
		return nil, c.Err()
	}
	c = f.r.Checked(what, addr, 4+count*(14+2*f.r.Offset)+disk.ChecksumSize)
	c.Signature("SMTB")
	for range count {
		c.Skip(2)
		types := c.U16()
		c.Skip(10 + f.r.Offset) // the index, which only writers need
		addr := c.Addr()
		for t := range header.Type(16) {
			if types&(1<<t) != 0 {
				heaps[t] = addr
			}
		}
	}
	return heaps, c.Err()
}

func (f *File) fractal(addr uint64) (*heap.Fractal, error) {
	return pagecache.Cached(f.r.Reader, pagecache.Key{Addr: addr}, func() (*heap.Fractal, int, error) {
		h, err := heap.OpenFractal(f.r, addr, f.unfilterBlock)
		return h, 256, err
	})
}

func (f *File) unfilterBlock(pipeline, data []byte, mask uint32, size int) ([]byte, error) {
	filters, err := message.DecodePipeline(pipeline)
	if err != nil {
		return nil, err
	}
	if size > f.maxChunkBytes() {
		return nil, errkind.Limitf("a heap block of %d bytes", size)
	}
	var scratch codec.Scratch
	copy(scratch.Input(len(data)), data)
	return scratch.Decode(f.cfg.Filters, filters, mask, size)
}
