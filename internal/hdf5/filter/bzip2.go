package filter

import (
	"bytes"
	"compress/bzip2"
)

func unBzip2(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	return readAll(dst, bzip2.NewReader(bytes.NewReader(src)), len(src), limit)
}
