package nd

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestAReductionKeepsToItsMemoryOnManyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(32))
	const chunk = 1 << 20
	var reading atomic.Int64
	a := Array{Shape: []int{32 * chunk}, Elem: Float32, Grid: Grid{Chunks: []Chunking{{Size: chunk}}}, Read: func(context.Context, store.Selection, any) error {
		defer reading.Add(-1)
		if n := reading.Add(1); n > 4 {
			t.Errorf("%d chunks of 4 MiB are read at once", n)
		}
		time.Sleep(10 * time.Millisecond)
		return nil
	}}
	if got := whole[int64](Must(Count(a, Over{Axes: []int{0}}))); got[0] != 32*chunk {
		t.Errorf("the count is %d", got)
	}
}

func TestAHugeChunkIsCutUp(t *testing.T) {
	a := Array{Shape: []int{3, 1 << 15, 1 << 15}, Grid: Grid{Chunks: []Chunking{{Size: 2}, {Size: 1 << 15}, {Size: 1 << 15}}}}
	if n := a.Grid.tile(nil, a.Shape, tileSize).largest(); n > largestTile {
		t.Errorf("a tile has %d values", n)
	}
}

func TestALittleOfManyChunksIsReadInWholeChunks(t *testing.T) {
	defer func(tiles, sweep int) { tileSize, sweepSize = tiles, sweep }(tileSize, sweepSize)
	tileSize, sweepSize = 1<<18, 1
	const rows, columns = 300, 290
	data := make([]int32, rows*columns)
	for i := range data {
		data[i] = int32(i)
	}
	plain := Memory([]int{rows, columns}, data)
	a := plain
	a.Grid.Chunks = []Chunking{{Size: 128}, {Size: 128}}
	a.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		for axis, s := range sel {
			if s.List != nil || s.Start%128 != 0 || s.Count != min(128, a.Shape[axis]-s.Start) {
				t.Errorf("%v is not a chunk", sel)
			}
		}
		return plain.Read(ctx, sel, dst)
	}
	for _, picked := range []store.Axis{store.Positions([]int{289, 0, 1, 289}), {Start: 280, Step: -70, Count: 5}} {
		sum := func(a Array) []int64 {
			return whole[int64](Must(Sum(Pick(a, store.Selection{store.Range(0, rows), picked}), Over{Axes: []int{0}})))
		}
		if got, want := sum(Encoded(a)), sum(plain); !slices.Equal(got, want) {
			t.Errorf("the sums are %v, want %v", got, want)
		}
	}
}
