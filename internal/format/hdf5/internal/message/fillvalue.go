package message

import "github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"

// DecodeFillValue returns the stored value of elements that were never
// written, or nothing if they are zero. It decodes versions 1 to 3.
func DecodeFillValue(data []byte) ([]byte, error) {
	c := disk.Sizes{}.Cursor(data, "fill value", disk.Undefined)
	var defined bool
	if c.Version(1, 3) < 3 {
		c.Skip(2) // when space is allocated and filled
		defined = c.U8() != 0
	} else {
		defined = c.U8()&0x20 != 0
	}
	if !defined {
		return nil, c.Err()
	}
	return c.Take(max(0, int(int32(c.U32())))), c.Err()
}

// DecodeOldFillValue is DecodeFillValue for the message of HDF5 1.4.
func DecodeOldFillValue(data []byte) ([]byte, error) {
	c := disk.Sizes{}.Cursor(data, "fill value", disk.Undefined)
	return c.Take(c.Int(4)), c.Err()
}

// EncodeFillValue returns the version 3 message for a dataset whose space is
// allocated when it is written. An empty value stands for zeros. The message
// asks for space to be filled on allocation: otherwise libhdf5, on writing part
// of the dataset, would show whatever the space held before.
func EncodeFillValue(value []byte, class LayoutClass) []byte {
	const early, late, incremental, hasValue = 1, 2, 3, 1 << 5
	when := [...]int{Compact: early, Contiguous: late, Chunked: incremental, Virtual: incremental}[class]
	if len(value) == 0 {
		return []byte{3, byte(when)}
	}
	b := disk.Sizes{}.Buffer(8 + len(value))
	b.U8(3, when|hasValue)
	b.U32(uint32(len(value)))
	b.Bytes(value)
	return b.B
}
