package nd

import (
	"context"
	"iter"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// workBytes is about how much memory the jobs of a reduction may hold together.
const workBytes = 48 << 20

// atOnce returns how many jobs may be under way that each read some values and
// keep some bytes. Decoding takes about three times the room of the values.
func atOnce(a Array, values, kept int) int {
	const least, most = 4, 1024
	n := min(max(int(workBytes/(4*float64(values)*float64(a.Elem.Size())+float64(kept)+1)), least), most)
	if workers := parallel.Workers(); n > workers {
		n -= n % workers
	}
	return n
}

// inTurns is parallel.Ordered with at most width jobs under way or waiting to be taken.
func inTurns[T any](ctx context.Context, n, width int, job func(ctx context.Context, i int) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for first := 0; first < n; first += width {
			for result := range parallel.Ordered(ctx, min(width, n-first), func(ctx context.Context, i int) T { return job(ctx, first+i) }) {
				if !yield(result) {
					return
				}
			}
		}
	}
}

type reducingKey struct{}

// reducing marks the reads of a reduction, which wants each value once.
func reducing(ctx context.Context) context.Context {
	return context.WithValue(ctx, reducingKey{}, true)
}

// sweepSize is the number of values in chunks from which a cache is of no use.
var sweepSize = 1 << 24

// Encoded is for a dataset whose chunks must be decoded whole. Where a reduction
// wants a little of very many, it reads them whole and a few at a time. The file
// would decode them on every core and keep each in its cache.
func Encoded(a Array) Array {
	const smallest = 1 << 14
	size := a.Grid.chunkSize()
	if !flat.IsNumber(a.Elem) || size < smallest || size > largestTile {
		return a
	}
	b, slots := a, make(chan struct{}, atOnce(a, size, 0))
	var buffers sync.Pool
	b.Read = func(ctx context.Context, sel store.Selection, dst any) error {
		if ctx.Value(reducingKey{}) == nil || mostChunks(a, sel) <= max(sweepSize/size, 1) {
			return a.Read(ctx, sel, dst)
		}
		cuts, counts := make([][]cut, len(sel)), make([]int, len(sel))
		for axis := range sel {
			cuts[axis] = cutAxis(sel[axis], a.Grid.Chunks[axis].Size, a.Shape[axis])
			counts[axis] = len(cuts[axis])
		}
		return parallel.Each(ctx, count(counts), func(i int) error {
			var chunk, from, to store.Selection
			for axis, k := range store.Unravel(i, counts) {
				c := cuts[axis][k]
				chunk, from, to = append(chunk, c.chunk), append(from, c.from), append(to, c.to)
			}
			slots <- struct{}{}
			defer func() { <-slots }()
			data := buffers.Get()
			if n := count(chunk.Shape()); data == nil || (flat.Array{Data: data}).Len() != n {
				data = flat.MakeSlice(a.Elem, n)
			}
			defer buffers.Put(data)
			err := a.Read(ctx, chunk, data)
			if err == nil {
				transfer(place{dst, to, store.Strides(sel.Shape())}, place{data, from, store.Strides(chunk.Shape())})
			}
			return err
		})
	}
	return b
}

// mostChunks bounds the number of chunks that a selection meets.
func mostChunks(a Array, sel store.Selection) int {
	counts := sel.Shape()
	for axis, positions := range sel {
		if size := a.Grid.Chunks[axis].Size; positions.List != nil {
			counts[axis] = len(cutAxis(positions, size, a.Shape[axis]))
		} else if positions.Count > 0 {
			distance := positions.At(positions.Count-1)/size - positions.Start/size
			counts[axis] = min(positions.Count, max(distance, -distance)+1)
		}
	}
	return count(counts)
}

// cut is what one chunk has of the positions on an axis: where the chunk lies,
// where they lie in it, and which of them they are.
type cut struct{ chunk, from, to store.Axis }

func cutAxis(positions store.Axis, size, length int) (cuts []cut) {
	known := map[int]int{}
	for i := range positions.Count {
		start := positions.At(i) / size * size
		k, seen := known[start]
		if !seen {
			k, known[start], cuts = len(cuts), len(cuts), append(cuts, cut{chunk: store.Range(start, min(size, length-start))})
		}
		c := &cuts[k]
		c.from, c.to = store.Positions(append(c.from.List, positions.At(i)-start)), store.Positions(append(c.to.List, i))
	}
	return cuts
}
