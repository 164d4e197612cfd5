package filter

import (
	"slices"

	"github.com/pierrec/lz4/v4"
)

func lz4Block(dst, src []byte, size int) ([]byte, error) {
	const mostExpansion = 255
	if size/mostExpansion > len(src) {
		return nil, errStream
	}
	dst = slices.Grow(dst, size)
	n, err := lz4.UncompressBlock(src, dst[len(dst):len(dst)+size])
	if err != nil {
		return nil, errStream
	}
	return dst[:len(dst)+n], nil
}

// unLZ4 reads the total size, the size of a block, and blocks that each start
// with their stored size.
func unLZ4(dst, src []byte, _ []uint32, limit int) (_ []byte, err error) {
	in := byteReader{data: src}
	size, blockSize := in.bigEndian(8), in.bigEndian(4)
	if size < 0 || size > limit {
		return nil, errTooLong
	}
	for len(dst) < size && err == nil {
		block := in.take(in.bigEndian(4))
		if in.short || blockSize <= 0 {
			return nil, errStream
		}
		dst, err = appendBlock(dst, block, min(blockSize, size-len(dst)), lz4Block)
	}
	return dst, err
}
