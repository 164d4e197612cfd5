package codec

// bitWriter appends bits, the most significant first.
type bitWriter struct {
	data    []byte
	pending uint64
	n       int // bits in pending, fewer than 8
}

// bits writes the low n bits of v, at most 56.
func (w *bitWriter) bits(v uint64, n int) {
	w.pending = w.pending<<n | v&(1<<n-1)
	for w.n += n; w.n >= 8; w.n -= 8 {
		w.data = append(w.data, byte(w.pending>>(w.n-8)))
	}
}

// unary writes n zeros and a one.
func (w *bitWriter) unary(n uint64) {
	for ; n > 32; n -= 32 {
		w.bits(0, 32)
	}
	w.bits(1, int(n)+1)
}

// bytes fills the last byte with zeros.
func (w *bitWriter) bytes() []byte {
	w.bits(0, -w.n&7)
	return w.data
}
