package chunk

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/store"
)

// fixed serves datasets with a bounded shape: one block with an entry for
// every chunk.
type fixed struct {
	array
	count int
	data  uint64
}

func fixedHeaderSize(s disk.Sizes) int { return 12 + s.Length + s.Offset }

func openFixed(r *disk.Reader, g Grid) (Index, error) {
	c := r.Checked("fixed array", g.Layout.Addr, fixedHeaderSize(r.Sizes))
	c.Signature("FAHD")
	c.Version(0, 0)
	c.Skip(1)
	f := &fixed{array: array{Grid: g, r: r, entrySize: c.U8(), pageLen: 1 << min(c.U8(), 40)}, count: c.Len(), data: c.Addr()}
	g.checkEntrySize(c, f.entrySize)
	return f, c.Err()
}

func (f *fixed) Find(position []int) (Entry, error) {
	const what = "fixed array data block"
	i, prefix := f.linear(position), blockPrefix(f.r.Sizes)
	switch {
	case i >= f.count:
		return Absent, store.Corruptf("fixed array at %#x has %d entries, too few for chunk %v", f.Layout.Addr, f.count, position)
	case f.data == disk.Undefined:
		return Absent, nil
	case f.count <= f.pageLen:
		return f.entry(f.block(what, "FADB", f.data, prefix+f.count*f.entrySize), i)
	}
	bitmapSize := (f.count-1)/f.pageLen/8 + 1
	c := f.block(what, "FADB", f.data, prefix+bitmapSize)
	if !written(c.Take(bitmapSize), i/f.pageLen) {
		return Absent, c.Err()
	}
	return f.pagedEntry(f.data+uint64(prefix+bitmapSize+disk.ChecksumSize), f.count, i)
}

func buildFixed(w *disk.Writer, g Grid, entries []Entry) uint64 {
	const pageLen = 1 << pageBits
	addr, size := w.Alloc(fixedHeaderSize(w.Sizes)), g.entrySize(w.Sizes)
	b := w.Buffer(64 + len(entries)*size)
	b.String("FADB")
	b.U8(0, g.client())
	b.Addr(addr)
	start := 0
	if len(entries) > pageLen {
		for pages := (len(entries)-1)/pageLen + 1; pages > 0; pages -= 8 {
			b.U8(0xff00 >> min(pages, 8))
		}
		b.Checksum(0)
		start = len(b.B)
	}
	for page := range slices.Chunk(entries, pageLen) {
		for _, e := range page {
			g.encodeEntry(b, e, size)
		}
		b.Checksum(start)
		start = len(b.B)
	}

	h := w.Buffer(fixedHeaderSize(w.Sizes))
	h.String("FAHD")
	h.U8(0, g.client(), size, pageBits)
	h.Len(len(entries))
	h.Addr(w.Put(b.B))
	h.Checksum(0)
	w.Write(addr, h.B)
	return addr
}
