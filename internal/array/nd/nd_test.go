package nd

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func init() { tileSize, statesAtOnce = 12, 6 }

func whole[T any](a Array) []T {
	return Must(a.Part(context.Background(), store.All(a.Shape))).([]T)
}

// model gives the value at each position, the slow way.
type model func(at []int) float64

func randomArray(r *rand.Rand) (Array, model) {
	shape := make([]int, 1+r.IntN(3))
	chunks := make([]Chunking, len(shape))
	for i := range shape {
		shape[i], chunks[i].Size = 1+r.IntN(9), 1+r.IntN(5)
	}
	data := make([]float64, count(shape))
	for i := range data {
		if data[i] = float64(r.IntN(100)); r.IntN(9) == 0 {
			data[i] = math.NaN()
		}
	}
	a := Memory(shape, data)
	a.Grid.Chunks = chunks
	return a, func(at []int) float64 {
		i := 0
		for axis, stride := range store.Strides(shape) {
			i += at[axis] * stride
		}
		return data[i]
	}
}

func with(at []int, axis, position int) []int {
	at = slices.Clone(at)
	at[axis] = position
	return at
}

func randomStep(r *rand.Rand, a Array, m model) (Array, model) {
	axis := r.IntN(len(a.Shape))
	n, sel := a.Shape[axis], store.All(a.Shape)
	switch start := r.IntN(n); r.IntN(6) {
	case 0:
		sel[axis] = []store.Axis{store.Positions([]int{start, 0, start}), {Start: start, Step: -1, Count: start + 1}, {Start: start, Step: 2, Count: (n - start + 1) / 2}}[r.IntN(3)]
		return Pick(a, sel), func(at []int) float64 { return m(with(at, axis, sel[axis].At(at[axis]))) }
	case 1:
		axes := r.Perm(len(a.Shape))
		return View{sel, axes}.Of(a), func(at []int) float64 {
			inner := make([]int, len(at))
			for i, axis := range axes {
				inner[axis] = at[i]
			}
			return m(inner)
		}
	case 2:
		sel[axis] = store.Range(start, n-start)
		return Concat(axis, []Array{Pick(a, sel), a}), func(at []int) float64 { return m(with(at, axis, (at[axis]+start)%n)) }
	case 3:
		return Arithmetic('+', a, a), func(at []int) float64 { return 2 * m(at) }
	}
	sum := Must(Sum(a, Over{Axes: []int{axis}}))
	return Arrange(sum, slices.Insert(Whole(sum.Shape).Axes, axis, -1), a.Shape), func(at []int) (total float64) {
		for i := range n {
			if x := m(with(at, axis, i)); !math.IsNaN(x) {
				total += x
			}
		}
		return total
	}
}

func TestRandomRecipesEqualAModel(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for round := range 400 {
		a, m := randomArray(r)
		for range 3 {
			a, m = randomStep(r, a, m)
		}
		var got []float64
		for box := range Rows(a, 1+r.IntN(40)) {
			got = append(got, Must(a.Part(context.Background(), box)).([]float64)...)
		}
		all := whole[float64](a)
		for i := range a.Size() {
			if want := m(store.Unravel(i, a.Shape)); want != got[i] && !(isNaN(want) && isNaN(got[i])) || want != all[i] && !isNaN(want) {
				t.Fatalf("round %d: value %d of shape %v is %v and %v, want %v", round, i, a.Shape, got[i], all[i], want)
			}
		}
	}
}

func TestAReductionReadsEachChunkOnce(t *testing.T) {
	var reads atomic.Int64
	a := Array{Shape: []int{40, 9}, Elem: Float64, Grid: Grid{Chunks: []Chunking{{Size: 4}, {Size: 3}}}, Read: func(_ context.Context, sel store.Selection, _ any) error {
		if sel[0].Start/4 != sel[0].At(sel[0].Count-1)/4 {
			t.Errorf("%v spans chunks", sel)
		}
		reads.Add(1)
		return nil
	}}
	mean := Must(Mean(Pick(a, store.Selection{store.Range(3, 35), store.Range(0, 9)}), Over{Axes: []int{0}}))
	repeated := Arrange(mean, []int{-1, 0}, []int{100, 9})
	if whole[float64](Arithmetic('-', repeated, repeated)); reads.Load() != 30 {
		t.Errorf("30 chunks took %d reads", reads.Load())
	}
}

func TestWholeNumbersAreExactOrRefused(t *testing.T) {
	list := func(xs ...int64) Array { return Memory([]int{len(xs)}, xs) }
	if got := whole[int64](Must(Sum(list(math.MaxInt64, 5, -6), Over{Axes: []int{0}}))); got[0] != math.MaxInt64-1 {
		t.Errorf("the sum is %d", got)
	}
	if got := whole[int64](Arithmetic('-', list(math.MaxInt64), list(1))); got[0] != math.MaxInt64-1 {
		t.Errorf("the difference is %d", got)
	}
	for _, a := range []Array{
		Must(Sum(list(math.MaxInt64, 1), Over{Axes: []int{0}})), Arithmetic('+', list(math.MaxInt64), list(1)), Arithmetic('*', list(1<<32), list(1<<32)),
		Arithmetic('+', Memory([]int{1}, []uint64{1 << 63}), list(0)),
	} {
		_, err := a.Part(context.Background(), store.All(a.Shape))
		WantError(t, err, "64 bits")
	}
}
