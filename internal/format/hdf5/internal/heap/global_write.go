package heap

import (
	"math"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// draft is a collection that takes new objects.
//
// Objects lie one after the other, and a last entry stands for the free space.
// New ones are written into that space first. Then one short write replaces
// the old last entry by the first of them, which brings them all in at once.
type draft struct {
	disk.Extent
	objects collection
	added   *disk.Buffer // entries that follow the stored ones
	stored  int          // bytes of entries in the file, the header included
}

func (d *draft) room() int { return d.Size - d.stored - len(d.added.B) }

func (d *draft) putPrefix(index, size int) {
	d.added.Uint(uint64(index), 8)
	d.added.Uint(uint64(size), prefixSize(d.added.Sizes)-8)
}

func (d *draft) put(data []byte) GlobalID {
	id := GlobalID{d.Addr, uint32(len(d.objects))}
	d.putPrefix(len(d.objects), len(data))
	start := len(d.added.B)
	d.added.Bytes(data)
	d.objects = append(d.objects, d.added.B[start:len(d.added.B):len(d.added.B)])
	d.added.PadTo(disk.Align(len(d.added.B), 8))
	return id
}

// Put stores a copy of data.
func (g *Global) Put(data []byte) GlobalID {
	w := g.Writer
	prefix := prefixSize(w.Sizes)
	need, size := prefix+disk.Align(len(data), 8), minCollection
	if d := g.open; d != nil && (need > d.room() || len(d.objects) >= math.MaxUint16) {
		const maxCollection = 256 << 10
		if size = min(2*d.Size, maxCollection); d.stored > 0 {
			g.closing = d // the file shows its new objects only after the flush
		} else {
			d.write(w)
		}
		g.open = nil
	}
	if g.open == nil {
		size = max(size, prefix+need)
		g.open = &draft{Extent: disk.Extent{Addr: w.Alloc(size), Size: size}, objects: collection{nil}, added: w.Buffer(size + 8)}
		g.open.added.String("GCOL")
		g.open.added.U32(1)
		g.open.added.Uint(uint64(size), prefix-8)
	}
	return g.open.put(data)
}

// IsOpen reports whether a collection is taking objects.
func (g *Global) IsOpen() bool { return g.open != nil }

// Adopt puts further objects into a stored collection, if none is open and
// this one has room. That spares a small change a collection of its own.
func (g *Global) Adopt(addr uint64) {
	if g.open != nil || g.closing != nil {
		return
	}
	objects, size, used, err := readCollection(g.Reader, addr)
	if prefix := prefixSize(g.Writer.Sizes); err == nil && used > 0 && size-used > prefix && g.Writer.Atomic(addr+uint64(used), prefix) {
		g.open = &draft{Extent: disk.Extent{Addr: addr, Size: size}, objects: append(objects, nil)[:max(len(objects), 1)], added: g.Writer.Buffer(64), stored: used}
	}
}

// Flush writes the new objects. They count once the stage disk.Values is committed.
func (g *Global) Flush() {
	for _, d := range []*draft{g.closing, g.open} {
		if d != nil && len(d.added.B) > 0 {
			d.write(g.Writer)
		}
	}
	g.closing = nil
}

func (d *draft) write(w *disk.Writer) {
	prefix := prefixSize(w.Sizes)
	if d.room() >= prefix && !w.Atomic(d.Addr+uint64(d.Size-d.room()), prefix) {
		d.put(nil) // moves the last entry off the edge of a sector
	}
	at, room := d.Addr+uint64(d.stored), d.room()
	if room >= prefix {
		d.putPrefix(0, room)
	}
	if entries := d.added.B; d.stored == 0 {
		d.added.PadTo(d.Size)
		w.Write(at, d.added.B)
	} else {
		w.Write(at+uint64(prefix), entries[prefix:])
		w.Redirect(disk.Values, at, entries[:prefix])
	}
	d.stored, d.added = d.Size-room, w.Buffer(64)
}
