package hdf5

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

const (
	// maxBuffered bounds the memory of all a file's chunk buffers.
	maxBuffered = 64 << 20
	// batchBytes is how much is compressed at a time, on all cores.
	batchBytes = 8 << 20
	// bufferOverhead is charged for each buffer, so that tiny ones are bounded too.
	bufferOverhead = 256
)

// buffers accounts for the chunks that a file holds in memory.
type buffers struct {
	holders  map[*dataset]bool
	buffered int
	// full is the part of buffered that has been written all over, and is not
	// likely to be written again.
	full int
}

// buffer is a decoded chunk, with the entry of its stored form.
type buffer struct {
	chunk.Chunk
	data           []byte
	lo, hi         int // the bytes that differ from the stored form
	written        int
	apart          bool // it must not be overwritten in place
	flushed        bool
	held, heldFull bool
}

func (b *buffer) dirty(lo, hi int) {
	if b.hi > 0 {
		lo, hi = min(lo, b.lo), max(hi, b.hi)
	}
	b.lo, b.hi = lo, hi
}

func (b *buffer) cost() int { return len(b.data) + bufferOverhead }

var memory sync.Pool

func takeMemory(n int) []byte {
	if p, ok := memory.Get().(*[]byte); ok && cap(*p) >= n && cap(*p) <= 2*n {
		return (*p)[:n]
	}
	return make([]byte, n)
}

// keep enters a buffer that has been changed in the accounts.
func (d *dataset) keep(b *buffer) {
	f := d.f
	if !b.held {
		if f.holders == nil {
			f.holders = map[*dataset]bool{}
		}
		d.edits.buffers[keyOf(b.Position)], f.holders[d], b.held = b, true, true
		f.buffered += b.cost()
	}
	if !b.heldFull && b.written >= d.bytesWithinMax(b.Position) {
		b.heldFull, f.full = true, f.full+b.cost()
	}
}

func (d *dataset) drop(b *buffer) {
	if d.f.buffered -= b.cost(); b.heldFull {
		d.f.full -= b.cost()
	}
	if delete(d.edits.buffers, keyOf(b.Position)); len(d.edits.buffers) == 0 {
		delete(d.f.holders, d)
	}
	memory.Put(&b.data)
}

func (d *dataset) forgetEdits() {
	if d.edits != nil {
		for _, b := range d.edits.buffers {
			d.drop(b)
		}
	}
}

// bytesWithinMax returns how much of a chunk the dataset can ever cover.
func (d *dataset) bytesWithinMax(position []int) int {
	n := d.typ.Size
	for axis, size := range d.layout.Chunk {
		if limit := d.space.Max[axis]; limit >= 0 {
			size = min(size, limit-position[axis]*size)
		}
		n *= size
	}
	return n
}

// growing reports whether a chunk reaches past the end of an axis that can grow.
func (d *dataset) growing(b *buffer) bool {
	for axis, size := range d.layout.Chunk {
		if end := d.space.Dims[axis]; b.Position[axis] >= end/size && end != d.space.Max[axis] {
			return true
		}
	}
	return false
}

// relieve stores the full buffers once there is a batch of them, and all
// buffers if they take too much memory.
func (d *dataset) relieve() error {
	f := d.f
	if f.full >= batchBytes || f.buffered > maxBuffered {
		if err := f.spillEach(func(b *buffer) bool { return b.heldFull }); err != nil {
			return err
		}
	}
	// One chunk may exceed the limit alone; storing it after every row would not help.
	if f.buffered > max(maxBuffered, 2*d.grid().Bytes()) {
		return f.spillAll()
	}
	return nil
}

// Spill implements store.Spiller.
func (f *File) Spill() error {
	if f.editor == nil {
		return nil
	}
	return f.spillAll()
}

func (f *File) spillAll() error { return f.spillEach(func(*buffer) bool { return true }) }

