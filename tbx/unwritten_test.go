package tbx_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// valueBudget fails reads once they have taken more than a number of values.
type valueBudget struct{ left atomic.Int64 }

func (*valueBudget) Store(*tbx.Value) error { return nil }

func (b *valueBudget) Load(v *tbx.Value) error {
	if values, isData := v.Data.([]float64); isData && b.left.Add(-int64(len(values))) < 0 {
		return errors.New("too many values were read")
	}
	return nil
}

func diffMessages(a, b tbx.Object) (all []string) {
	for d, err := range tbx.Diff(a, b) {
		Check(err)
		all = append(all, d.Message)
	}
	return all
}

func TestUnwrittenValuesAreNotRead(t *testing.T) {
	const n = 1_000_000
	huge := tbx.Blank[float64](n, n)
	for name, options := range map[string][]tbx.Option{
		"old B-tree":       {tbx.Chunks(50, 50)},
		"extensible array": {tbx.Chunks(50, 50), tbx.Unlimited(0)},
		"new B-tree":       {tbx.Chunks(50, 50), tbx.Unlimited(0, 1), tbx.Deflate(1)},
	} {
		t.Run(name, func(t *testing.T) {
			budget := &valueBudget{}
			f := newFile(t, tbx.Transform(budget))
			v := Must(f.CreateDataset("v", huge, append(options, tbx.FillValue(2.0))...))
			Check(v.Write(1e12+2, tbx.Index("dim_0", 700_000), tbx.Index("dim_1", 123_456)))
			Must(f.CreateDataset("flat", huge, tbx.FillValue(2.0)))
			Must(f.CreateDataset("other", huge, tbx.FillValue(3.0)))
			Must(f.CreateDataset("virtual", tbx.Virtual[float64]([]int{2 * n, n}, tbx.Part{Dataset: "/v", To: []tbx.Span{{Start: n, Count: n}, {Count: n}}}), tbx.FillValue(2.0)))
			Must(f.CreateDataset("two fills", tbx.Virtual[float64]([]int{n, n}, tbx.Part{Dataset: "/v"}), tbx.FillValue(-1.0)))
			for _, flushed := range []bool{false, true} {
				if flushed {
					Check(f.Close())
					f = closeLater(t, Must(tbx.Open(f.Name(), tbx.Transform(budget))))
				}
				budget.left.Store(20_000)
				all := func(path string) *tbx.DataArray { return Must(Must(f.Dataset(path)).Isel()) }
				for path, want := range map[string]float64{"v": 3, "flat": 2, "virtual": 2.5} {
					equal(t, Must(tbx.Values[float64](Must(all(path).Mean()))), []float64{want})
				}
				rows := Must(tbx.Values[float64](Must(all("virtual").Max("dim_1"))))
				equal(t, []float64{rows[0], rows[n+699_999], rows[n+700_000]}, []float64{2, 2, 1e12 + 2})

				v := Must(f.Dataset("v"))
				equal(t, diffMessages(v, v), []string(nil))
				equal(t, diffMessages(v, Must(f.Dataset("flat"))), []string{"1 of 1000000000000 values differ; at [700000 123456], 1000000000002.0, then 2.0"})
				equal(t, diffMessages(v, Must(f.Dataset("other"))), []string{"1000000000000 of 1000000000000 values differ; at [0 0], 2.0, then 3.0"})
				Check(tbx.Verify(context.Background(), f))
			}
		})
	}
}

func TestAVirtualSourceKeepsItsOwnFillValue(t *testing.T) {
	const n = 1 << 24
	f := newFile(t)
	Must(f.CreateDataset("source", tbx.Blank[uint8](n), tbx.FillValue(7)))
	v := Must(f.CreateDataset("v", tbx.Virtual[uint8]([]int{1000, n}, tbx.Part{Dataset: "/source", To: []tbx.Span{{Start: 5, Count: 1}, {Count: n}}}), tbx.FillValue(1)))
	equal(t, Must(tbx.Values[int](Must(Must(v.Isel()).Sum()))), []int{999*n + 7*n})
}

