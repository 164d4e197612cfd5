package heap_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func randomObjects(rng *rand.Rand, n, largest int) (objects [][]byte) {
	for range n {
		objects = append(objects, disktest.Bytes(rng, 1+rng.IntN(largest)))
	}
	return objects
}

func checkFractal(t *testing.T, f *disktest.File, addr uint64, ids, objects [][]byte) *heap.Fractal {
	t.Helper()
	h := Must(heap.OpenFractal(f.Reopen(), addr, nil))
	for i, want := range objects {
		if got, err := h.Get(ids[i]); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("object %d: %d bytes that are not the %d stored, %v", i, len(got), len(want), err)
		}
	}
	managed, huge := h.Counts()
	disktest.Equal(t, "count", managed+huge, len(objects))
	return h
}

func TestFractalHeapHoldsWhatWasBuiltAndAdded(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, c := range []struct{ n, largest, indirect int }{{0, 1, 0}, {5, 50, 0}, {200, 100, 1}, {30, 9000, 1}, {350, 4000, 2}} {
			f, objects := disktest.NewFile(s), randomObjects(rng, c.n, c.largest)
			addr, ids := heap.BuildFractal(f.Writer, 7+c.n/10%2, objects)
			disktest.Equal(t, "indirect blocks", min(bytes.Count(f.Flush(), []byte("FHIB\x00")), 2), c.indirect)
			h := checkFractal(t, f, addr, ids, objects)
			disktest.Equal(t, "space", disktest.Apart(t, Must(h.Extents())), int(f.Size())-disktest.Start)
			for _, n := range []int{2, 50} {
				more := randomObjects(rng, n, 100)
				disktest.Equal(t, "extensible", h.Extensible(n), true)
				ids, objects = append(ids, Must(h.Add(f.Writer, more))...), append(objects, more...)
				h = checkFractal(t, f, addr, ids, objects)
				disktest.Apart(t, Must(h.Extents()))
			}
		}
	})
}

func TestFractalHeapNoticesDamage(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	addr, ids := heap.BuildFractal(f.Writer, 8, [][]byte{make([]byte, 300), make([]byte, 300)})
	// The bytes of a huge object have no checksum, so this one has none.
	ids = append(ids, Must(Must(heap.OpenFractal(f.Reopen(), addr, nil)).Add(f.Writer, [][]byte{{}}))...)
	disktest.NoticesInFile(t, f.Sizes, f.Flush(), func(r *disk.Reader) error {
		h, err := heap.OpenFractal(r, addr, nil)
		if err != nil {
			return err
		}
		for _, id := range ids {
			err = errors.Join(err, disktest.Err(h.Get(id)))
		}
		return errors.Join(err, disktest.Err(h.Extents()))
	})
	h := Must(heap.OpenFractal(f.Reopen(), addr, nil))
	for _, id := range ids {
		disktest.Survives(t, id, 2, func(b []byte) error { return disktest.Err(h.Get(b)) })
	}
}

// fractalHeader has a table two blocks wide, whose direct blocks have 64 bytes
// and no checksum. Offsets take four bytes and lengths one.
func fractalHeader(idSize int, root uint64, rows int, filtered []byte) []byte {
	return disktest.Sealed("FRHP", 0, uint16(idSize), uint16(max(len(filtered)-12, 0)), 0, uint32(40),
		uint64(0), disk.Undefined, uint64(0), disk.Undefined, [8]uint64{},
		uint16(2), uint64(64), uint64(64), uint16(32), uint16(1), root, uint16(rows), filtered)
}

func TestFractalHeapReadsTinyAndFilteredObjects(t *testing.T) {
	reversed := func(b []byte) []byte { b = bytes.Clone(b); slices.Reverse(b); return b }
	f := disktest.NewFile(disktest.Wide)
	root := f.Put(reversed(disktest.Lay("FHDB", 0, uint64(0), uint32(0), "managed", [40]byte{})))
	huge := f.Put([]byte("eguh"))
	addr := f.Put(fractalHeader(29, root, 0, disktest.Lay(uint64(64), uint32(2), "reverse")))
	h := Must(heap.OpenFractal(f.Reopen(), addr, func(pipeline, data []byte, mask uint32, size int) ([]byte, error) {
		disktest.Equal(t, "filter", []any{string(pipeline), mask, size}, []any{"reverse", uint32(2), len(data)})
		return reversed(data), nil
	}))
	for want, id := range map[string][]byte{
		"managed": disktest.Lay(0, uint32(17), 7),
		"huge":    disktest.Lay(0x10, huge, uint64(4), uint32(2), uint64(4)),
		"tiny":    disktest.Lay(0x20, 3, "tiny"),
	} {
		disktest.Equal(t, "object", string(Must(h.Get(id))), want)
	}
	disktest.Equal(t, "extensible", h.Extensible(1), false)
}
