package btree_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// Keys are big-endian, so that their bytes are in the order of their numbers.
func key(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

func number(key []byte) uint32 { return binary.BigEndian.Uint32(key) }

func v1(r *disk.Reader, root uint64) btree.V1 {
	return btree.V1{Reader: r, Root: root, Type: btree.ChunkNodes, KeySize: 4}
}

const rank = 2

// putV1 puts n random keys into the tree and the model, and returns the new root.
func putV1(f *disktest.File, root uint64, rng *rand.Rand, model map[uint32]uint64, n int) uint64 {
	e := btree.V1Editor{V1: v1(f.Reopen(), root), Rank: rank, Compare: bytes.Compare, Beyond: func(k []byte) []byte { return key(number(k) + 1) }}
	for range n {
		k := rng.Uint32N(1000)
		model[k] = uint64(1+k)<<20 + rng.Uint64N(1<<20)
		Check(e.Put(key(k), model[k]))
	}
	return Must(e.Commit(f.Writer))
}

func findV1(tree btree.V1, k uint32) (uint64, error) {
	found, child, err := tree.Find(func(keys [][]byte) int {
		return sort.Search(len(keys)-1, func(i int) bool { return number(keys[i]) > k }) - 1
	})
	if !bytes.Equal(found, key(k)) {
		child = 0
	}
	return child, err
}

func checkV1(t *testing.T, tree btree.V1, model map[uint32]uint64) {
	t.Helper()
	for _, walk := range []func(func([]byte, uint64) error) error{tree.Each, tree.Scan} {
		var keys []uint32
		Check(walk(func(k []byte, child uint64) error {
			keys = append(keys, number(k))
			disktest.Equal(t, "child", child, model[number(k)])
			return nil
		}))
		disktest.Equal(t, "keys", keys, slices.Sorted(maps.Keys(model)))
	}
	for k := range uint32(1001) {
		if got := Must(findV1(tree, k)); got != model[k] {
			t.Fatalf("key %d leads to %d, want %d", k, got, model[k])
		}
	}
}

// libhdf5 goes from leaf to leaf by these pointers, which our reader skips.
func checkSiblings(t *testing.T, tree btree.V1) {
	t.Helper()
	leaves := []uint64{disk.Undefined}
	Check(tree.Leaves(func(addr uint64, _ [][]byte, _ []uint64) { leaves = append(leaves, addr) }))
	leaves = append(leaves, disk.Undefined)
	for i := 1; i < len(leaves)-1; i++ {
		c := tree.Reader.At("siblings", leaves[i]+8, 2*tree.Reader.Offset)
		disktest.Equal(t, "siblings", []uint64{c.Addr(), c.Addr()}, []uint64{leaves[i-1], leaves[i+1]})
	}
}

func TestV1HoldsWhatWasPutAndOldRootsStayValid(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		f, root, model := disktest.NewFile(s), disk.Undefined, map[uint32]uint64{}
		for _, n := range []int{1, 3, 1, 20, 400, 1, 5} {
			oldRoot, oldModel := root, maps.Clone(model)
			root = putV1(f, root, rng, model, n)
			tree := v1(f.Reopen(), root)
			checkV1(t, tree, model)
			checkSiblings(t, tree)
			if oldRoot != disk.Undefined {
				checkV1(t, v1(tree.Reader, oldRoot), oldModel)
			}
			if nodes := len(Must(tree.Nodes())); nodes*2*rank < len(model) {
				t.Fatalf("%d nodes for %d keys", nodes, len(model))
			}
		}
	})
}

func walksV1(tree btree.V1) map[string]error {
	visit := func([]byte, uint64) error { return nil }
	return map[string]error{
		"Each": tree.Each(visit), "Scan": tree.Scan(visit), "Nodes": disktest.Err(tree.Nodes()),
		"Leaves": tree.Leaves(func(uint64, [][]byte, []uint64) {}), "Find": disktest.Err(findV1(tree, 500)),
	}
}

func TestV1SurvivesDamage(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	root := putV1(f, disk.Undefined, disktest.Rand(1), map[uint32]uint64{}, 18)
	image := f.Flush()
	disktest.Survives(t, image, len(image)-v1(f.Reopen(), root).NodeSize(rank), func(b []byte) error {
		return errors.Join(slices.Collect(maps.Values(walksV1(v1(disktest.Open(f.Sizes, b), root))))...)
	})
}

func nodeV1(level int, children ...uint64) []byte {
	b := disktest.Lay("TREE", btree.ChunkNodes, level, uint16(len(children)), disk.Undefined, disk.Undefined)
	for i, child := range children {
		b = disktest.Lay(b, key(uint32(i)), child)
	}
	return disktest.Lay(b, key(1000))
}

func TestV1RefusesANodeThatIsItsOwnChild(t *testing.T) {
	for name, err := range walksV1(v1(disktest.Open(disktest.Wide, nodeV1(1, 0)), 0)) {
		disktest.Is(t, name, err, errkind.ErrCorrupt)
	}
}

func TestV1EachGoesOnPastDamageWhereScanStops(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	first, last := f.Put(nodeV1(0, 1001)), f.Put(nodeV1(0, 1002))
	root := f.Put(nodeV1(1, first, first, last))
	tree := v1(f.Reopen(), root)
	var met []uint64
	visit := func(_ []byte, child uint64) error { met = append(met, child); return nil }
	disktest.Is(t, "Each", tree.Each(visit), errkind.ErrCorrupt)
	disktest.Is(t, "Scan", tree.Scan(visit), errkind.ErrCorrupt)
	disktest.Equal(t, "children", met, []uint64{1001, 1002, 1001})
}
