package hdf5

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// appended reports whether all changes to a chunk lie past the last row that the file shows.
func (d *dataset) appended(b *buffer) bool {
	size := d.layout.Chunk[0]
	return b.lo/(len(b.data)/size) >= d.edits.shown[0]-b.Position[0]*size
}

// appendPointers stores, in place, new rows that hold addresses, and reports
// whether it could. It is part of a flush.
//
// libhdf5 follows and frees whatever it overwrites, even past a dataset's end. So
// after any crash each pointer there must be null or true. The rows are therefore
// written once the heap is durable, and before the shape. A pointer that a power
// cut could tear has its second part written a step ahead, if that leaves it null.
func (d *dataset) appendPointers(b *buffer) bool {
	if !d.edits.flushing || !d.appended(b) {
		return false
	}
	w, rows := d.f.w, slices.Clone(b.data[b.lo:b.hi])
	var ahead [][2]int
	for edge := b.lo + w.ToSectorEnd(b.Addr+uint64(b.lo)); edge < b.hi; edge += w.ToSectorEnd(b.Addr + uint64(edge)) {
		t, into := partAt(d.typ, edge%d.typ.Size)
		if into == 0 || !t.HasPointers() {
			continue
		}
		const lengthSize = 4 // then come the heap's address and the object's index
		start, old := edge-into, make([]byte, t.Size)
		if t.Class != message.VarLen || into < lengthSize || !isZero(b.data[edge:max(edge, start+lengthSize+w.Offset)]) ||
			d.f.r.ReadInto("chunk", b.Addr+uint64(start), old) != nil || !isZero(old) {
			return false
		}
		ahead = append(ahead, [2]int{edge, start + t.Size})
	}
	for _, part := range ahead {
		w.Write(b.Addr+uint64(part[0]), b.data[part[0]:part[1]])
	}
	w.Redirect(disk.Inner, b.Addr+uint64(b.lo), rows)
	return true
}

// partAt returns the innermost part of an element that has a given byte, and where in the part that is.
func partAt(t *message.Datatype, at int) (part *message.Datatype, into int) {
	if t.Class == message.Array && t.Base.Size > 0 {
		return partAt(t.Base, at%t.Base.Size)
	}
	for _, m := range t.Members {
		if m.Type != nil && at >= m.Offset && at < m.Offset+m.Type.Size {
			return partAt(m.Type, at-m.Offset)
		}
	}
	return t, at
}

func isZero(p []byte) bool { return !slices.ContainsFunc(p, func(b byte) bool { return b != 0 }) }
