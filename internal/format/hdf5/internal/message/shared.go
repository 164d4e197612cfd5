package message

import "github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"

// Shared stands in for a message that is stored elsewhere: in another
// object's header or, if HeapID is set, in the file's heap of shared messages.
type Shared struct {
	Header uint64
	HeapID []byte
}

// SharedHeapIDSize is the length of Shared.HeapID.
const SharedHeapIDSize = 8

const sharedInHeap = 1

// DecodeShared decodes versions 1 to 3.
func DecodeShared(s disk.Sizes, data []byte) (Shared, error) {
	c := s.Cursor(data, "shared message", disk.Undefined)
	version, place := c.Version(1, 3), c.U8()
	if version == 1 {
		c.Skip(6 + s.Length) // the rest is a symbol table entry
	}
	if version == 3 && place == sharedInHeap {
		return Shared{HeapID: c.Take(SharedHeapIDSize)}, c.Err()
	}
	return Shared{Header: c.Addr()}, c.Err()
}

// SharedInHeap returns the stand-in for the message with a heap ID.
func SharedInHeap(id []byte) []byte { return append([]byte{3, sharedInHeap}, id...) }

// SharedInHeader returns the stand-in for the message in another object's header.
func SharedInHeader(s disk.Sizes, addr uint64) []byte {
	const committed = 2
	b := s.Buffer(16)
	b.U8(2, committed)
	b.Addr(addr)
	return b.B
}
