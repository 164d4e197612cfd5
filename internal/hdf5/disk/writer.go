package disk

import (
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/store"
)

// Storage is a file that can be changed. Tests substitute one that fails.
type Storage interface {
	io.ReaderAt
	io.WriterAt
	Truncate(size int64) error
	Sync() error
}

// Extent is a stretch of addresses.
type Extent struct {
	Addr uint64
	Size int
}

const (
	// sector is the unit that a disk writes whole or not at all.
	sector = 512
	// maxTail bounds the bytes that wait in memory to be written together.
	maxTail = 4 << 20
	// minDirect is the size from which a write is not worth copying to the tail.
	minDirect = 256 << 10
)

// Writer hands out unused space in a file and writes to it. It is also the
// Source that shows the file with those writes applied.
//
// The first failure is kept and turns every later write into nothing, so
// encoders need not check each one, and no pointer is ever redirected to a
// structure that was not written.
type Writer struct {
	Sizes
	storage Storage
	base    int64
	end     uint64 // first address never handed out
	stored  int64  // size of the storage
	tail    []byte // not yet written; starts at tailAt
	tailAt  uint64
	free    []Extent
	retired []Extent
	log     *[]Extent
	err     error
}

// NewWriter returns a writer that treats all size bytes of storage as in use.
func NewWriter(storage Storage, size, base int64, sizes Sizes) *Writer {
	end := uint64(size - base)
	return &Writer{Sizes: sizes, storage: storage, base: base, end: end, stored: size, tailAt: end}
}

// Err returns the first failure.
func (w *Writer) Err() error { return w.err }

// Size returns the size that the file has once it is synced.
func (w *Writer) Size() int64 { return w.base + int64(w.end) }

// Alloc returns the address of n unused bytes.
func (w *Writer) Alloc(n int) uint64 {
	var addr uint64
	if i := slices.IndexFunc(w.free, func(e Extent) bool { return e.Size >= n }); i < 0 {
		addr = w.grow(n)
	} else {
		e := &w.free[i]
		addr = e.Addr
		if e.Addr, e.Size = e.Addr+uint64(n), e.Size-n; e.Size == 0 {
			w.free = slices.Delete(w.free, i, i+1)
		}
	}
	if w.log != nil {
		*w.log = append(*w.log, Extent{addr, n})
	}
	return addr
}

// AllocAtomic returns n unused bytes within one sector, so that overwriting
// them later cannot be torn by a power cut.
func (w *Writer) AllocAtomic(n int) uint64 {
	if room := sector - int(w.Size()%sector); room < n {
		w.grow(room)
	}
	return w.grow(n)
}

func (w *Writer) grow(n int) uint64 {
	addr := w.end
	w.end += uint64(n)
	if w.Offset < 8 && uint64(w.Size()) >= 1<<(8*w.Offset)-1 && w.err == nil {
		w.err = store.Limitf("the file's addresses have %d bytes and are used up", w.Offset)
	}
	return addr
}

// Track returns the extents that build allocates.
func (w *Writer) Track(build func()) (extents []Extent) {
	w.log = &extents
	build()
	w.log = nil
	return extents
}

// Retire marks space whose content has been replaced. The file on disk may
// still point to it, so it is reused only after Recycle.
func (w *Writer) Retire(extents ...Extent) { w.retired = append(w.retired, extents...) }

// Recycle makes retired space available. Call it once nothing durable points there.
func (w *Writer) Recycle() {
	all := slices.Concat(w.free, w.retired)
	slices.SortFunc(all, func(a, b Extent) int { return int(int64(a.Addr - b.Addr)) })
	w.free, w.retired = all[:0], nil
	for _, e := range all {
		if n := len(w.free) - 1; n >= 0 && w.free[n].Addr+uint64(w.free[n].Size) == e.Addr {
			w.free[n].Size += e.Size
		} else {
			w.free = append(w.free, e)
		}
	}
	// Alloc searches the list from its start, so only the largest gaps stay.
	const maxGaps = 256
	if len(w.free) > maxGaps {
		slices.SortStableFunc(w.free, func(a, b Extent) int { return b.Size - a.Size })
		w.free = w.free[:maxGaps]
	}
}

// Put writes p to unused space and returns its address.
func (w *Writer) Put(p []byte) uint64 {
	addr := w.Alloc(len(p))
	w.Write(addr, p)
	return addr
}

// Write puts p at an address. The extent must come from one allocation, or
// have been in the file before.
func (w *Writer) Write(addr uint64, p []byte) {
	if addr < w.tailAt {
		w.store(addr, p)
		return
	}
	from := int(addr - w.tailAt)
	if from >= len(w.tail) && (len(p) >= minDirect || from+len(p) > maxTail) {
		w.drain()
		w.store(addr, p)
		w.tailAt = w.end
		return
	}
	if more := from + len(p) - len(w.tail); more > 0 {
		w.tail = append(w.tail, make([]byte, more)...)
	}
	copy(w.tail[from:], p)
}

func (w *Writer) drain() {
	w.store(w.tailAt, w.tail)
	w.tail, w.tailAt = w.tail[:0], w.end
}

func (w *Writer) store(addr uint64, p []byte) {
	if w.err != nil || len(p) == 0 {
		return
	}
	pos := w.base + int64(addr)
	if _, w.err = w.storage.WriteAt(p, pos); w.err == nil {
		w.stored = max(w.stored, pos+int64(len(p)))
	}
}

// Sync returns once everything written so far has reached the storage. No
// later write can overtake it.
func (w *Writer) Sync() error {
	w.drain()
	if w.err == nil && w.stored < w.Size() {
		w.err, w.stored = w.storage.Truncate(w.Size()), w.Size()
	}
	if w.err == nil {
		w.err = w.storage.Sync()
	}
	return w.err
}

// ReadAt reads what has been written, whether or not it is stored yet.
func (w *Writer) ReadAt(p []byte, pos int64) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	n := int(max(0, min(int64(len(p)), w.stored-pos)))
	if err := ReadFull(w.storage, p[:n], pos); err != nil {
		return 0, err
	}
	clear(p[n:])
	switch from := w.base + int64(w.tailAt) - pos; {
	case from >= 0 && from < int64(len(p)):
		copy(p[from:], w.tail)
	case from < 0 && -from < int64(len(w.tail)):
		copy(p, w.tail[-from:])
	}
	return len(p), nil
}
