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
