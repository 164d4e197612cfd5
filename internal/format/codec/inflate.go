package codec

import (
	"encoding/binary"
	"errors"
	"hash/adler32"
	"io"
	"slices"
	"sync"
)

// This decodes zlib streams (RFC 1950 and 1951) from one slice into another.
// The libraries decode through an io.Reader and a window of their own, which
// takes about twice as long, and that is most of the time of reading a file.

var (
	errDeflate = errors.New("the stream is damaged")
	errAdler   = errors.New("checksum mismatch")
	inflaters  = sync.Pool{New: func() any { return new(inflater) }}
)

// inflater is a stream's state between blocks.
type inflater struct {
	src   []byte
	in    int    // bytes taken into held; past the end they count as zeros
	held  uint64 // the next bits, the first at the bottom
	count uint   // of those that are certain

	out               []byte
	start, pos, limit int // the stream's bytes follow those that out had

	literals  [1<<literalBits + maxLiterals<<(maxCodeBits-literalBits)]code
	distances [1<<distanceBits + maxDistances<<(maxCodeBits-distanceBits)]code
}

// inflate appends to dst, up to a length of limit.
func inflate(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	const deflateMethod, hasDictionary = 8, 1 << 5
	if len(src) < 2 || src[0]&0x0f != deflateMethod || src[0]>>4 > 7 || binary.BigEndian.Uint16(src)%31 != 0 || src[1]&hasDictionary != 0 {
		return nil, errors.New("it is no zlib stream")
	}
	z := inflaters.Get().(*inflater)
	defer func() {
		z.src, z.out = nil, nil
		inflaters.Put(z)
	}()
	z.src, z.in, z.held, z.count = src, 2, 0, 0
	z.out, z.start, z.pos, z.limit = dst[:cap(dst)], len(dst), len(dst), limit
	for last := false; !last; {
		last = z.bits(1) == 1
		if err := z.block(); err != nil {
			return nil, err
		}
	}
	switch sum := z.bytes(4); {
	case sum == nil:
		return nil, io.ErrUnexpectedEOF
	case z.pos > limit:
		return nil, errTooLong
	case binary.BigEndian.Uint32(sum) != adler32.Checksum(z.out[z.start:z.pos]):
		return nil, errAdler
	}
	return z.out[:z.pos], nil
}

// refill brings count to 56 or more.
func (z *inflater) refill() {
	for ; z.count < 56; z.count, z.in = z.count+8, z.in+1 {
		if z.in < len(z.src) {
			z.held |= uint64(z.src[z.in]) << z.count
		}
	}
}

func (z *inflater) exhausted() bool { return z.in-int(z.count/8) > len(z.src) }

func (z *inflater) bits(n uint) int {
	if z.count < n {
		z.refill()
	}
	v := z.held & (1<<n - 1)
	z.held, z.count = z.held>>n, z.count-n
	return int(v)
}

// bytes skips to a whole byte and takes n, or returns nil.
func (z *inflater) bytes(n int) []byte {
	start := z.in - int(z.count/8)
	if z.in, z.held, z.count = start+n, 0, 0; z.in > len(z.src) {
		return nil
	}
	return z.src[start:z.in]
}

// reserve makes room for n more bytes. Memory grows with what the stream really
// holds, so a small chunk that claims to be huge costs nothing.
func (z *inflater) reserve(n int) error {
	if z.pos > z.limit {
		return errTooLong
	}
	if z.pos+n > len(z.out) {
		z.out = slices.Grow(z.out[:z.pos], n+min(max(8*len(z.src), 3*z.pos), z.limit-z.pos))
		z.out = z.out[:cap(z.out)]
	}
	return nil
}

func (z *inflater) block() error {
	const stored, fixed, dynamic = 0, 1, 2
	var lengths [maxLiterals + maxDistances]uint8
	literals, distances := maxLiterals, maxDistances
	switch z.bits(2) {
	case stored:
		return z.storedBlock()
	case fixed:
		fixedLengths(&lengths)
	case dynamic:
		if literals, distances = 257+z.bits(5), 1+z.bits(5); literals > 286 || distances > 30 || !z.readLengths(lengths[:literals+distances]) {
			return errDeflate
		}
	default:
		return errDeflate
	}
	if !buildTable(z.literals[:], literalBits, lengths[:literals], literalCode) ||
		!buildTable(z.distances[:], distanceBits, lengths[literals:][:distances], distanceCode) {
		return errDeflate
	}
	for {
		if z.refill(); z.exhausted() {
			return io.ErrUnexpectedEOF
		}
		if err := z.reserve(slack); err != nil {
			return err
		}
		if ended, err := z.symbols(); ended || err != nil {
			return err
		}
	}
}

