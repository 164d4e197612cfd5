package table

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// series is a column of an export, and where in an array its values come from.
type series struct {
	name, units string
	typ         string // a key of loaders

	positionsOf string   // a dimension without a coordinate
	coord       string   // empty for the array's own values
	fields      []string // the way into a compound
	part        func(complex128) float64
	// spelled names a column of a table whose cells are lists or references, and are written as text.
	spelled string
}

type loader func(context.Context, *tbx.DataArray) (any, error)

var loaders = map[string]loader{
	"int8": load[int64], "int16": load[int64], "int32": load[int64], "int64": load[int64],
	"uint8": load[uint64], "uint16": load[uint64], "uint32": load[uint64], "uint64": load[uint64],
	"float32": load[float32], "float64": load[float64], "bool": load[bool], "string": load[string], "datetime64": load[calendar.Time],
}

func load[T any](ctx context.Context, a *tbx.DataArray) (any, error) {
	values := make([]T, a.Size())
	return values, tbx.ValuesInto(ctx, a, values)
}

// view returns what the series covers of an array or of a slab of it.
func (s series) view(a *tbx.DataArray) (_ *tbx.DataArray, err error) {
	if s.coord != "" {
		a, err = a.Coord(s.coord)
	}
	for i := 0; err == nil && i < len(s.fields); i++ {
		a, err = a.Field(s.fields[i])
	}
	return a, err
}

// expand fills in type and units. A compound gives a series for each field, and
// a complex number two.
func (s series) expand(a *tbx.DataArray) (parts []series, err error) {
	view, err := s.view(a)
	if err != nil {
		return nil, err
	}
	if s.typ = columnType(view.Type()); s.typ != "datetime64" {
		attrs, err := view.Attrs()
		if s.units, _ = attrs["units"].(string); err != nil && s.units == "" {
			return nil, err
		}
	}
	s.name, s.units = text.Decode(s.name), text.Decode(strings.TrimSpace(s.units))
	switch {
	case s.typ == "compound" && view.Fields() != nil:
		return tableSeries(a)
	case loaders[s.typ] != nil:
		return []series{s}, nil
	case strings.HasPrefix(s.typ, "complex"):
		s.typ = map[bool]string{true: "float64", false: "float32"}[s.typ == "complex128"]
		re, im := s, s
		re.name, re.part = s.name+".real", func(c complex128) float64 { return real(c) }
		im.name, im.part = s.name+".imag", func(c complex128) float64 { return imag(c) }
		return []series{re, im}, nil
	case !strings.HasPrefix(s.typ, "{"):
		return nil, fmt.Errorf("%w: %q has values of type %s, which do not fit into a cell", tbx.ErrUnsupported, s.name, s.typ)
	}
	for _, name := range fieldNames(s.typ) {
		field := series{name: s.name + "." + name, coord: s.coord, fields: append(slices.Clone(s.fields), name)}
		more, err := field.expand(a)
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	return parts, nil
}

// columnType gives the type that holds the values of another without loss.
func columnType(name string) string {
	if base, isEnum := strings.CutPrefix(name, "enum<"); isEnum {
		return strings.TrimSuffix(base, ">")
	}
	if name == "float16" || name == "bfloat16" {
		return "float32"
	}
	return strings.Replace(name, "bitfield", "uint", 1)
}

// fieldNames reads the names out of a compound's type, "{a: int8, b: {c: bool}}".
func fieldNames(typ string) (names []string) {
	depth, start := 0, 1
	for i, c := range typ {
		switch c {
		case '{':
			depth++
		case '}':
			depth--
		}
		if member := typ[min(start, i):i]; (depth == 0 || depth == 1 && strings.HasPrefix(typ[i:], ", ")) && strings.Contains(member, ": ") {
			name, _, _ := strings.Cut(member, ": ")
			names, start = append(names, name), i+2
		}
	}
	return names
}

// read returns the series within a slab that starts at origin, and how far a
// step along each of the slab's axes moves in those values. records gives the slab's rows, if it is a table.
func (s series) read(ctx context.Context, slab *tbx.DataArray, origin []int, records func() (any, error)) (values any, strides []int, err error) {
	dims, shape := slab.Dims(), slab.Shape()
	strides = make([]int, len(dims))
	if s.positionsOf != "" {
		axis := slices.Index(dims, s.positionsOf)
		positions := make([]int64, shape[axis])
		for i := range positions {
			positions[i] = int64(origin[axis] + i)
		}
		strides[axis] = 1
		return positions, strides, nil
	}
	view, err := s.view(slab)
	if err != nil {
		return nil, nil, err
	}
	stride := 1
	for _, dim := range slices.Backward(view.Dims()) {
		axis := slices.Index(dims, dim)
		if axis < 0 {
			return nil, nil, fmt.Errorf("coordinate %q lies along %q, which is no dimension of the array", s.name, dim)
		}
		strides[axis], stride = stride, stride*shape[axis]
	}
	if s.spelled != "" {
		values, err = s.spell(records)
		return values, strides, err
	}
	if s.part == nil {
		values, err = loaders[s.typ](ctx, view)
		return values, strides, err
	}
	numbers := make([]complex128, view.Size())
	if err = tbx.ValuesInto(ctx, view, numbers); s.typ == "float32" {
		return partsOf[float32](numbers, s.part), strides, err
	}
	return partsOf[float64](numbers, s.part), strides, err
}

func partsOf[T float32 | float64](numbers []complex128, part func(complex128) float64) []T {
	parts := make([]T, len(numbers))
	for i, c := range numbers {
		parts[i] = T(part(c))
	}
	return parts
}
