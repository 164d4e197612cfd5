package filter

// unshuffleBits undoes a shuffle that stores bit 0 of every element, then bit
// 1, and so on. It covers the elements of src in whole groups of eight.
func unshuffleBits(dst, src []byte, size int) {
	groups := len(src) / size / 8
	for b := 0; b < size && groups > 0; b++ {
		planes := src[8*b*groups:]
		for g := range groups {
			var x uint64
			for bit := range 8 {
				x |= uint64(planes[bit*groups+g]) << (8 * bit)
			}
			x = transpose8(x)
			for i := range 8 {
				dst[(8*g+i)*size+b] = byte(x >> (8 * i))
			}
		}
	}
}

// transpose8 mirrors a matrix of 8 by 8 bits, swapping blocks of 1, 2 and 4.
func transpose8(x uint64) uint64 {
	t := (x ^ x>>7) & 0x00aa00aa00aa00aa
	x ^= t | t<<7
	t = (x ^ x>>14) & 0x0000cccc0000cccc
	x ^= t | t<<14
	t = (x ^ x>>28) & 0x00000000f0f0f0f0
	return x ^ (t | t<<28)
}
