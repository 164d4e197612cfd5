package chunk

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// An array's blocks hold the address of its header, so the header never moves.
// Changed blocks are written elsewhere, and one write of the header switches to them.

// numbered is an entry with its place in an array or in one of its blocks.
type numbered struct {
	n int
	Entry
}

func (a *array) number(chunks []Chunk) []numbered {
	entries := make([]numbered, len(chunks))
	for i, c := range chunks {
		entries[i] = numbered{a.linear(c.Position), c.Entry}
	}
	slices.SortFunc(entries, func(a, b numbered) int { return cmp.Compare(a.n, b.n) })
	return entries
}

// below splits off the entries whose numbers are below limit.
func below(entries []numbered, limit int) (head, rest []numbered) {
	i, _ := slices.BinarySearchFunc(entries, limit, func(e numbered, n int) int { return cmp.Compare(e.n, n) })
	return entries[:i], entries[i:]
}

// image is a block in memory, with all its pages. Failures stick to the writer.
type image struct {
	*array
	w    *disk.Writer
	addr uint64 // disk.Undefined for a new block
	data []byte
}

// maxImage bounds the block of another program's array that we take on.
const maxImage = 1 << 30

// load reads a block of size bytes, of which a checksum follows the first
// checked. For a new block it makes the prefix, and init the rest.
func (a *array) load(w *disk.Writer, signature string, addr uint64, checked, size int, init func(b *disk.Buffer)) *image {
	m := &image{array: a, w: w, addr: addr}
	if size > maxImage {
		_ = w.Fail(errkind.Limitf("a block of %d bytes in a chunk index", size))
		return nil
	}
	if addr == disk.Undefined {
		b := w.Buffer(size + 8)
		b.String(signature)
		b.U8(0, a.client())
		b.Addr(a.header)
		init(b)
		b.PadTo(size)
		m.data = b.B
		return m
	}
	m.data = make([]byte, size)
	if w.Fail(cmp.Or(a.block("chunk index block", signature, addr, checked).Err(), a.r.ReadInto("chunk index block", addr, m.data))) != nil {
		return nil
	}
	return m
}

func (a *array) absentEntries(b *disk.Buffer, count int) {
	for range count {
		a.encodeEntry(b, Absent, a.entrySize)
	}
}

func (m *image) setEntry(at int, e Entry) {
	b := m.w.Buffer(32)
	m.encodeEntry(b, e, m.entrySize)
	copy(m.data[at:], b.B)
}

func (m *image) pointer(at int) uint64 { return m.w.Cursor(m.data[at:], "", disk.Undefined).Addr() }

func (m *image) setPointer(at int, addr uint64) {
	b := m.w.Buffer(8)
	b.Addr(addr)
	copy(m.data[at:], b.B)
}

func (m *image) seal(from, to int) { le.PutUint32(m.data[to:], disk.Checksum(m.data[from:to])) }

// pagesSize returns the bytes that count entries take in pages.
func (a *array) pagesSize(count int) int {
	count = min(count, math.MaxInt/512) // no file holds that many
	return count*a.entrySize + ((count-1)/a.pageLen+1)*disk.ChecksumSize
}

// setPaged puts entries, numbered from first, into the pages that start at
// position at. The bitmap has a bit for each page from firstBit on.
func (m *image) setPaged(at, count, first int, entries []numbered, bitmap []byte, firstBit int) {
	for len(entries) > 0 {
		page := (entries[0].n - first) / m.pageLen
		start, length := at+page*(m.pageLen*m.entrySize+disk.ChecksumSize), min(m.pageLen, count-page*m.pageLen)
		if bit := firstBit + page; written(bitmap, bit) {
			_ = m.w.Fail(m.block("chunk index page", "", m.addr+uint64(start), length*m.entrySize).Err())
		} else {
			b := m.w.Buffer(length*m.entrySize + 8)
			m.absentEntries(b, length)
			copy(m.data[start:], b.B)
			bitmap[bit/8] |= 0x80 >> (bit % 8)
		}
		var head []numbered
		head, entries = below(entries, first+(page+1)*m.pageLen)
		for _, e := range head {
			m.setEntry(start+(e.n-first)%m.pageLen*m.entrySize, e.Entry)
		}
		m.seal(start, start+length*m.entrySize)
	}
}

// store seals the first checked bytes, writes the block and returns its address.
func (m *image) store(checked int) uint64 {
	m.seal(0, checked)
	return m.w.Rewrite(m.addr, m.data)
}

// begin reserves the header of a new array.
func (a *array) begin(w *disk.Writer, size int) {
	if a.header == disk.Undefined {
		a.header = w.AllocAtomic(size)
	}
}

func (a *array) writeHeader(w *disk.Writer, b *disk.Buffer) {
	if b.Checksum(0); a.Layout.Addr == disk.Undefined {
		w.Write(a.header, b.B)
	} else {
		w.Redirect(disk.Inner, a.header, b.B)
	}
}

// each visits the stored entries below count. find returns an entry and the
// next number that can have one.
func (a *array) each(count int, find func(n int) (Entry, int, error), visit func(Chunk)) error {
	for n := 0; n < count; {
		entry, next, err := find(n)
		if err != nil {
			return err
		}
		if entry.Addr != disk.Undefined {
			visit(Chunk{a.position(n), entry})
		}
		n = next
	}
	return nil
}
