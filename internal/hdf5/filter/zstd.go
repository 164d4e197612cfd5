package filter

import (
	"bytes"
	"sync"

	"github.com/klauspost/compress/zstd"
)

var zstdDecoders sync.Pool

func zstdBlock(dst, src []byte, size int) ([]byte, error) {
	return unZstd(dst, src, nil, len(dst)+size)
}

func unZstd(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	d, reused := zstdDecoders.Get().(*zstd.Decoder)
	if !reused {
		// Without concurrency a decoder starts no goroutine and needs no Close.
		const largestWindow = 128 << 20 // what the reference decoder accepts
		var err error
		if d, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow)); err != nil {
			return nil, err
		}
	}
	defer zstdDecoders.Put(d)
	if err := d.Reset(bytes.NewReader(src)); err != nil {
		return nil, err
	}
	return readAll(dst, d, len(src), limit)
}
