package codec

import (
	"encoding/binary"
	"math/bits"

	"github.com/go-rdm/toolbox/internal/format/codec/internal/zfp"
)

// unZFP decodes a chunk of H5Z-ZFP. The first parameter has versions, and the others are
// the stream's header as words of the machine that wrote it, whose byte order the values have too.
func unZFP(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	if len(params) < 2 {
		return nil, errParams
	}
	const swappedMagic = 'z'<<16 | 'f'<<8 | 'p'
	bigEndian := params[1]>>8 == swappedMagic
	var encoded []byte
	for _, word := range params[1:] {
		if bigEndian {
			word = bits.ReverseBytes32(word)
		}
		encoded = binary.LittleEndian.AppendUint32(encoded, word)
	}
	header, err := zfp.DecodeHeader(encoded)
	if err != nil {
		return nil, err
	}
	if header.Size() > int64(limit) {
		return nil, errTooLong
	}
	return header.Decode(dst, src, bigEndian)
}
