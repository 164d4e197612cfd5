package heap_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func checkGlobal(t *testing.T, g *heap.Global, model map[heap.GlobalID][]byte) {
	t.Helper()
	for id, want := range model {
		if got, err := g.Get(id); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("object %+v: %d bytes that are not the %d stored, %v", id, len(got), len(want), err)
		}
	}
}

func TestGlobalHeapHoldsItsObjectsOverManyFlushes(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		f, model := disktest.NewFile(s), map[heap.GlobalID][]byte{}
		g, count := &heap.Global{Writer: f.Writer}, 0
		for round := range 40 {
			for range 1 + rng.IntN(12) {
				data := disktest.Bytes(rng, rng.IntN([]int{1, 20, 20, 100, 6000}[round%5]))
				model[g.Put(data)], count = data, count+1
			}
			g.Flush()
			checkGlobal(t, &heap.Global{Reader: f.Reopen(), Salvage: round%4 == 0}, model)
		}
		disktest.Equal(t, "distinct IDs", len(model), count)
	})
}

func TestAdoptedCollectionShowsNewObjectsOnlyOnCommit(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	g := &heap.Global{Writer: f.Writer}
	first := g.Put([]byte("first"))
	g.Flush()
	g = &heap.Global{Reader: f.Reopen(), Writer: f.Writer}
	g.Adopt(first.Addr)
	second := g.Put([]byte("second"))
	disktest.Equal(t, "ID", second, heap.GlobalID{Addr: first.Addr, Index: 2})
	model := map[heap.GlobalID][]byte{first: []byte("first"), second: []byte("second")}
	checkGlobal(t, g, model)

	g.Flush()
	image := make([]byte, f.Size())
	Must(f.ReadAt(image, 0))
	before := &heap.Global{Reader: disktest.Open(f.Sizes, image)}
	disktest.Equal(t, "the old object", Must(before.Get(first)), model[first])
	disktest.Is(t, "the new object", disktest.Err(before.Get(second)), errkind.ErrCorrupt)
	checkGlobal(t, &heap.Global{Reader: f.Reopen()}, model)
}

func TestGlobalHeapSurvivesDamage(t *testing.T) {
	image := disktest.Lay("GCOL", uint32(1), uint64(96),
		uint16(1), [6]byte{}, uint64(3), "abc", [5]byte{},
		uint16(3), [6]byte{}, uint64(8), "12345678",
		uint16(0), [6]byte{}, uint64(32), [16]byte{})
	for salvage, needed := range map[bool]int{false: len(image), true: 64} {
		open := func(b []byte) *heap.Global {
			return &heap.Global{Reader: disktest.Open(disktest.Wide, b), Salvage: salvage}
		}
		checkGlobal(t, open(image[:needed]), map[heap.GlobalID][]byte{{Index: 1}: []byte("abc"), {Index: 3}: []byte("12345678")})
		disktest.Is(t, "an absent object", disktest.Err(open(image).Get(heap.GlobalID{Index: 2})), errkind.ErrCorrupt)
		disktest.Survives(t, image, needed, func(b []byte) error { return disktest.Err(open(b).Get(heap.GlobalID{Index: 3})) })
	}
}
