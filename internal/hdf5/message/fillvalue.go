package message

import "github.com/go-rdm/toolbox/internal/hdf5/disk"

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

// DefaultFillValue returns the version 3 message for a dataset that is filled
// with zeros and whose space is allocated when it is written.
func DefaultFillValue(chunked bool) []byte {
	const late, incremental, fillIfSet = 2, 3, 2 << 2
	if chunked {
		return []byte{3, incremental | fillIfSet}
	}
	return []byte{3, late | fillIfSet}
}
