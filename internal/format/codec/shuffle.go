package codec

import (
	"encoding/binary"
	"math"
)

// Shuffling stores the first byte of every element, then every second byte,
// and so on. Bytes after the last whole element stay where they are.

func shuffle(dst, src []byte, params []uint32) ([]byte, error) {
	if len(params) == 0 || params[0] == 0 {
		return nil, errParams
	}
	size := int(params[0])
	n := len(src) / size
	dst = resize(dst, len(src))
	for b := 0; b < size && n > 0; b++ {
		plane := dst[b*n : (b+1)*n]
		for i := range plane {
			plane[i] = src[i*size+b]
		}
	}
	copy(dst[n*size:], src[n*size:])
	return dst, nil
}

func unshuffle(dst, src []byte, params []uint32, _ int) ([]byte, error) {
	if len(params) == 0 || params[0] == 0 {
		return nil, errParams
	}
	dst = resize(dst, len(src))
	unshuffleInto(dst, src, int(params[0]))
	return dst, nil
}

func unshuffleInto(dst, src []byte, size int) {
	n, b, le := len(src)/size, 0, binary.LittleEndian
	for ; b+4 <= size && n > 0; b += 4 { // four planes at a time
		p0, p1, p2, p3 := src[b*n:][:n], src[(b+1)*n:][:n], src[(b+2)*n:][:n], src[(b+3)*n:][:n]
		i := 0
		for ; i+8 <= n; i += 8 { // and eight elements, first in pairs of bytes and then in pairs of those
			const bytes, pairs = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff
			w, x, y, z := le.Uint64(p0[i:]), le.Uint64(p1[i:]), le.Uint64(p2[i:]), le.Uint64(p3[i:])
			w, x, y, z = w&bytes|x&bytes<<8, w>>8&bytes|x&^bytes, y&bytes|z&bytes<<8, y>>8&bytes|z&^bytes
			w, x, y, z = w&pairs|y&pairs<<16, x&pairs|z&pairs<<16, w>>16&pairs|y&^pairs, x>>16&pairs|z&^pairs
			if out := dst[i*size+b:]; size == 4 {
				_ = out[31]
				le.PutUint64(out, w&math.MaxUint32|x<<32)
				le.PutUint64(out[8:], y&math.MaxUint32|z<<32)
				le.PutUint64(out[16:], w>>32|x&^math.MaxUint32)
				le.PutUint64(out[24:], y>>32|z&^math.MaxUint32)
			} else {
				for k, two := range [...]uint64{w, x, y, z} {
					le.PutUint32(out[k*size:], uint32(two))
					le.PutUint32(out[(k+4)*size:], uint32(two>>32))
				}
			}
		}
		for ; i < n; i++ {
			le.PutUint32(dst[i*size+b:], uint32(p0[i])|uint32(p1[i])<<8|uint32(p2[i])<<16|uint32(p3[i])<<24)
		}
	}
	for ; b < size && n > 0; b++ {
		for i, v := range src[b*n : (b+1)*n] {
			dst[i*size+b] = v
		}
	}
	copy(dst[n*size:], src[n*size:])
}
