package codec

import (
	"bytes"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

var zstdDecoders sync.Pool

func zstdBlock(dst, src []byte, size int) ([]byte, error) {
	return unZstd(dst, src, nil, len(dst)+size)
}

// zstdBlocksWith returns a codec for blocks that share a dictionary, trained or raw.
func zstdBlocksWith(dictionary []byte) (blockCodec, error) {
	option := zstd.WithDecoderDictRaw(0, dictionary)
	if bytes.HasPrefix(dictionary, []byte("\x37\xa4\x30\xec")) {
		option = zstd.WithDecoderDicts(dictionary)
	}
	d, err := zstd.NewReader(nil, option, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
	return func(dst, src []byte, size int) ([]byte, error) {
		dst = slices.Grow(dst, size)
		block, err := d.DecodeAll(src, dst[len(dst):len(dst):len(dst)+size])
		return append(dst, block...), err
	}, err
}

func unZstd(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	d, reused := zstdDecoders.Get().(*zstd.Decoder)
	if !reused {
		// Without concurrency a decoder starts no goroutine and needs no Close.
		const largestWindow = math.MaxInt32 // a chunk can be a single segment
		var err error
		if d, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow)); err != nil {
			return nil, err
		}
	}
	defer zstdDecoders.Put(d)
	// The decoder allocates its window at once, so it must not exceed all reason.
	const usualWindow = 128 << 20
	if header := new(zstd.Header); header.Decode(src) == nil && (header.FrameContentSize > uint64(limit) || header.WindowSize > uint64(max(limit, usualWindow))) {
		return nil, errTooLong
	}
	if err := d.Reset(bytes.NewReader(src)); err != nil {
		return nil, err
	}
	return readAll(dst, d, len(src), limit)
}

// zstdEncoders has one for each of the library's levels. Each serves all cores.
var zstdEncoders sync.Map

func compressZstd(dst, src []byte, params []uint32) ([]byte, error) {
	level := zstd.SpeedDefault
	if len(params) > 0 {
		level = zstd.EncoderLevelFromZstd(int(int32(params[0])))
	}
	e, made := zstdEncoders.Load(level)
	if !made {
		// A single segment always has its size in its header, which the HDF5 plugin needs.
		encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(level), zstd.WithSingleSegment(true))
		if err != nil {
			return nil, err
		}
		e, _ = zstdEncoders.LoadOrStore(level, encoder)
	}
	return e.(*zstd.Encoder).EncodeAll(src, dst), nil
}
