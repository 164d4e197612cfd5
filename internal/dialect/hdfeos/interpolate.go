package hdfeos

import (
	"context"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const degree = math.Pi / 180

// dimensionMap ties a dimension of the data to one of the geolocation. Point i of the geolocation lies at
// offset + i × increment in the data. With a negative increment it is the data that has fewer points.
type dimensionMap struct {
	offset    float64
	increment int
	length    int // of the geolocation
	// scan, if not 0, is the number of points that were measured together, and alone go into an interpolation.
	scan int
}

// between is a place at the fraction t of the way between two points. Beyond the ends, t is outside 0 to 1.
type between struct {
	points [2]int
	t      float64
}

func (m dimensionMap) locate(position int) between {
	at := (float64(position) - m.offset) / float64(m.increment)
	if m.increment < 0 {
		at = math.Abs(m.offset) - float64(position)*float64(m.increment)
	}
	first, last := 0, m.length-1
	if m.scan > 0 {
		first = min(position/m.increment/m.scan*m.scan, m.length-m.scan)
		last = first + m.scan - 1
	}
	if first == last {
		return between{points: [2]int{first, first}}
	}
	before := int(min(max(math.Floor(at), float64(first)), float64(last-1)))
	return between{[2]int{before, before + 1}, at - float64(before)}
}

// locateAll returns the points that some positions need, and each position's place among those.
func (m dimensionMap) locateAll(positions store.Axis) (needed store.Axis, places []between) {
	places = make([]between, positions.Count)
	var points []int
	for i := range places {
		places[i] = m.locate(positions.At(i))
		points = append(points, places[i].points[:]...)
	}
	slices.Sort(points)
	points = slices.Compact(points)
	for i := range places {
		for side, point := range places[i].points {
			places[i].points[side], _ = slices.BinarySearch(points, point)
		}
	}
	return store.Compact(points), places
}

// interpolated returns the latitude or the longitude of each cell of the data, which has one or two of the
// geolocation's dimensions. It is linear in the points' vectors, to which the poles and the 180th meridian are nothing special.
func interpolated(lat, lon nd.Array, maps []dimensionMap, shape []int, isLongitude bool) nd.Array {
	return inTiles(nd.Array{Shape: shape, Elem: nd.Inexact(lat.Elem, lon.Elem)}, func(ctx context.Context, sel store.Selection, out []float64) error {
		needed, places := make(store.Selection, len(sel)), [2][]between{1: {{}}}
		for i, m := range maps {
			needed[i], places[i] = m.locateAll(sel[i])
		}
		points, err := vectors(ctx, lat, lon, needed)
		if err != nil {
			return err
		}
		width := len(points) / needed[0].Count
		row := make([]vector, width)
		for i, down := range places[0] {
			for j := range row {
				row[j] = mix(points[down.points[0]*width+j], points[down.points[1]*width+j], down.t)
			}
			for j, across := range places[1] {
				v, cell := mix(row[across.points[0]], row[across.points[1]], across.t), &out[i*len(places[1])+j]
				if isLongitude {
					*cell = math.Atan2(v.y, v.x) / degree
				} else {
					*cell = math.Atan2(v.z, math.Sqrt(v.x*v.x+v.y*v.y)) / degree
				}
			}
		}
		return nil
	})
}

// inTiles gives an array with a shape and a type the values of a function, which is called on all cores, and never for no cells.
func inTiles(a nd.Array, fill func(ctx context.Context, sel store.Selection, out []float64) error) nd.Array {
	wide := nd.Array{Shape: a.Shape, Elem: nd.Float64, Read: func(ctx context.Context, sel store.Selection, dst any) error {
		if n, _ := flat.Count(sel.Shape()); n == 0 {
			return nil
		}
		return fill(ctx, sel, dst.([]float64))
	}}
	return nd.Map(a.Elem, func(dst any, in []any) error { return nd.Cast(dst, in[0]) }, wide)
}

type vector struct{ x, y, z float64 }

// mix does not let a missing point spoil its neighbour's own place.
func mix(a, b vector, t float64) vector {
	switch t {
	case 0:
		return a
	case 1:
		return b
	}
	return vector{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y), a.z + t*(b.z-a.z)}
}

// vectors reads points of the geolocation. One that is not on the globe, as an undeclared fill value, is NaN.
func vectors(ctx context.Context, lat, lon nd.Array, sel store.Selection) ([]vector, error) {
	var angles [2][]float64
	for i, a := range []nd.Array{lat, lon} {
		data, err := a.Part(ctx, sel)
		if err == nil {
			angles[i], err = nd.Widen[float64](data)
		}
		if err != nil {
			return nil, err
		}
	}
	points := make([]vector, len(angles[0]))
	for i := range points {
		north, east := angles[0][i], angles[1][i]
		if !(math.Abs(north) <= 90 && math.Abs(east) <= 360) {
			north = math.NaN()
		}
		z, radius := math.Sincos(north * degree)
		y, x := math.Sincos(east * degree)
		points[i] = vector{x * radius, y * radius, z}
	}
	return points, nil
}
