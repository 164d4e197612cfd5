package chunk

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// fixed serves datasets with a bounded shape: one block with an entry for
// every chunk.
type fixed struct {
	array
	count int
	data  uint64
}

// maxFixedEntries bounds the fixed arrays that we start: each takes all its
// space at once, and is copied whole at its first change after the file is opened.
const maxFixedEntries = 1 << 16

func fixedHeaderSize(s disk.Sizes) int { return 12 + s.Length + s.Offset }

func openFixed(r *disk.Reader, g Grid) (Index, error) {
	f := &fixed{array: array{Grid: g, r: r, header: g.Layout.Addr, entrySize: g.newEntrySize(r.Sizes), pageLen: 1 << pageBits}, count: g.capacity(), data: disk.Undefined}
	if f.header == disk.Undefined {
		return f, nil
	}
	c := r.Checked("fixed array", f.header, fixedHeaderSize(r.Sizes))
	c.Signature("FAHD")
	c.Version(0, 0)
	c.Skip(1)
	f.entrySize, f.pageLen, f.count, f.data = c.U8(), 1<<min(c.U8(), 40), c.Len(), c.Addr()
	g.checkEntrySize(c, f.entrySize)
	return f, c.Err()
}

// sizes returns the bytes of the data block before its first checksum, and with all its pages.
func (f *fixed) sizes() (checked, total int) {
	checked = blockPrefix(f.r.Sizes)
	if f.count <= f.pageLen {
		return checked + f.count*f.entrySize, checked + f.count*f.entrySize + disk.ChecksumSize
	}
	checked += (f.count-1)/f.pageLen/8 + 1
	return checked, checked + disk.ChecksumSize + f.pagesSize(f.count)
}

func (f *fixed) Find(position []int) (Entry, error) {
	entry, _, err := f.find(f.linear(position))
	return entry, err
}

func (f *fixed) find(n int) (entry Entry, next int, err error) {
	if n >= f.count {
		return Absent, 0, errkind.Corruptf("fixed array at %#x has only %d entries", f.header, f.count)
	}
	if f.data == disk.Undefined {
		return Absent, f.count, nil
	}
	checked, _ := f.sizes()
	switch c := f.block("fixed array data block", "FADB", f.data, checked); {
	case f.count <= f.pageLen:
		entry, err = f.entry(c, n)
	case !written(c.Take(c.Left()), n/f.pageLen):
		return Absent, (n/f.pageLen + 1) * f.pageLen, c.Err()
	default:
		entry, err = f.pagedEntry(f.data+uint64(checked+disk.ChecksumSize), f.count, n)
	}
	return entry, n + 1, err
}

func (f *fixed) Each(visit func(Chunk)) ([]disk.Extent, error) {
	_, size := f.sizes()
	return []disk.Extent{{Addr: f.header, Size: fixedHeaderSize(f.r.Sizes)}, {Addr: f.data, Size: size}}, f.each(f.count, f.find, visit)
}

func (f *fixed) Update(w *disk.Writer, l *message.Layout, chunks []Chunk) error {
	entries := f.number(chunks)
	if entries[len(entries)-1].n >= f.count {
		return errkind.Corruptf("fixed array at %#x has only %d entries", f.header, f.count)
	}
	f.begin(w, fixedHeaderSize(w.Sizes))
	prefix, paged := blockPrefix(w.Sizes), f.count > f.pageLen
	checked, size := f.sizes()
	block := f.load(w, "FADB", f.data, checked, size, func(b *disk.Buffer) {
		if !paged {
			f.absentEntries(b, f.count)
		}
	})
	if block == nil {
		return w.Err()
	}
	if paged {
		block.setPaged(checked+disk.ChecksumSize, f.count, 0, entries, block.data[prefix:checked], 0)
	} else {
		for _, e := range entries {
			block.setEntry(prefix+e.n*f.entrySize, e.Entry)
		}
	}
	h := w.Buffer(fixedHeaderSize(w.Sizes))
	h.String("FAHD")
	h.U8(0, f.client(), f.entrySize, log2(f.pageLen))
	h.Len(f.count)
	h.Addr(block.store(checked))
	f.writeHeader(w, h)
	l.Addr, l.IndexParams = f.header, []byte{byte(log2(f.pageLen))}
	return w.Err()
}