func (z *inflater) storedBlock() error {
	head := z.bytes(4)
	if head == nil {
		return io.ErrUnexpectedEOF
	}
	n := binary.LittleEndian.Uint16(head)
	if ^n != binary.LittleEndian.Uint16(head[2:]) {
		return errDeflate
	}
	data := z.bytes(int(n))
	if data == nil {
		return io.ErrUnexpectedEOF
	}
	err := z.reserve(len(data))
	if err == nil {
		z.pos += copy(z.out[z.pos:], data)
	}
	return err
}

// readLengths decodes the lengths of a block's codes, which have a code of their own.
func (z *inflater) readLengths(lengths []uint8) bool {
	const widest = 7
	var own [19]uint8
	for _, symbol := range []uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:4+z.bits(4)] {
		own[symbol] = uint8(z.bits(3))
	}
	var table [1 << widest]code
	if !buildTable(table[:], widest, own[:], func(symbol int) code { return code(symbol) << valueShift }) {
		return false
	}
	for i := 0; i < len(lengths); {
		z.refill()
		c := table[z.held&(1<<widest-1)]
		z.bits(c.length())
		length, repeat := uint8(0), 1
		switch symbol := c.value(); {
		case c&isInvalid != 0 || symbol == 16 && i == 0:
			return false
		case symbol < 16:
			length = uint8(symbol)
		case symbol == 16:
			length, repeat = lengths[i-1], 3+z.bits(2)
		case symbol == 17:
			repeat = 3 + z.bits(3)
		default:
			repeat = 11 + z.bits(7)
		}
		if i+repeat > len(lengths) {
			return false
		}
		for ; repeat > 0; repeat, i = repeat-1, i+1 {
			lengths[i] = length
		}
	}
	return true
}

// slack is the most that one round of symbols writes, which is the longest match.
const slack = 258

// symbols decodes until the block ends, or the input or the room nearly does. It
// starts with 56 bits, which a round can use up, and runs at least one round.
func (z *inflater) symbols() (ended bool, err error) {
	src, out, in, pos, held, count := z.src, z.out, z.in, z.pos, z.held, z.count
	for {
		c := z.literals[held&(1<<literalBits-1)]
		if c&isLink != 0 {
			c = z.literals[c.value()+int(held>>literalBits&(1<<(maxCodeBits-literalBits)-1))]
		}
		switch {
		case c&isLiteral != 0: // only the first of a run can have a long code
			for i := 0; i < 4 && c&isLiteral != 0; i++ {
				out[pos], pos, held, count = byte(c.value()), pos+1, held>>c.length(), count-c.length()
				c = z.literals[held&(1<<literalBits-1)]
			}
		case c&(isEnd|isInvalid) == 0:
			held, count = held>>c.length(), count-c.length()
			n := c.value() + int(held&(1<<c.extra()-1))
			held, count = held>>c.extra(), count-c.extra()
			if c = z.distances[held&(1<<distanceBits-1)]; c&isLink != 0 {
				c = z.distances[c.value()+int(held>>distanceBits&(1<<(maxCodeBits-distanceBits)-1))]
			}
			held, count = held>>c.length(), count-c.length()
			from := pos - c.value() - int(held&(1<<c.extra()-1))
			if held, count = held>>c.extra(), count-c.extra(); from < z.start || c&isInvalid != 0 {
				return true, errDeflate
			}
			if n <= 8 && pos-from >= n {
				binary.LittleEndian.PutUint64(out[pos:], binary.LittleEndian.Uint64(out[from:]))
				pos += n
			} else {
				pos = repeat(out, from, pos, n)
			}
		case c&isInvalid != 0:
			return true, errDeflate
		default:
			z.in, z.pos, z.held, z.count = in, pos, held>>c.length(), count-c.length()
			return true, nil
		}
		if in+8 > len(src) || pos+slack > len(out) {
			break
		}
		// The bits above count are those of the next byte, and are set again alike.
		held |= binary.LittleEndian.Uint64(src[in:]) << (count & 63)
		in, count = in+int(63-count)>>3, count|56
	}
	z.in, z.pos, z.held, z.count = in, pos, held, count
	return false, nil
}

// repeat copies n bytes from an earlier position, which the copy may overlap, and returns its end.
func repeat(out []byte, from, pos, n int) int {
	for end := pos + n; pos < end; {
		pos += copy(out[pos:end], out[from:pos])
	}
	return pos
}
