package cf

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// decoder applies CF's attributes.
type decoder struct {
	*dialect.Decoder
	Rules
}

// Rules are those of a dialect that borrows CF's attributes.
type Rules struct {
	// Adjust, if not nil, changes what the packing means.
	Adjust func(*Packing)
	// Ranges makes values outside valid_range, valid_min and valid_max missing, whatever the file claims to be.
	Ranges bool
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if d.Use(attrCoords); d.HasNumbers() {
		return DecodeNumbers(d, Rules{})
	}
	if d.Type.Class == "time" {
		(&decoder{Decoder: d}).numpyTimes(d.Type.Name)
	}
	return nil
}

// numpyTimes reads the datetime64 of a .npy file, in the steps that have a fixed length.
func (x *decoder) numpyTimes(typeName string) {
	if epoch, ok := calendar.ParseEpoch(store.NumPyUnits(typeName), "proleptic_gregorian"); ok {
		x.countedTimes(epoch, []number.Number{number.Int(math.MinInt64)})
	}
}

// DecodeNumbers applies the sign, the gaps, the packing and the epoch.
func DecodeNumbers(d *dialect.Decoder, rules Rules) error {
	x := &decoder{d, rules}
	if d.Values.Elem == d.Type.Elem && !d.Rescaled { // no dialect has been here
		d.Amend(limits{d, x.isPacked(), x.Text("_Unsigned") != ""}.restate)
	}
	missing := x.flipSign(x.missing())
	epoch, isTime := realEpoch(x.Text("units"), x.Text("calendar"))
	if x.isPacked() || !isTime && missing != nil {
		if err := x.unpack(missing); err != nil {
			return err
		}
		missing = nil
	}
	if isTime {
		x.countedTimes(epoch, missing)
	}
	return nil
}

func (x *decoder) isPacked() bool {
	return x.Found["scale_factor"] != nil || x.Found["add_offset"] != nil
}

// missing returns the values that stand for none, in the precision of those that
// are stored. A marker that is not a number, such as "N/A", marks nothing.
func (x *decoder) missing() (all []number.Number) {
	for _, name := range []string{"_FillValue", "missing_value"} {
		if list, _, err := x.numbersIn(name); err == nil {
			all = append(all, list...)
		}
	}
	for i := 0; i < len(all) && x.Values.Elem == nd.Float32; i++ {
		all[i] = number.Float(float64(float32(all[i].Float64())))
	}
	return all
}

// numbersIn reads an attribute, which old files can have as text.
func (x *decoder) numbersIn(name string) (list []number.Number, isFloat32 bool, err error) {
	value := x.Found[name]
	if value == nil {
		return nil, false, nil
	}
	if n, ok := number.Parse(strings.TrimSpace(x.Text(name))); ok {
		return []number.Number{n}, false, nil
	}
	array, err := govalue.ToArray(value, govalue.Options{})
	for i := 0; err == nil && i < array.Len(); i++ {
		n, ok := number.OfValue(reflect.ValueOf(array.Data).Index(i))
		if list = append(list, n); !ok {
			err = dialect.AttrError(name, errNotOneNumber)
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
	other, signed := otherSign[x.Values.Elem.Kind()], reflect.Zero(x.Values.Elem).CanInt()
	if other == nil || !strings.EqualFold(x.Text("_Unsigned"), strconv.FormatBool(signed)) {
		return missing
	}
	stored, elem := x.Values.Elem, reflect.TypeOf(other)
	x.Rescaled = true
	x.Set(nd.Map(elem, func(dst any, in []any) error {
		to, _ := flat.Bytes(dst)
		from, _ := flat.Bytes(in[0])
		copy(to, from)
		return nil
	}, x.Values), "_Unsigned")
	for i, m := range missing {
		if whole, fits := m.Int64(); fits && signed && !stored.OverflowInt(whole) {
			missing[i], _ = number.OfValue(reflect.ValueOf(whole).Convert(elem))
		} else if whole, fits := m.Uint64(); fits && !signed && !stored.OverflowUint(whole) {
			missing[i], _ = number.OfValue(reflect.ValueOf(whole).Convert(elem))
		}
	}
	return missing
}

// unpack applies the packing. As in xarray, float32 serves when it holds
// every stored value and factor.
func (x *decoder) unpack(missing []number.Number) error {
	p, elem := Packing{Scale: 1, missing: missing}, nd.Inexact(x.Values.Elem)
	for name, factor := range map[string]*float64{"scale_factor": &p.Scale, "add_offset": &p.Offset} {
		list, isFloat32, err := x.numbersIn(name)
		if err != nil || len(list) > 1 {
			return dialect.AttrError(name, errNotOneNumber)
		}
		if len(list) == 1 {
			if *factor = list[0].Float64(); !isFloat32 {
				elem = nd.Float64
			}
		}
	}
	if x.Adjust != nil {
		x.Adjust(&p)
	}
	x.Rescaled, x.Descending = x.Rescaled || p.Scale != 1 || p.Offset != 0 || p.Zero != 0, p.Scale < 0
	x.Set(nd.Map(elem, func(dst any, in []any) error {
		if out, ok := dst.([]float32); ok {
			return unpackInto(p, out, in[0])
		}
		return unpackInto(p, dst.([]float64), in[0])
	}, x.Values), "_FillValue", "missing_value", "scale_factor", "add_offset")
	return nil
}

// Packing stands for (stored − Zero) × Scale + Offset.
type Packing struct {
	missing             []number.Number
	Zero, Scale, Offset float64
}

func unpackInto[F float32 | float64](p Packing, out []F, stored any) error {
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
		out[i] = F((v-F(p.Zero))*F(p.Scale)) + F(p.Offset) //nolint:unconvert // see above
	}
	return nil
}

func (x *decoder) countedTimes(epoch calendar.Epoch, missing []number.Number) {
	x.Set(nd.Map(labelled.TimeType, func(dst any, in []any) (err error) {
		out, counts := dst.([]calendar.Time), reflect.ValueOf(in[0])
		for i := 0; i < len(out) && err == nil; i++ {
			n, _ := number.OfValue(counts.Index(i))
			if out[i] = (calendar.Time{}); !slices.ContainsFunc(missing, func(m number.Number) bool { return number.Equal(m, n) }) {
				out[i], err = epoch.At(n)
			}
		}
		return err
	}, x.Values), "units", "calendar", "_FillValue", "missing_value")
}
