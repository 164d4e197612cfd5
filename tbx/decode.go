package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// decoder applies the attributes that say what stored values mean.
type decoder struct {
	dataset *Dataset
	values  nd.Array
	changed bool
	found   Attrs    // of decodedBy
	used    []string // these no longer describe the values
	added   Attrs

	rescaled   bool // a stored number stands for another
	descending bool // and a greater one for a smaller
}

var decodedBy = []string{
	"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned", "units", "calendar",
	attrDataScale, attrDataOffset, attrTimeFormat, "ISTIMEDS", attrCalibratedType,
}

func (d *Dataset) decode(stored content) (content, error) {
	found, err := d.loadedAttrs(func(name string) bool { return !slices.Contains(decodedBy, name) })
	if err != nil {
		return content{}, err
	}
	x := &decoder{dataset: d, values: stored.Array, found: found, used: []string{attrCFCoords, attrScalarCoords, attrAncillary}, added: Attrs{}}
	switch class := stored.file.typ.Class; {
	case stored.Shape == nil:
	case class == "string":
		x.textTimes()
	case class == "time":
		x.numpyTimes(stored.file.typ.Name)
	case class == "int" || class == "uint" || class == "float":
		err = x.numbers()
	}
	if err != nil {
		return content{}, d.fail("read", err)
	}
	c := content{Array: x.values, attrs: func() (Attrs, error) {
		attrs, err := stored.attrs()
		maps.DeleteFunc(attrs, func(name string, _ any) bool { return slices.Contains(x.used, name) })
		maps.Copy(attrs, x.added)
		x.decodeLimits(attrs, stored.Elem)
		return attrs, err
	}}
	if !x.changed {
		c.file = stored.file
	}
	return c, nil
}

func (x *decoder) set(values nd.Array, used ...string) {
	x.values, x.changed, x.used = values, true, append(x.used, used...)
}

func (x *decoder) text(name string) string {
	s, _ := x.found[name].(string)
	return s
}

// textTimes reads h5RDMtoolbox's time datasets. Before version 1.4 it marked them with ISTIMEDS.
func (x *decoder) textTimes() {
	format := x.text(attrTimeFormat)
	if n, _ := number.Of(x.found["ISTIMEDS"]); format == "" && n.Float64() != 1 && x.found["ISTIMEDS"] != true {
		return
	}
	if parse := calendar.Parser(format); parse != nil {
		x.set(nd.Apply(timeType, func(out []time.Time, in [][]string) (err error) {
			for i := 0; i < len(out) && err == nil; i++ {
				out[i], err = parse(in[0][i])
			}
			return err
		}, x.values), attrTimeFormat, "ISTIMEDS", "TIMEFORMAT")
	}
}

// numpyTimes reads the datetime64 of a .npy file, in the steps that have a fixed length.
func (x *decoder) numpyTimes(typeName string) {
	if epoch, ok := calendar.ParseEpoch(store.NumPyUnits(typeName), "proleptic_gregorian"); ok {
		x.countedTimes(epoch, []number.Number{number.Int(math.MinInt64)})
	}
}

func (x *decoder) numbers() error {
	missing := x.flipSign(x.missing())
	epoch, isTime := calendar.ParseEpoch(x.text("units"), x.text("calendar"))
	if x.isPacked() || !isTime && missing != nil {
		if err := x.unpack(missing); err != nil {
			return err
		}
		missing = nil
	}
	if isTime {
		x.countedTimes(epoch, missing)
		return nil
	}
	return x.calibrate()
}

func (x *decoder) isPacked() bool {
	return x.found["scale_factor"] != nil || x.found["add_offset"] != nil
}

// missing returns the values that stand for none, in the precision of those that
// are stored. A marker that is not a number, such as "N/A", marks nothing.
func (x *decoder) missing() (all []number.Number) {
	for _, name := range []string{"_FillValue", "missing_value"} {
		if list, _, err := x.numbersIn(name); err == nil {
			all = append(all, list...)
		}
	}
	for i := 0; i < len(all) && x.values.Elem == nd.Float32; i++ {
		all[i] = number.Float(float64(float32(all[i].Float64())))
	}
	return all
}

