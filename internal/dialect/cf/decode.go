package cf

import (
	"errors"
	"fmt"
	"math"
	"reflect"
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
	claim        claim
	isCoordinate bool
	// signed is the type of the numbers with the sign that they were meant to have, and flipped is set if that is not the stored one.
	signed   reflect.Type
	flipped  bool
	packing  *Packing // nil for numbers that are not packed
	packedBy string   // the attributes that say so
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
	if d.Type.Class == "enum" && d.Values.Elem == d.Type.Elem && defaultFills[d.Type.Elem.Kind()] != nil {
		return decodeEnum(d)
	}
	// The datetime64 of a .npy file, in the steps that have a fixed length.
	if epoch, ok := calendar.ParseEpoch(store.NumPyUnits(d.Type.Name), "proleptic_gregorian"); ok && d.Type.Class == "time" {
		d.Set(labelled.Times(d.Values, epoch, nil), "units", "calendar", attrFill, "missing_value")
	}
	return nil
}

// DecodeNumbers applies the sign, the gaps, the packing and the epoch.
func DecodeNumbers(d *dialect.Decoder, rules Rules) error {
	x := &decoder{Decoder: d, Rules: rules, signed: d.Values.Elem}
	if err := d.Look(func(o dialect.Object) error {
		if x.claim, x.isCoordinate = claimOf(o), isScale(o.Node); x.claim.any() {
			x.inherit(o)
		}
		return nil
	}); err != nil {
		return err
	}
	if d.Values.Elem == d.Type.Elem && !d.Rescaled { // no dialect has been here
		d.Amend(x.restate)
	}
	x.flipSign()
	elem, err := x.readPacking()
	if err != nil {
		return err
	}
	counts, g := x.Values, x.gaps()
	epoch, isTime := realEpoch(x.Text("units"), x.Text("calendar"))
	if isTime && x.Found["month_lengths"] != nil {
		x.Explain("month_lengths define a calendar of its own, so the times stay numbers")
		isTime = false
	}
	if x.packing != nil || !isTime {
		x.unpack(g, elem)
	}
	if isTime {
		x.countTimes(epoch, g)
	} else if x.packing == nil && x.claim.any() {
		x.readFlags(counts, g)
	}
	if model, counts := calendar.ModelEpoch(x.Found); counts {
		x.Explain("the numbers count %s in the calendar %s, and print and select as its dates", x.Text("units"), model.Calendar())
	}
	x.markDifference()
	// Limits stay with the decoded array, but are spent for the dialects that follow.
	for _, name := range limitAttrs {
		delete(x.Found, name)
	}
	return nil
}

// numbersIn reads an attribute, which old files can have as text, and even as in CDL: "-99.9f".
func (x *decoder) numbersIn(name string) (list []number.Number, isFloat32 bool, err error) {
	value := x.Found[name]
	if value == nil {
		return nil, false, nil
	}
	spelled := strings.TrimSpace(x.Text(name))
	for _, digits := range []string{spelled, strings.TrimRight(spelled, "fFdDsSbBlLuU")} {
		if n, ok := number.Parse(digits); ok {
			return []number.Number{n}, false, nil
		}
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

// flipSign reads integers with the sign that _Unsigned gives them, as in classic netCDF.
func (x *decoder) flipSign() {
	other, signed := otherSign[x.Values.Elem.Kind()], reflect.Zero(x.Values.Elem).CanInt()
	if other == nil || !strings.EqualFold(x.Text("_Unsigned"), strconv.FormatBool(signed)) {
		return
	}
	x.Explain("the stored %s are read as %T (_Unsigned)", x.Values.Elem, other)
	x.Rescaled, x.flipped, x.signed = true, true, reflect.TypeOf(other)
	x.Set(nd.Map(x.signed, func(dst any, in []any) error {
		to, _ := flat.Bytes(dst)
		from, _ := flat.Bytes(in[0])
		copy(to, from)
		return nil
	}, x.Values), "_Unsigned")
}

// withSign reads the number of an attribute as the values are read.
func (x *decoder) withSign(n number.Number) number.Number {
	if !x.flipped {
		return n
	}
	if as := reflect.New(reflect.TypeOf(otherSign[x.signed.Kind()])).Elem(); fit(n, as) {
		n, _ = number.OfValue(as.Convert(x.signed))
	}
	return n
}

// readPacking returns the type of the unpacked values. As in xarray, float32 serves when
// it holds every stored value and factor.
func (x *decoder) readPacking() (reflect.Type, error) {
	p, elem := unpacked, nd.Inexact(x.Values.Elem)
	var names []string
	for i, name := range []string{"scale_factor", "add_offset"} {
		list, isFloat32, err := x.numbersIn(name)
		if err != nil || len(list) > 1 {
			return nil, dialect.AttrError(name, errNotOneNumber)
		}
		if x.Found[name] != nil {
			names = append(names, name)
		}
		if len(list) == 1 {
			if *[]*float64{&p.Scale, &p.Offset}[i] = list[0].Float64(); !isFloat32 {
				elem = nd.Float64
			}
		}
	}
	if x.Adjust != nil && (names != nil || x.Found[attrFill] != nil || x.Found["missing_value"] != nil) {
		x.Adjust(&p)
	}
	if names != nil || p != unpacked {
		x.packing, x.packedBy = &p, strings.Join(names, ", ")
	}
	return elem, nil
}

// unpack gives floats with NaN for the gaps. Whole numbers stay so if nothing suggests that they have a gap.
func (x *decoder) unpack(g gaps, elem reflect.Type) {
	if x.packing == nil && g.none() {
		return
	}
	x.explainGaps(g)
	p, c := unpacked, newCoder(x.Values.Elem, g)
	switch checked := c.refuse(x.Values); {
	case x.packing != nil:
		p = *x.packing
		x.Rescaled, x.Descending = x.Rescaled || p != unpacked, p.Scale < 0
		x.Explain("value = %s", p.formula(elem.Bits(), x.packedBy))
	case !g.declared && nd.IsWhole(x.Values.Elem) && !mayHaveGaps(x.Dataset.Origin.Context(), checked):
		x.Values, x.Gapped = checked, new(c.unpack(x.Values, p, nd.Float64))
		return
	case !g.declared && elem == x.Values.Elem: // it is the stored type still
		x.Values = c.unpack(x.Values, p, elem)
		return
	}
	x.Set(c.unpack(x.Values, p, elem), attrFill, "missing_value", "scale_factor", "add_offset")
}

func (x *decoder) explainGaps(g gaps) {
	if !g.none() {
		x.Explain("missing is %s", strings.Join(g.reasons, ", and "))
	}
}

func (p Packing) formula(bits int, by string) string {
	spell := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, bits) }
	signed := func(v float64) string {
		return map[bool]string{false: " + ", true: " − "}[v < 0] + spell(math.Abs(v))
	}
	s := "stored"
	if p.Zero != 0 {
		s = "(stored" + signed(-p.Zero) + ")"
	}
	if s += " × " + spell(p.Scale); p.Offset != 0 {
		s += signed(p.Offset)
	}
	if by == "" {
		return s
	}
	return fmt.Sprintf("%s (%s)", s, by)
}

func (x *decoder) countTimes(epoch calendar.Epoch, g gaps) {
	var isGap func(number.Number) bool
	if x.packing == nil { // otherwise they are NaN by now
		x.explainGaps(g)
		isGap = g.has
	}
	x.Explain("the numbers are times: %s (units, calendar)", x.Text("units"))
	x.Set(labelled.Times(x.Values, epoch, isGap), "units", "calendar", attrFill, "missing_value")
}
