package tbx_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func field[T int16 | float32]() []T {
	values := make([]T, 64*512*512)
	for i := range values {
		values[i] = T(1000*math.Sin(float64(i)/900) + float64(i*7919%61)/4)
	}
	return values
}

// BenchmarkDecoded reads the decoded and the raw values in turn, into one type, and reports the middle ratio of their times.
func BenchmarkDecoded(b *testing.B) {
	for storage, options := range map[string][]tbx.Option{"deflated": {tbx.Chunks(4, 256, 256), tbx.Shuffle(), tbx.Deflate(1)}, "contiguous": nil} {
		options = append(options, tbx.Shape(64, 512, 512))
		b.Run(storage+"/packed", func(b *testing.B) {
			compareReads[float32](b, field[int16](), append(options, tbx.Attrs{
				"scale_factor": float32(0.01), "add_offset": float32(273), "_FillValue": int16(-999), "valid_range": []int16{-990, 990},
			}))
		})
		b.Run(storage+"/floats", func(b *testing.B) { compareReads[float32](b, field[float32](), options) })
		b.Run(storage+"/whole", func(b *testing.B) { compareReads[int16](b, field[int16](), options) })
	}
}

func compareReads[T any](b *testing.B, values any, options []tbx.Option) {
	name := filepath.Join(b.TempDir(), "a.h5")
	w := Must(tbx.Create(name, tbx.NoSync(), tbx.Attrs{"_NCProperties": "version=2"}))
	Must(w.CreateDataset("v", values, options...))
	Check(w.Close())
	read := func(form func(*tbx.DataArray) *tbx.DataArray) float64 {
		start, f := time.Now(), Must(tbx.Open(name))
		Must(tbx.Values[T](form(Must(f.Array("v")))))
		Check(f.Close())
		return time.Since(start).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, read(func(a *tbx.DataArray) *tbx.DataArray { return a })/read((*tbx.DataArray).Raw))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "decoded/raw")
}
