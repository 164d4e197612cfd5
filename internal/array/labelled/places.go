package labelled

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labels"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// bearing returns 'e' for longitudes in degrees, 'n' for latitudes, and otherwise 0.
func (v Variable) bearing() byte {
	attrs, _ := v.Attrs() // a failure shows with the values
	units, _ := v.units()
	rest, inDegrees := strings.CutPrefix(strings.ToLower(units), "degree")
	if !inDegrees || v.isRaw {
		return 0
	}
	switch rest = strings.TrimLeft(strings.TrimPrefix(rest, "s"), "_ "); {
	case rest == "e" || rest == "east" || rest == "" && attrs["standard_name"] == "longitude":
		return 'e'
	case rest == "n" || rest == "north" || rest == "" && attrs["standard_name"] == "latitude":
		return 'n'
	}
	return 0
}

// partner finds among later selectors the one that names a point together with s: both look for
// the nearest, on coordinates with the same dimensions, which are several or hold places on the Earth.
func (a *Array) partner(s Selector, later []Selector) int {
	isPoint := func(s Selector) bool {
		kind := reflect.ValueOf(s.label).Kind()
		return s.method == labels.Nearest && kind != reflect.Slice && kind != reflect.Array && a.Lookup(s.dim) != nil
	}
	if !isPoint(s) {
		return -1
	}
	return slices.IndexFunc(later, func(other Selector) bool {
		if other.dim == s.dim || !isPoint(other) {
			return false
		}
		u, v := a.Lookup(s.dim), a.Lookup(other.dim)
		return len(u.Dims) == len(v.Dims) && Subset(u.Dims, v.Dims) && (len(u.Dims) > 1 || len(u.Dims) == 1 && u.bearing()+v.bearing() == 'e'+'n')
	})
}

// point is a place that is looked for on two coordinates. On the Earth, latitude is the first.
type point struct {
	coords  [2]Variable
	at      [2]float64
	onEarth bool
}

func (a *Array) point(s, t Selector) (p point, err error) {
	if a.Lookup(s.dim).bearing() == 'e' {
		s, t = t, s
	}
	for i, s := range []Selector{s, t} {
		p.coords[i] = a.Lookup(s.dim).transpose(a.Dims)
		label, err := ruler{Variable: p.coords[i]}.label(s.label)
		n, isNumber := label.(number.Number)
		if !isNumber {
			n, isNumber = number.Of(label)
		}
		if p.at[i] = n.Float64(); err != nil || !isNumber || math.IsNaN(p.at[i]-p.at[i]) {
			return p, cmp.Or(err, fmt.Errorf("%s is no place on %q", text.Value(s.label), s.dim))
		}
	}
	first, _ := p.coords[0].units()
	second, _ := p.coords[1].units()
	switch p.onEarth = p.coords[0].bearing() == 'n' && p.coords[1].bearing() == 'e'; {
	case p.onEarth && math.Abs(p.at[0]) > 90:
		return p, fmt.Errorf("the latitude %v lies past the pole", p.at[0])
	case !p.onEarth && first != second:
		return p, fmt.Errorf("no distance has the units %q and %q", first, second)
	}
	return p, nil
}

// distance is in the units of the coordinates, and on the Earth in degrees of a great circle.
func (p point) distance(u, v float64) float64 {
	if !p.onEarth {
		return math.Hypot(u-p.at[0], v-p.at[1])
	}
	if !(math.Abs(u) <= 90 && math.Abs(v) <= 720) { // a marker for no place
		return math.NaN()
	}
	const radian = math.Pi / 180
	north, east := math.Sin((u-p.at[0])*radian/2), math.Sin((v-p.at[1])*radian/2)
	return 2 * math.Asin(math.Sqrt(min(north*north+math.Cos(u*radian)*math.Cos(p.at[0]*radian)*east*east, 1))) / radian
}

// reach returns a tolerance as a distance. On the Earth it can be a length.
func (p point) reach(given any) (labels.Tolerance, error) {
	const metresPerDegree = 6371008.8 * math.Pi / 180
	if given == nil {
		return labels.Tolerance{Distance: math.Inf(1)}, nil
	}
	if q, ok, _ := quantityOf(given); ok && p.onEarth {
		if scale, _, err := Conversion(q.Unit.String(), "m"); err == nil && q.Value >= 0 {
			return labels.Tolerance{Distance: q.Value * scale / metresPerDegree, Text: fmt.Sprint(" within ", given)}, nil
		}
	}
	return ruler{Variable: p.coords[0]}.tolerance(given)
}

// nearestPoint narrows the array to the cell that is nearest to the labels of two selectors.
func (a *Array) nearestPoint(s, t Selector) (*Array, error) {
	p, err := a.point(s, t)
	if err != nil {
		return nil, err
	}
	reach, errFirst := p.reach(s.tolerance)
	other, errSecond := p.reach(t.tolerance)
	if other.Distance < reach.Distance {
		reach = other
	}
	u, errU := p.coords[0].Inexact().Values()
	v, errV := p.coords[1].Inexact().Values()
	if err := cmp.Or(errFirst, errSecond, errU, errV); err != nil {
		return nil, err
	}
	if err := errors.Join(checkReal(u), checkReal(v)); err != nil {
		return nil, err
	}
	distances := nd.Apply(nd.Float64, func(out []float64, in [][]float64) error {
		for i := range out {
			out[i] = p.distance(in[0][i], in[1][i])
		}
		return nil
	}, u, v)
	var place []int
	least := math.Inf(1)
	for box := range nd.Rows(distances, 1<<20) {
		piece, err := distances.Part(a.Context(), box)
		if err != nil {
			return nil, err
		}
		best := -1
		for i, d := range piece.([]float64) {
			if d < least {
				least, best = d, i
			}
		}
		if best >= 0 {
			place = store.Unravel(best, box.Shape())
			for axis := range place {
				place[axis] = box[axis].At(place[axis])
			}
		}
	}
	if place == nil || least > reach.Distance {
		return nil, fmt.Errorf("point (%v, %v) %w%s", p.at[0], p.at[1], errkind.ErrNotFound, reach.Text)
	}
	for axis, dim := range p.coords[0].Dims {
		a = a.Narrow(slices.Index(a.Dims, dim), store.Range(place[axis], 1), true)
	}
	return a, nil
}
