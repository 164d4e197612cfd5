package nwb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const memberChannels = "channel_conversion"

var errNotOneNumber = errors.New("is not one number")

// scaling stands for stored × conversion × the channel's own + offset.
type scaling struct {
	conversion, offset float64
	// channels is nil, or has a factor for each position on an axis.
	channels []float64
	axis     int
	// types are those of the factors. As in NumPy, they and the stored type settle that of the result.
	types []reflect.Type
}

func decodeQuantity(d *dialect.Decoder) error {
	if d.Found[attrUnit] == nil && d.Found[attrConversion] == nil && d.Dataset.Name() != "data" {
		return nil
	}
	s, own := scaling{conversion: 1}, false
	var fault error
	if err := d.Look(func(o dialect.Object) error {
		if own = isOwn(o); own && d.HasNumbers() && flat.IsNumber(d.Values.Elem) {
			fault = s.read(o, d)
		}
		return nil
	}); err != nil || !own {
		return err
	}
	if fault != nil {
		return fmt.Errorf("%w, so the values can only be read raw", fault)
	}
	if s.channels != nil {
		d.Explain("stored × %v × %s along axis %d + %v, by conversion and offset", s.conversion, memberChannels, s.axis, s.offset)
	} else if s.conversion != 1 || s.offset != 0 {
		d.Explain("stored × %v + %v, by conversion and offset", s.conversion, s.offset)
	}
	if s.channels != nil || s.conversion != 1 || s.offset != 0 {
		d.Rescaled, d.Descending = true, d.Descending != (s.conversion < 0)
		d.Set(s.apply(d.Values), attrConversion, attrOffset)
	}
	if unit := d.Text(attrUnit); unit != "" {
		d.Explain("the units are %q, by unit", unit)
		d.Use(attrUnit)
		d.Amend(func(attrs labelled.Attrs) { attrs[labelled.UnitsAttr] = unit })
	}
	return nil
}

func (s *scaling) read(o dialect.Object, d *dialect.Decoder) (err error) {
	if d.Found[attrConversion] != nil {
		if s.conversion, err = s.factor(o.Node, attrConversion); err != nil {
			return err
		}
	}
	if d.Found[attrOffset] != nil {
		if s.offset, err = s.factor(o.Node, attrOffset); err != nil {
			return err
		}
	}
	// Writers mark a conversion that is unknown, as of a video, with NaN.
	if math.IsNaN(s.conversion) || math.IsNaN(s.offset) {
		d.Notice("its conversion or offset is NaN, so the values are as they are stored, and may not be in its unit")
		d.Found[attrUnit], *s = nil, scaling{conversion: 1}
		return nil
	}
	if series := o.Parent(); o.Name() == "data" && series != nil {
		if _, has, _ := series.Node.Link(memberChannels); has {
			return s.readChannels(*series, d.Values.Shape)
		}
	}
	return nil
}

func (s *scaling) factor(node store.Node, name string) (float64, error) {
	value, _ := dialect.Stored(node, name)
	x, err := oneNumber(value)
	if err == nil && dialect.IsFloat(dialect.Elem(value)) {
		s.types = append(s.types, dialect.Elem(value))
	} else {
		s.types = append(s.types, nd.Float64)
	}
	return x, dialect.AttrError(name, err)
}

func oneNumber(value flat.Array) (float64, error) {
	if value.Data == nil || value.Len() != 1 || !dialect.IsNumber(dialect.Elem(value)) {
		return 0, errNotOneNumber
	}
	wide, err := nd.Widen[float64](value.Data)
	return wide[0], err
}

func (s *scaling) readChannels(series dialect.Object, shape []int) error {
	member, err := series.Required(memberChannels)
	if err != nil {
		return err
	}
	factors, err := member.Fetch()
	if err != nil {
		return err
	}
	if !dialect.IsNumber(dialect.Elem(factors)) {
		return errors.New(memberChannels + " is not numbers")
	}
	s.axis, s.types = 1, append(s.types, dialect.Elem(factors))
	if given, found := dialect.Stored(member.Node, "axis"); found {
		axis, err := oneNumber(given)
		if s.axis = int(axis); err != nil {
			return fmt.Errorf("%s: %w", memberChannels, dialect.AttrError("axis", err))
		}
	}
	// A single channel can do without an axis.
	if factors.Len() != 1 && (s.axis < 0 || s.axis >= len(shape) || shape[s.axis] != factors.Len()) {
		return fmt.Errorf("%s has %d factors, which is not the length of axis %d", memberChannels, factors.Len(), s.axis)
	}
	s.channels, err = nd.Widen[float64](factors.Data)
	return err
}

func (s scaling) apply(stored nd.Array) nd.Array {
	elem := nd.Inexact(append(s.types, stored.Elem)...)
	if len(s.channels) <= 1 {
		scales := []float64{s.conversion * append(s.channels, 1)[0]}
		return nd.Map(elem, func(dst any, in []any) error { return scale(dst, in[0], scales, s.offset) }, stored)
	}
	return nd.Piecewise(stored, elem, func(ctx context.Context, sel store.Selection, dst any) error {
		data, err := stored.Part(ctx, sel)
		if err != nil || reflect.ValueOf(dst).Len() == 0 {
			return err
		}
		each := store.Strides(sel.Shape())[s.axis]
		scales := make([]float64, sel[s.axis].Count*each)
		for i := range scales {
			scales[i] = s.conversion * s.channels[sel[s.axis].At(i/each)]
		}
		return scale(dst, data, scales, s.offset)
	})
}

// scale converts, multiplies and adds in one pass. The scales repeat along the values.
func scale(dst, stored any, scales []float64, offset float64) error {
	if out, isSingle := dst.([]float32); isSingle {
		return scaleInto(out, stored, scales, offset)
	}
	return scaleInto(dst.([]float64), stored, scales, offset)
}

func scaleInto[F float32 | float64](out []F, stored any, scales []float64, offset float64) error {
	switch in := stored.(type) {
	case []int16:
		multiply(out, in, scales, F(offset))
	case []uint16:
		multiply(out, in, scales, F(offset))
	case []int32:
		multiply(out, in, scales, F(offset))
	case []uint8:
		multiply(out, in, scales, F(offset))
	case []float32:
		multiply(out, in, scales, F(offset))
	default:
		wide, err := nd.Widen[float64](stored)
		multiply(out, wide, scales, F(offset))
		return err
	}
	return nil
}

// multiply converts each product, which keeps the compiler from fusing the two roundings.
func multiply[F float32 | float64, S int16 | uint16 | int32 | uint8 | float32 | float64](out []F, in []S, scales []float64, offset F) {
	if len(scales) == 1 {
		scale := F(scales[0])
		for i, x := range in {
			out[i] = F(F(x)*scale) + offset //nolint:unconvert // see above
		}
		return
	}
	for at := 0; at < len(in); at += len(scales) {
		to, from := out[at:][:len(scales)], in[at:][:len(scales)]
		for i, scale := range scales {
			to[i] = F(F(from[i])*F(scale)) + offset //nolint:unconvert // see above
		}
	}
}
