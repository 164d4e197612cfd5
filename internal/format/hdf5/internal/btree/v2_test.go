package btree_test

import (
	"bytes"
	"cmp"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// A leaf holds 11 records, each a key and four more bytes.
const nodeSize, recordSize = 100, 8

func at(k uint32) func([]byte) int {
	return func(record []byte) int { return cmp.Compare(number(record), k) }
}

func buildV2(f *disktest.File, rng *rand.Rand, n int) (addr uint64, records [][]byte) {
	for i := range n {
		records = append(records, append(key(uint32(2*i)), disktest.Bytes(rng, 4)...))
	}
	return btree.BuildV2(f.Writer, btree.LinkNames, nodeSize, recordSize, records), records
}

func search(tree *btree.V2, compare func([]byte) int) (records [][]byte) {
	Check(tree.Search(compare, func(record []byte) error { records = append(records, record); return nil }))
	return records
}

func checkV2(t *testing.T, r *disk.Reader, addr uint64, want [][]byte) *btree.V2 {
	t.Helper()
	tree := Must(btree.OpenV2(r, addr, btree.LinkNames))
	disktest.Equal(t, "records", search(tree, func([]byte) int { return 0 }), want)
	disktest.Equal(t, "Len", tree.Len(), len(want))
	for i := 0; i < len(want); i += 7 {
		disktest.Equal(t, "search", search(tree, at(number(want[i]))), want[i:i+1])
	}
	return tree
}

func TestV2HoldsWhatItWasBuiltOf(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, n := range []int{0, 1, 11, 12, 59, 60, 83, 84, 300, 2000} {
			f := disktest.NewFile(s)
			addr, records := buildV2(f, rng, n)
			tree := checkV2(t, f.Reopen(), addr, records)
			disktest.Equal(t, "an absent key", search(tree, at(uint32(n|1))), nil)
			disktest.Equal(t, "space", disktest.Apart(t, Must(tree.Extents())), int(f.Size())-disktest.Start)
		}
	})
}

func TestV2GrowsAndShrinksLikeAMapAndOldHeadersStayValid(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		f, model := disktest.NewFile(s), map[uint32][]byte{}
		addr, want := buildV2(f, rng, 0)
		for _, round := range []struct{ edits, removePercent int }{{5, 0}, {600, 0}, {1, 0}, {600, 50}, {700, 90}, {800, 100}, {30, 0}} {
			oldAddr, old := addr, want
			e := Must(btree.OpenV2(f.Reopen(), addr, btree.LinkNames)).Edit()
			for _, i := range rng.Perm(800)[:round.edits] {
				k := uint32(i)
				if model[k] = append(key(k), disktest.Bytes(rng, 4)...); rng.IntN(100) < round.removePercent {
					delete(model, k)
				}
				Check(e.Put(at(k), model[k]))
			}
			addr, want = e.Commit(f.Writer), slices.SortedFunc(maps.Values(model), bytes.Compare)
			r := f.Reopen()
			disktest.Apart(t, Must(checkV2(t, r, addr, want).Extents()))
			checkV2(t, r, oldAddr, old)
		}
	})
}

func readV2(r *disk.Reader, addr uint64) error {
	tree, err := btree.OpenV2(r, addr, btree.LinkNames)
	if err != nil {
		return err
	}
	return errors.Join(tree.Each(func([]byte) error { return nil }), disktest.Err(tree.Extents()), tree.Edit().Put(func([]byte) int { return 0 }, nil))
}

func TestV2NoticesDamage(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	addr, _ := buildV2(f, disktest.Rand(1), 62)
	disktest.NoticesInFile(t, f.Sizes, f.Flush(), func(r *disk.Reader) error { return readV2(r, addr) })
}

func TestV2RefusesNodesThatAreReachedTwice(t *testing.T) {
	for name, want := range map[string]error{"another leaf": nil, "the same leaf": errkind.ErrCorrupt, "the root": errkind.ErrCorrupt} {
		f := disktest.NewFile(disktest.Wide)
		leaf := disktest.Sealed("BTLF", 0, btree.LinkNames, "a record")
		left := f.Put(leaf)
		right := map[string]uint64{"another leaf": f.Put(leaf), "the same leaf": left, "the root": left + 2*uint64(len(leaf))}[name]
		root := f.Put(disktest.Sealed("BTIN", 0, btree.LinkNames, "a record", left, 1, right, 1))
		addr := f.Put(disktest.Sealed("BTHD", 0, btree.LinkNames, uint32(nodeSize), uint16(recordSize), uint16(1), 100, 40, root, uint16(1), uint64(3)))
		disktest.Is(t, name, readV2(f.Reopen(), addr), want)
	}
}

func TestStrayNodesGiveUpTheirRecords(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	addr, want := buildV2(f, disktest.Rand(2), 200)
	r := f.Reopen()
	var got [][]byte
	for _, node := range Must(Must(btree.OpenV2(r, addr, btree.LinkNames)).Extents())[1:] {
		got = append(got, btree.StrayRecords(r, node.Addr, btree.LinkNames, recordSize, nodeSize)...)
	}
	slices.SortFunc(got, bytes.Compare)
	disktest.Equal(t, "records", got, want)
}
