package zfp

import (
	"math"
	"math/bits"
)

// word is an integer as wide as the values.
type word interface{ int32 | int64 }

// block decodes one block after the other.
type block[T word] struct {
	*Header
	in *bitReader
	// The number of bits in a value, in its exponent, and in a count of its planes.
	width, exponentBits, planeCountBits int

	order        []uint8
	coefficients [256]uint64
	values       []T // integers, or the bits of floats
	start        int // of the block in the stream
}

func newBlock[T word](h *Header, in *bitReader) *block[T] {
	b := &block[T]{Header: h, in: in, width: 32, exponentBits: 8, planeCountBits: 5, order: orders()[h.rank-1]}
	if b.values = make([]T, len(b.order)); h.isWide {
		b.width, b.exponentBits, b.planeCountBits = 64, 11, 6
	}
	return b
}

func (b *block[T]) decode() {
	b.start = b.in.pos
	switch reversible := b.minExponent < leastExponent; {
	case !b.isFloat && reversible:
		b.exactIntegers()
	case !b.isFloat:
		b.lossyIntegers(b.maxPlanes)
	case !b.in.bit():
		clear(b.values)
	case !reversible:
		exponent := b.exponent()
		b.lossyIntegers(min(b.maxPlanes, max(0, exponent-b.minExponent+2*b.rank+2)))
		b.toFloats(exponent)
	case b.in.bit(): // no common exponent would have been exact, so the floats' own bits were taken
		b.exactIntegers()
		magnitude := T(uint64(1)<<(b.width-1) - 1)
		for i, v := range b.values {
			if v < 0 {
				b.values[i] = v ^ magnitude
			}
		}
	default:
		exponent := b.exponent()
		if b.exactIntegers(); exponent == -b.bias() {
			clear(b.values)
		}
		b.toFloats(exponent)
	}
	b.in.pos = max(b.in.pos, b.start+b.minBits)
}

func (b *block[T]) bias() int { return 1<<(b.exponentBits-1) - 1 }

func (b *block[T]) exponent() int { return b.in.int(b.exponentBits) - b.bias() }

func (b *block[T]) lossyIntegers(planes int) {
	b.readCoefficients(planes)
	eachAxis(b.values, unlift)
}

func (b *block[T]) exactIntegers() {
	b.readCoefficients(b.in.int(b.planeCountBits) + 1)
	eachAxis(b.values, undoDifferences)
}

// toFloats scales the integers, which have two bits of headroom. The scale is
// rounded to the values' type first, and so can be zero, as in the library.
func (b *block[T]) toFloats(exponent int) {
	scale := math.Ldexp(1, exponent-b.width+2)
	if b.isWide {
		for i, v := range b.values {
			b.values[i] = T(math.Float64bits(scale * float64(v)))
		}
		return
	}
	for i, v := range b.values {
		b.values[i] = T(math.Float32bits(float32(scale) * float32(v)))
	}
}

// readCoefficients reads the top planes of the coefficients, which are in base -2, and puts each in its place.
func (b *block[T]) readCoefficients(planes int) {
	end := b.start + b.maxBits
	if end < b.in.pos { // to the library, a limit that the block's header has passed is none
		end = math.MaxInt
	}
	coefficients := b.coefficients[:len(b.order)]
	clear(coefficients)
	readPlanes(b.in, end, coefficients, b.width, min(planes, b.width))
	const oddBits = 0xaaaaaaaaaaaaaaaa
	for i, place := range b.order {
		b.values[place] = T(coefficients[i] ^ oddBits - oddBits)
	}
}

// readPlanes reads up to the position end. In each plane, the coefficients up to the last that has had
// a one give their bits as they are. For the rest, a bit says whether there is another one, and zeros
// count the way to it. That one is left out at the last coefficient, and assumed at end.
func readPlanes(in *bitReader, end int, coefficients []uint64, width, planes int) {
	active := 0
	for plane := width - 1; plane >= width-planes && in.pos < end; plane-- {
		one := uint64(1) << plane
		for i, n := 0, min(active, end-in.pos); i < n; i += peekBits {
			for set := in.bits(min(n-i, peekBits)); set != 0; set &= set - 1 {
				coefficients[i+bits.TrailingZeros64(set)] |= one
			}
		}
		for active < len(coefficients) && in.pos < end && in.bit() {
			for room := min(len(coefficients)-1-active, end-in.pos); room > 0; room -= peekBits {
				n := min(room, peekBits)
				if zeros := bits.TrailingZeros64(in.peek()); zeros < n {
					in.pos, active = in.pos+zeros+1, active+zeros
					break
				}
				in.pos, active = in.pos+n, active+n
			}
			coefficients[active] |= one
			active++
		}
	}
}
