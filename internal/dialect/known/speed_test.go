package known_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// BenchmarkNWB reads a recording as float64, raw and in volts.
func BenchmarkNWB(b *testing.B) {
	const samples, channels = 1 << 18, 64
	counts := make([]int16, samples*channels)
	for i := range counts {
		counts[i] = int16(rand.NormFloat64() * 50)
	}
	f := Must(tbx.Create(filepath.Join(b.TempDir(), "f.h5"), tbx.NoSync()))
	var paths []string
	for storage, options := range map[string][]tbx.Option{"plain": nil, "gzip": {tbx.Chunks(4096, channels), tbx.Deflate(4)}} {
		for _, factors := range []string{"one", "channels"} {
			series := Must(f.CreateGroup(storage+"-"+factors, tbx.Attrs{"neurodata_type": "ElectricalSeries"}))
			d := Must(series.CreateDataset("data", counts, append(options, tbx.Shape(samples, channels), tbx.Attrs{"conversion": 0.195e-6})...))
			if paths = append(paths, d.Path()); factors == "channels" {
				Must(series.CreateDataset("channel_conversion", make([]float32, channels)))
			}
		}
	}
	Check(f.Close())
	f = Must(tbx.Open(f.Name()))
	defer func() { Check(f.Close()) }()
	for _, path := range paths {
		decoded := Must(f.Array(path))
		for form, a := range map[string]*tbx.DataArray{"raw": decoded.Raw(), "decoded": decoded} {
			b.Run(fmt.Sprint(path[1:], "/", form), func(b *testing.B) {
				for b.Loop() {
					Must(tbx.Values[float64](a))
				}
			})
		}
	}
}
