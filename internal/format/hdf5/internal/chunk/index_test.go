package chunk_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const unlimited = store.Unlimited

// A kind is a dataset of two axes, in chunks of 2×3, that gets a certain index.
type kind struct {
	name   string
	index  message.IndexKind
	limits []int
	across [2]int // the chunks that tests use
}

var kinds = []kind{
	{"tree1", message.BTree1, []int{unlimited, 90}, [2]int{50, 30}},
	{"tree2", message.BTree2, []int{unlimited, unlimited}, [2]int{50, 30}},
	{"single", message.SingleChunk, []int{2, 3}, [2]int{1, 1}},
	{"fixed", message.FixedArray, []int{9, 10}, [2]int{5, 4}},
	{"fixed in pages", message.FixedArray, []int{60, 300}, [2]int{30, 100}},
	{"extensible", message.ExtensibleArray, []int{unlimited, 9}, [2]int{400, 3}},
	{"extensible on the last axis", message.ExtensibleArray, []int{6, unlimited}, [2]int{3, 400}},
	{"extensible in pages", message.ExtensibleArray, []int{unlimited, 3}, [2]int{150_000, 1}},
}

func (k kind) grid(filtered bool) chunk.Grid {
	g := chunk.Grid{
		Layout: message.Layout{Chunk: []int{2, 3}, ElemSize: 4}, Space: message.Dataspace{Dims: []int{2, 3}, Max: k.limits},
		Filtered: filtered, TreeRank: 2,
	}
	g.Reset(k.index == message.BTree1)
	return g
}

type model map[[2]int]chunk.Entry

func (k kind) position(rng *rand.Rand) [2]int {
	return [2]int{rng.IntN(k.across[0]), rng.IntN(k.across[1])}
}

// update sets n random chunks in the index and the model. The layout goes through its message.
func (k kind) update(f *disktest.File, g *chunk.Grid, m model, rng *rand.Rand, n int) {
	var chunks []chunk.Chunk
	for fresh := (model{}); n > 0; n-- {
		p, e := k.position(rng), chunk.Entry{Addr: 1<<30 + rng.Uint64N(1<<30), Size: 24}
		if g.Filtered {
			e.Size, e.Mask = 1+rng.IntN(60000), rng.Uint32()
		}
		if _, twice := fresh[p]; !twice {
			fresh[p], m[p], chunks = e, e, append(chunks, chunk.Chunk{Position: p[:], Entry: e})
		}
	}
	slices.SortFunc(chunks, func(a, b chunk.Chunk) int { return slices.Compare(a.Position, b.Position) })
	Check(Must(chunk.Open(f.Reopen(), *g)).Update(f.Writer, &g.Layout, chunks))
	g.Layout = Must(message.DecodeLayout(f.Sizes, g.Layout.Encode(f.Sizes)))
}

func (k kind) check(t *testing.T, index chunk.Index, want model, rng *rand.Rand) {
	t.Helper()
	each, scanned, visits := model{}, model{}, 0
	disktest.Apart(t, slices.DeleteFunc(Must(index.Each(func(c chunk.Chunk) { each[[2]int(c.Position)] = c.Entry })),
		func(e disk.Extent) bool { return e.Addr == disk.Undefined }))
	disktest.Equal(t, "Each", each, want)
	Check(chunk.Scan(index, func(c chunk.Chunk) bool { scanned[[2]int(c.Position)] = c.Entry; return true }))
	disktest.Equal(t, "Scan", scanned, want)
	Check(chunk.Scan(index, func(chunk.Chunk) bool { visits++; return visits < 3 }))
	disktest.Equal(t, "visits until the third stops them", visits, min(len(want), 3))
	for p, entry := range want {
		if got := Must(index.Find(p[:])); got != entry {
			t.Fatalf("chunk %v is %+v, want %+v", p, got, entry)
		}
	}
	for range 30 {
		p := k.position(rng)
		disktest.Equal(t, "address", Must(index.Find(p[:])).Addr, cmp.Or(want[p], chunk.Absent).Addr)
	}
}

func TestEachIndexHoldsItsChunksOverManyUpdates(t *testing.T) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			rounds := []int{1, 4, 300, 2}
			if k.across[0] > 1000 { // each chunk brings a block of its own
				rounds = []int{15, 10}
			}
			disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
				for _, filtered := range []bool{false, true} {
					f, g, m := disktest.NewFile(s), k.grid(filtered), model{}
					disktest.Equal(t, "kind", g.Layout.Index, k.index)
					k.check(t, Must(chunk.Open(f.Reopen(), g)), m, rng)
					for _, n := range rounds {
						k.update(f, &g, m, rng, n)
						k.check(t, Must(chunk.Open(f.Reopen(), g)), m, rng)
					}
				}
			})
		})
	}
}

func read(r *disk.Reader, g chunk.Grid) error {
	index, err := chunk.Open(r, g)
	if err != nil {
		return err
	}
	return errors.Join(disktest.Err(index.Each(func(chunk.Chunk) {})), disktest.Err(index.Find([]int{1, 1})),
		chunk.Scan(index, func(chunk.Chunk) bool { return true }))
}

