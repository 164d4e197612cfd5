package disk

import (
	"bytes"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Storage is a file that can be changed. Tests substitute one that fails.
type Storage interface {
	io.ReaderAt
	io.WriterAt
	Truncate(size int64) error
	Sync() error
}

const (
	// sector is the unit that a disk writes whole or not at all.
	sector = 512
	// maxTail bounds the bytes that wait in memory to be written together.
	maxTail = 1 << 20
	// minDirect is the size from which a write is not worth copying to the tail.
	minDirect = 256 << 10
)

// Writer writes to a file, in space that it hands out. It is also the Source
// that shows the file with those writes applied.
//
// The first failure is kept and turns every later write into nothing, so
// encoders need not check each one, and no pointer is ever redirected to a
// structure that was not written.
type Writer struct {
	Sizes
	space
	storage  Storage
	base     int64
	stored   int64  // size of the storage
	stale    bool   // the storage has bytes past the end that must go before any write
	tail     []byte // not yet written; starts at tailAt
	tailAt   uint64
	unsynced bool
	pointers [Last + 1][]patch
	queued   []patch
	err      error
}

type patch struct {
	addr uint64
	data []byte
}

func (p patch) end() uint64 { return p.addr + uint64(len(p.data)) }

// NewWriter returns a writer that treats the first size bytes of storage as in use.
func NewWriter(storage Storage, size, base int64, sizes Sizes) *Writer {
	end := uint64(size - base)
	return &Writer{Sizes: sizes, space: space{end: end}, storage: storage, base: base, stored: size, tailAt: end}
}

// Err returns the first failure.
func (w *Writer) Err() error { return w.err }

// Fail records a failure that leaves the writer's picture of the file in doubt.
func (w *Writer) Fail(err error) error {
	if w.err == nil {
		w.err = err
	}
	return w.err
}

// Size returns the size that the file has once it is synced.
func (w *Writer) Size() int64 { return w.base + int64(w.end) }

// Atomic reports whether n bytes at addr lie in one sector, so that a power
// cut cannot tear a write of them.
func (w *Writer) Atomic(addr uint64, n int) bool {
	return (w.base+int64(addr))%sector+int64(n) <= sector
}

// ToSectorEnd returns the most bytes at addr for which Atomic holds.
func (w *Writer) ToSectorEnd(addr uint64) int { return sector - int((w.base+int64(addr))%sector) }

// Put writes p to unused space and returns its address.
func (w *Writer) Put(p []byte) uint64 {
	addr := w.Alloc(len(p))
	w.Write(addr, p)
	return addr
}

// CheckRoom fails if the storage has a largest size, and n more bytes exceed it.
func (w *Writer) CheckRoom(n int) error {
	if bounded, ok := w.storage.(interface{ CheckSize(int64) error }); ok {
		return bounded.CheckSize(w.Size() + int64(n))
	}
	return nil
}

// Write puts p at an address that has been allocated, or was in the file before.
func (w *Writer) Write(addr uint64, p []byte) {
	if addr < w.tailAt {
		// Free extents merge, so an allocation can reach into the tail.
		n := min(uint64(len(p)), w.tailAt-addr)
		w.store(addr, p[:n])
		if addr, p = addr+n, p[n:]; len(p) == 0 {
			return
		}
	}
	from := int(addr - w.tailAt)
	if more := from + len(p) - len(w.tail); more >= minDirect || more > 0 && from+len(p) > maxTail {
		w.drain()
		w.store(addr, p)
		return
	} else if more > 0 {
		if len(w.tail)+more > cap(w.tail) { // append grows a large slice in small steps
			w.tail = append(make([]byte, 0, min(4*(len(w.tail)+more), maxTail)), w.tail...)
		}
		w.tail = append(w.tail, make([]byte, more)...)
	}
	copy(w.tail[from:], p)
}

// WriteLater is Write for one of many small pieces, which wait for WriteQueued.
func (w *Writer) WriteLater(addr uint64, p []byte) { w.queued = append(w.queued, patch{addr, p}) }

// WriteQueued joins the pieces that lie close together into one write, with what
// is between them. It does so only past the given size, where a torn write can harm no flush.
func (w *Writer) WriteQueued(flushed int64) {
	const gap, longest = 4 << 10, 256 << 10
	var span []byte
	for queue := w.queued; len(queue) > 0; {
		start, n := queue[0].addr, 1
		for ; start < w.tailAt && w.base+int64(start) >= flushed && n < len(queue); n++ {
			if end := queue[n-1].end(); queue[n].addr < end || queue[n].addr > end+gap || queue[n].end() > min(start+longest, w.tailAt) {
				break
			}
		}
		data := queue[0].data
		if n > 1 {
			size := int(queue[n-1].end() - start)
			span = slices.Grow(span[:0], size)[:size]
			_ = w.Fail(pagecache.ReadFull(w, span, w.base+int64(start))) // Sync returns it
			for _, p := range queue[:n] {
				copy(span[p.addr-start:], p.data)
			}
			data = span
		}
		w.Write(start, data)
		queue = queue[n:]
	}
	w.queued = nil
}

// Stage is when in a flush a pointer in the file is overwritten.
type Stage int

const (
	// Values takes new objects into the global heap, to which anything can point.
	Values Stage = iota
	// Inner pointers lead from structures that never move, such as the header of
	// a chunk index, to new parts. Objects' anchors depend on them.
	Inner
	// Outer pointers are the anchors themselves, and what goes with them.
	Outer
	// Last come the anchors of groups that lose a link, so that what replaces
	// the link elsewhere is there first.
	Last
)

// Redirect queues a small write over something that is in use.
func (w *Writer) Redirect(stage Stage, addr uint64, p []byte) {
	w.pointers[stage] = append(w.pointers[stage], patch{addr, p})
}

// Commit writes the pointers of a stage and syncs.
func (w *Writer) Commit(stage Stage) error {
	for _, p := range w.pointers[stage] {
		w.Write(p.addr, p.data)
	}
	w.pointers[stage] = nil
	return w.Sync()
}

// Rewrite stores the next version of a block that has one meaning for good,
// and returns where. The versions alternate between two places. A reader that
// follows a stale pointer therefore finds the same block, only newer, and of a
// large block only the parts that changed are written.
func (w *Writer) Rewrite(old uint64, p []byte) uint64 {
	if old == Undefined {
		return w.Put(p)
	}
	spare, exists := w.spares[old]
	delete(w.spares, old)
	if exists {
		w.drain() // what the block points to goes first
		w.writeChanged(spare.Addr, p)
	} else {
		spare.Addr = w.Put(p)
	}
	w.setSpare(spare.Addr, Extent{old, len(p)})
	return spare.Addr
}

func (w *Writer) writeChanged(addr uint64, p []byte) {
	const piece = 16 << 10
	if len(p) <= piece {
		w.Write(addr, p)
		return
	}
	old := make([]byte, piece)
	for ; len(p) > 0 && w.err == nil; addr, p = addr+piece, p[min(piece, len(p)):] {
		n := min(piece, len(p))
		if w.err = pagecache.ReadFull(w, old[:n], w.base+int64(addr)); !bytes.Equal(old[:n], p[:n]) {
			w.Write(addr, p[:n])
		}
	}
}

func (w *Writer) drain() {
	w.store(w.tailAt, w.tail)
	w.tail, w.tailAt = w.tail[:0], w.end
}

func (w *Writer) store(addr uint64, p []byte) {
	if len(p) > 0 && w.stale {
		w.resize(w.stored)
	}
	if w.err != nil || len(p) == 0 {
		return
	}
	pos := w.base + int64(addr)
	if _, w.err = w.storage.WriteAt(p, pos); w.err == nil {
		w.stored, w.unsynced = max(w.stored, pos+int64(len(p))), true
	}
}

func (w *Writer) resize(size int64) {
	if w.err == nil {
		w.err, w.stored, w.stale, w.unsynced = w.storage.Truncate(size), size, false, true
	}
}

// Sync returns once everything written so far has reached the storage. No
// later write can overtake it.
func (w *Writer) Sync() error {
	if w.drain(); w.stale {
		w.resize(w.stored)
	}
	if w.stored != w.Size() {
		w.resize(w.Size())
	}
	if w.err == nil && w.unsynced {
		w.err, w.unsynced = w.storage.Sync(), false
	}
	return w.err
}

// Verify is Err, after a look at whether the storage still has what was written.
func (w *Writer) Verify() error {
	if watched, ok := w.storage.(Watched); ok && w.err == nil {
		w.err = watched.Verify()
	}
	return w.err
}

// Shrink stores the superblock that gives the new Size, and only then cuts the file.
func (w *Writer) Shrink(superblock []byte) error {
	if w.store(0, superblock); w.err == nil {
		w.err = w.storage.Sync()
	}
	w.resize(w.Size())
	return w.err
}

// Abandon cuts off what was written past the given size, which no flush covers.
func (w *Writer) Abandon(size int64) error {
	if w.stored <= size {
		return nil
	}
	return w.storage.Truncate(size)
}

// ReadAt reads what has been written, whether or not it is stored yet.
func (w *Writer) ReadAt(p []byte, pos int64) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	n := int(max(0, min(int64(len(p)), w.stored-pos)))
	if err := pagecache.ReadFull(w.storage, p[:n], pos); err != nil {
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
