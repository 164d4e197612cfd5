package codec

import "math/bits"

// byteReader reads from a compressed stream. Past the end it yields nothing
// and sets short, so a decoder checks once.
type byteReader struct {
	data  []byte
	short bool
}

func (r *byteReader) take(n int) []byte {
	if n < 0 || n > len(r.data) {
		r.data, r.short = nil, true
		return nil
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

func (r *byteReader) next() int { return r.bigEndian(1) }

func (r *byteReader) bigEndian(n int) (v int) {
	for _, b := range r.take(n) {
		v = v<<8 | int(b)
	}
	return v
}

// littleEndian32 reads four bytes, the least significant first.
func (r *byteReader) littleEndian32() (v int) {
	for i, b := range r.take(4) {
		v |= int(b) << (8 * i)
	}
	return v
}

// bitReader is byteReader for bits, the most significant first.
type bitReader struct {
	data  []byte
	held  uint64 // the next bits, at the top
	count int
	short bool
}

func (r *bitReader) refill() {
	for ; r.count <= 56 && len(r.data) > 0; r.count, r.data = r.count+8, r.data[1:] {
		r.held |= uint64(r.data[0]) << (56 - r.count)
	}
}

// bits reads a number of at most 64 bits.
func (r *bitReader) bits(n int) uint64 {
	if n > 32 {
		high := r.bits(n - 32)
		return high<<32 | r.bits(32)
	}
	if r.count < n {
		if r.refill(); r.count < n {
			r.short, r.count = true, n
		}
	}
	v := r.held >> (64 - n)
	r.held, r.count = r.held<<n, r.count-n
	return v
}

// unary counts the zeros before the next one.
func (r *bitReader) unary() (n uint64) {
	for r.held == 0 {
		if n, r.count = n+uint64(r.count), 0; len(r.data) == 0 {
			r.short = true
			return 0
		}
		r.refill()
	}
	zeros := bits.LeadingZeros64(r.held)
	r.held, r.count = r.held<<(zeros+1), r.count-zeros-1
	return n + uint64(zeros)
}
