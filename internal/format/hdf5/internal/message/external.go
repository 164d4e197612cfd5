package message

import "github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"

// ExternalFiles lists the stretches of other files that, end to end, hold a
// dataset's values.
type ExternalFiles struct {
	Heap  uint64 // a local heap with the names
	Slots []ExternalSlot
}

// ExternalSlot is one stretch. A Size of disk.Undefined has no end.
type ExternalSlot struct {
	Name   uint64
	Offset int
	Size   uint64
}

// DecodeExternalFiles decodes version 1.
func DecodeExternalFiles(s disk.Sizes, data []byte) (ExternalFiles, error) {
	c := s.Cursor(data, "external data files", disk.Undefined)
	c.Version(1, 1)
	c.Skip(5) // and the slots allocated
	used := c.U16()
	e := ExternalFiles{Heap: c.Addr()}
	for i := 0; i < used && c.Err() == nil; i++ {
		e.Slots = append(e.Slots, ExternalSlot{c.Uint(s.Length), c.Len(), c.Marked(s.Length)})
	}
	return e, c.Err()
}

// Encode returns the message.
func (e ExternalFiles) Encode(s disk.Sizes) []byte {
	b := s.Buffer(64)
	b.U32(1)
	b.U16(len(e.Slots))
	b.U16(len(e.Slots))
	b.Addr(e.Heap)
	for _, slot := range e.Slots {
		b.Uint(slot.Name, s.Length)
		b.Len(slot.Offset)
		b.Uint(slot.Size, s.Length)
	}
	return b.B
}
