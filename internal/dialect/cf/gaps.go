package cf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// gaps are the stored numbers that stand for no value.
type gaps struct {
	markers []number.Number
	lo, hi  *number.Number
	// declared is set if an attribute names a marker, so that gaps are to be expected.
	declared bool
	reasons  []string
}

func (g gaps) none() bool { return g.markers == nil && g.lo == nil && g.hi == nil }

func (g gaps) has(n number.Number) bool {
	return slices.ContainsFunc(g.markers, func(m number.Number) bool { return number.Equal(m, n) }) ||
		g.lo != nil && number.Compare(n, *g.lo) < 0 || g.hi != nil && number.Compare(n, *g.hi) > 0
}

// gaps is asked once the values have the sign that they were meant to have.
func (x *decoder) gaps() (g gaps) {
	for _, name := range []string{attrFill, "missing_value"} {
		if list := x.markersIn(name); list != nil {
			g.markers, g.declared = append(g.markers, list...), true
			g.reasons = append(g.reasons, fmt.Sprintf("%s (%s)", text.Short(x.Found[name]), name))
		}
	}
	if x.OfLimits || x.Values.Elem != x.Type.Elem && !x.flipped {
		return g
	}
	// netCDF's guide has no default hold for bytes, of which each may be a value.
	if fill := defaultFills[x.Type.Elem.Kind()]; x.claim.netCDF && x.Found[attrFill] == nil && fill != nil && x.Type.Size > 1 {
		n, _ := number.Of(fill)
		g.markers, g.reasons = append(g.markers, x.withSign(n)), append(g.reasons, fmt.Sprintf("%v (netCDF's default fill)", fill))
	}
	if x.claim.netCDF && x.Values.Elem == nd.Int64 && isDuration(x.Text("units")) {
		g.markers, g.reasons = append(g.markers, number.Int(math.MinInt64)), append(g.reasons, "-2⁶³ (NumPy's NaT)")
	}
	if x.Ranges || x.claim.any() && !x.isCoordinate { // CF allows a coordinate variable no gaps
		x.validRange(&g)
	}
	return g
}

func isDuration(units string) bool {
	_, is := calendar.ParseEpoch(units+" since 1970-01-01", "")
	return is
}

// decodeEnum makes missing the fill value of an enumeration, if that is none of its members.
func decodeEnum(d *dialect.Decoder) error {
	x := &decoder{Decoder: d, signed: d.Values.Elem}
	if err := d.Look(func(o dialect.Object) error {
		x.claim = claimOf(o)
		return nil
	}); err != nil || !x.claim.netCDF {
		return err
	}
	fills := x.markersIn(attrFill)
	if usual, has := number.Of(defaultFills[d.Values.Elem.Kind()]); fills == nil && has {
		fills = []number.Number{usual}
	}
	for _, member := range d.Type.Enum {
		n, _ := number.Of(member)
		fills = slices.DeleteFunc(fills, func(fill number.Number) bool { return number.Equal(fill, n) })
	}
	if len(fills) > 0 {
		x.unpack(gaps{markers: fills, reasons: []string{"the fill value, which is no member of the enumeration"}}, nd.Inexact(d.Values.Elem))
	}
	return nil
}

// markersIn returns them in the precision and with the sign of the values. One that is not a number, such as "N/A", marks nothing.
func (x *decoder) markersIn(name string) []number.Number {
	list, _, err := x.numbersIn(name)
	if err != nil {
		return nil
	}
	x.likeValues(list)
	return list
}

// likeValues gives the numbers of an attribute the sign and the precision of the values.
func (x *decoder) likeValues(list []number.Number) {
	for i, n := range list {
		if list[i] = x.withSign(n); x.Values.Elem == nd.Float32 {
			list[i] = number.Float(float64(float32(n.Float64())))
		}
	}
}

