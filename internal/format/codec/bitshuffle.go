package codec

import (
	"cmp"
	"encoding/binary"
)

// The compressors that can follow a bitshuffle.
const (
	bitshuffleAlone = 0
	bitshuffleLZ4   = 2
	bitshuffleZstd  = 3
)

// bitshuffleParams reads the parameters: two of version, the element size, the
// elements in a block, and the compressor. Blocks hold whole groups of eight
// elements; the elements left over follow as they are.
func bitshuffleParams(params []uint32) (elemSize, blockLen, compressor int, err error) {
	var all [5]uint32
	copy(all[:], params)
	elemSize, blockLen, compressor = int(all[2]), int(all[3]), int(all[4])
	if elemSize <= 0 || elemSize > 1<<27 || blockLen < 0 || blockLen%8 != 0 || compressor < 0 || compressor == 1 || compressor > bitshuffleZstd {
		return 0, 0, 0, errParams
	}
	if blockLen == 0 {
		blockLen = max(128, 8192/elemSize&^7)
	}
	return elemSize, blockLen, compressor, nil
}

func bitshuffle(dst, src []byte, params []uint32) ([]byte, error) {
	elemSize, blockLen, compressor, err := bitshuffleParams(params)
	if err != nil {
		return nil, err
	}
	compress := appendLZ4
	if compressor == bitshuffleZstd {
		compress = func(dst, src []byte) ([]byte, error) { return compressZstd(dst, src, nil) }
	}
	if compressor != bitshuffleAlone {
		dst = appendSizes(dst, len(src), blockLen*elemSize)
	}
	var block []byte
	for len(src) >= 8*elemSize && err == nil {
		block = resize(block, min(blockLen, len(src)/elemSize&^7)*elemSize)
		shuffleBits(block, src[:len(block)], elemSize)
		if src = src[len(block):]; compressor == bitshuffleAlone {
			dst = append(dst, block...)
		} else {
			dst, err = appendSized(dst, block, binary.BigEndian, false, compress)
		}
	}
	return append(dst, src...), err
}

// shuffleBits is the inverse of unshuffleBits.
func shuffleBits(dst, src []byte, size int) {
	groups := len(src) / size / 8
	for b := range size {
		for g := range groups {
			var x uint64
			for i := range 8 {
				x |= uint64(src[(8*g+i)*size+b]) << (8 * i)
			}
			x = transpose8(x)
			for bit := range 8 {
				dst[(8*b+bit)*groups+g] = byte(x >> (8 * bit))
			}
		}
	}
}

func unBitshuffle(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	elemSize, blockLen, compressor, err := bitshuffleParams(params)
	if err != nil {
		return nil, err
	}
	in, size := byteReader{data: src}, len(src)
	decode := [...]blockCodec{bitshuffleLZ4: lz4Block, bitshuffleZstd: zstdBlock}[compressor]
	if decode != nil {
		size = in.bigEndian(8)
		blockLen = cmp.Or(in.bigEndian(4)/elemSize, blockLen)
	}
	switch {
	case blockLen < 0 || blockLen%8 != 0:
		return nil, errParams
	case size < 0 || size > limit:
		return nil, errTooLong
	}
	var block []byte
	for left := size / elemSize &^ 7; left > 0; left -= blockLen {
		n := min(blockLen, left) * elemSize
		if decode == nil {
			block = in.take(n)
		} else if block, err = appendDecoded(block[:0], in.take(in.bigEndian(4)), n, decode); err != nil {
			return nil, err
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
