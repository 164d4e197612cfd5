package disk

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Extent is a stretch of addresses.
type Extent struct {
	Addr uint64
	Size int
}

func (e Extent) end() uint64 { return e.Addr + uint64(e.Size) }

// Watched is Storage that can tell who else uses it.
type Watched interface {
	// OldestReader returns the smallest size that the file had when one of its
	// current readers last looked, or math.MaxInt64 if there is no reader. It may
	// stop looking at a size of at most enough.
	OldestReader(enough int64) (int64, error)
	// Verify fails if another program has destroyed what was written.
	Verify() error
}

// space knows which addresses are unused. Replaced space passes three states:
// retiring while the file on disk still points to it, waiting while a reader
// might, and then free.
type space struct {
	end      uint64 // first address never handed out
	free     []Extent
	largest  int // no free extent is larger
	retiring [2][]Extent
	anchors  []uint64 // of the deleted objects whose space is retiring
	waiting  []batch
	spares   map[uint64]Extent // the other place of a block, by its current address
}

// batch is space that one flush gave up.
type batch struct {
	extents []Extent
	anchors []uint64
	bytes   int
	size    int64     // of the file then
	ripe    time.Time // when readers that we cannot see have surely moved on
}

const (
	// libhdf5's live readers hold no lock, so replaced space rests for a grace
	// period, unless more than restingBytes and a quarter of the file is resting.
	grace        = 2 * time.Second
	restingBytes = 256 << 10
	// Looking for readers can turn away one that opens in that instant, so it
	// waits until this much can be gained.
	worthRecycling = 64 << 10
	maxSpares      = 64
	maxGaps        = 4096
)

// Alloc returns the address of n unused bytes.
func (w *Writer) Alloc(n int) uint64 {
	if n > w.largest {
		return w.grow(n)
	}
	i := slices.IndexFunc(w.free, func(e Extent) bool { return e.Size >= n })
	if i < 0 {
		w.largest = n - 1
		return w.grow(n)
	}
	return w.take(i, n)
}

func (w *Writer) take(i, n int) uint64 {
	e := &w.free[i]
	addr := e.Addr
	if e.Addr, e.Size = e.Addr+uint64(n), e.Size-n; e.Size == 0 {
		w.free = slices.Delete(w.free, i, i+1)
	}
	return addr
}

// AllocAligned is Alloc at a multiple of eight, so that no number in an array
// lies across two sectors.
func (w *Writer) AllocAligned(n int) uint64 {
	if n <= w.largest {
		if i := slices.IndexFunc(w.free, func(e Extent) bool { return e.Size-int(-e.Addr%8) >= n }); i >= 0 {
			skip := int(-w.free[i].Addr % 8)
			return w.take(i, skip+n) + uint64(skip)
		}
	}
	return w.AllocZeros(n)
}

// AllocAtomic returns n unused bytes for which Atomic holds.
func (w *Writer) AllocAtomic(n int) uint64 {
	if n <= w.largest {
		if i := slices.IndexFunc(w.free, func(e Extent) bool { return e.Size >= n && w.Atomic(e.Addr, n) }); i >= 0 {
			return w.take(i, n)
		}
	}
	return w.AllocAnchor(n)
}

// AllocAnchor is AllocAtomic in space that has never been used, so that a stale
// reference to an object cannot come to mean another.
func (w *Writer) AllocAnchor(n int) uint64 {
	if !w.Atomic(w.end, n) {
		w.grow(sector - int(w.Size()%sector))
	}
	return w.grow(n)
}

// AllocZeros is AllocAligned at the end of the file, where all reads as zeros.
func (w *Writer) AllocZeros(n int) uint64 {
	w.grow(int(-w.end % 8))
	return w.grow(n)
}

func (w *Writer) grow(n int) uint64 {
	addr := w.end
	w.end += uint64(n)
	if bits := 8 * min(w.Offset, w.Length); n > math.MaxInt64/2 || w.Size() > math.MaxInt64/2 || bits < 64 && w.Size() >= 1<<bits-1 {
		w.end = addr
		_ = w.Fail(errkind.Limitf("the file's addresses of %d bits are used up", bits)) // the caller checks Err
	}
	return addr
}

// Free gives back space that no flush has pointed to.
func (w *Writer) Free(e Extent) {
	if w.free, w.largest = append(w.free, e), max(w.largest, e.Size); len(w.free) > 2*maxGaps {
		w.release(nil)
	}
}

// Retire gives up space whose content has been replaced.
func (w *Writer) Retire(extents ...Extent) { w.retire(1, extents) }

// Drop gives up the space of something that was deleted. It needs no grace
// period, since libhdf5's live readers cannot follow deletions anyway.
func (w *Writer) Drop(extents ...Extent) { w.retire(0, extents) }

// DropAnchor goes with the Drop of an object's space. The anchor is spoilt when
// that space becomes free. libhdf5 would otherwise follow a stale reference
// through it, to whatever object has its header there next.
func (w *Writer) DropAnchor(addr uint64) { w.anchors = append(w.anchors, addr) }

