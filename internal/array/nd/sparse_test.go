package nd

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// surveyAll makes a survey of arrays that are small or nearly full.
func surveyAll(t *testing.T) {
	least, share := leastSurveyed, storedShare
	leastSurveyed, storedShare = 2, 1
	t.Cleanup(func() { leastSurveyed, storedShare = least, share })
}

func randomBoxes(r *rand.Rand, shape []int) (boxes []flat.Block) {
	for range r.IntN(4) {
		b := store.WholeBlock(slices.Clone(shape))
		for axis, n := range shape {
			b.Start[axis] = r.IntN(n)
			b.Stop[axis] = min(b.Start[axis]+1+r.IntN(4), n)
		}
		boxes = append(boxes, b)
	}
	return boxes
}

func covering(boxes []flat.Block, at []int) (n int) {
	for _, b := range boxes {
		if _, some := store.Overlap(b, point(at)); some {
			n++
		}
	}
	return n
}

func randomShape(r *rand.Rand) []int {
	shape := make([]int, 1+r.IntN(3))
	for i := range shape {
		shape[i] = 1 + r.IntN(12)
	}
	return shape
}

// twins returns the same values twice, once with a list of where they vary.
func twins(r *rand.Rand, shape []int) [2]Array {
	boxes, fill := randomBoxes(r, shape), []float64{0, 0, 2, -7.5, math.NaN()}[r.IntN(5)]
	data := slices.Repeat([]float64{fill}, count(shape))
	for i := range data {
		if covering(boxes, store.Unravel(i, shape)) > 0 {
			if data[i] = float64(r.IntN(100) - 50); r.IntN(9) == 0 {
				data[i] = math.NaN()
			}
		}
	}
	plain := Memory(shape, data)
	for range shape {
		plain.Grid.Chunks = append(plain.Grid.Chunks, Chunking{Size: 1 + r.IntN(4)})
	}
	sparse := plain
	sparse.Varied = func(context.Context, int) ([]flat.Block, bool) { return slices.Clone(boxes), true }
	return [2]Array{plain, sparse}
}

func TestSeparatedBoxesCoverTheSameOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		shape := randomShape(r)
		boxes := append(randomBoxes(r, shape), randomBoxes(r, shape)...)
		apart, gap := separate(slices.Clone(boxes), shape)
		var firstGap []int
		for i := range count(shape) {
			at := store.Unravel(i, shape)
			want := min(covering(boxes, at), 1)
			if got := covering(apart, at); got != want {
				t.Fatalf("%v of %v: %v is in %d boxes, want %d", apart, boxes, at, got, want)
			}
			if want == 0 && firstGap == nil {
				firstGap = at
			}
		}
		if !slices.Equal(gap, firstGap) {
			t.Fatalf("%v in %v: the first gap is %v, want %v", boxes, shape, gap, firstGap)
		}
	}
}

func TestSparseReductionsEqualThePlainWay(t *testing.T) {
	surveyAll(t)
	surveyed := 0
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 5))
		pair := twins(r, randomShape(r))
		for range r.IntN(4) {
			other, axis, kind, step := twins(r, pair[0].Shape), r.IntN(len(pair[0].Shape)), r.IntN(5), r.Uint64()
			for i, a := range pair {
				switch kind {
				case 0:
					pair[i] = Arithmetic('-', a, other[i])
				case 1:
					pair[i] = Concat(axis, []Array{a, other[i]})
				default:
					pair[i], _ = randomStep(rand.New(rand.NewPCG(step, 0)), a, nil)
				}
			}
		}
		if r.IntN(4) == 0 {
			for i, a := range pair {
				pair[i] = Compare(Greater, a, Each(a, Float64, math.Sin))
			}
		}
		if _, ok := Survey(context.Background(), pair[1]); ok {
			surveyed++
		}
		axes := r.Perm(len(pair[0].Shape))[:1+r.IntN(len(pair[0].Shape))]
		for k, statistic := range []Statistic{Sum, Mean, Min, Max, Std, Count} {
			want, got := whole[float64](As(Must(statistic(pair[0], Over{Axes: axes})), Float64)), whole[float64](As(Must(statistic(pair[1], Over{Axes: axes})), Float64))
			if !slices.EqualFunc(got, want, func(x, y float64) bool {
				return x == y || isNaN(x) && isNaN(y) || (k == 1 || k == 4) && math.Abs(x-y) < 1e-12*(1+math.Abs(y))
			}) {
				t.Fatalf("seed %d: statistic %d of shape %v over %v is %v, want %v", seed, k, pair[0].Shape, axes, got, want)
			}
		}
	}
	if surveyed < 300 {
		t.Errorf("only %d recipes were sparse", surveyed)
	}
}

// constant is an array of one value that counts the values read.
func constant(value int64, n int, read *atomic.Int64) Array {
	return Array{
		Shape: []int{n}, Elem: Int64, Varied: func(context.Context, int) ([]flat.Block, bool) { return nil, true },
		Read: func(_ context.Context, _ store.Selection, dst any) error {
			read.Add(int64(len(dst.([]int64))))
			copy(dst.([]int64), slices.Repeat([]int64{value}, len(dst.([]int64))))
			return nil
		},
	}
}

func TestWholeResultsOfUnwrittenValuesAreExact(t *testing.T) {
	const n = 1<<60 + 1
	var read atomic.Int64
	a := constant(-3, n, &read)
	if sum, count := whole[int64](Must(Sum(a, Over{Axes: []int{0}})))[0], whole[int64](Must(Count(a, Over{Axes: []int{0}})))[0]; sum != -3*n || count != n || read.Load() != 2 {
		t.Errorf("the sum is %d and the count %d, from %d values read", sum, count, read.Load())
	}
	_, err := Must(Sum(constant(8, n, &read), Over{Axes: []int{0}})).Part(context.Background(), nil)
	WantError(t, err, "64 bits")
}

func TestAValueWrittenDuringASurveyIsNotTakenForTheRest(t *testing.T) {
	surveyAll(t)
	data := make([]int64, 100)
	a := Memory([]int{len(data)}, data)
	a.Varied = func(context.Context, int) ([]flat.Block, bool) {
		if data[0] == 0 {
			data[0] = 7
			return nil, true
		}
		return []flat.Block{store.WholeBlock([]int{1})}, true
	}
	if sum := whole[int64](Must(Sum(a, Over{Axes: []int{0}})))[0]; sum != 7 {
		t.Errorf("the sum is %d", sum)
	}
}
