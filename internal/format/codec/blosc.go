package codec

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/klauspost/compress/s2"
)

// A Blosc buffer is a header, the offset of each block, and the blocks. A
// block is one compressed stream, or one for each byte of an element.
const (
	bloscShuffled    = 1 << 0
	bloscStored      = 1 << 1
	bloscBitShuffled = 1 << 2
	bloscUnsplit     = 1 << 4
	bloscCodecShift  = 5
)

// blockCodec appends to dst the size bytes that src decodes to.
type blockCodec func(dst, src []byte, size int) ([]byte, error)

var bloscCodecs = [...]blockCodec{
	func(dst, src []byte, size int) ([]byte, error) { return unLZ(dst, src, len(dst)+size, true) },
	lz4Block,
	snappyBlock,
	func(dst, src []byte, size int) ([]byte, error) { return inflate(dst, src, nil, len(dst)+size) },
	zstdBlock,
}

func unBlosc(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	in := byteReader{data: src}
	version, _, flags, elemSize := in.next(), in.next(), in.next(), in.next()
	size, blockSize, _ := in.littleEndian32(), in.littleEndian32(), in.littleEndian32()
	switch {
	case in.short || elemSize == 0 || blockSize <= 0:
		return nil, errStream
	case version > 2 || flags>>bloscCodecShift >= len(bloscCodecs):
		return nil, fmt.Errorf("unknown format %d or compressor %d", version, flags>>bloscCodecShift)
	case size < 0 || size > limit:
		return nil, errTooLong
	case flags&bloscStored != 0:
		return append(dst, in.take(size)...), nil
	}
	var block []byte
	for len(dst) < size {
		n, streams := min(blockSize, size-len(dst)), 1
		if flags&bloscUnsplit == 0 && n == blockSize && elemSize <= 16 && n/elemSize >= 128 {
			streams = elemSize
		}
		stored := byteReader{data: src}
		if stored.take(in.littleEndian32()); in.short {
			return nil, errStream
		}
		block = block[:0]
		for range streams {
			var err error
			if block, err = appendBlock(block, stored.take(stored.littleEndian32()), n/streams, bloscCodecs[flags>>bloscCodecShift]); err != nil {
				return nil, err
			}
		}
		if len(block) != n {
			return nil, errStream
		}
		dst = append(dst, block...)
		if out := dst[len(dst)-n:]; flags&bloscShuffled != 0 {
			unshuffleInto(out, block, elemSize)
		} else if flags&bloscBitShuffled != 0 && n/elemSize%8 == 0 {
			unshuffleBits(out, block, elemSize)
		}
	}
	return dst, nil
}

// appendBlock decodes a block of known size. One that is stored at that very
// size was not compressed.
func appendBlock(dst, src []byte, size int, decode blockCodec) ([]byte, error) {
	if len(src) == size {
		return append(dst, src...), nil
	}
	return appendDecoded(dst, src, size, decode)
}

func appendDecoded(dst, src []byte, size int, decode blockCodec) ([]byte, error) {
	out, err := decode(dst, src, size)
	if err == nil && len(out) != len(dst)+size {
		err = errStream
	}
	return out, err
}

func snappyBlock(dst, src []byte, size int) ([]byte, error) {
	const mostExpansion = 32
	if n, err := s2.DecodedLen(src); err != nil || n != size || size/mostExpansion > len(src) {
		return nil, errStream
	}
	dst = slices.Grow(dst, size)
	_, err := s2.Decode(dst[len(dst):len(dst)+size], src)
	return dst[:len(dst)+size], err
}

// compressBlosc shuffles bytes and uses LZ4, whatever the parameters prefer:
// each buffer says for itself how it was made.
func compressBlosc(dst, src []byte, params []uint32) (_ []byte, err error) {
	const lz4Codec, blockElems = 1, 32 << 10
	elemSize := uint32(1)
	if len(params) > 2 && params[2] > 0 && params[2] < 256 {
		elemSize = params[2]
	}
	le, blockSize := binary.LittleEndian, min(len(src), blockElems*int(elemSize))
	dst = append(dst, 2, 1, bloscShuffled|bloscUnsplit|lz4Codec<<bloscCodecShift, byte(elemSize))
	dst = le.AppendUint32(le.AppendUint32(dst, uint32(len(src))), uint32(blockSize))
	sizeAt, blocks := len(dst), (len(src)-1)/blockSize+1
	dst = append(dst, make([]byte, 4+4*blocks)...)
	var block []byte
	for i := 0; i < blocks && err == nil; i++ {
		le.PutUint32(dst[sizeAt+4+4*i:], uint32(len(dst)))
		if block, err = shuffle(block, src[i*blockSize:min((i+1)*blockSize, len(src))], []uint32{elemSize}); err == nil {
			dst, err = appendSized(dst, block, le, true, appendLZ4)
		}
	}
	if err != nil || len(dst) >= len(src) {
		return nil, cmp.Or(err, errSkip)
	}
	le.PutUint32(dst[sizeAt:], uint32(len(dst)))
	return dst, nil
}
