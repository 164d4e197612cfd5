package hdf4

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The codes of number types.
const (
	codeUchar   = 3
	codeChar    = 4
	codeFloat32 = 5
	codeFloat64 = 6
	codeInt8    = 20
	codeUint8   = 21
	codeInt16   = 22
	codeUint16  = 23
	codeInt32   = 24
	codeUint32  = 25
	codeInt64   = 26
	codeUint64  = 27
)

// numberType is the type of a stored value.
type numberType struct {
	store.Type
	code    int
	intel   bool  // its class is that of a little-endian machine, even if it has one byte
	refusal error // why such values cannot be read
}

// newNumberType returns a big-endian type. The size is for a code that is not known.
func newNumberType(code, size int) numberType {
	zeros := [...]any{
		codeUchar: uint8(0), codeChar: "", codeFloat32: float32(0), codeFloat64: float64(0),
		codeInt8: int8(0), codeUint8: uint8(0), codeInt16: int16(0), codeUint16: uint16(0),
		codeInt32: int32(0), codeUint32: uint32(0), codeInt64: int64(0), codeUint64: uint64(0),
	}
	if code >= len(zeros) || zeros[code] == nil {
		t := store.Type{Name: "opaque", Class: "opaque", Size: max(size, 1), Depth: 1, Elem: reflect.TypeFor[flat.Opaque]()}
		return numberType{Type: t, code: code, refusal: errkind.Unsupportedf("number type %d", code)}
	}
	zero := reflect.ValueOf(zeros[code])
	t := store.Type{Name: zero.Kind().String(), Size: int(zero.Type().Size()), Elem: zero.Type()}
	switch {
	case zero.CanInt():
		t.Class = "int"
	case zero.CanUint():
		t.Class = "uint"
	case zero.CanFloat():
		t.Class = "float"
	default:
		t.Class, t.Size = "string", 1
	}
	t.BigEndian = t.Size > 1
	return numberType{Type: t, code: code}
}

func byteType() numberType { return newNumberType(codeUint8, 1) }

// decodeNumberType reads an NT element: version, code, bits and class. The class
// names the kind of machine whose form the values have.
func decodeNumberType(c *cursor) numberType {
	const ieee, vax, cray, intel, convex, fujitsu, ebcdic = 1, 2, 3, 4, 5, 6, 5
	_, code, bits, class := c.u8(), c.u8(), c.u8(), c.u8()
	t := newNumberType(code, bits/8)
	switch t.intel = class == intel; {
	case t.refusal != nil:
	case code == codeChar && class == ebcdic:
		t.refusal = errkind.Unsupportedf("EBCDIC text")
	case t.Size == 1 || class <= ieee:
	case class == intel:
		t.BigEndian = false
	default:
		machine, known := map[int]string{vax: "VAX", cray: "Cray", convex: "Convex", fujitsu: "Fujitsu VP"}[class]
		if !known {
			machine = fmt.Sprint("class ", class)
		}
		t.refusal = errkind.Unsupportedf("numbers in %s format", machine)
	}
	return t
}

// fieldType returns the type of a Vdata's field, whose code carries flags.
func fieldType(code, size int) numberType {
	const native, littleEndian = 0x1000, 0x4000
	t := newNumberType(code&^(native|littleEndian), size)
	if t.refusal == nil && t.Size > 1 && code&native != 0 {
		t.refusal = errkind.Unsupportedf("numbers in the native format of a machine that the file does not name")
	}
	t.BigEndian = t.BigEndian && code&littleEndian == 0
	return t
}

func (t numberType) isText() bool { return t.Class == "string" }

// reorder turns stored numbers into this machine's, or back.
func (t numberType) reorder(raw []byte) {
	if hostIsBig := binary.NativeEndian.Uint16([]byte{0, 1}) == 1; t.Size > 1 && t.BigEndian != hostIsBig {
		for ; len(raw) >= t.Size; raw = raw[t.Size:] {
			slices.Reverse(raw[:t.Size])
		}
	}
}

// decode fills dst, a slice of t.Elem, from stored values.
func (t numberType) decode(dst any, raw []byte) {
	if texts, isText := dst.([]string); isText {
		for i := range texts {
			texts[i] = string(text.UntilNUL(raw[i*t.Size:][:t.Size]))
		}
		return
	}
	memory, _ := flat.Bytes(dst)
	copy(memory, raw)
	t.reorder(memory)
}

// defaultFill returns, as stored, what the SD interface reads where nothing was
// written. These are netCDF's values, with the same bits for unsigned types.
func (t numberType) defaultFill() []byte {
	const float = 9.9692099683868690e+36
	fill := make([]byte, t.Size)
	switch {
	case t.refusal != nil || t.isText() || t.code == codeUchar:
		return fill
	case t.Class == "float" && t.Size == 4:
		binary.BigEndian.PutUint32(fill, math.Float32bits(float))
	case t.Class == "float":
		binary.BigEndian.PutUint64(fill, math.Float64bits(float))
	default:
		fill[0] = 0x80
		fill[t.Size-1] |= 1
	}
	if !t.BigEndian {
		slices.Reverse(fill)
	}
	return fill
}
