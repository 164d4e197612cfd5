package hdfeos

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// placeSwath adds the latitude and the longitude, as they are stored or through the swath's dimension maps.
func (l *labeller) placeSwath() {
	var fields [2]field
	var places [2]labelled.Variable
	var mapped int
	for i, name := range []string{latitude, longitude} {
		f, listed := l.field(name)
		if !listed {
			continue
		}
		v, ok := l.open(f)
		switch fields[i], places[i] = f, v; {
		case !ok:
			l.Notice(fmt.Sprintf("its %s, which StructMetadata lists, is missing or has another rank", name))
		case l.along(&v, f.dims):
			l.AddVariable(withUnits(v, placeUnits[name]))
			l.Explain("%s is the field of that name in %s, in %s", name, f.group, placeUnits[name])
		case labelled.Subset(f.dims, l.listed):
			l.Notice(fmt.Sprintf("its %s has other lengths, and is left out", name))
		default:
			mapped++
		}
	}
	if dims := fields[0].dims; mapped == 2 && len(dims) <= 2 && slices.Equal(dims, fields[1].dims) && slices.Equal(places[0].View.Shape(), places[1].View.Shape()) {
		l.placeByMaps(places, dims)
	}
}

// withUnits overrules those of the decoded form: products call latitude and longitude alike "degrees".
func withUnits(v labelled.Variable, units string) labelled.Variable {
	decoded := v.Decoded
	v.Decoded = func() (labelled.Content, error) {
		c, err := decoded()
		given := c.Attrs
		c.Attrs = func() (labelled.Attrs, error) {
			attrs, err := given()
			if err == nil {
				attrs[labelled.UnitsAttr] = units
			}
			return attrs, err
		}
		return c, err
	}
	return v
}

func (l *labeller) placeByMaps(places [2]labelled.Variable, geoDims []string) {
	geoShape := places[0].View.Shape()
	var maps []dimensionMap
	var dims, told []string
	var shape []int
	for i, geoDim := range geoDims {
		m, axis := l.mapFrom(geoDim)
		if m.length = geoShape[i]; axis < 0 || m.length == 0 {
			l.Explain("there is no geolocation: no regular dimension map leads here from %s", geoDim)
			return
		}
		maps, dims, shape = append(maps, m), append(dims, l.Dims[axis]), append(shape, l.Info.Shape[axis])
		told = append(told, fmt.Sprintf("%s (offset %v, increment %v)", l.listed[axis], m.offset, m.increment))
	}
	if labelled.HasRepeats(dims) {
		return
	}
	how := strings.Join(told, " and ")
	// MODIS sweeps 10 km at a time, and its scans overlap towards their ends. A row has 1354 cells of 1 km.
	if rows := map[int]int{1354: 10, 271: 2, 270: 2}[geoShape[len(geoShape)-1]]; rows > 0 && len(maps) == 2 && geoShape[0]%rows == 0 &&
		maps[0].increment > 1 && productOf(l.Dataset).family != unknown {
		maps[0].scan, how = rows, how+", within each scan"
	}
	for i, name := range []string{latitude, longitude} {
		form := sync.OnceValues(func() (labelled.Content, error) {
			attrs := func() (labelled.Attrs, error) { return labelled.Attrs{labelled.UnitsAttr: placeUnits[name]}, nil }
			c := labelled.Content{Array: nd.Array{Shape: shape, Elem: nd.Float64}, Attrs: attrs}
			lat, err := places[0].Values()
			if err != nil {
				return c, err
			}
			lon, err := places[1].Values()
			if err == nil {
				c.Array = interpolated(lat, lon, maps, shape, i == 1)
			}
			return c, err
		})
		l.AddVariable(labelled.Variable{Name: name, Dims: dims, View: nd.Whole(shape), Stored: form, Decoded: form, Origin: places[i].Origin})
	}
	l.Explain("%s and %s are interpolated on the sphere, by the dimension maps to %s", latitude, longitude, how)
}

// mapFrom returns the way from a dimension of the geolocation to an axis of the field, or the axis -1.
func (l *labeller) mapFrom(geoDim string) (dimensionMap, int) {
	if axis := slices.Index(l.listed, geoDim); axis >= 0 {
		return dimensionMap{increment: 1}, axis
	}
	for _, b := range l.structure.child("DimensionMap").children() {
		dataDim := b.text("DataDimension")
		offset, hasOffset := b.whole("Offset")
		increment, hasIncrement := b.whole("Increment")
		if axis := slices.Index(l.listed, dataDim); axis >= 0 && b.text("GeoDimension") == geoDim && hasOffset && hasIncrement && increment != 0 {
			m := dimensionMap{offset: float64(offset), increment: increment}
			// MODIS adds the part of a cell that the map's integers cannot hold.
			if part, _ := dialect.Float(l.Dataset.Root(), "HDFEOS_FractionalOffset_"+dataDim+"_"+l.at.Name); part > -1e3 && part < 1e3 {
				m.offset += part
			}
			return m, axis
		}
	}
	return dimensionMap{}, -1
}
