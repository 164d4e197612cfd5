package hdfeos

import (
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrScale  = "scale_factor"
	attrOffset = "add_offset"
	attrFill   = "_FillValue"
	attrRange  = "valid_range"
)

// decoder reads the attributes of a product's field under the file's lock, and returns the work that needs none.
func (p product) decoder(d *dialect.Decoder, o dialect.Object) func() error {
	valid := validRange(d, o.Node)
	if d.Found[attrScale] == nil && d.Found[attrOffset] == nil {
		if decode := bandDecoder(d, o.Node, valid); decode != nil {
			return decode
		}
	}
	choice := p.choose(o.Node, o.Name())
	return func() error { return choice.Apply(d, valid != nil) }
}

// validRange returns the limits of the stored numbers, or nil. Products give the limits of
// unsigned numbers as signed ones, so that 255 is -1, and also for bit fields of a signed type.
func validRange(d *dialect.Decoder, field store.Node) *[2]float64 {
	given, found := dialect.Stored(field, attrRange)
	if !found || d.Found[attrRange] == nil {
		return nil
	}
	limits, elem := dialect.Floats(field, attrRange), d.Values.Elem
	if len(limits) == 2 && limits[1] < 0 && reflect.Zero(elem).CanUint() && nd.IsWhole(dialect.Elem(given)) && dialect.Elem(given).Size() == elem.Size() {
		meant := reflect.MakeSlice(reflect.SliceOf(elem), 2, 2)
		for i := range 2 {
			meant.Index(i).Set(reflect.ValueOf(given.Data).Index(i).Convert(elem))
		}
		d.Explain("%s %v is read without a sign, like the values: %v", attrRange, limits, meant)
		limits, _ = nd.Widen[float64](meant.Interface())
		d.Found[attrRange] = meant.Interface()
		d.Amend(func(attrs labelled.Attrs) {
			if attrs[attrRange] != nil {
				attrs[attrRange] = reflect.AppendSlice(reflect.Zero(meant.Type()), meant).Interface()
			}
		})
	}
	if len(limits) != 2 || !(limits[0] < limits[1]) {
		d.Explain("%s is not applied: it is not a lower and an upper limit", attrRange)
		return nil
	}
	return (*[2]float64)(limits)
}

// bandDecoder is for MODIS' level 1B, which has a scale and an offset for each band, along the
// first axis. It returns nil for other fields, and for those that could be more than one quantity.
func bandDecoder(d *dialect.Decoder, field store.Node, valid *[2]float64) func() error {
	const attrScales, attrOffsets, attrUnits = "radiance_scales", "radiance_offsets", "radiance_units"
	scales, offsets, shape := dialect.Floats(field, attrScales), dialect.Floats(field, attrOffsets), d.Values.Shape
	switch {
	case dialect.Has(field, "specified_uncertainty"):
		d.Notice("specified_uncertainty and scaling_factor are not applied, so the values are indexes")
		return nil
	case dialect.Has(field, "reflectance_scales"):
		d.Notice("it can be scaled to a radiance, a reflectance or counts, so neither %s nor reflectance_scales is applied", attrScales)
		return nil
	case !dialect.Has(field, attrScales):
		return nil
	case len(scales) == 0 || len(scales) != len(offsets) || len(shape) == 0 || len(scales) != 1 && len(scales) != shape[0]:
		d.Notice("%s and %s are not applied: they do not have one number for each band", attrScales, attrOffsets)
		return nil
	}
	rule, units := dialect.Linear{Valid: valid, Codes: gaps(field, attrFill)}, dialect.Text(field, attrUnits)
	return func() error {
		bands := make([]nd.Array, len(scales))
		for i := range bands {
			box := store.All(shape)
			if len(bands) > 1 {
				box[0] = store.Range(i, 1)
			}
			rule.Scale, rule.Zero = scales[i], offsets[i]
			bands[i] = rule.Of(nd.Pick(d.Values, box), nd.Inexact(d.Values.Elem))
		}
		d.Explain("the radiance of each band is %s × (stored − %s), in %s; %s and what is outside %s are missing", attrScales, attrOffsets, attrUnits, attrFill, attrRange)
		d.Set(nd.Concat(0, bands), attrScales, attrOffsets, attrUnits, attrFill, attrRange)
		d.Rescaled = true
		d.Amend(func(attrs labelled.Attrs) {
			if delete(attrs, labelled.UnitsAttr); units != "" {
				attrs[labelled.UnitsAttr] = units
			}
		})
		return nil
	}
}

// gaps returns the numbers in some attributes as those that stand for no value.
func gaps(field store.Node, names ...string) (codes []dialect.Code) {
	for _, name := range names {
		for _, stored := range dialect.Floats(field, name) {
			if !slices.ContainsFunc(codes, func(c dialect.Code) bool { return c.Stored == stored }) {
				codes = append(codes, dialect.Code{Stored: stored, Value: math.NaN()})
			}
		}
	}
	return codes
}

// auraDecoder is for the names that the instruments on Aura use in HDF-EOS5. Their
// readers disagree on the rule for Offset, so a field that has one is not scaled.
func auraDecoder(d *dialect.Decoder, field store.Node) func() error {
	const attrFactor, attrShift, attrMissing, attrUnits = "ScaleFactor", "Offset", "MissingValue", "Units"
	if d.Found[attrScale] != nil || d.Found[attrOffset] != nil {
		return nil
	}
	scale, hasScale := dialect.Float(field, attrFactor)
	rule, used := dialect.Linear{Scale: 1, Codes: gaps(field, attrFill, "missing_value", attrMissing)}, []string{attrFill, "missing_value", attrMissing}
	elem := nd.Inexact(d.Values.Elem)
	if offset, _ := dialect.Float(field, attrShift); offset != 0 || hasScale && scale == 0 {
		d.Notice("%s and %s are not applied: their rule is not known", attrFactor, attrShift)
	} else {
		if units := dialect.Text(field, attrUnits); units != "" {
			d.Amend(func(attrs labelled.Attrs) {
				if attrs[labelled.UnitsAttr] == nil {
					attrs[labelled.UnitsAttr] = units
				}
			})
		}
		if hasScale && scale != 1 {
			given, _ := dialect.Stored(field, attrFactor)
			if dialect.Elem(given) != nd.Float32 {
				elem = nd.Float64
			}
			rule.Scale, used = scale, append(used, attrFactor, attrShift, "ValidRange", attrRange)
			d.Explain("value = stored × %v, by %s", scale, attrFactor)
		}
	}
	if rule.Scale == 1 && len(rule.Codes) == len(gaps(field, attrFill, "missing_value")) {
		return nil // CF's attributes say it all
	}
	return func() error {
		if rule.Codes != nil {
			d.Explain("%s and %s are missing", attrMissing, attrFill)
		}
		d.Rescaled, d.Descending = rule.Scale != 1, rule.Scale < 0
		d.Set(rule.Of(d.Values, elem), used...)
		return nil
	}
}
