package codec

import (
	"errors"
	"slices"
)

var errStream = errors.New("the compressed stream is damaged")

// LZF and BloscLZ share a form. A control byte below 32 starts a run of that
// many literal bytes, plus one. Any other starts a match: its top three bits
// begin the length and the rest begin the distance.

func unLZF(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	return unLZ(dst, src, limit, false)
}

// unLZ appends to dst. BloscLZ keeps a level in the first byte, and has longer
// lengths and distances.
func unLZ(dst, src []byte, limit int, blosc bool) ([]byte, error) {
	in := byteReader{data: src}
	for first := true; len(in.data) > 0; first = false {
		control := in.next()
		if first && blosc {
			control &= 31
		}
		if control < 32 {
			dst = append(dst, in.take(control+1)...)
		} else {
			length := control>>5 + 2
			for more := control>>5 == 7; more; {
				extra := in.next()
				length, more = length+extra, blosc && extra == 255
			}
			distance := (control&31)<<8 | in.next()
			if blosc && distance == 1<<13-1 {
				distance += in.next()<<8 | in.next()
			}
			if distance >= len(dst) || len(dst)+length > limit {
				return nil, errStream
			}
			dst = appendMatch(dst, distance+1, length)
		}
		if in.short || len(dst) > limit {
			return nil, errStream
		}
	}
	return dst, nil
}

// appendMatch repeats bytes from distance back, which the copy may overlap.
func appendMatch(dst []byte, distance, length int) []byte {
	for from := len(dst) - distance; length > 0; {
		n := min(length, len(dst)-from)
		dst, length = append(dst, dst[from:from+n]...), length-n
	}
	return dst
}

// compressLZF takes the latest earlier place with the same three bytes as its match.
func compressLZF(dst, src []byte, _ []uint32) ([]byte, error) {
	const tableBits, maxDistance, maxLength = 13, 1 << 13, 264
	var table [1 << tableBits]int32 // positions plus one
	literals := func(run []byte) {
		for part := range slices.Chunk(run, 32) {
			dst = append(append(dst, byte(len(part)-1)), part...)
		}
	}
	start := 0
	for i := 0; i+3 <= len(src); {
		slot := &table[(uint32(src[i])|uint32(src[i+1])<<8|uint32(src[i+2])<<16)*2654435761>>(32-tableBits)]
		from, length := int(*slot)-1, 0
		for *slot = int32(i + 1); from >= 0 && i-from <= maxDistance && length < maxLength && i+length < len(src) && src[from+length] == src[i+length]; {
			length++
		}
		if length < 3 {
			i++
			continue
		}
		literals(src[start:i])
		distance := i - from - 1
		if dst = append(dst, byte(min(length-2, 7)<<5|distance>>8)); length-2 >= 7 {
			dst = append(dst, byte(length-9))
		}
		dst, i = append(dst, byte(distance)), i+length
		start = i
	}
	if literals(src[start:]); len(dst) >= len(src) {
		return nil, errSkip
	}
	return dst, nil
}