func TestDamagedIndexesAreRefusedOrSurvived(t *testing.T) {
	for _, k := range kinds {
		if k.index == message.SingleChunk || strings.HasSuffix(k.name, "pages") || strings.HasSuffix(k.name, "axis") {
			continue
		}
		t.Run(k.name, func(t *testing.T) {
			k.across = [2]int{5, 3}
			f, g := disktest.NewFile(disk.Sizes{Offset: 4, Length: 4}), k.grid(true)
			k.update(f, &g, model{}, disktest.Rand(1), 9)
			if k.index == message.BTree1 {
				disktest.Survives(t, f.Flush(), int(g.Layout.Addr)+1, func(b []byte) error { return read(disktest.Open(f.Sizes, b), g) })
			} else {
				disktest.NoticesInFile(t, f.Sizes, f.Flush(), func(r *disk.Reader) error { return read(r, g) })
			}
		})
	}
}

// checkByHand reads an array that has pages of two entries, and then damages it.
func checkByHand(t *testing.T, k kind, f *disktest.File, addr uint64, want model) {
	t.Helper()
	g := k.grid(false)
	g.Layout.Addr = addr
	k.check(t, Must(chunk.Open(f.Reopen(), g)), want, disktest.Rand(1))
	disktest.NoticesInFile(t, f.Sizes, f.Flush(), func(r *disk.Reader) error { return read(r, g) })
}

func TestFixedArraySkipsPagesThatWereNeverWritten(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	data := f.Put(disktest.Lay(disktest.Sealed("FADB", 0, 0, uint64(0), 0b1010_0000),
		disktest.Sealed(uint64(1000), disk.Undefined), "twenty bytes of junk", disktest.Sealed(disk.Undefined, uint64(2000))))
	addr := f.Put(disktest.Sealed("FAHD", 0, 0, 8, 1, uint64(6), data))
	checkByHand(t, kind{index: message.FixedArray, limits: []int{6, 6}, across: [2]int{3, 2}}, f, addr,
		model{{0, 0}: {Addr: 1000, Size: 24}, {2, 1}: {Addr: 2000, Size: 24}})
}

// Entry 0 is in the index block, 1 and 2 are in the first tier, and 3 to 6 in the second.
func TestExtensibleArraySkipsPagesThatWereNeverWritten(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	data := f.Put(disktest.Lay(disktest.Sealed("EADB", 0, 0, uint64(0), 2), "twenty bytes of junk", disktest.Sealed(disk.Undefined, uint64(2000))))
	secondary := f.Put(disktest.Sealed("EASB", 0, 0, uint64(0), 2, 0b0100_0000, data))
	index := f.Put(disktest.Sealed("EAIB", 0, 0, uint64(0), uint64(1000), disk.Undefined, secondary, disk.Undefined, disk.Undefined))
	addr := f.Put(disktest.Sealed("EAHD", 0, 0, 8, 4, 1, 2, 1, 1, [4]uint64{}, uint64(7), uint64(5), index))
	checkByHand(t, kind{index: message.ExtensibleArray, limits: []int{unlimited, 3}, across: [2]int{9, 1}}, f, addr,
		model{{0, 0}: {Addr: 1000, Size: 24}, {6, 0}: {Addr: 2000, Size: 24}})
}

func TestImplicitChunksLieInRowMajorOrder(t *testing.T) {
	k := kind{index: message.Implicit, limits: []int{3, 7}, across: [2]int{2, 3}}
	g, want := k.grid(false), model{}
	g.Layout.Index, g.Layout.Addr = message.Implicit, 8
	for i := range 6 {
		want[[2]int{i / 3, i % 3}] = chunk.Entry{Addr: uint64(8 + 24*i), Size: 24}
	}
	image := make([]byte, 8+6*24)
	index := Must(chunk.Open(disktest.Open(disktest.Wide, image), g))
	k.check(t, index, want, disktest.Rand(1))
	disktest.Is(t, "Update", index.Update(nil, nil, nil), errkind.ErrUnsupported)
	disktest.Survives(t, image, len(image), func(b []byte) error { return read(disktest.Open(disktest.Wide, b), g) })
}

func TestAnIndexMustSuitItsDataset(t *testing.T) {
	f, g := disktest.NewFile(disktest.Wide), kind{index: message.ExtensibleArray, limits: []int{unlimited, 3}}.grid(false)
	Check(g.CheckRoom(store.All([]int{1000, 3})))
	if math.MaxInt > math.MaxInt32 {
		disktest.Is(t, "too many chunks", g.CheckRoom(store.All([]int{math.MaxInt / 2, 3})), errkind.ErrLimit)
	}
	g.Layout.Index = message.FixedArray
	disktest.Is(t, "a fixed array without bounds", disktest.Err(chunk.Open(f.Reopen(), g)), errkind.ErrCorrupt)
}
