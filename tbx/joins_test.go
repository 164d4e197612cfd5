package tbx_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// The recipes themselves are compared with loops in internal/array/nd. Here files are under them.

func TestAnomaliesOfUnevenFilesReadTheirColumnsOnly(t *testing.T) {
	const width = 24
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 7))
		start := r.IntN(width)
		stop := start + 1 + r.IntN(width-start)
		var files []*tbx.File
		var parts []*tbx.DataArray
		var rows [][]float64
		var limits []int64
		for range 2 + r.IntN(3) {
			own, chunk := make([][]float64, 1+r.IntN(12)), 1+r.IntN(8)
			for i := range own {
				for range width {
					own[i] = append(own[i], float64(r.IntN(100)))
				}
			}
			w, chunkRows := Must(tbx.CreateImage()), 1+r.IntN(len(own))
			Must(w.CreateDataset("v", own, tbx.Chunks(chunkRows, chunk), tbx.Fletcher32()))
			f := closeLater(t, Must(tbx.OpenImage(Must(w.Image()), tbx.ChunkCache(0))))
			Check(w.Close())
			files, parts, rows = append(files, f), append(parts, Must(Must(f.Dataset("v")).Isel())), append(rows, own...)
			// Each chunk of the columns is read once for the mean and once for the values.
			chunks := ((stop-1)/chunk - start/chunk + 1) * ((len(own)-1)/chunkRows + 1)
			limits = append(limits, f.Stats().BytesRead+int64(2*chunks*(8*chunkRows*chunk+4)))
		}
		joined := Must(tbx.Concat("dim_0", parts...))
		got := Must(tbx.Values[float64](Must(Must(joined.Sub(Must(joined.Mean("dim_0")))).Isel(tbx.Slice("dim_1", start, stop)))))
		var want []float64
		for _, row := range rows {
			for x := start; x < stop; x++ {
				sum := 0.0
				for _, other := range rows {
					sum += other[x]
				}
				want = append(want, row[x]-sum/float64(len(rows)))
			}
		}
		equal(t, got, want)
		for i, f := range files {
			const index = 4096 // the page that holds it
			if read := f.Stats().BytesRead; read > limits[i]+index {
				t.Errorf("seed %d: %d bytes of file %d were read, where %d do", seed, read, i, limits[i])
			}
		}
	}
}

func TestTheStartOfTheYearOneIsNoGap(t *testing.T) {
	f := newFile(t)
	attrs := tbx.Attrs{"units": "days since 0001-01-01", "calendar": "proleptic_gregorian", "_FillValue": int32(-1)}
	a := Must(Must(f.CreateDataset("t", []int32{0, -1, 2}, attrs, tbx.AsScale())).Sel())
	equal(t, Must(tbx.Values[int](Must(a.Count()))), []int{2})
	equal(t, Must(tbx.Values[string](Must(a.Min()))), []string{"0001-01-01T00:00:00"})
	equal(t, Must(tbx.Values[int32](Must(a.Sel(tbx.Label("t", "0001-01-01"))).Raw())), []int32{0})
	var out strings.Builder
	if Check(a.WriteJSON(&out)); !strings.Contains(out.String(), `"data":["0001-01-01T00:00:00",null,"0001-01-03T00:00:00"]`) {
		t.Error(out.String())
	}
}

func TestTimesKeepTheirNanoseconds(t *testing.T) {
	const first = 1_700_000_000_123_456_789
	a := Must(Must(newFile(t).CreateDataset("t", []int64{first, first + 1, first + 9}, tbx.Attrs{"units": "ns since 1970-01-01"}, tbx.AsScale())).Sel())
	if got := Must(tbx.Values[any](a)); !slices.Equal(got[:1], []any{time.Unix(0, first).UTC()}) {
		t.Error(got)
	}
	for _, s := range []tbx.Selector{tbx.Label("t", "2023-11-14T22:13:20.123456790"), tbx.Nearest("t", time.Unix(0, first+4)).Within("3ns")} {
		equal(t, fmt.Sprint(Must(tbx.Values[int64](Must(a.Sel(s)).Raw()))), fmt.Sprint([]int64{first + 1}))
	}
}