func (w *Writer) spoil(anchors []uint64) {
	for _, addr := range anchors {
		w.Write(addr, []byte{0})
	}
}

func (w *Writer) retire(kind int, extents []Extent) {
	for _, e := range extents {
		if e.Size > 0 && e.Addr < w.end && e.end() <= w.end {
			w.retiring[kind] = append(w.retiring[kind], e)
		}
		if spare, exists := w.spares[e.Addr]; exists {
			delete(w.spares, e.Addr)
			w.Retire(spare)
		}
	}
}

func (w *Writer) setSpare(current uint64, spare Extent) {
	if w.spares == nil || len(w.spares) >= maxSpares {
		w.retireSpares()
	}
	w.spares[current] = spare
}

func (w *Writer) retireSpares() {
	w.retiring[1] = slices.AppendSeq(w.retiring[1], maps.Values(w.spares))
	w.spares = map[uint64]Extent{}
}

// Recycle frees what no one can need any more. Call it after each flush.
func (w *Writer) Recycle() error {
	now := time.Now()
	for kind, extents := range w.retiring {
		if extents != nil {
			b := w.wait(extents, now.Add(time.Duration(kind)*grace))
			b.anchors, w.anchors = append(b.anchors, w.anchors...), nil // what is dropped comes first
		}
	}
	w.retiring = [2][]Extent{}
	resting, gain := 0, 0
	for i := range slices.Backward(w.waiting) {
		b := &w.waiting[i]
		if resting > max(restingBytes, int(w.end/4)) {
			b.ripe = now
		}
		if b.ripe.After(now) {
			resting += b.bytes
		} else {
			gain += b.bytes
		}
	}
	if gain < worthRecycling {
		return nil
	}
	return w.recycle(now)
}

// wait joins small batches, so that there are few to look through.
func (w *Writer) wait(extents []Extent, ripe time.Time) *batch {
	if n := len(w.waiting) - 1; n < 0 || w.waiting[n].bytes >= worthRecycling/2 || ripe.Sub(w.waiting[n].ripe).Abs() > grace/2 {
		w.waiting = append(w.waiting, batch{})
	}
	b := &w.waiting[len(w.waiting)-1]
	b.extents, b.size, b.ripe = append(b.extents, extents...), w.Size(), ripe
	for _, e := range extents {
		b.bytes += e.Size
	}
	return b
}

func (w *Writer) oldestReader(enough int64) int64 {
	watched, ok := w.storage.(Watched)
	if !ok {
		return math.MaxInt64
	}
	oldest, err := watched.OldestReader(enough)
	if w.Fail(err) != nil {
		return 0
	}
	return oldest
}

func (w *Writer) recycle(now time.Time) error {
	least := int64(math.MaxInt64)
	for _, b := range w.waiting {
		least = min(least, b.size)
	}
	oldest := w.oldestReader(least)
	var freed []Extent
	w.waiting = slices.DeleteFunc(w.waiting, func(b batch) bool {
		unseen := !b.ripe.After(now) && b.size < oldest
		if unseen {
			freed = append(freed, b.extents...)
			w.spoil(b.anchors)
		}
		return unseen
	})
	w.release(freed)
	return w.err
}

// release adds to the free list and joins neighbours.
func (w *Writer) release(extents []Extent) {
	byAddress := func(a, b Extent) int { return cmp.Compare(a.Addr, b.Addr) }
	all := slices.Concat(w.free, extents)
	slices.SortFunc(all, byAddress)
	w.free, w.largest = all[:0], math.MaxInt
	for _, e := range all {
		if n := len(w.free) - 1; n >= 0 && w.free[n].end() >= e.Addr {
			w.free[n].Size = int(max(w.free[n].end(), e.end()) - w.free[n].Addr)
		} else {
			w.free = append(w.free, e)
		}
	}
	if len(w.free) > maxGaps { // Alloc searches the list, so only the largest gaps stay
		slices.SortStableFunc(w.free, func(a, b Extent) int { return b.Size - a.Size })
		w.free = w.free[:maxGaps]
		slices.SortFunc(w.free, byAddress)
	}
}

// Finish frees all retired space for a later writer, and reports whether it
// could lower Size by leaving out a gap at the end. Nothing may be allocated
// afterwards.
func (w *Writer) Finish() (shrunk bool) {
	w.retireSpares()
	all, anchors := slices.Concat(w.retiring[:]...), w.anchors
	for _, b := range w.waiting {
		all, anchors = append(all, b.extents...), append(anchors, b.anchors...)
	}
	w.release(all)
	n := len(w.free) - 1
	endsInGap := n >= 0 && w.free[n].end() == w.end
	if !endsInGap && len(anchors) == 0 || w.oldestReader(math.MaxInt64-1) != math.MaxInt64 {
		return false
	}
	if w.spoil(anchors); !endsInGap {
		return false
	}
	w.end, w.free = w.free[n].Addr, w.free[:n]
	w.tailAt = w.end
	return true
}
