package codec

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// blosc2Chunk is a buffer of Blosc whose header has 16 more bytes, for a pipeline of
// filters and further flags. It is decoded a block at a time. See
// README_CHUNK_FORMAT.rst of C-Blosc2.
type blosc2Chunk struct {
	size, blockSize, elemSize, version int
	done                               int // bytes decoded so far

	fill   []byte // the one value of a uniform chunk
	plain  []byte // what is left of a chunk that was stored as it is
	data   []byte // the chunk, from whose start the offsets of blocks count
	starts byteReader
	split  bool // a whole block has a stream for each byte of an element
	decode blockCodec

	filters   []blosc2Filter // in the order of undoing
	reference []byte         // the first block, if the delta filter needs it
}

const (
	blosc2Extended  = bloscShuffled | bloscBitShuffled // both at once announce the longer header
	blosc2Newest    = 6
	blosc2HeaderLen = 32

	blosc2HasDictionary = 1 << 0
	blosc2Unreadable    = 1<<1 | 1<<3 | 1<<7 // a yet longer header, no data, and timings for data
	blosc2UniformShift  = 4
)

// The kinds of uniform chunk.
const (
	blosc2Zeros = 1 + iota
	blosc2NaNs
	blosc2Value
	blosc2Unset
)

// largestBlock leaves room for a block that is mostly padding.
func largestBlock(limit int) int { return max(limit, 16<<20) }

func decodeBlosc2Chunk(src []byte, frameElemSize, limit int) (*blosc2Chunk, error) {
	in := byteReader{data: src}
	version, _, flags, elemSize := in.next(), in.next(), in.next(), in.next()
	size, blockSize, storedSize := in.littleEndian32(), in.littleEndian32(), in.littleEndian32()
	ids, pluginCodec, _, metas, moreFlags2, moreFlags := in.take(6), in.next(), in.next(), in.take(6), in.next(), in.next()
	switch {
	case in.short || elemSize == 0 || size < 0 || blockSize <= 0 || storedSize < blosc2HeaderLen || storedSize > len(src):
		return nil, errStream
	case version > blosc2Newest || flags&blosc2Extended != blosc2Extended || moreFlags&blosc2Unreadable != 0 || moreFlags2 != 0:
		return nil, errkind.Unsupportedf("a chunk of format %d with flags %#x, %#x and %#x", version, flags, moreFlags, moreFlags2)
	}
	in.data = src[blosc2HeaderLen:storedSize]
	if kind := moreFlags >> blosc2UniformShift & 7; kind != 0 {
		return uniformChunk(kind, in.data, size, elemSize)
	}
	c := &blosc2Chunk{size: size, blockSize: max(min(blockSize, size), 1), elemSize: elemSize, version: version}
	if c.blockSize > largestBlock(limit) {
		return nil, errTooLong
	}
	if flags&bloscStored != 0 {
		if c.plain = in.data; len(c.plain) != size {
			return nil, errStream
		}
		return c, nil
	}
	c.data, c.split = src[:storedSize], flags&bloscUnsplit == 0
	c.starts.data = in.take(4 * ((size + c.blockSize - 1) / c.blockSize))
	var dictionary []byte
	if moreFlags&blosc2HasDictionary != 0 {
		dictionary = in.take(in.littleEndian32())
	}
	if in.short {
		return nil, errStream
	}
	var err error
	if c.decode, err = blosc2Codec(flags>>bloscCodecShift, pluginCodec, dictionary); err == nil {
		c.filters, err = c.pipeline(ids, metas, frameElemSize)
	}
	return c, err
}

