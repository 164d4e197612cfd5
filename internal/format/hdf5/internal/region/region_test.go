package region_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

var shape = []int{30, 30}

func decode(data []byte) (region.Selection, error) {
	c := disktest.Wide.Cursor(data, "selection", disk.Undefined)
	s := region.Decode(c)
	return s, c.Err()
}

// elements lists what the boxes hold, in row-major order.
func elements(boxes []flat.Block) (all [][]int) {
	for _, b := range boxes {
		for y := b.Start[0]; y < b.Stop[0]; y++ {
			for x := b.Start[1]; x < b.Stop[1]; x++ {
				all = append(all, []int{y, x})
			}
		}
	}
	slices.SortFunc(all, slices.Compare)
	return all
}

func checkElements(t *testing.T, s region.Selection, want [][]int) {
	t.Helper()
	disktest.Equal(t, "boxes", elements(Must(s.Boxes(shape))), want)
	set := Must(s.In(shape))
	disktest.Equal(t, "Len", set.Len, len(want))
	next := 0
	for _, coords := range elements([]flat.Block{{Start: set.Lo, Stop: set.Hi}}) {
		n, ok := set.Number(coords)
		if ok != (next < len(want) && slices.Equal(coords, want[next])) || ok && (n != next || !slices.Equal(set.Coords(n), coords)) {
			t.Fatalf("%+v: %v has number %d, %t, where %d is next", s, coords, n, ok, next)
		}
		if ok {
			next++
		}
	}
	disktest.Equal(t, "elements within the bounds", next, len(want))
}

// use does with any selection what a reader would.
func use(s region.Selection) error {
	set, err := s.In(shape)
	if err == nil && set.Len > 0 {
		set.Number(set.Coords(set.Len - 1))
	}
	return errors.Join(err, disktest.Err(s.Boxes(shape)))
}

func TestEachStoredFormOfASelectionIsRead(t *testing.T) {
	pair := [][]int{{1, 2}, {1, 5}}
	for name, c := range map[string]struct {
		data []byte
		want [][]int
	}{
		"none":       {disktest.Lay([]uint32{0, 1, 0, 0}), nil},
		"all":        {disktest.Lay([]uint32{3, 1, 0, 0}), elements([]flat.Block{{Start: []int{0, 0}, Stop: shape}})},
		"points 1":   {disktest.Lay([]uint32{1, 1, 0, 24, 2, 2, 1, 2, 1, 5}), pair},
		"points 2":   {disktest.Lay([]uint32{1, 2}, 2, uint32(2), []uint16{2, 1, 2, 1, 5}), pair},
		"one block":  {disktest.Lay([]uint32{2, 1, 0, 24, 2, 1, 1, 2, 2, 2}), [][]int{{1, 2}, {2, 2}}},
		"regular 2":  {disktest.Lay([]uint32{2, 2}, 1, []uint32{68, 2}, []uint64{1, 1, 1, 1, 2, 3, 2, 1}), pair},
		"regular 3":  {disktest.Lay([]uint32{2, 3}, 1, 2, uint32(2), []uint16{1, 1, 1, 1, 20, 8, 0xffff, 1}), [][]int{{1, 20}, {1, 28}}},
		"two blocks": {disktest.Lay([]uint32{2, 3}, 0, 2, uint32(2), []uint16{2, 1, 2, 2, 2, 1, 5, 1, 6}), [][]int{{1, 2}, {1, 5}, {1, 6}, {2, 2}}},
	} {
		t.Run(name, func(t *testing.T) {
			checkElements(t, Must(decode(c.data)), c.want)
			disktest.Survives(t, c.data, len(c.data), func(b []byte) error {
				s, err := decode(b)
				if err != nil {
					return err
				}
				return use(s)
			})
		})
	}
}

// randomPattern also returns the positions, counted out one by one.
func randomPattern(rng *rand.Rand) (p region.Pattern, positions []int) {
	p = region.Pattern{Start: rng.IntN(5), Count: rng.IntN(5), Block: 1 + rng.IntN(3)}
	p.Stride = p.Block + rng.IntN(3)
	count, block := p.Count, p.Block
	switch rng.IntN(5) {
	case 0:
		p.Count, count = store.Unlimited, 30
	case 1:
		p.Count, p.Block, count, block = 1, store.Unlimited, 1, 30
	}
	for i := range count * block {
		if at := p.Start + i/block*p.Stride + i%block; at < 30 {
			positions = append(positions, at)
		}
	}
	return p, positions
}

func TestMappingsRoundTripAndSelectTheirElements(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		var mappings []region.Mapping
		selected := make([][][]int, 60)
		for i := range selected {
			rows, ys := randomPattern(rng)
			columns, xs := randomPattern(rng)
			for j := range len(ys) * len(xs) {
				selected[i] = append(selected[i], []int{ys[j/len(xs)], xs[j%len(xs)]})
			}
			mappings = append(mappings, region.Mapping{
				File: fmt.Sprint("run", i), Dataset: "/u", Source: region.Selection{All: true}, Virtual: region.Selection{Regular: []region.Pattern{rows, columns}},
			})
		}
		data := region.EncodeMappings(s, mappings)
		got := Must(region.DecodeMappings(s, data))
		disktest.Equal(t, "encoded again", region.EncodeMappings(s, got), data)
		for i, m := range mappings {
			disktest.Equal(t, "mapping", []any{got[i].File, got[i].Dataset, got[i].Source, got[i].Virtual}, []any{m.File, m.Dataset, m.Source, m.Virtual.Normal()})
			checkElements(t, got[i].Virtual, selected[i])
		}
	})
}

func TestMappingsShareNamesAndNoticeDamage(t *testing.T) {
	all := []uint32{3, 1, 0, 0}
	data := disktest.Sealed(1, uint64(3), 0, "run%b", 0, "100%%", 0, all, all, 3, []uint64{0, 0}, all, all, 4, "u", 0, all, all)
	var got []any
	for _, m := range Must(region.DecodeMappings(disktest.Wide, data)) {
		file, dataset := m.Names(7)
		got = append(got, file, dataset, m.Patterned())
	}
	disktest.Equal(t, "names", got, []any{"run7", "100%", true, "run7", "100%", true, ".", "u", false})
	disktest.Notices(t, data, []disk.Extent{{Size: len(data)}}, func(b []byte) error { return disktest.Err(region.DecodeMappings(disktest.Wide, b)) })
}

func TestAPartOfAnUnlimitedSelectionMayEndWithinABlock(t *testing.T) {
	s := region.Selection{Regular: []region.Pattern{{Stride: 1, Count: 1, Block: 1}, {Start: 1, Stride: 5, Count: store.Unlimited, Block: 2}}}
	set := Must(Must(s.Part(s.Unlimited(), 2, 3)).In(shape))
	disktest.Equal(t, "part", []any{set.Len, set.Coords(0), set.Coords(2)}, []any{3, []int{0, 11}, []int{0, 16}})
}

func TestSelectionsThatOverlapOrUnfoldTooFarAreRefused(t *testing.T) {
	block := flat.Block{Start: []int{0, 0}, Stop: []int{2, 2}}
	disktest.Is(t, "overlap", use(region.Selection{Blocks: []flat.Block{block, block}}), errkind.ErrCorrupt)
	sparse := region.Selection{Regular: []region.Pattern{{Stride: 2, Count: store.Unlimited, Block: 1}}}
	disktest.Is(t, "many blocks", disktest.Err(sparse.Boxes([]int{1 << 30})), errkind.ErrLimit)
}