// numbersIn reads an attribute, which old files can have as text.
func (x *decoder) numbersIn(name string) (list []number.Number, isFloat32 bool, err error) {
	value := x.found[name]
	if value == nil {
		return nil, false, nil
	}
	if n, ok := number.Parse(strings.TrimSpace(x.text(name))); ok {
		return []number.Number{n}, false, nil
	}
	array, err := govalue.ToArray(value, govalue.Options{})
	for i := 0; err == nil && i < array.Len(); i++ {
		n, ok := number.OfValue(reflect.ValueOf(array.Data).Index(i))
		if list = append(list, n); !ok {
			err = attrError(name, errNotOneNumber)
		}
	}
	_, isFloat32 = array.Data.([]float32)
	return list, isFloat32, err
}

var errNotOneNumber = errors.New("is not one number, so the values can only be read raw")

// otherSign pairs each type of integer with that of the other sign.
var otherSign = map[reflect.Kind]any{
	reflect.Int8: uint8(0), reflect.Int16: uint16(0), reflect.Int32: uint32(0), reflect.Int64: uint64(0),
	reflect.Uint8: int8(0), reflect.Uint16: int16(0), reflect.Uint32: int32(0), reflect.Uint64: int64(0),
}

// flipSign reads integers with the sign that _Unsigned gives them, as in classic
// netCDF. It returns the missing values with that sign too.
func (x *decoder) flipSign(missing []number.Number) []number.Number {
	other, signed := otherSign[x.values.Elem.Kind()], reflect.Zero(x.values.Elem).CanInt()
	if other == nil || !strings.EqualFold(x.text("_Unsigned"), strconv.FormatBool(signed)) {
		return missing
	}
	stored, elem := x.values.Elem, reflect.TypeOf(other)
	x.rescaled = true
	x.set(nd.Map(elem, func(dst any, in []any) error {
		to, _ := flat.Bytes(dst)
		from, _ := flat.Bytes(in[0])
		copy(to, from)
		return nil
	}, x.values), "_Unsigned")
	for i, m := range missing {
		if whole, fits := m.Int64(); fits && signed && !stored.OverflowInt(whole) {
			missing[i], _ = number.OfValue(reflect.ValueOf(whole).Convert(elem))
		} else if whole, fits := m.Uint64(); fits && !signed && !stored.OverflowUint(whole) {
			missing[i], _ = number.OfValue(reflect.ValueOf(whole).Convert(elem))
		}
	}
	return missing
}

// attrCalibratedType marks HDF4's calibration, also in a copy in another format. It
// uses CF's names for scale × (stored − offset), where CF means stored × scale + offset.
const attrCalibratedType = "calibrated_nt"

// unpack applies the CF conventions or HDF4's. As in xarray, float32 serves when
// it holds every stored value and factor.
func (x *decoder) unpack(missing []number.Number) error {
	p, elem := packing{scale: 1, missing: missing}, nd.Inexact(x.values.Elem)
	for name, factor := range map[string]*float64{"scale_factor": &p.scale, "add_offset": &p.offset} {
		list, isFloat32, err := x.numbersIn(name)
		if err != nil || len(list) > 1 {
			return attrError(name, errNotOneNumber)
		}
		if len(list) == 1 {
			if *factor = list[0].Float64(); !isFloat32 {
				elem = nd.Float64
			}
		}
	}
	if x.found[attrCalibratedType] != nil {
		p.zero, p.offset = p.offset, 0
		x.used = append(x.used, attrCalibratedType, "scale_factor_err", "add_offset_err")
	}
	x.rescaled, x.descending = x.rescaled || p.scale != 1 || p.offset != 0 || p.zero != 0, p.scale < 0
	x.set(nd.Map(elem, func(dst any, in []any) error {
		if out, ok := dst.([]float32); ok {
			return unpackInto(p, out, in[0])
		}
		return unpackInto(p, dst.([]float64), in[0])
	}, x.values), "_FillValue", "missing_value", "scale_factor", "add_offset")
	return nil
}

// packing stands for (stored − zero) × scale + offset.
type packing struct {
	missing             []number.Number
	zero, scale, offset float64
}

