package value

import (
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

// setField is the inverse of field, for bits that are still zero.
func setField(b []byte, at, n int, v uint64) {
	if n < 64 {
		v &= 1<<n - 1
	}
	for done := 0; done < min(n, 64); {
		shift := (at + done) % 8
		b[(at+done)/8] |= byte(v >> done << shift)
		done += 8 - shift
	}
}

// putNumber fills dst, which is zeros, with an integer or a float of any layout.
func putNumber(dst []byte, t *message.Datatype, v reflect.Value) (err error) {
	n, isNumber := number.OfValue(v)
	switch {
	case !isNumber:
		return errMismatch
	case t.Class == message.Time || t.VAX || t.ExponentBits > 30:
		return errkind.Unsupportedf("writing %s in this layout", Describe(t).Name)
	case t.Class == message.Float:
		err = putFloat(dst, t, n)
	default:
		err = putInteger(dst, t, n)
	}
	if t.BigEndian {
		slices.Reverse(dst)
	}
	return err
}

func putInteger(dst []byte, t *message.Datatype, n number.Number) error {
	var bits uint64
	room := t.Precision
	if t.Signed {
		room--
	}
	if i, whole := n.Int64(); whole && i < 0 {
		if bits = uint64(i); !t.Signed || room < 63 && i < -1<<room {
			return errMismatch
		}
		for at := 64; at < t.Precision; at += 64 {
			setField(dst, t.BitOffset+at, min(64, t.Precision-at), math.MaxUint64)
		}
	} else if bits, whole = n.Uint64(); !whole || room < 64 && bits>>room != 0 {
		return errMismatch
	}
	setField(dst, t.BitOffset, min(t.Precision, 64), bits)
	return nil
}

func putFloat(dst []byte, t *message.Datatype, n number.Number) error {
	f := n.Float64()
	if !number.Equal(n, number.Float(f)) || t.FloatBits == ieee32 && !number.Equal(n, number.Float(float64(float32(f)))) {
		return errMismatch
	}
	if math.Signbit(f) {
		setField(dst, t.SignAt, 1, 1)
	}
	// Only the top bits of a long mantissa can be anything but zero.
	kept, special := min(t.MantissaBits, 62), 1<<t.ExponentBits-1
	point := kept
	if t.Normalization != message.ImpliedOne {
		point--
	}
	exponent, mantissa := special, uint64(1)<<point
	if math.IsNaN(f) {
		mantissa |= mantissa >> 1
	} else if !math.IsInf(f, 0) {
		_, power := math.Frexp(f)
		exponent = max(power-1+t.Bias, 1)
		mantissa = uint64(math.RoundToEven(math.Ldexp(math.Abs(f), point+t.Bias-exponent)))
		if mantissa>>point > 1 { // rounded up to the next power of two
			exponent, mantissa = exponent+1, mantissa>>1
		} else if mantissa>>point == 0 { // zero or subnormal
			exponent = 0
		}
		if exponent >= special {
			return errMismatch
		}
	}
	setField(dst, t.ExponentAt, t.ExponentBits, uint64(exponent))
	setField(dst, t.MantissaAt+t.MantissaBits-kept, kept, mantissa)
	return nil
}
