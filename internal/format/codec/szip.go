package codec

import (
	"encoding/binary"
	"math"
	"slices"
)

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
	wordSize  int // wide pixels are shuffled and coded byte by byte
}

// newRice takes the parameters: options, pixels in a block, bits in a pixel,
// pixels in a line.
func newRice(params []uint32) (r rice, err error) {
	if len(params) < 4 || params[1] == 0 || params[1] > 64 || params[1]%2 != 0 || params[3] == 0 || params[3] > 1<<18 ||
		params[2] == 0 || params[2] > 32 && params[2] != 64 {
		return r, errParams
	}
	r = rice{width: int(params[2]), blockLen: int(params[1]), predicted: params[0]&szipPredicted != 0, wordSize: 1}
	r.blocks = (int(params[3])-1)/r.blockLen + 1
	if r.width >= 32 {
		r.wordSize, r.width = r.width/8, 8
	}
	return r, nil
}

func (r *rice) sampleSize() int { return [...]int{1, 2, 4, 4}[(r.width-1)/8] }

// idBits is the width of the number that gives a block's coding option.
func (r *rice) idBits() int { return [...]int{3, 4, 5, 5}[(r.width-1)/8] }

func unSzip(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	r, err := newRice(params)
	if err != nil {
		return nil, err
	}
	header := byteReader{data: src}
	size, lineLen, sampleSize := header.littleEndian32(), int(params[3]), r.sampleSize()
	if size < 0 || size > limit {
		return nil, errTooLong
	}
	r.in = bitReader{data: header.data}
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
	if r.wordSize > 1 {
		unshuffleInto(dst, append([]byte(nil), dst...), r.wordSize)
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
	idBits, start := r.idBits(), len(samples)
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

// compressSzip uses every option but the pairs. Like libhdf5, it skips a chunk that would grow.
func compressSzip(dst, src []byte, params []uint32) ([]byte, error) {
	r, err := newRice(params)
	if err != nil {
		return nil, err
	}
	size := r.sampleSize()
	if len(src)%(size*r.wordSize) != 0 {
		return nil, errSkip
	}
	if r.wordSize > 1 {
		if src, err = shuffle(nil, src, []uint32{uint32(r.wordSize)}); err != nil {
			return nil, err
		}
	}
	out := bitWriter{data: binary.LittleEndian.AppendUint32(dst, uint32(len(src)))}
	line := make([]uint64, r.blocks*r.blockLen)
	for stored := range slices.Chunk(src, int(params[3])*size) {
		clear(line)
		for i, b := range stored {
			place := i % size
			if params[0]&szipBigEndian != 0 {
				place = size - 1 - place
			}
			line[i/size] |= uint64(b) << (8 * place)
		}
		if slices.Max(line)>>r.width != 0 { // the bits above would be lost
			return nil, errSkip
		}
		if r.predicted {
			r.predict(line[:len(stored)/size])
		}
		r.putLine(&out, line)
	}
	if len(out.bytes())-len(dst) > len(src)+4 {
		return nil, errSkip
	}
	return out.data, nil
}

// predict replaces all samples but the first by the codes of their differences.
func (r *rice) predict(samples []uint64) {
	for i := len(samples) - 1; i > 0; i-- {
		previous, sample := samples[i-1], samples[i]
		room, step := min(previous, 1<<r.width-1-previous), max(previous, sample)-min(previous, sample)
		switch {
		case step > room:
			samples[i] = room + step
		case sample < previous:
			samples[i] = 2*step - 1
		default:
			samples[i] = 2 * step
		}
	}
}

func (r *rice) putLine(out *bitWriter, line []uint64) {
	const segment = 64
	references := 0
	if r.predicted {
		references = 1
	}
	codes := func(block int) []uint64 { return line[max(block*r.blockLen, references) : (block+1)*r.blockLen] }
	for block := 0; block < r.blocks; {
		start := func(id, idBits int) {
			if out.bits(uint64(id), idBits); r.predicted && block == 0 {
				out.bits(line[0], r.width)
			}
		}
		zeros := 0
		for zeros < min(r.blocks-block, segment-block%segment, segment-1) && slices.Max(codes(block+zeros)) == 0 {
			zeros++
		}
		if zeros > 0 {
			start(0, r.idBits()+1)
			out.unary(uint64(zeros - 1 + min(zeros/5, 1))) // 4 stands for the rest of the segment
			block += zeros
			continue
		}
		lowBits, splits := r.bestSplit(codes(block))
		if splits {
			start(lowBits+1, r.idBits())
			for _, code := range codes(block) {
				out.unary(code >> lowBits)
			}
		} else {
			start(1<<r.idBits()-1, r.idBits())
		}
		for _, code := range codes(block) {
			out.bits(code, lowBits)
		}
		block++
	}
}

// bestSplit returns how many bits of each code to store as they are, and whether that is not all.
func (r *rice) bestSplit(codes []uint64) (lowBits int, splits bool) {
	lowBits, least := r.width, uint64(r.width*len(codes))
	for k := range min(r.width, 1<<r.idBits()-2) {
		cost := uint64((k + 1) * len(codes))
		for _, code := range codes {
			cost += code >> k
		}
		if cost < least {
			lowBits, least = k, cost
		}
	}
	return lowBits, lowBits < r.width
}
