package codec

import (
	"encoding/binary"
	"errors"
)

// fletcher32 sums big-endian 16-bit words, as HDF5 does.
func fletcher32(data []byte) uint32 {
	var a, b uint32
	fold := func() { a, b = a&0xffff+a>>16, b&0xffff+b>>16 }
	for len(data) >= 2 {
		n := min(len(data)&^1, 720) // the sums cannot overflow within 360 words
		for i := 0; i < n; i += 2 {
			a += uint32(binary.BigEndian.Uint16(data[i:]))
			b += a
		}
		data = data[n:]
		fold()
	}
	if len(data) == 1 {
		a += uint32(data[0]) << 8
		b += a
		fold()
	}
	fold()
	return b<<16 | a
}

func checkFletcher32(dst, src []byte, _ []uint32, _ int) ([]byte, error) {
	if len(src) < 4 {
		return nil, errStream
	}
	data, stored := src[:len(src)-4], binary.LittleEndian.Uint32(src[len(src)-4:])
	// Before 1.6.3, libhdf5 stored each half with its bytes swapped on some machines.
	if sum := fletcher32(data); stored != sum && stored != sum&0x00ff00ff<<8|sum>>8&0x00ff00ff {
		return nil, errors.New("checksum mismatch")
	}
	return append(dst, data...), nil
}

func addFletcher32(dst, src []byte, _ []uint32) ([]byte, error) {
	return binary.LittleEndian.AppendUint32(append(dst, src...), fletcher32(src)), nil
}
