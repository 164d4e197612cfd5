package disk_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// storage has a reader that saw the given size, and can fail its writes.
type storage struct {
	durable.Memory
	reader int64
	fault  error
}

func (s *storage) OldestReader(int64) (int64, error) { return s.reader, nil }
func (s *storage) Verify() error                     { return nil }

func (s *storage) WriteAt(p []byte, pos int64) (int, error) {
	if s.fault != nil {
		return 0, s.fault
	}
	return s.Memory.WriteAt(p, pos)
}

func newWriter(base int64) (*disk.Writer, *storage) {
	s := &storage{Memory: durable.Memory{Bytes: make([]byte, base)}, reader: math.MaxInt64}
	return disk.NewWriter(s, base, base, disktest.Wide), s
}

func put(w *disk.Writer, n int) disk.Extent {
	return disk.Extent{Addr: w.Put(bytes.Repeat([]byte{1}, n)), Size: n}
}

func TestSpaceInUseIsNeverHandedOutAgain(t *testing.T) {
	for seed, base := range []int64{0, 512} {
		w, s := newWriter(base)
		rng, live, content, total := disktest.Rand(seed), []disk.Extent{}, map[uint64][]byte{}, 0
		for step := range 800 {
			how, data := rng.IntN(5), disktest.Bytes(rng, 1+rng.IntN(500))
			if how < 3 && step%20 == 0 {
				data = disktest.Bytes(rng, rng.IntN(400<<10))
			}
			addr := []func(int) uint64{w.Alloc, w.AllocAligned, w.AllocZeros, w.AllocAtomic, w.AllocAnchor}[how](len(data))
			if (how == 1 || how == 2) && addr%8 != 0 || how >= 3 && len(data) > w.ToSectorEnd(addr) {
				t.Fatalf("allocator %d put %d bytes at %d", how, len(data), addr)
			}
			w.Write(addr, data)
			live, content[addr], total = append(live, disk.Extent{Addr: addr, Size: len(data)}), data, total+len(data)
			if i := rng.IntN(len(live)); rng.IntN(3) > 0 {
				[]func(...disk.Extent){w.Drop, w.Retire, func(e ...disk.Extent) { w.Free(e[0]) }}[rng.IntN(3)](live[i])
				live = slices.Delete(live, i, i+1)
			}
			if step%50 == 0 {
				Check(errors.Join(w.Sync(), w.Recycle()))
			}
		}
		disktest.Apart(t, live)
		shown := make([]byte, w.Size())
		Must(w.ReadAt(shown, 0))
		Check(w.Sync())
		disktest.Equal(t, "the writer shows what is then stored", bytes.Equal(shown, s.Bytes), true)
		for _, e := range live {
			disktest.Equal(t, "content", shown[base:][e.Addr:][:e.Size], content[e.Addr])
		}
		disktest.Equal(t, "space was reused", w.Size() < int64(total), true)
	}
}

func TestDroppedSpaceWaitsForTheFlushAndForOlderReaders(t *testing.T) {
	w, s := newWriter(0)
	anchor, e := put(w, 8), put(w, 100<<10)
	w.Drop(e)
	w.DropAnchor(anchor.Addr)
	disktest.Equal(t, "reused before the flush", w.Alloc(8) == e.Addr, false)
	s.reader = w.Size()
	Check(errors.Join(w.Sync(), w.Recycle()))
	disktest.Equal(t, "with a reader", []any{w.Alloc(8) == e.Addr, s.Bytes[anchor.Addr]}, []any{false, byte(1)})
	s.reader++
	Check(w.Recycle())
	disktest.Equal(t, "once it has moved on", []any{w.Alloc(8) == e.Addr, s.Bytes[anchor.Addr]}, []any{true, byte(0)})
}

