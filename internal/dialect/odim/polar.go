package odim

import (
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// Dimensions implements [dialect.Dialect]. A scan has a row for each ray, clockwise
// from north whichever was measured first, and a column for each bin of a ray.
func (Dialect) Dimensions(l *dialect.Labeller) {
	if !isField(l.Dataset.Trail) || len(l.Dims) != 2 || l.Dims[0] != "" || l.Dims[1] != "" {
		return
	}
	version, isODIM := version(l.Dataset.Root())
	if !isODIM {
		return
	}
	where := inherit(l.Dataset, "where")
	rays, hasRays := where.number("nrays")
	bins, hasBins := where.number("nbins")
	if !hasRays || !hasBins {
		return
	}
	if rays != float64(l.Info.Shape[0]) || bins != float64(l.Info.Shape[1]) {
		l.Notice(fmt.Sprintf("it has no azimuth and range: nrays and nbins are %v and %v, which is not its shape", rays, bins))
		return
	}
	if elevation, isScan := where.number("elangle"); isScan {
		l.Dims[0] = l.Unique("azimuth")
		l.AddFormula(l.Dims[0], 0, "deg", azimuths(l, where, inherit(l.Dataset, "how")))
		l.AddVariable(labelled.Computed("elevation", []string{}, nd.Memory([]int{}, []float64{elevation}), labelled.Attrs{labelled.UnitsAttr: "deg"}, l.Origin))
	}
	if step, found := where.number("rscale"); found {
		start, _ := where.number("rstart")
		if !usesMetres(version) {
			start *= 1000
		}
		l.Dims[1] = l.Unique("range")
		l.AddFormula(l.Dims[1], 1, "m", func(bin int) float64 { return start + (float64(bin)+0.5)*step })
		l.Explain("range is the middle of bins of %v m from %v m, by rscale and rstart", step, start)
	}
}

// azimuths returns the middle of each ray.
func azimuths(l *dialect.Labeller, where, how inherited) func(ray int) float64 {
	rays := l.Info.Shape[0]
	if starts, stops := how.numbers("startazA"), how.numbers("stopazA"); len(starts) == rays && len(stops) == rays {
		l.Explain("azimuth is the middle between startazA and stopazA")
		middle := func(ray int) float64 {
			return math.Mod(starts[ray]+math.Remainder(stops[ray]-starts[ray], 360)/2+360, 360)
		}
		return func(ray int) float64 {
			if ray == 0 && rays > 1 && middle(0)-middle(1) > 180 { // just west of north; the labels stay in order
				return middle(0) - 360
			}
			return middle(ray)
		}
	}
	start, _ := how.number("astart")
	width, by := 360.0, "nrays and astart"
	if from, isSector := where.number("startaz"); isSector {
		if to, _ := where.number("stopaz"); math.Mod(to-from, 360) != 0 {
			start, width, by = from, math.Mod(to-from+360, 360), "nrays, startaz and stopaz"
		}
	}
	l.Explain("azimuth is the middle of %d rays over %v degrees from %v, by %s", rays, width, start, by)
	return func(ray int) float64 { return start + (float64(ray)+0.5)*width/float64(rays) }
}
