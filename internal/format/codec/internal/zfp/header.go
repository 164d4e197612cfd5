// Package zfp decodes the streams of ZFP, in version 5 of its codec, to the same bits as
// the library does. It does not encode.
//
// An array of one to four dimensions is cut into blocks of four values along each. The floats of
// a block share an exponent and become integers. Those are transformed, ordered by frequency, and
// stored one bit plane after the other, until a limit of size or precision is reached.
// See "Algorithm" in ZFP's manual.
package zfp

import (
	"errors"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Header describes an array and how it was compressed.
type Header struct {
	isFloat, isWide bool
	rank            int
	shape           [4]int // the fastest axis first; 1 beyond the rank

	// Every mode is a choice of these limits for a block.
	minBits, maxBits, maxPlanes, minExponent int
}

const (
	codecVersion = 5
	// leastExponent is that of the smallest float64. A limit below it means the reversible mode.
	leastExponent = -1074
	mostBits      = 16658
)

var errHeader = errors.New("bad header")

// DecodeHeader reads a full header: the magic word, the array's type and shape, and the mode.
func DecodeHeader(data []byte) (*Header, error) {
	in := &bitReader{data: data}
	if in.bits(24) != 'z'|'f'<<8|'p'<<16 {
		return nil, errHeader
	}
	if version := in.bits(8); version != codecVersion {
		return nil, errkind.Unsupportedf("version %d of the codec", version)
	}
	h := &Header{isWide: in.bit(), isFloat: in.bit(), rank: in.int(2) + 1, shape: [4]int{1, 1, 1, 1}}
	for axis := range h.rank {
		h.shape[axis] = in.int(48/h.rank) + 1
	}
	h.decodeMode(in)
	if in.overrun() || h.minBits > h.maxBits || h.maxPlanes > 64 || h.shape[0] <= 0 {
		return nil, errHeader
	}
	return h, nil
}

// decodeMode reads 12 bits, which say one limit, or that all four follow.
func (h *Header) decodeMode(in *bitReader) {
	const firstPrecision, reversible, expert = 2048, 2048 + 128, 4095
	h.minBits, h.maxBits, h.maxPlanes, h.minExponent = 1, mostBits, 64, leastExponent
	switch mode := in.int(12); {
	case mode < firstPrecision:
		h.minBits, h.maxBits = mode+1, mode+1
	case mode < reversible:
		h.maxPlanes = mode - firstPrecision + 1
	case mode < expert:
		h.minExponent = leastExponent - 1 + mode - reversible
	default:
		h.minBits, h.maxBits, h.maxPlanes, h.minExponent = in.int(15)+1, in.int(15)+1, in.int(7)+1, in.int(15)-16495
	}
}

func (h *Header) elemSize() int {
	if h.isWide {
		return 8
	}
	return 4
}

// Size returns the number of bytes in the decoded array.
func (h *Header) Size() int64 {
	size := int64(h.elemSize())
	for _, n := range h.shape {
		size *= int64(n) // the extents share 48 bits
	}
	return size
}
