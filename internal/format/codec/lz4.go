package codec

import (
	"encoding/binary"
	"slices"

	"github.com/pierrec/lz4/v4"
)

func lz4Block(dst, src []byte, size int) ([]byte, error) { return lz4BlockWith(nil, dst, src, size) }

func lz4BlockWith(dictionary, dst, src []byte, size int) ([]byte, error) {
	const mostExpansion = 255
	if size/mostExpansion > len(src) {
		return nil, errStream
	}
	dst = slices.Grow(dst, size)
	n, err := lz4.UncompressBlockWithDict(src, dst[len(dst):len(dst)+size], dictionary)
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

// appendLZ4 appends a compressed block.
func appendLZ4(dst, src []byte) ([]byte, error) {
	dst = slices.Grow(dst, lz4.CompressBlockBound(len(src)))
	n, err := lz4.CompressBlock(src, dst[len(dst):cap(dst)], nil)
	return dst[:len(dst)+n], err
}

// appendSized appends what compress makes of src, after its size in four bytes.
// With orPlain, src stands as it is unless that is larger.
func appendSized(dst, src []byte, order binary.ByteOrder, orPlain bool, compress func(dst, src []byte) ([]byte, error)) ([]byte, error) {
	start := len(dst) + 4
	dst, err := compress(append(dst, 0, 0, 0, 0), src)
	if err != nil {
		return nil, err
	}
	if orPlain && len(dst)-start >= len(src) {
		dst = append(dst[:start], src...)
	}
	order.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return dst, nil
}

func appendSizes(dst []byte, total, block int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, uint64(total)), uint32(block))
}

func compressLZ4(dst, src []byte, _ []uint32) ([]byte, error) {
	return appendSized(appendSizes(dst, len(src), len(src)), src, binary.BigEndian, true, appendLZ4)
}