func TestPointersWaitForTheirStageAndNeverFollowAFailure(t *testing.T) {
	w, s := newWriter(0)
	w.Put([]byte("..."))
	w.Redirect(disk.Outer, 1, []byte("o"))
	w.Redirect(disk.Inner, 0, []byte("i"))
	Check(w.Commit(disk.Inner))
	disktest.Equal(t, "stored", string(s.Bytes), "i..")
	s.fault = errors.New("disk full")
	w.Put([]byte("lost"))
	fault := w.Sync()
	s.fault = nil
	disktest.Is(t, "the next commit", w.Commit(disk.Outer), fault)
	disktest.Equal(t, "stored", []any{string(s.Bytes), fault != nil}, []any{"i..", true})
}

func TestRewriteAlternatesBetweenTwoPlaces(t *testing.T) {
	w, s := newWriter(0)
	rng, addr := disktest.Rand(1), disk.Undefined
	block := disktest.Bytes(rng, 40<<10)
	for i := range 6 {
		block[rng.IntN(len(block))]++
		addr = w.Rewrite(addr, block)
		Check(w.Sync())
		disktest.Equal(t, "version", []any{addr, s.Bytes[addr:][:len(block)]}, []any{uint64(i % 2 * len(block)), block})
	}
}

func TestQueuedPiecesLeaveWhatIsBetweenThem(t *testing.T) {
	w, s := newWriter(0)
	rng := disktest.Rand(1)
	want := disktest.Bytes(rng, 100<<10)
	w.Put(want)
	Check(w.Sync())
	for at := 0; at+8 < len(want); at += 8 + rng.IntN(5000) {
		piece := disktest.Bytes(rng, 8)
		w.WriteLater(uint64(at), piece)
		copy(want[at:], piece)
	}
	w.WriteQueued(20 << 10)
	Check(w.Sync())
	disktest.Equal(t, "file", s.Bytes, want)
}

func TestShortAddressesRunOut(t *testing.T) {
	f := disktest.NewFile(disk.Sizes{Offset: 2, Length: 8})
	f.Alloc(65000)
	Check(f.Err())
	f.Alloc(1000)
	disktest.Is(t, "error", f.Err(), errkind.ErrLimit)
}

func TestTrailerHandsFreeSpaceToTheNextWriter(t *testing.T) {
	w, s := newWriter(0)
	rng := disktest.Rand(1)
	var gaps []disk.Extent
	for range 5 {
		put(w, 20)
		gaps = append(gaps, put(w, 200+rng.IntN(100)))
	}
	Check(w.Sync())
	w.Retire(gaps...)
	disktest.Equal(t, "shrunk", w.Finish(), true)
	Check(errors.Join(w.Shrink([]byte("superblock")), w.WriteTrailer()))
	end := w.Size()
	disktest.Equal(t, "end", uint64(end), gaps[4].Addr)
	read := func(b []byte, end int64) ([]disk.Extent, error) {
		if free, found := disk.ReadTrailer(bytes.NewReader(b), int64(len(b)), 0, end); found {
			return free, nil
		}
		return nil, errkind.ErrCorrupt
	}
	image := bytes.Clone(s.Bytes)
	disktest.Equal(t, "free space", Must(read(image, end)), gaps[:4])
	disktest.Is(t, "after the end has moved", disktest.Err(read(image[8:], end-8)), errkind.ErrCorrupt)

	next := disk.NewWriter(s, end, 0, disktest.Wide)
	Check(next.Inherit(gaps[:4]))
	disktest.Equal(t, "reused", put(next, 100).Addr, gaps[0].Addr)
	disktest.Equal(t, "size after the first write", int64(len(s.Bytes)), end)

	disktest.Notices(t, image[end:], []disk.Extent{{Size: len(image) - int(end)}}, func(b []byte) error {
		free, err := read(append(image[:end:end], b...), end)
		for _, e := range free {
			disktest.Equal(t, "within the file", e.Addr < uint64(end) && e.Size <= int(end)-int(e.Addr), true)
		}
		return err
	})
}
