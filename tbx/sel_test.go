package tbx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// labelled returns a dataset whose values are the positions of its labels.
func labelled[T any](t *testing.T, labels ...T) *tbx.Dataset {
	f := newFile(t)
	return Must(f.CreateDataset("v", count(len(labels)), tbx.Scales(Must(f.CreateDataset("x", labels, tbx.AsScale())))))
}

func TestSel(t *testing.T) {
	falling := labelled(t, 30.0, 20, 10)
	for i, c := range []struct {
		d    *tbx.Dataset
		s    tbx.Selector
		want []int
		dims int
	}{
		{falling, tbx.Label("x", 20), []int{1}, 0},
		{falling, tbx.Label("x", "20"), []int{1}, 0},
		{falling, tbx.Label("x", []int{10, 30, 10}), []int{2, 0, 2}, 1},
		{falling, tbx.Nearest("x", 15), []int{1}, 0},
		{falling, tbx.Nearest("x", -4).Within(14), []int{2}, 0},
		{falling, tbx.Nearest("x", math.Inf(1)), []int{0}, 0},
		{falling, tbx.Between("x", 10, 20), []int{1, 2}, 1},
		{falling, tbx.Between("x", 20, nil), []int{0, 1}, 1},
		{falling, tbx.Between("x", 11, 12), []int{}, 1},
		{labelled(t, 5, 1, 5), tbx.Label("x", 5), []int{0, 2}, 1},
		{labelled(t, math.NaN(), 9, 1), tbx.Nearest("x", 0), []int{2}, 0},
		{labelled[float32](t, 0.1, 0.111), tbx.Label("x", 0.111), []int{1}, 0},
		{labelled[int64](t, 1<<60, 1<<60+1, 1<<60+9), tbx.Nearest("x", int64(1<<60+2)), []int{1}, 0},
		{labelled(t, true, false, true), tbx.Label("x", false), []int{1}, 0},
		{labelled(t, true, false, true), tbx.Label("x", "True"), []int{0, 2}, 1},
		{labelled(t, "007", "7"), tbx.Label("x", "7"), []int{1}, 0},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			a := Must(c.d.Sel(c.s))
			equal(t, Must(tbx.Values[int](a)), c.want)
			equal(t, len(a.Dims()), c.dims)
		})
	}
	wantKind(t, failure(falling.Sel(tbx.Label("x", 15))), tbx.ErrNotFound, "f.h5:/v", `"x"`, "label 15", "nearest are 10.0 and 20.0")
	wantKind(t, failure(falling.Sel(tbx.Nearest("x", 15).Within(1))), tbx.ErrNotFound, "within 1")
	wantKind(t, failure(falling.Sel(tbx.Label("y", 1))), tbx.ErrNotFound, `"y"`, `["x"]`)
	wantKind(t, failure(falling.Sel(tbx.Label("x", 10), tbx.Label("x", 10))), tbx.ErrNotFound)
	WantError(t, failure(falling.Sel(tbx.Nearest("x", "ten"))), "labels are numbers")
	WantError(t, failure(falling.Sel(tbx.Label("x", math.NaN()))), "NaN labels nothing")
	WantError(t, failure(falling.Isel(tbx.Index("x", 3))), "position 3", "length of 3")
	WantError(t, failure(falling.Isel(tbx.Slice("x", 0, 1, 0))), "zero")
}

// randomIndexer returns an indexer and what it makes of a list of positions.
func randomIndexer(r *rand.Rand, dim string, positions []int) (tbx.Indexer, []int) {
	var picks, picked []int
	n := len(positions)
	if r.IntN(3) == 0 {
		for range 1 + r.IntN(6) {
			i := r.IntN(n)
			picks, picked = append(picks, i), append(picked, positions[i])
		}
		return tbx.Indexes(dim, picks...), picked
	}
	start, step, stop := r.IntN(n), []int{1, 1, 2, 5, -1, -3}[r.IntN(6)], tbx.End
	for i := start; i >= 0 && i < n; i += step {
		picked = append(picked, positions[i])
	}
	if step < 0 {
		stop = -tbx.End
	}
	return tbx.Slice(dim, start, stop, step), picked
}

func TestComposedSelectionsMatchAModel(t *testing.T) {
	r, f := rand.New(rand.NewPCG(3, 4)), newFile(t)
	for round := range 300 {
		shape := []int{1 + r.IntN(12), 1 + r.IntN(12), 1 + r.IntN(12)}
		options := []tbx.Option{tbx.Shape(shape...), tbx.Chunks(1+r.IntN(6), 1+r.IntN(6), 1+r.IntN(14)), tbx.Shuffle()}[:1+round%3]
		a := Must(Must(f.CreateDataset(fmt.Sprint(round), count(shape[0]*shape[1]*shape[2]), options...)).Isel())
		model := [][]int{count(shape[0]), count(shape[1]), count(shape[2])}
		for range r.IntN(5) {
			var ix tbx.Indexer
			axis := r.IntN(3)
			ix, model[axis] = randomIndexer(r, fmt.Sprint("dim_", axis), model[axis])
			a = Must(a.Isel(ix))
		}
		var want []int
		for _, i := range model[0] {
			for _, j := range model[1] {
				for _, k := range model[2] {
					want = append(want, (i*shape[1]+j)*shape[2]+k)
				}
			}
		}
		equal(t, Must(tbx.Values[int](a)), want)
	}
}

func TestPrintingALargeArrayReadsOnlyItsEdges(t *testing.T) {
	f := newFile(t, tbx.MaxValueBytes(1000))
	x := Must(f.CreateDataset("x", count(100), tbx.AsScale()))
	a := Must(Must(f.CreateDataset("v", count(10_000), tbx.Shape(100, 100), tbx.Scales(x))).Isel())
	equal(t, a.String(), `<tbx.DataArray 'v' (x: 100, dim_1: 100)> Size: 80kB
array([[   0,    1,    2, ...,   97,   98,   99],
       [ 100,  101,  102, ...,  197,  198,  199],
       [ 200,  201,  202, ...,  297,  298,  299],
       ...,
       [9700, 9701, 9702, ..., 9797, 9798, 9799],
       [9800, 9801, 9802, ..., 9897, 9898, 9899],
       [9900, 9901, 9902, ..., 9997, 9998, 9999]], shape=(100, 100))
Coordinates:
  * x        (x) int64 800B 0 1 2 3 4 5 6 7 8 9 ... 91 92 93 94 95 96 97 98 99
Dimensions without coordinates: dim_1`)
}

func TestLabelsOfALongDimensionWithoutCoordinate(t *testing.T) {
	const n = 1 << 30
	d := Must(newFile(t, tbx.MaxValueBytes(1000)).CreateDataset("v", tbx.Blank[int8](n), tbx.Chunks(64), tbx.FillValue(3)))
	equal(t, values[int](d.Sel(tbx.Label("dim_0", []int{n - 1, 5}))), []int{3, 3})
	equal(t, Must(d.Sel(tbx.Between("dim_0", 1.5, nil))).Shape(), []int{n - 2})
	equal(t, Must(d.Sel(tbx.Between("dim_0", n, nil))).Shape(), []int{0})
	equal(t, values[int](d.Sel(tbx.Nearest("dim_0", 1e12))), []int{3})
	WantError(t, failure(d.Sel(tbx.Label("dim_0", 2.5))), "nearest are 2 and 3")
}