func unpackInto[F float32 | float64](p packing, out []F, stored any) error {
	if err := nd.Cast(out, stored); err != nil {
		return err
	}
	exact := reflect.ValueOf(stored)
	isWhole := nd.IsWhole(exact.Type().Elem())
	for _, m := range p.missing {
		rough := F(m.Float64())
		for i, v := range out {
			if v != rough {
				continue
			}
			// Neighbouring 64-bit integers are one float.
			if n, _ := number.OfValue(exact.Index(i)); !isWhole || number.Equal(n, m) {
				out[i] = F(math.NaN())
			}
		}
	}
	for i, v := range out {
		// Converting the product keeps the compiler from fusing the two roundings.
		out[i] = F((v-F(p.zero))*F(p.scale)) + F(p.offset) //nolint:unconvert // see above
	}
	return nil
}

func (x *decoder) countedTimes(epoch calendar.Epoch, missing []number.Number) {
	x.set(nd.Map(timeType, func(dst any, in []any) (err error) {
		out, counts := dst.([]time.Time), reflect.ValueOf(in[0])
		for i := 0; i < len(out) && err == nil; i++ {
			n, _ := number.OfValue(counts.Index(i))
			if out[i] = (time.Time{}); !slices.ContainsFunc(missing, func(m number.Number) bool { return number.Equal(m, n) }) {
				out[i], err = epoch.At(n)
			}
		}
		return err
	}, x.values), "units", "calendar", "_FillValue", "missing_value")
}

// h5RDMtoolbox's attributes for a calibration. Each holds the path of a dataset with units.
const (
	attrDataScale  = "DATA_SCALE"
	attrDataOffset = "DATA_OFFSET"
)

// calibrate gives values × scale + offset, in the units of the product.
func (x *decoder) calibrate() error {
	if x.found[attrDataScale] == nil && x.found[attrDataOffset] == nil {
		return nil
	}
	scale, scaleUnits, errScale := x.constant(attrDataScale, 1)
	offset, offsetUnits, errOffset := x.constant(attrDataOffset, 0)
	units, err := productUnits(x.text("units"), scaleUnits, '*')
	if u, _ := parseUnits(scaleUnits); u.HasOffset() && err != nil {
		units, err = productUnits(x.text("units"), u.Difference().String(), '*')
	}
	if to, _ := parseUnits(offsetUnits); err == nil && offsetUnits != "" && offsetUnits != units {
		var factor, shift float64
		if to.HasOffset() { // the product is a difference on the offset's scale
			factor, _, err = conversion(units, to.Difference().String())
			scale, units = scale*factor, offsetUnits
		} else {
			factor, shift, err = conversion(offsetUnits, units)
			if offset *= factor; shift != 0 {
				err = fmt.Errorf("an offset in %q to values in %q is ambiguous", offsetUnits, units)
			}
		}
	}
	if err = cmp.Or(errScale, errOffset, err); err != nil {
		return fmt.Errorf("calibration: %w, so the values can only be read raw", err)
	}
	x.rescaled, x.descending = true, x.descending != (scale < 0)
	x.set(nd.Each(x.values, nd.Float64, func(v float64) float64 { return float64(v*scale) + offset }), attrDataScale, attrDataOffset)
	if units != "" || x.found["units"] != nil {
		x.added["units"] = units
	}
	return nil
}

// constant reads the dataset that an attribute names, if there is that attribute.
func (x *decoder) constant(attr string, otherwise float64) (value float64, units string, err error) {
	if x.found[attr] == nil {
		return otherwise, "", nil
	}
	var d *Dataset
	if err := x.dataset.read(func(store.Node) error {
		if d = x.dataset.sibling(x.dataset.home(), x.text(attr)); d != nil {
			units = textAttr(d.node, "units")
		}
		return nil
	}); err != nil || d == nil {
		return 0, "", cmp.Or(err, attrError(attr, fmt.Errorf("dataset %q %w", x.text(attr), ErrNotFound)))
	}
	if info, err := d.Info(); err != nil || info.Size() != 1 {
		return 0, "", cmp.Or(err, attrError(attr, fmt.Errorf("%s is not one number", d.Path())))
	}
	values, err := Read[float64](d)
	return append(values, 0)[0], units, err
}
