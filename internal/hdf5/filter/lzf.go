package filter

import "errors"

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
