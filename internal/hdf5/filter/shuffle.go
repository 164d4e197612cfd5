package filter

import "encoding/binary"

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
	n, b := len(src)/size, 0
	for ; b+4 <= size && n > 0; b += 4 { // four planes at a time
		p0, p1, p2, p3 := src[b*n:][:n], src[(b+1)*n:][:n], src[(b+2)*n:][:n], src[(b+3)*n:][:n]
		for i := range p0 {
			binary.LittleEndian.PutUint32(dst[i*size+b:], uint32(p0[i])|uint32(p1[i])<<8|uint32(p2[i])<<16|uint32(p3[i])<<24)
		}
	}
	for ; b < size && n > 0; b++ {
		for i, v := range src[b*n : (b+1)*n] {
			dst[i*size+b] = v
		}
	}
	copy(dst[n*size:], src[n*size:])
}
