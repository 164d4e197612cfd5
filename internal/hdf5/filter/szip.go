package filter

import "math"

// Szip is the adaptive Rice coding of CCSDS 121.0-B. Samples come in blocks,
// each with the coding option that suited it, and blocks in scan lines. With
// prediction, a line starts with a reference sample and goes on in differences.
const (
	szipBigEndian = 1 << 4
	szipPredicted = 1 << 5
)

type rice struct {
	in        bitReader
	width     int // bits in a sample
	blockLen  int
	blocks    int // in a line, which is padded to whole blocks
	predicted bool
}

// unSzip takes the parameters: options, pixels in a block, bits in a pixel,
// pixels in a line.
func unSzip(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	if len(params) < 4 || params[1] == 0 || params[1] > 64 || params[1]%2 != 0 || params[3] == 0 || params[3] > 1<<18 ||
		params[2] == 0 || params[2] > 32 && params[2] != 64 {
		return nil, errParams
	}
	header := byteReader{data: src}
	size, lineLen := header.littleEndian32(), int(params[3])
	if size < 0 || size > limit {
		return nil, errTooLong
	}
	r := rice{in: bitReader{data: header.data}, width: int(params[2]), blockLen: int(params[1]), predicted: params[0]&szipPredicted != 0}
	r.blocks = (lineLen-1)/r.blockLen + 1
	wordSize := 1
	if r.width >= 32 { // wide pixels are shuffled and coded byte by byte
		wordSize, r.width = r.width/8, 8
	}
	sampleSize := [...]int{1, 2, 4, 4}[(r.width-1)/8]
	var line []uint64
	for len(dst) < size {
		want := min(lineLen, (size-len(dst)-1)/sampleSize+1)
		if line = r.line(line[:0], want); r.in.short {
			return nil, errStream
		}
		for _, sample := range line[:want] {
			for i := range sampleSize {
				if params[0]&szipBigEndian != 0 {
					i = sampleSize - 1 - i
				}
				dst = append(dst, byte(sample>>(8*i)))
			}
		}
	}
	if wordSize > 1 {
		unshuffleInto(dst, append([]byte(nil), dst...), wordSize)
	}
	return dst[:size], nil
}

// line decodes blocks until it has the samples wanted.
func (r *rice) line(samples []uint64, want int) []uint64 {
	for len(samples) < want && !r.in.short {
		samples = r.block(samples)
	}
	if !r.predicted {
		return samples
	}
	largest := uint64(1)<<r.width - 1
	for i := 1; i < len(samples); i++ {
		// Differences alternate in sign while there is room on both sides.
		previous, code := samples[i-1], samples[i]
		switch half := (code + 1) / 2; {
		case half <= min(previous, largest-previous) && code%2 == 0:
			samples[i] = previous + half
		case half <= min(previous, largest-previous):
			samples[i] = previous - half
		case previous > largest/2:
			samples[i] = largest - code
		}
	}
	return samples
}

func (r *rice) block(samples []uint64) []uint64 {
	idBits, start := 3, len(samples)
	if r.width > 8 {
		idBits = 4 + min(1, (r.width-1)/16)
	}
	id := int(r.in.bits(idBits))
	paired := id == 0 && r.in.bits(1) == 1
	if r.predicted && start == 0 {
		samples = append(samples, r.in.bits(r.width))
	}
	first, end := len(samples), start+r.blockLen
	switch {
	case paired:
		return r.pairs(samples, end)
	case id == 0:
		return append(samples, make([]uint64, start+r.zeroBlocks(start/r.blockLen)*r.blockLen-first)...)
	case id == 1<<idBits-1: // not compressed
		for len(samples) < end {
			samples = append(samples, r.in.bits(r.width))
		}
		return samples
	}
	lowBits := id - 1
	for len(samples) < end {
		samples = append(samples, r.in.unary()<<lowBits)
	}
	for i := first; i < end; i++ {
		samples[i] |= r.in.bits(lowBits)
	}
	return samples
}

// zeroBlocks reads the length of a run of blocks that hold only zeros.
func (r *rice) zeroBlocks(done int) int {
	const restOfSegment, segment = 5, 64
	n := int(min(r.in.unary(), segment)) + 1
	if n == restOfSegment {
		return min(r.blocks-done, segment-done%segment)
	} else if n > restOfSegment {
		return n - 1
	}
	return n
}

// pairs decodes the "second extension", which numbers the pairs (a, b) along
// the diagonals of equal a+b. A reference sample takes the place of the first a.
func (r *rice) pairs(samples []uint64, end int) []uint64 {
	for len(samples) < end {
		code := r.in.unary()
		sum := uint64(math.Sqrt(float64(8*code+1))-1) / 2
		b := code - sum*(sum+1)/2
		if len(samples)%2 == 0 {
			samples = append(samples, sum-b)
		}
		samples = append(samples, b)
	}
	return samples
}
