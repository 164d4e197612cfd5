package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// The Blosc2 filter stores each HDF5 chunk as a "contiguous frame": a header in
// MessagePack, chunks of Blosc2's own, and one more chunk with their offsets.
// The fields of the header have fixed widths, so each has a fixed place. See
// README_CFRAME_FORMAT.rst of C-Blosc2.
type frame struct {
	size, elemSize, chunkSize int
	header, chunks, index     []byte
}

const (
	frameMagic      = "\xa8b2frame\x00"
	frameMetalayers = 0x57 // where the fields of fixed width end
)

var errFrame = errors.New("the frame is damaged")

func unBlosc2(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	f, err := decodeFrame(src)
	if err != nil {
		return nil, err
	}
	if layer, isArray, err := f.metalayer("b2nd", "caterva"); err != nil {
		return nil, err
	} else if isArray {
		elemSize := f.elemSize
		if elemSize == 1 && len(params) > 2 && params[2] > 255 { // Blosc takes such elements for single bytes
			elemSize = int(params[2])
		}
		return f.array(dst, layer, elemSize, limit)
	}
	if f.size > limit {
		return nil, errTooLong
	}
	for chunk, err := range f.eachChunk(limit) {
		for err == nil && chunk.left() > 0 {
			dst, err = chunk.appendBlock(dst)
		}
		if err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func decodeFrame(src []byte) (*frame, error) {
	if len(src) < frameMetalayers || string(src[1:][:len(frameMagic)]) != frameMagic {
		return nil, errors.New("it is not a frame")
	}
	field := func(at, width int) int { return (&byteReader{data: src[at:]}).bigEndian(width) }
	f := &frame{size: field(0x1e, 8), elemSize: field(0x30, 4), chunkSize: int(int32(field(0x3a, 4)))}
	headerLen, frameLen, chunksLen := field(0x0b, 4), field(0x10, 8), field(0x27, 8)
	const newestVersion, offsetsOf64Bits = 3, 1
	if flags, kind := src[0x19], src[0x1a]&15; flags&15 > newestVersion || flags>>4&3 != offsetsOf64Bits || kind != 0 {
		return nil, errkind.Unsupportedf("a frame with flags %#x and type %d", flags, kind)
	}
	in := byteReader{data: src}
	f.header, f.chunks, f.index = in.take(headerLen), in.take(chunksLen), in.data
	if in.short || headerLen < frameMetalayers || frameLen > len(src) || f.size < 0 || f.elemSize <= 0 {
		return nil, errFrame
	}
	return f, nil
}

// metalayer returns the content of the first metalayer that has one of two names.
func (f *frame) metalayer(name, formerName string) (content []byte, found bool, err error) {
	in := byteReader{data: f.header[frameMetalayers:]}
	in.take(5) // the marks of an array and a map, and a size between them
	for n := in.bigEndian(2); n > 0 && !in.short && !found; n-- {
		key := string(in.take(in.next() & 31))
		value := byteReader{data: f.header}
		value.take(packedInt(&in, 4))
		content, found = value.take(packedInt(&value, 4)), key == name || key == formerName
		in.short = in.short || value.short
	}
	if in.short {
		return nil, false, errFrame
	}
	return content, found, nil
}

// packedInt reads a number of MessagePack whose width is known.
func packedInt(in *byteReader, width int) int {
	in.next()
	return in.bigEndian(width)
}

// eachChunk yields chunks that hold f.size bytes in all, or ends with an error.
func (f *frame) eachChunk(limit int) iter.Seq2[*blosc2Chunk, error] {
	return func(yield func(*blosc2Chunk, error) bool) {
		index, err := decodeBlosc2Chunk(f.index, 8, limit)
		var offsets []byte
		for left := f.size; left > 0 && err == nil; offsets = offsets[min(8, len(offsets)):] {
			for len(offsets) < 8 && err == nil {
				offsets, err = index.appendBlock(offsets)
			}
			if err != nil {
				break
			}
			var chunk *blosc2Chunk
			if chunk, err = f.chunkAt(binary.LittleEndian.Uint64(offsets), left, limit); err == nil {
				if left -= chunk.size; !yield(chunk, nil) {
					return
				}
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// chunkAt follows an entry of the index. One with its top bit set stands for a chunk of one value.
func (f *frame) chunkAt(offset uint64, left, limit int) (c *blosc2Chunk, err error) {
	switch {
	case offset>>63 != 0:
		c, err = uniformChunk(int(offset>>56&7), nil, min(f.chunkSize, left), f.elemSize)
	case offset >= uint64(len(f.chunks)):
		return nil, fmt.Errorf("%w: a chunk lies outside it", errFrame)
	default:
		c, err = decodeBlosc2Chunk(f.chunks[offset:], f.elemSize, limit)
	}
	if err == nil && (c.size <= 0 || c.size > left) {
		return nil, fmt.Errorf("%w: its chunks do not add up to its size", errFrame)
	}
	return c, err
}
