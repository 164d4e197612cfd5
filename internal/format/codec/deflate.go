package codec

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
)

// Compressors hold large tables, so they are reused.
var deflaters [zlib.BestCompression + 1]sync.Pool

// readAll drains a decompressor. Memory grows with what the stream really
// holds, so a small chunk that claims to be huge costs nothing.
func readAll(dst []byte, r io.Reader, stored, limit int) ([]byte, error) {
	for {
		if len(dst) == cap(dst) {
			dst = slices.Grow(dst, min(max(8*stored, 3*len(dst), 512), limit+1-len(dst)))
		}
		n, err := r.Read(dst[len(dst):cap(dst)])
		switch dst = dst[:len(dst)+n]; {
		case len(dst) > limit:
			return nil, errTooLong
		case errors.Is(err, io.EOF):
			return dst, nil
		case err != nil:
			return nil, err
		}
	}
}

func deflate(dst, src []byte, params []uint32) ([]byte, error) {
	if len(params) == 0 || params[0] > zlib.BestCompression {
		return nil, errParams
	}
	level, out := int(params[0]), bytes.NewBuffer(dst)
	w, reused := deflaters[level].Get().(*zlib.Writer)
	if reused {
		w.Reset(out)
	} else {
		var err error
		if w, err = zlib.NewWriterLevel(out, level); err != nil {
			return nil, err
		}
	}
	defer deflaters[level].Put(w)
	_, err := w.Write(src)
	err = errors.Join(err, w.Close())
	return out.Bytes(), err
}
