package cf

import (
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Packing stands for (stored − Zero) × Scale + Offset.
type Packing struct{ Zero, Scale, Offset float64 }

var unpacked = Packing{Scale: 1}

// coder has the loops over one type of stored number.
type coder interface {
	// unpack gives floats of a type, with NaN for the gaps.
	unpack(values nd.Array, p Packing, elem reflect.Type) nd.Array
	// refuse fails a read that meets a gap.
	refuse(values nd.Array) nd.Array
}

func newCoder(elem reflect.Type, g gaps) coder {
	return map[reflect.Kind]func(gaps) coder{
		reflect.Int8: typed[int8], reflect.Int16: typed[int16], reflect.Int32: typed[int32], reflect.Int64: typed[int64], reflect.Int: typed[int],
		reflect.Uint8: typed[uint8], reflect.Uint16: typed[uint16], reflect.Uint32: typed[uint32], reflect.Uint64: typed[uint64], reflect.Uint: typed[uint],
		reflect.Float32: typed[float32], reflect.Float64: typed[float64],
	}[elem.Kind()](g)
}

type stored interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// sieve is gaps in the stored type.
type sieve[S stored] struct {
	lo, hi  S
	ranged  bool // or else lo and hi are the type's
	markers []S
}

func typed[S stored](g gaps) coder {
	s := sieve[S]{ranged: g.lo != nil || g.hi != nil}
	lo, hi := reflect.ValueOf(&s.lo).Elem(), reflect.ValueOf(&s.hi).Elem()
	switch bits := lo.Type().Bits(); {
	case lo.CanFloat():
		s.lo, s.hi = S(math.Inf(-1)), S(math.Inf(1))
	case lo.CanInt():
		lo.SetInt(-1 << (bits - 1))
		hi.SetInt(1<<(bits-1) - 1)
	default:
		hi.SetUint(math.MaxUint64 >> (64 - bits))
	}
	if g.lo != nil {
		fit(*g.lo, lo)
	}
	if g.hi != nil {
		fit(*g.hi, hi)
	}
	for _, m := range g.markers {
		if v := new(S); fit(m, reflect.ValueOf(v).Elem()) && s.lo <= *v && *v <= s.hi && !slices.Contains(s.markers, *v) {
			s.markers = append(s.markers, *v)
		}
	}
	return s
}

// first returns a marker to compare each value with, which counts only if there is one.
func (s sieve[S]) first() (marker S, has bool, others []S) {
	if len(s.markers) == 0 {
		return 0, false, nil
	}
	return s.markers[0], true, s.markers[1:]
}

func (s sieve[S]) unpack(values nd.Array, p Packing, elem reflect.Type) nd.Array {
	if p == unpacked && elem == values.Elem {
		if len(s.markers) == 0 && !s.ranged {
			return values
		}
		return nd.InPlace(values, func(data any) error {
			s.mask(data.([]S))
			return nil
		})
	}
	return nd.Map(elem, func(dst any, in []any) error {
		if out, ok := dst.([]float32); ok {
			unpackInto(s, p, out, in[0].([]S))
		} else {
			unpackInto(s, p, dst.([]float64), in[0].([]S))
		}
		return nil
	}, values)
}

// mask is for floats.
func (s sieve[S]) mask(values []S) {
	nan := S(math.NaN())
	if s.ranged {
		for i, v := range values {
			if v < s.lo || v > s.hi {
				values[i] = nan
			}
		}
	}
	for _, m := range s.markers {
		for some := range suspects(values, m) {
			for i, v := range some {
				if v == m {
					some[i] = nan
				}
			}
		}
	}
}

func unpackInto[S stored, F float32 | float64](s sieve[S], p Packing, out []F, in []S) {
	zero, scale, offset, nan := F(p.Zero), F(p.Scale), F(p.Offset), F(math.NaN())
	lo, hi := s.lo, s.hi
	marker, has, others := s.first()
	out = out[:len(in)]
	for i, v := range in {
		// Converting the product keeps the compiler from fusing the two roundings.
		if out[i] = F((F(v)-zero)*scale) + offset; v < lo || v > hi || v == marker && has { //nolint:unconvert // see above
			out[i] = nan
		}
	}
	for _, m := range others {
		for i, v := range in {
			if v == m {
				out[i] = nan
			}
		}
	}
}

func (s sieve[S]) refuse(values nd.Array) nd.Array {
	return nd.InPlace(values, func(data any) error {
		values := data.([]S)
		if s.ranged && len(values) > 0 && (slices.Min(values) < s.lo || slices.Max(values) > s.hi) {
			return labelled.ErrGap
		}
		for _, m := range s.markers {
			for some := range suspects(values, m) {
				if slices.Contains(some, m) {
					return labelled.ErrGap
				}
			}
		}
		return nil
	})
}
