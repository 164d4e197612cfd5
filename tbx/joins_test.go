package tbx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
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

func TestPointsOfAnAnomalyDecodeTheirChunksTwiceAtMost(t *testing.T) {
	const steps, width = 20, 4000
	name, rows := filepath.Join(t.TempDir(), "maps.h5"), make([][]float64, steps)
	for i := range rows {
		for x := range width {
			rows[i] = append(rows[i], math.Sqrt(float64(i*width+x)))
		}
	}
	w := Must(tbx.Create(name))
	Must(w.CreateDataset("v", rows, tbx.Chunks(1, width), tbx.Deflate(1)))
	Check(w.Close())
	f := closeLater(t, Must(tbx.Open(name, tbx.ChunkCache(0), tbx.PageBuffer(0))))
	a := Must(Must(f.Dataset("v")).Sel())
	anomaly := Must(a.Sub(Must(a.Mean("dim_0"))))
	for x := range 20 {
		want := rows[0][x]
		for _, row := range rows {
			want -= row[x] / steps
		}
		if got := Must(tbx.Values[float64](Must(anomaly.Isel(tbx.Index("dim_0", 0), tbx.Index("dim_1", x)))))[0]; math.Abs(got-want) > 1e-9 {
			t.Errorf("point %d is %v, want %v", x, got, want)
		}
	}
	if read, size := f.Stats().BytesRead, Must(os.Stat(name)).Size(); read > 4*size {
		t.Errorf("%d bytes were read of %d", read, size)
	}
}

func TestArraysShareATimeAxisThatTextRounds(t *testing.T) {
	start := time.Date(2024, 3, 1, 0, 0, 0, 123456789, time.UTC)
	a := Must(tbx.NewDataArray("m", []float64{1, 2}, tbx.Coord("t", []time.Time{start, start.Add(time.Second)})))
	f := closeLater(t, Must(tbx.CreateImage()))
	Must(f.SaveArray("first", a))
	Must(f.SaveArray("second", a))
	_, err := f.SaveArray("third", Must(a.With(tbx.Coord("t", []time.Time{start, start.Add(time.Hour)}))))
	WantError(t, err, "label 1")
}

func TestCountedTimesStayWholeThroughLoad(t *testing.T) {
	f := closeLater(t, Must(tbx.CreateImage()))
	Must(f.CreateDataset("fine", []int64{1, 2, 999}, tbx.Attrs{"units": "nanoseconds since 2024-03-01"}))
	Must(f.CreateDataset("old", []int64{0, 1}, tbx.Attrs{"units": "days since 0001-01-01", "calendar": "proleptic_gregorian"}))
	Must(f.CreateDataset("julian", []int64{0, 2}, tbx.Attrs{"units": "days since 0001-01-01"}))
	for name, first := range map[string]string{"fine": "2024-03-01T00:00:00.000000001", "old": "0001-01-01T00:00:00", "julian": "0000-12-30T00:00:00"} {
		a := Must(Must(f.Dataset(name)).Sel())
		saved := Must(Must(f.SaveArray("saved/"+name, Must(a.Load(t.Context())))).Sel())
		equal(t, Must(tbx.Values[string](saved)), Must(tbx.Values[string](a)))
		equal(t, Must(tbx.Values[string](a))[0], first)
	}
	equal(t, Must(tbx.Values[bool](Must(Must(Must(f.Dataset("old")).Sel()).Compare(">", time.Time{})))), []bool{false, true})
}
