package zfp

import "encoding/binary"

// bitReader reads bits, the least significant first. Past the end it yields zeros.
type bitReader struct {
	data []byte
	pos  int
}

// peekBits is how many bits of peek's result are sure to be valid.
const peekBits = 56

func (r *bitReader) peek() uint64 {
	at := r.pos >> 3
	if at+8 <= len(r.data) {
		return binary.LittleEndian.Uint64(r.data[at:]) >> (r.pos & 7)
	}
	var last [8]byte
	copy(last[:], r.data[min(at, len(r.data)):])
	return binary.LittleEndian.Uint64(last[:]) >> (r.pos & 7)
}

// bits reads at most peekBits.
func (r *bitReader) bits(n int) uint64 {
	v := r.peek() & (1<<(n&63) - 1)
	r.pos += n
	return v
}

func (r *bitReader) int(n int) int { return int(r.bits(n)) }

func (r *bitReader) bit() bool { return r.bits(1) != 0 }

func (r *bitReader) overrun() bool { return r.pos > 8*len(r.data) }
