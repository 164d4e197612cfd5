package netcdf

import (
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// The codes of nc_type that the package names.
const (
	ncChar  = 2
	ncInt   = 4
	ncFloat = 5
)

// dataType is an nc_type.
type dataType struct {
	store.Type
	fill any // what writers store where they were given no value
}

const floatFill = 9.9692099683868690e+36

// dataTypes is by code. Those from 7 on came with CDF-5.
var dataTypes = [...]dataType{
	1:      numberType("int", int8(-127)),
	ncChar: {store.Type{Name: "string", Class: "string", Size: 1, Elem: reflect.TypeFor[string]()}, ""},
	3:      numberType("int", int16(-32767)),
	ncInt:  numberType("int", int32(-2147483647)),

	ncFloat: numberType("float", float32(floatFill)),
	6:       numberType("float", float64(floatFill)),

	7:  numberType("uint", uint8(math.MaxUint8)),
	8:  numberType("uint", uint16(math.MaxUint16)),
	9:  numberType("uint", uint32(math.MaxUint32)),
	10: numberType("int", int64(math.MinInt64+2)),
	11: numberType("uint", uint64(math.MaxUint64-1)),
}

func numberType(class string, fill any) dataType {
	elem := reflect.TypeOf(fill)
	return dataType{store.Type{Name: elem.Name(), Class: class, Size: int(elem.Size()), BigEndian: elem.Size() > 1, Elem: elem}, fill}
}

func (t *dataType) isText() bool { return t == &dataTypes[ncChar] }

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// decode fills dst with stored values in this machine's byte order. The two may be the same memory.
func (t *dataType) decode(dst, stored []byte) {
	if t.Size == 1 || hostIsBigEndian {
		copy(dst, stored)
		return
	}
	const lowBytes = 0x00ff00ff00ff00ff
	big, little := binary.BigEndian, binary.LittleEndian
	stored = stored[:len(dst)]
	i := 0
	switch t.Size { // eight bytes at a time
	case 2:
		for ; i+8 <= len(dst); i += 8 {
			x := little.Uint64(stored[i : i+8])
			little.PutUint64(dst[i:i+8], x&lowBytes<<8|x>>8&lowBytes)
		}
		for ; i < len(dst); i += 2 {
			little.PutUint16(dst[i:], big.Uint16(stored[i:]))
		}
	case 4:
		for ; i+8 <= len(dst); i += 8 {
			little.PutUint64(dst[i:i+8], bits.RotateLeft64(big.Uint64(stored[i:i+8]), 32))
		}
		if i < len(dst) {
			little.PutUint32(dst[i:], big.Uint32(stored[i:]))
		}
	default:
		for ; i+8 <= len(dst); i += 8 {
			little.PutUint64(dst[i:i+8], big.Uint64(stored[i:i+8]))
		}
	}
}
