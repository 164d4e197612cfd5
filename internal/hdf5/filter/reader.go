package filter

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
