package cf

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// inherited are the attributes that the bounds of cells share with their coordinate.
var inherited = []string{"units", "calendar", labelled.ScaleAttr}

// inherit gives bounds what they lack of their coordinate's attributes.
func (x *decoder) inherit(o dialect.Object) {
	const mostVertices = 64
	shape, units := x.Values.Shape, x.Text("units")
	if len(shape) == 0 || shape[len(shape)-1] > mostVertices || x.OfLimits ||
		x.Found["units"] != nil && (x.Found["calendar"] != nil || !strings.Contains(units, " since ")) {
		return
	}
	owner, name := boundedBy(o)
	for _, attr := range inherited {
		if owner == nil || x.Found[attr] != nil {
			continue
		}
		if value := dialect.Text(owner, attr); value != "" {
			x.Explain("as the bounds of %s, it has the %s of that", name, attr)
			x.Inherit(attr, value)
		}
	}
}

// boundedBy finds the dataset that names another of its group as its bounds.
func boundedBy(o dialect.Object) (_ store.Node, name string) {
	home := o.Home()
	group := home[len(home)-1]
	owner := dialect.Remember(o, "bounds", group, func() (owners map[uint64]store.Entry, finished bool) {
		owners, finished = map[uint64]store.Entry{}, true
		for e := range store.Walk(group, nil, 1) {
			if finished = finished && e.Err == nil; e.Node == nil || e.Node.Kind() != store.Dataset {
				continue
			}
			if path := strings.TrimSpace(cmp.Or(dialect.Text(e.Node, "bounds"), dialect.Text(e.Node, "climatology"))); path != "" {
				if bounds := o.Sibling(home, path); bounds != nil && bounds.Node.File() == group.File() {
					owners[bounds.Node.ID()] = e
				}
			}
		}
		return owners, finished
	})[o.Node.ID()]
	return owner.Node, owner.Link.Name
}

// markDifference says of a temperature what its standard name or its cells' methods imply.
func (x *decoder) markDifference() {
	name := strings.TrimSpace(x.Text("standard_name"))
	implied := strings.HasSuffix(name, "_anomaly") || strings.HasSuffix(name, " standard_error") || strings.HasPrefix(name, "change_") ||
		strings.HasPrefix(name, "difference_") || strings.HasSuffix(name, "_difference") || strings.HasSuffix(name, "_depression")
	methods := strings.Fields(x.Text("cell_methods"))
	for i := 1; i < len(methods); i++ {
		implied = implied || strings.HasSuffix(methods[i-1], ":") && (methods[i] == "range" || methods[i] == "standard_deviation")
	}
	if implied && x.claim.any() && x.Found[labelled.ScaleAttr] == nil && isTemperature(x.Text("units")) {
		x.Inherit(labelled.ScaleAttr, labelled.Difference)
		x.Explain("the values are differences, which convert without an offset (standard_name, cell_methods)")
	} else if labelled.IsDifference(x.Found) {
		x.Explain("the values are differences, which convert without an offset (%s)", labelled.ScaleAttr)
	}
}

func isTemperature(units string) bool {
	_, _, err := labelled.Conversion(units, "K")
	return err == nil
}

// flag is set where the bits under a mask have a value, or without one where any of them is set.
type flag struct {
	mask, value uint64
	hasValue    bool
}

func (f flag) isSet(bits uint64) bool {
	if f.hasValue {
		return bits&f.mask == f.value
	}
	return bits&f.mask != 0
}

// bitsOf returns a whole number's lowest bits, whatever its sign.
func bitsOf(n number.Number, size uintptr) (bits uint64, isWhole bool) {
	if bits, isWhole = n.Uint64(); !isWhole {
		var signed int64
		signed, isWhole = n.Int64()
		bits = uint64(signed)
	}
	return bits & (math.MaxUint64 >> (64 - 8*size)), isWhole
}

// readFlags gives numbers their flag_meanings.
func (x *decoder) readFlags(numbers nd.Array, g gaps) {
	names := strings.Fields(x.Text("flag_meanings"))
	if list, isList := x.Found["flag_meanings"].([]string); isList {
		names = list
	}
	values, _, errValues := x.numbersIn("flag_values")
	masks, _, errMasks := x.numbersIn("flag_masks")
	if len(names) == 0 || values == nil && masks == nil {
		return
	}
	if errValues != nil || errMasks != nil || values != nil && len(values) != len(names) || masks != nil && len(masks) != len(names) {
		x.Explain("flag_values and flag_masks do not have a number for each of flag_meanings, so none is given")
		return
	}
	flags, size := make([]flag, len(names)), numbers.Elem.Size()
	for i := range flags {
		if flags[i].mask = math.MaxUint64; masks != nil {
			flags[i].mask, _ = bitsOf(masks[i], size)
		}
		if flags[i].hasValue = values != nil; values != nil {
			flags[i].value, _ = bitsOf(values[i], size)
		}
	}
	x.Explain("the numbers are flags, which print and select by their flag_meanings")
	x.Flags = &labelled.Flags{
		Names: names,
		Has: func(i int) nd.Array {
			return eachFlag(numbers, g, func(n number.Number) bool {
				bits, isWhole := bitsOf(n, size)
				for k, f := range flags { // a meaning can repeat
					if isWhole && names[k] == names[i] && f.isSet(bits) {
						return true
					}
				}
				return false
			})
		},
		Words: eachFlag(numbers, g, func(n number.Number) string {
			bits, isWhole := bitsOf(n, size)
			var set []string
			for i, f := range flags {
				if isWhole && f.isSet(bits) && !slices.Contains(set, names[i]) {
					set = append(set, names[i])
				}
			}
			if set == nil {
				return strconv.FormatFloat(n.Float64(), 'f', -1, 64)
			}
			return strings.Join(set, " ")
		}),
	}
}

// eachFlag gives the zero value for a gap. Runs of one number are common, and are asked about once.
func eachFlag[T any](numbers nd.Array, g gaps, meaning func(number.Number) T) nd.Array {
	return nd.Map(reflect.TypeFor[T](), func(dst any, in []any) error {
		out, values := dst.([]T), reflect.ValueOf(in[0])
		var last number.Number
		for i := range out {
			switch n, _ := number.OfValue(values.Index(i)); {
			case i > 0 && n == last:
				out[i] = out[i-1]
			case n.IsNaN() || g.has(n):
				out[i], last = *new(T), n
			default:
				out[i], last = meaning(n), n
			}
		}
		return nil
	}, numbers)
}