// validRange takes the limits that are in stored numbers.
func (x *decoder) validRange(g *gaps) {
	var names []string
	if both := x.limit("valid_range", 2); both != nil {
		g.lo, g.hi, names = &both[0], &both[1], []string{"valid_range"}
	} else {
		if lo := x.limit("valid_min", 1); lo != nil {
			g.lo, names = &lo[0], append(names, "valid_min")
		}
		if hi := x.limit("valid_max", 1); hi != nil {
			g.hi, names = &hi[0], append(names, "valid_max")
		}
	}
	switch by := strings.Join(names, " and "); {
	case g.lo != nil && g.hi != nil && number.Compare(*g.lo, *g.hi) > 0:
		x.Notice("no value lies within %s, so that is not applied", by)
		g.lo, g.hi = nil, nil
	case names != nil:
		g.reasons = append(g.reasons, "what lies outside "+by)
	}
}

// limit returns the numbers of an attribute, or nil if it does not hold that many which could be stored.
func (x *decoder) limit(name string, count int) []number.Number {
	if x.Found[name] == nil {
		return nil
	}
	list, _, err := x.numbersIn(name)
	if _, isText := x.Found[name].(string); err != nil || isText || len(list) != count || slices.ContainsFunc(list, number.Number.IsNaN) {
		x.Explain("%s is not %s, and masks nothing", name, text.Count(count, "number"))
		return nil
	}
	if x.isUnpacked(x.Found[name]) {
		if x.Explain("%s is taken to be unpacked already, and masks nothing", name); x.couldBeStored(list) {
			x.Notice("%s is a float on packed integers, and could be meant for either; it masks nothing", name)
		}
		return nil
	}
	x.likeValues(list)
	if nd.IsWhole(x.Values.Elem) && !fitAll(list, x.Values.Elem) {
		x.Explain("%s does not fit the type of the values, and masks nothing", name)
		return nil
	}
	return list
}

func fitAll(list []number.Number, elem reflect.Type) bool {
	return !slices.ContainsFunc(list, func(n number.Number) bool { return !fit(n, reflect.New(elem).Elem()) })
}

// fit stores a number, if the type holds it.
func fit(n number.Number, to reflect.Value) bool {
	if whole, fits := n.Int64(); to.CanInt() && fits && !to.OverflowInt(whole) {
		to.SetInt(whole)
	} else if whole, fits := n.Uint64(); to.CanUint() && fits && !to.OverflowUint(whole) {
		to.SetUint(whole)
	} else if to.CanFloat() {
		to.SetFloat(n.Float64())
	} else {
		return false
	}
	return true
}

func (x *decoder) couldBeStored(limits []number.Number) bool { return fitAll(limits, x.signed) }

// isUnpacked reports whether a limit is in the units of the decoded values. Against CF's rule, many
// producers give such, and show it by their type. One that no packed number reaches is not.
func (x *decoder) isUnpacked(limit any) bool {
	given, err := govalue.ToArray(limit, govalue.Options{})
	if err != nil || !nd.IsWhole(x.signed) || x.packing == nil || nd.IsWhole(reflect.TypeOf(given.Data).Elem()) {
		return false
	}
	limits, _ := nd.Widen[float64](given.Data)
	list, reach := make([]number.Number, len(limits)), math.Ldexp(1.1, 8*int(x.signed.Size()))
	for i, v := range limits {
		list[i] = number.Float(v)
	}
	return !x.couldBeStored(list) || !slices.ContainsFunc(limits, func(v float64) bool {
		return math.Abs((v-x.packing.Offset)/x.packing.Scale+x.packing.Zero) > reach
	})
}

// mayHaveGaps looks at all of a small array of whole numbers, and at the ends of a large
// one. Those that seem to have no gap keep their type.
func mayHaveGaps(ctx context.Context, checked nd.Array) bool {
	const few = 1 << 16
	first, last, room := store.All(checked.Shape), store.All(checked.Shape), few
	for axis, n := range slices.Backward(checked.Shape) {
		taken := min(n, max(room, 1))
		first[axis], last[axis], room = store.Range(0, taken), store.Range(n-taken, taken), room/max(n, 1)
	}
	_, err := checked.Part(ctx, last)
	if err == nil && checked.Size() > few {
		_, err = checked.Part(ctx, first)
	}
	return errors.Is(err, labelled.ErrGap) // any other failure shows with the values
}
