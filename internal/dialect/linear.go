package dialect

import (
	"math"
	"reflect"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Floats returns an attribute's numbers, or the one that its text spells. It is nil for anything else.
func Floats(node store.Node, name string) []float64 {
	if n, ok := number.Parse(strings.TrimSpace(Text(node, name))); ok {
		return []float64{n.Float64()}
	}
	array, found := Stored(node, name)
	if !found || array.Shape == nil || !IsNumber(Elem(array)) {
		return nil
	}
	list, _ := nd.Widen[float64](array.Data)
	return list
}

// Float returns an attribute that is one number.
func Float(node store.Node, name string) (float64, bool) {
	if list := Floats(node, name); len(list) == 1 {
		return list[0], true
	}
	return 0, false
}

// Linear stands for (stored − Zero) × Scale + Offset, for the dialects that have their own names for these.
type Linear struct {
	Zero, Scale, Offset float64
	// Codes are stored numbers that stand for something else. The first that matches counts.
	Codes []Code
	// Valid, if not nil, is the least and the greatest stored number that is not missing.
	Valid *[2]float64
}

// Code is a stored number and the value that it stands for.
type Code struct{ Stored, Value float64 }

// Of applies the rule to real numbers in one pass, and gives float32 or float64.
func (l Linear) Of(stored nd.Array, elem reflect.Type) nd.Array {
	if stored.Elem == nd.Float32 {
		l.Codes = append([]Code(nil), l.Codes...)
		for i, c := range l.Codes {
			l.Codes[i].Stored = float64(float32(c.Stored))
		}
	}
	if elem == nd.Float32 {
		return nd.Map(elem, linearKernel[float32](l, stored.Elem), stored)
	}
	return nd.Map(elem, linearKernel[float64](l, stored.Elem), stored)
}

// linearKernel looks narrow integers up in a table of all their values, once a part is large enough to pay for that.
func linearKernel[F float32 | float64](l Linear, stored reflect.Type) func(dst any, in []any) error {
	const many = 1 << 14
	table := sync.OnceValue(func() *[1 << 16]F {
		all := new([1 << 16]F)
		for i := range all {
			if all[i] = F(i); stored.Kind() == reflect.Int16 {
				all[i] = F(int16(i))
			}
		}
		linearPass(l, all[:], all[:])
		return all
	})
	return func(dst any, in []any) error {
		out := dst.([]F)
		if len(out) >= many {
			switch codes := in[0].(type) {
			case []uint8:
				return lookUp(table(), out, codes)
			case []int16:
				return lookUp(table(), out, codes)
			case []uint16:
				return lookUp(table(), out, codes)
			}
		}
		return applyLinear(l, out, in[0])
	}
}

func lookUp[F float32 | float64, S uint8 | int16 | uint16](table *[1 << 16]F, out []F, in []S) error {
	out = out[:len(in)]
	for i, v := range in {
		out[i] = table[uint16(v)]
	}
	return nil
}

func applyLinear[F float32 | float64](l Linear, out []F, stored any) error {
	switch in := stored.(type) {
	case []int32:
		linearPass(l, out, in)
	case []uint32:
		linearPass(l, out, in)
	case []float32:
		linearPass(l, out, in)
	default:
		wide, err := nd.Widen[float64](stored)
		linearPass(l, out, wide)
		return err
	}
	return nil
}

func linearPass[F float32 | float64, S int32 | uint32 | float32 | float64](l Linear, out []F, in []S) {
	least, most := math.Inf(-1), math.Inf(1)
	if l.Valid != nil {
		least, most = l.Valid[0], l.Valid[1]
	}
	for i, s := range in {
		x := float64(s)
		v := float64((x-l.Zero)*l.Scale) + l.Offset // the conversion keeps the two roundings from being fused
		if x < least || x > most {
			v = math.NaN()
		}
		for _, c := range l.Codes {
			if x == c.Stored {
				v = c.Value
				break
			}
		}
		out[i] = F(v)
	}
}