// scatter makes a dataset with a few small blocks of values.
func scatter(r *rand.Rand, f *tbx.File, path string, shape []int, attrs tbx.Attrs) *tbx.Dataset {
	options := [][]tbx.Option{nil, {tbx.Unlimited(0)}, {tbx.Unlimited(1), tbx.Shuffle()}, {tbx.Unlimited(0, 1)}}[r.IntN(4)]
	fill := []float32{0, -99, 0.1, float32(math.NaN())}[r.IntN(4)]
	d := Must(f.CreateDataset(path, tbx.Blank[float32](shape...), append(options, attrs, tbx.Chunks(20+r.IntN(50), 20+r.IntN(50)), tbx.FillValue(fill))...))
	for range r.IntN(8) {
		row, column := r.IntN(2)*r.IntN(shape[0]-1), r.IntN(shape[1]-2)
		values := []float32{float32(r.IntN(99)), -99, r.Float32(), float32(math.NaN()), -r.Float32(), 0}
		Check(d.Write(values, tbx.Slice("dim_0", row, row+2), tbx.Slice("dim_1", column, column+3)))
	}
	return d
}

func TestSparseDatasetsGiveWhatDenseCopiesGive(t *testing.T) {
	Slow(t)
	shape := []int{1100, 1000}
	for seed := range uint64(8) {
		r, f := rand.New(rand.NewPCG(seed, 7)), newFile(t)
		attrs := tbx.Attrs{"units": "degC"}
		if seed%2 == 0 {
			attrs["missing_value"], attrs["scale_factor"] = float32(-99), 0.5
		}
		var sparse, dense [2]*tbx.Dataset
		for i := range sparse {
			sparse[i] = scatter(r, f, fmt.Sprint("sparse", i), shape, attrs)
			dense[i] = Must(f.CreateDataset(fmt.Sprint("dense", i), Must(tbx.Read[float32](sparse[i])), tbx.Shape(shape...), attrs))
		}
		if r.IntN(2) == 0 {
			Check(f.Flush())
		}
		equal(t, diffMessages(sparse[0], sparse[1]), diffMessages(dense[0], dense[1]))

		pick := []tbx.Indexer{tbx.Slice("dim_0", r.IntN(40), shape[0]), tbx.Indexes("dim_1", r.Perm(shape[1])...)}[:1+r.IntN(2)]
		dims := [][]string{nil, {"dim_0"}, {"dim_1"}}[seed%3]
		type array = *tbx.DataArray
		for k, reduce := range []func(array, ...string) (array, error){array.Sum, array.Mean, array.Min, array.Max, array.Std, array.Count} {
			result := func(d *tbx.Dataset) []float64 {
				return Must(tbx.Values[float64](Must(reduce(Must(Must(d.Isel(pick...)).To("K")), dims...))))
			}
			margin := cmpopts.EquateApprox(1e-6, 1e-9)
			if slices.Contains([]int{2, 3, 5}, k) {
				margin = nil
			}
			if diff := cmp.Diff(result(dense[0]), result(sparse[0]), cmpopts.EquateNaNs(), margin); diff != "" {
				t.Fatalf("seed %d, reduction %d over %v: -dense +sparse:\n%s", seed, k, dims, diff)
			}
		}
	}
}

func TestAPartOfADenseDatasetReadsLittleOfItsIndex(t *testing.T) {
	const rows, width = 40_000, 512
	for _, options := range [][]tbx.Option{{tbx.MaxShape(100*rows, width)}, nil, {tbx.Unlimited(0)}, {tbx.Unlimited(0, 1)}} {
		f := newFile(t)
		Must(f.CreateDataset("v", make([]uint8, rows*width), append(options, tbx.Shape(rows, width), tbx.Chunks(1, width))...))
		Check(f.Close())
		bytesRead := func(of func(*tbx.DataArray) *tbx.DataArray) int64 {
			g := closeLater(t, Must(tbx.Open(f.Name())))
			Must(tbx.Values[uint8](of(Must(Must(g.Dataset("v")).Isel(tbx.Slice("dim_0", 0, 2048))))))
			return g.Stats().BytesRead
		}
		plain, reduced := bytesRead(func(a *tbx.DataArray) *tbx.DataArray { return a }), bytesRead(func(a *tbx.DataArray) *tbx.DataArray { return Must(a.Max()) })
		if reduced > plain+plain/10 {
			t.Errorf("reducing read %d bytes, and reading the same values %d", reduced, plain)
		}
	}
}
