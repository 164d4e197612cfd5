// Plot computes the vortices behind a cylinder, stores them in a file in memory
// and draws one instant to field.png, or to the file given as its argument.
package main

import (
	"bytes"
	"context"
	"log"
	"math"
	"os"

	"github.com/go-rdm/toolbox/plot"
	"github.com/go-rdm/toolbox/tbx"
)

func main() {
	times, ys, xs := evenly(0, 1, 5), evenly(-30, 30, 241), evenly(-15, 145, 641)
	var values []float64
	for _, t := range times {
		for _, y := range ys {
			for _, x := range xs {
				values = append(values, vorticity(t, y, x))
			}
		}
	}

	f := must(tbx.CreateImage())
	t := must(f.CreateDataset("time", times, tbx.AsScale(), tbx.Attrs{"units": "s"}))
	y := must(f.CreateDataset("y", ys, tbx.AsScale(), tbx.Attrs{"long_name": "Height", "units": "mm"}))
	x := must(f.CreateDataset("x", xs, tbx.AsScale(), tbx.Attrs{"long_name": "Distance downstream", "units": "mm"}))
	field := must(f.CreateDataset("omega", values, tbx.Shape(len(times), len(ys), len(xs)), tbx.Scales(t, y, x),
		tbx.Attrs{"long_name": "Vorticity", "units": "1/s"}))

	var picture bytes.Buffer
	check(plot.WritePNG(context.Background(), &picture, must(field.Sel(tbx.Label("time", 0.5))), plot.Size(800, 320)))
	check(os.WriteFile(append(os.Args, "field.png")[1], picture.Bytes(), 0o666))
	check(f.Close())
}

// vorticity is that of two rows of spreading vortices. The cylinder has none.
func vorticity(t, y, x float64) float64 {
	if math.Hypot(x, y) < 6 {
		return math.NaN()
	}
	sum, side := 0.0, 1.0
	for centre := 4 + 16*t; centre < 180; centre += 16 {
		spread := 30 + 0.6*centre
		dx, dy := x-centre, y-side*(4+centre/18)
		dx += 0.4 * side * dy
		sum -= side * 90 / math.Sqrt(spread/30) * math.Exp(-(dx*dx+dy*dy)/spread)
		side = -side
	}
	return sum
}

func evenly(first, last float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = first + (last-first)*float64(i)/float64(n-1)
	}
	return values
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
