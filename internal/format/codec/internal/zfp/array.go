package zfp

import (
	"encoding/binary"
	"errors"
	"slices"
)

var errShort = errors.New("the stream ends before its last block")

// Decode returns the array in row-major order, in dst if that has room. The caller has weighed Size.
func (h *Header) Decode(dst, src []byte, bigEndian bool) ([]byte, error) {
	blocks := 1
	for _, n := range h.shape {
		blocks *= (n + 3) / 4
	}
	if blocks > 8*len(src)/h.minBits {
		return nil, errShort
	}
	dst = slices.Grow(dst[:0], int(h.Size()))[:h.Size()]
	in := &bitReader{data: src}
	if h.isWide {
		decodeArray(newBlock[int64](h, in), dst)
	} else {
		decodeArray(newBlock[int32](h, in), dst)
	}
	if in.overrun() {
		return nil, errShort
	}
	if bigEndian {
		for value := range slices.Chunk(dst, h.elemSize()) {
			slices.Reverse(value)
		}
	}
	return dst, nil
}

func decodeArray[T word](b *block[T], dst []byte) {
	nx, ny, nz, nw := b.shape[0], b.shape[1], b.shape[2], b.shape[3]
	for w := 0; w < nw; w += 4 {
		for z := 0; z < nz; z += 4 {
			for y := 0; y < ny; y += 4 {
				for x := 0; x < nx && !b.in.overrun(); x += 4 {
					b.decode()
					// A block at an edge was padded.
					for l := range min(4, nw-w) {
						for k := range min(4, nz-z) {
							for j := range min(4, ny-y) {
								b.put(dst, (((w+l)*nz+z+k)*ny+y+j)*nx+x, b.values[64*l+16*k+4*j:][:min(4, nx-x)])
							}
						}
					}
				}
			}
		}
	}
}

// put stores a row of a block, from an element on.
func (b *block[T]) put(dst []byte, at int, row []T) {
	for i, v := range row {
		if b.isWide {
			binary.LittleEndian.PutUint64(dst[8*(at+i):], uint64(v))
		} else {
			binary.LittleEndian.PutUint32(dst[4*(at+i):], uint32(v))
		}
	}
}
