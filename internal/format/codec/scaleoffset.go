package codec

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// The scale-offset filter stores each number as its distance from the chunk's
// minimum, in as few bits as the largest needs. Floats are first multiplied by
// a power of ten and rounded. These are the positions of its parameters.
const (
	soMethod = iota
	soScale
	soCount
	soIsFloat
	soSize
	soSigned
	soBigEndian
	soHasFill
	soFill
)

const (
	soDecimalScaling = 0
	soHeaderSize     = 21
)

func unScaleOffset(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	if len(params) < soFill+2 || params[soSize] > 8 || bits.OnesCount32(params[soSize]) != 1 {
		return nil, errParams
	}
	count, size, isFloat := int(params[soCount]), int(params[soSize]), params[soIsFloat] == 1
	switch total, _ := flat.Mul(count, size); {
	case isFloat && (params[soMethod] != soDecimalScaling || size < 4):
		return nil, errParams
	case !isFloat && params[soScale] == uint32(8*size):
		return append(dst, src...), nil
	case total > limit:
		return nil, errTooLong
	case len(src) < soHeaderSize || binary.LittleEndian.Uint32(src) > uint32(8*size):
		return nil, errStream
	}
	width := int(src[0])
	minimum := binary.LittleEndian.Uint64(src[5:]) & (1<<(8*min(src[4], 8)) - 1)
	if (len(src)-soHeaderSize)*8 < count*width {
		return nil, errStream
	}
	restore := func(v uint64) uint64 { return v + minimum }
	if scale := math.Pow(10, float64(int32(params[soScale]))); isFloat && size == 4 {
		restore = func(v uint64) uint64 {
			return uint64(math.Float32bits(float32(v)/float32(scale) + math.Float32frombits(uint32(minimum))))
		}
	} else if isFloat {
		restore = func(v uint64) uint64 { return math.Float64bits(float64(v)/scale + math.Float64frombits(minimum)) }
	}

	in, fill := bitReader{data: src[soHeaderSize:]}, uint64(params[soFill+1])<<32|uint64(params[soFill])
	for range count {
		v := in.bits(width)
		switch {
		case width == 8*size: // stored whole, in little-endian order
			v = bits.ReverseBytes64(v) >> (64 - width)
		case params[soHasFill] == 1 && v == 1<<width-1:
			v = fill
		default:
			v = restore(v)
		}
		if params[soBigEndian] == 1 {
			v = bits.ReverseBytes64(v) >> (64 - 8*size)
		}
		dst = binary.LittleEndian.AppendUint64(dst, v)[:len(dst)+size]
	}
	return dst, nil
}

// storeScaleOffset keeps all bits of every number, so that nothing is rounded.
func storeScaleOffset(dst, src []byte, params []uint32) ([]byte, error) {
	if len(params) < soFill || params[soSize] == 0 || params[soSize] > 8 {
		return nil, errParams
	}
	size := int(params[soSize])
	if params[soIsFloat] == 1 || params[soScale] != uint32(8*size) {
		dst = append(dst, make([]byte, soHeaderSize)...)
		dst[0], dst[4] = byte(8*size), 8
	}
	start := len(dst)
	if dst = append(dst, src...); params[soBigEndian] == 1 && start > 0 {
		for number := range slices.Chunk(dst[start:], size) {
			slices.Reverse(number)
		}
	}
	return dst, nil
}