// spillFiltered stores for good the chunks that a flush could leave with their filters skipped.
func (f *File) spillFiltered() error {
	for _, d := range f.holdersInOrder() {
		if err := d.spill(func(*buffer) bool { return len(d.pipeline) > 0 }, true); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) holdersInOrder() []*dataset {
	return slices.SortedFunc(maps.Keys(f.holders), func(a, b *dataset) int { return cmp.Compare(a.addr, b.addr) })
}

func (f *File) spillEach(chosen func(*buffer) bool) error {
	for _, d := range f.holdersInOrder() {
		if err := d.spill(chosen, true); err != nil {
			return err
		}
	}
	return nil
}

// spill stores the chosen buffers, and with final drops them.
//
// A compressed chunk has to move whenever it changes. One that is still growing
// at its second flush is therefore stored with its filters skipped, so that
// further rows go into it in place, and compressed when it is final.
func (d *dataset) spill(chosen func(*buffer) bool, final bool) error {
	var toEncode []*buffer
	w, mayWait := d.f.w, codec.MayWait(d.pipeline)
	for _, key := range slices.Sorted(maps.Keys(d.edits.buffers)) {
		b := d.edits.buffers[key]
		if !chosen(b) {
			continue
		}
		waiting := mayWait && d.isPlain(b.Entry)
		switch plain := len(d.pipeline) == 0 || mayWait && !final && (b.flushed || waiting); {
		case !plain && (b.hi > 0 || waiting):
			toEncode = append(toEncode, b)
			continue
		case b.hi == 0:
		case d.isPlain(b.Entry) && (!b.apart || d.edits.moved[key].fresh):
			w.Write(b.Addr+uint64(b.lo), b.data[b.lo:b.hi])
		case d.isPlain(b.Entry) && d.appendPointers(b):
		default:
			d.store(b, b.data, d.skipAll())
		}
		d.settle(b, final)
	}

	type encoded struct {
		buffer  *buffer
		scratch *codec.Scratch
		data    []byte
		mask    uint32
		err     error
	}
	for e := range parallel.Ordered(context.Background(), len(toEncode), func(_ context.Context, i int) (e encoded) {
		e.buffer, e.scratch = toEncode[i], codec.NewScratch()
		e.data, e.mask, e.err = e.scratch.Encode(d.pipeline, toEncode[i].data)
		return e
	}) {
		if w.Fail(e.err) != nil {
			break
		}
		b := e.buffer
		if codec.KeepsPlaces(d.pipeline) && b.Addr != disk.Undefined && b.Mask == e.mask && b.Size == len(e.data) && !b.apart && d.appended(b) {
			w.Write(b.Addr, e.data) // the bytes of the earlier rows stay as they are
		} else {
			d.store(b, e.data, e.mask)
		}
		e.scratch.Release()
		d.settle(b, final)
	}
	return w.Err()
}

func (d *dataset) store(b *buffer, data []byte, mask uint32) {
	w, key := d.f.w, keyOf(b.Position)
	if d.edits.moved[key].fresh {
		w.Free(b.Extent())
	} else if b.Addr != disk.Undefined {
		w.Retire(b.Extent())
	}
	b.Entry = d.putChunk(data, mask)
	d.edits.moved[key] = movedChunk{b.Chunk, true}
	if d.f.objects[d.addr] != nil { // otherwise it is being created, and may yet be refused
		d.touch()
	}
}

// putChunk aligns a chunk that can be overwritten in place.
func (d *dataset) putChunk(data []byte, mask uint32) chunk.Entry {
	alloc := d.f.w.Alloc
	if mask == d.skipAll() {
		alloc = d.f.w.AllocAligned
	}
	e := chunk.Entry{Addr: alloc(len(data)), Size: len(data), Mask: mask}
	d.f.w.Write(e.Addr, data)
	return e
}

func (d *dataset) settle(b *buffer, final bool) {
	if b.lo, b.hi, b.apart, b.flushed = 0, 0, false, true; final {
		d.drop(b)
	}
}
