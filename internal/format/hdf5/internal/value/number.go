package value

import (
	"encoding/binary"
	"math"
	"math/big"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

var (
	ieee32 = message.FloatBits{SignAt: 31, ExponentAt: 23, ExponentBits: 8, MantissaBits: 23, Bias: 127, Normalization: message.ImpliedOne}
	ieee64 = message.FloatBits{SignAt: 63, ExponentAt: 52, ExponentBits: 11, MantissaBits: 52, Bias: 1023, Normalization: message.ImpliedOne}
)

// word returns the plain number that t consists of, or nil unless t is stored
// exactly as its Go type is, byte order aside.
func word(t *message.Datatype) *message.Datatype {
	switch {
	case complexPart(t) != nil:
		return word(complexPart(t))
	case t.Class == message.Enum && !isBool(t):
		return word(t.Base)
	case t.Precision != 8*t.Size:
		return nil
	case t.Class == message.Float && (t.Size == 4 && t.FloatBits == ieee32 || t.Size == 8 && t.FloatBits == ieee64),
		(t.Class == message.Integer || t.Class == message.Bitfield) && t.Size <= 8 && t.Size&(t.Size-1) == 0:
		return t
	}
	return nil
}

// Direct reports whether stored elements can be read straight into the memory
// of their Go slice, to be finished there by FixOrder.
func Direct(t *message.Datatype) bool { return word(t) != nil }

// FixOrder converts elements for which Direct holds between their stored byte
// order and the machine's, in place.
func FixOrder(t *message.Datatype, data []byte) {
	w := word(t)
	if w.BigEndian == hostIsBigEndian {
		return
	}
	le, be := binary.LittleEndian, binary.BigEndian
	switch w.Size {
	case 2:
		for ; len(data) >= 2; data = data[2:] {
			le.PutUint16(data, be.Uint16(data))
		}
	case 4:
		for ; len(data) >= 4; data = data[4:] {
			le.PutUint32(data, be.Uint32(data))
		}
	case 8:
		for ; len(data) >= 8; data = data[8:] {
			le.PutUint64(data, be.Uint64(data))
		}
	}
}

// littleEndian returns an element with its least significant byte first,
// using buf if the bytes have to move.
func littleEndian(t *message.Datatype, element, buf []byte) []byte {
	if !t.BigEndian {
		return element
	}
	buf = append(buf[:0], element...)
	slices.Reverse(buf)
	if t.VAX { // the 16-bit words are in big-endian order, their bytes are not
		for i := 0; i+1 < len(buf); i += 2 {
			buf[i], buf[i+1] = buf[i+1], buf[i]
		}
	}
	return buf
}

// field returns n bits, at most 64, from position at of a little-endian number.
func field(b []byte, at, n int) (v uint64) {
	for done := 0; done < n; {
		shift := (at + done) % 8
		v |= uint64(b[(at+done)/8]>>shift) << done
		done += 8 - shift
	}
	return v & (1<<n - 1)
}

// decodeNumbers converts integers and floats of any precision, offset and layout.
func decodeNumbers(dst any, t *message.Datatype, raw []byte) error {
	const widest = 32
	if t.Size > widest || t.ExponentBits > 30 {
		return errkind.Unsupportedf("numbers of %d bytes, or with an exponent of %d bits", t.Size, t.ExponentBits)
	}
	precision, isSigned := t.Precision, t.Signed
	if t.Class == message.Time {
		precision, isSigned = min(8*t.Size, 64), true
	}
	out, buf := reflect.ValueOf(dst), make([]byte, t.Size)
	for i := range out.Len() {
		b := littleEndian(t, raw[i*t.Size:(i+1)*t.Size], buf)
		switch v := out.Index(i); {
		case t.Class == message.Float:
			v.SetFloat(decodeFloat(t, b))
		case precision > 64:
			v.Set(reflect.ValueOf(decodeWide(t, b)))
		case isSigned:
			v.SetInt(int64(field(b, t.BitOffset, precision)) << (64 - precision) >> (64 - precision))
		default:
			v.SetUint(field(b, t.BitOffset, precision))
		}
	}
	return nil
}

func decodeWide(t *message.Datatype, b []byte) *big.Int {
	v := new(big.Int)
	for i := t.Precision - 1; i >= 0; i-- {
		v.SetBit(v, i, uint(field(b, t.BitOffset+i, 1)))
	}
	if t.Signed && v.Bit(t.Precision-1) == 1 {
		v.Sub(v, new(big.Int).Lsh(big.NewInt(1), uint(t.Precision)))
	}
	return v
}

// decodeFloat rounds to the nearest float64 where the stored number has more digits.
func decodeFloat(t *message.Datatype, b []byte) float64 {
	sign := 1 - 2*float64(field(b, t.SignAt, 1))
	exponent := int(field(b, t.ExponentAt, t.ExponentBits))
	// Of a long mantissa the top bits are kept, and the lowest of those records
	// whether any below it is set, which is all that rounding needs.
	kept := min(t.MantissaBits, 62)
	mantissa := field(b, t.MantissaAt+t.MantissaBits-kept, kept)
	for at := 0; at < t.MantissaBits-kept; at += 64 {
		if field(b, t.MantissaAt+at, min(64, t.MantissaBits-kept-at)) != 0 {
			mantissa |= 1
		}
	}
	point := kept // bits after the binary point
	if t.Normalization != message.ImpliedOne {
		point--
	}
	switch {
	case t.VAX && exponent == 0:
		return 0
	case !t.VAX && exponent == 1<<t.ExponentBits-1:
		if mantissa&(1<<point-1) != 0 {
			return math.NaN()
		}
		return math.Inf(int(sign))
	case exponent == 0:
		exponent = 1
	case t.Normalization == message.ImpliedOne:
		mantissa |= 1 << kept
	}
	return sign * math.Ldexp(float64(mantissa), exponent-t.Bias-point)
}
