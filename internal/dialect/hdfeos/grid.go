package hdfeos

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// gridAxis is cells of one size between two edges.
type gridAxis struct {
	from, to float64
	cells    int
	// within is the part of a cell that comes before the point which stands for it.
	within float64
	// axis is that of the field, or -1.
	axis int
}

func (a gridAxis) at(cell int) float64 {
	return a.from + (a.to-a.from)*(float64(cell)+a.within)/float64(a.cells)
}

// code returns one of the library's constants without the prefixes of HDF-EOS2 and HDF-EOS5.
func (l *labeller) code(key, prefix string) string {
	return strings.TrimPrefix(strings.TrimPrefix(l.structure.text(key), "HE5_"), prefix)
}

// placeGrid adds the coordinates of the grid's projection, and latitude and longitude where it can.
func (l *labeller) placeGrid() {
	if !slices.Contains(l.listed, "XDim") && !slices.Contains(l.listed, "YDim") {
		return
	}
	projection := l.code("Projection", "GCTP_")
	axes, err := l.gridAxes(projection)
	if err != nil {
		l.Notice(fmt.Sprintf("it has no geolocation: in StructMetadata, %v", err))
		return
	}
	names, units := [2]string{"x", "y"}, [2]string{"m", "m"}
	if projection == "GEO" {
		names, units = [2]string{longitude, latitude}, [2]string{placeUnits[longitude], placeUnits[latitude]}
	}
	for i, a := range slices.Backward(axes[:]) {
		if a.axis >= 0 && names[i] != l.Name {
			l.AddFormula(names[i], a.axis, units[i], a.at)
			l.Explain("%s divides %v to %v into %d cells, by the corners of the grid in the projection %s", names[i], a.from, a.to, a.cells, projection)
		}
	}
	if projection == "SNSOID" && axes[0].axis >= 0 && axes[1].axis >= 0 {
		l.placeSinusoidal(axes[0], axes[1])
	}
}

// gridAxes returns x and y.
func (l *labeller) gridAxes(projection string) (axes [2]gridAxis, err error) {
	corners := slices.Concat(l.structure.numbers("UpperLeftPointMtrs"), l.structure.numbers("LowerRightMtrs"))
	switch {
	case projection == "" || projection == "SOM" || projection == "BCEA": // these corners are not the edges in metres
		return axes, fmt.Errorf("the projection %q is not supported", projection)
	case len(corners) != 4 || len(l.structure.list("LowerRightMtrs")) != 2 || corners[0] == corners[2] || corners[1] == corners[3]:
		return axes, errors.New("the grid has no corners")
	case projection == "GEO":
		if err := l.asDegrees(corners); err != nil {
			return axes, err
		}
	}
	origin := l.code("GridOrigin", "HDFE_GD_")
	for i, dim := range []string{"XDim", "YDim"} {
		a := gridAxis{from: corners[i], to: corners[2+i], within: 0.5, axis: slices.Index(l.listed, dim)}
		if a.cells, _ = l.structure.whole(dim); a.axis >= 0 && a.cells != l.Info.Shape[a.axis] {
			return axes, fmt.Errorf("%s is %d, and not the field's %d", dim, a.cells, l.Info.Shape[a.axis])
		}
		if l.code("PixelRegistration", "HDFE_") == "CORNER" {
			a.within = 0
		}
		// The library itself heeds the origin in some functions and not in others.
		if i == 0 && strings.HasSuffix(origin, "R") && a.from < a.to || i == 1 && strings.HasPrefix(origin, "L") && a.from > a.to {
			a.from, a.to = a.to, a.from
			l.Notice(fmt.Sprintf("%s is taken to start at %v, since GridOrigin is %s; some readers ignore that", dim, a.from, l.structure.text("GridOrigin")))
		}
		axes[i] = a
	}
	return axes, nil
}

// asDegrees unpacks the corners of a geographic grid. Against the rule, some products give plain degrees.
func (l *labeller) asDegrees(corners []float64) error {
	if slices.Max(corners) <= 360 && slices.Min(corners) >= -360 {
		l.Notice("the corners of its grid are taken as plain degrees; packed ones would make it a few kilometres wide")
	} else {
		for i, packed := range corners {
			if corners[i] = unpackDegrees(packed); math.IsNaN(corners[i]) {
				return fmt.Errorf("the corner %v is not in packed degrees", packed)
			}
		}
	}
	if math.Abs(corners[1]) > 91 || math.Abs(corners[3]) > 91 { // a cell can be centred on a pole
		return errors.New("the corners are not on the globe")
	}
	if corners[2] < corners[0] && corners[0] > 0 && corners[2] < 0 && corners[0]-corners[2] < 360 {
		corners[2] += 360 // it spans the 180th meridian
	}
	return nil
}

// unpackDegrees reads ±DDDMMMSSS.SS, and returns NaN for anything else.
func unpackDegrees(packed float64) float64 {
	size := math.Abs(packed)
	degrees, minutes, seconds := math.Floor(size/1e6), math.Floor(math.Mod(size, 1e6)/1e3), math.Mod(size, 1e3)
	if degrees > 720 || minutes > 60 || seconds > 60 {
		return math.NaN()
	}
	return math.Copysign(degrees+minutes/60+seconds/3600, packed)
}

// placeSinusoidal inverts the projection of MODIS' tiles. A cell beyond the edge of the map has no place.
func (l *labeller) placeSinusoidal(x, y gridAxis) {
	var params [8]float64 // in GCTP's order
	copy(params[:], l.structure.numbers("ProjParams"))
	radius, meridian, easting, northing := params[0], unpackDegrees(params[4]), params[6], params[7]
	if radius <= 0 {
		radius = 6370997 // GCTP's sphere
	}
	shape, dims := []int{y.cells, x.cells}, []string{l.Dims[y.axis], l.Dims[x.axis]}
	for which, name := range []string{latitude, longitude} {
		values := inTiles(nd.Array{Shape: shape, Elem: nd.Float64}, func(_ context.Context, sel store.Selection, out []float64) error {
			for i := range sel[0].Count {
				north := (y.at(sel[0].At(i)) - northing) / radius
				parallel := radius * math.Cos(north) * degree // the length of one degree
				for j := range sel[1].Count {
					east := (x.at(sel[1].At(j)) - easting) / parallel
					cell := &out[i*sel[1].Count+j]
					switch {
					case !(math.Abs(north) <= math.Pi/2 && math.Abs(east) <= 180):
						*cell = math.NaN()
					case which == 0:
						*cell = north / degree
					default:
						*cell = math.Remainder(east+meridian, 360)
					}
				}
			}
			return nil
		})
		if name != l.Name {
			l.AddVariable(labelled.Computed(name, dims, values, labelled.Attrs{labelled.UnitsAttr: placeUnits[name]}, l.Origin))
		}
	}
	l.Explain("%s and %s invert the sinusoidal projection of a sphere of %.3f m, by ProjParams", latitude, longitude, radius)
}
