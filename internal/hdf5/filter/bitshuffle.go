package filter

// unBitshuffle takes the parameters: two of version, the element size, the
// elements in a block, and the compressor. Blocks hold whole groups of eight
// elements; the elements left over follow as they are.
func unBitshuffle(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	if len(params) < 3 || params[2] == 0 || params[2] > 1<<27 {
		return nil, errParams
	}
	var more [2]uint32
	copy(more[:], params[3:])
	in, elemSize := byteReader{data: src}, int(params[2])
	size, blockLen := len(src), int(more[0])
	decode, known := map[uint32]blockCodec{0: nil, 2: lz4Block, 3: zstdBlock}[more[1]]
	if decode != nil {
		size, blockLen = in.bigEndian(8), in.bigEndian(4)/elemSize
	}
	if blockLen == 0 {
		blockLen = max(128, 8192/elemSize&^7)
	}
	switch {
	case !known || blockLen < 0 || blockLen%8 != 0:
		return nil, errParams
	case size < 0 || size > limit:
		return nil, errTooLong
	}
	var block []byte
	for left := size / elemSize &^ 7; left > 0; left -= blockLen {
		n := min(blockLen, left) * elemSize
		if decode == nil {
			block = in.take(n)
		} else {
			var err error
			if block, err = appendDecoded(block[:0], in.take(in.bigEndian(4)), n, decode); err != nil {
				return nil, err
			}
		}
		dst = append(dst, block...)
		unshuffleBits(dst[len(dst)-n:], block, elemSize)
	}
	if dst = append(dst, in.take(size-len(dst))...); in.short {
		return nil, errStream
	}
	return dst, nil
}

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