// uniformChunk returns a chunk that repeats one value. Values that were never set read as zeros.
func uniformChunk(kind int, value []byte, size, elemSize int) (*blosc2Chunk, error) {
	switch {
	case kind == blosc2Zeros || kind == blosc2Unset:
		value = []byte{0}
	case kind == blosc2NaNs && elemSize == 4:
		value = binary.LittleEndian.AppendUint32(nil, 0x7fc<<20)
	case kind == blosc2NaNs && elemSize == 8:
		value = binary.LittleEndian.AppendUint64(nil, 0x7ff8<<48)
	case kind != blosc2Value:
		value = nil
	}
	if len(value) == 0 || size%len(value) != 0 {
		return nil, fmt.Errorf("%w: a uniform chunk of kind %d", errStream, kind)
	}
	return &blosc2Chunk{size: size, blockSize: len(value) * (1 + 1<<16/len(value)), fill: value}, nil
}

func blosc2Codec(format, plugin int, dictionary []byte) (blockCodec, error) {
	const lz4Format, zstdFormat, pluginFormat = 1, 4, 6
	switch {
	case format == pluginFormat:
		names := map[int]string{32: " (NDLZ)", 33: " (ZFP)", 34: " (ZFP)", 35: " (ZFP)", 36: " (JPEG 2000)", 37: " (JPEG 2000)"}
		return nil, errkind.Unsupportedf("the plugin compressor %d%s", plugin, names[plugin])
	case format >= len(bloscCodecs):
		return nil, errkind.Unsupportedf("compressor %d", format)
	case len(dictionary) > 0 && format == lz4Format:
		return func(dst, src []byte, size int) ([]byte, error) { return lz4BlockWith(dictionary, dst, src, size) }, nil
	case len(dictionary) > 0 && format == zstdFormat:
		return zstdBlocksWith(dictionary)
	}
	return bloscCodecs[format], nil
}

func (c *blosc2Chunk) left() int { return c.size - c.done }

// appendBlock decodes the next block. It is an error if there is none.
func (c *blosc2Chunk) appendBlock(dst []byte) (_ []byte, err error) {
	n := min(c.blockSize, c.left())
	switch {
	case n <= 0:
		return nil, errStream
	case c.fill != nil:
		dst = appendMatch(append(dst, c.fill...), len(c.fill), n-len(c.fill))
	case c.plain != nil:
		dst, c.plain = append(dst, c.plain[:n]...), c.plain[n:]
	case len(c.filters) == 0:
		dst, err = c.appendStreams(dst, n)
	default:
		dst, err = c.appendFiltered(dst, n)
	}
	c.done += n
	return dst, err
}

func (c *blosc2Chunk) appendFiltered(dst []byte, n int) (_ []byte, err error) {
	s := NewScratch()
	defer s.Release()
	if s.a, err = c.appendStreams(s.a[:0], n); err != nil {
		return nil, err
	}
	last := len(c.filters) - 1
	for _, undo := range c.filters[:last] {
		s.b = resize(s.b, n)
		undo(s.b, s.a)
		s.a, s.b = s.b, s.a
	}
	dst = slices.Grow(dst, n)[:len(dst)+n]
	block := dst[len(dst)-n:]
	if c.filters[last](block, s.a); c.done == 0 && c.reference != nil {
		c.reference = slices.Clone(block)
	}
	return dst, nil
}

// appendStreams decompresses a block. Each stream starts with its stored size. Zero stands
// for zeros, and a negative size, with a flag after it, for a run of the byte that it negates.
func (c *blosc2Chunk) appendStreams(dst []byte, n int) (_ []byte, err error) {
	streams := 1
	if c.split && n == c.blockSize {
		streams = c.elemSize
	}
	in := byteReader{data: c.data}
	if in.take(c.starts.littleEndian32()); n%streams != 0 {
		return nil, errStream
	}
	for range streams {
		switch stored := int(int32(in.littleEndian32())); {
		case stored > 0:
			dst, err = appendBlock(dst, in.take(stored), n/streams, c.decode)
		case stored == 0 || stored >= -255 && in.next()&1 != 0:
			dst = appendMatch(append(dst, byte(-stored)), 1, n/streams-1)
		default:
			err = errStream
		}
		if in.short {
			return nil, errStream
		} else if err != nil {
			return nil, err
		}
	}
	return dst, nil
}
