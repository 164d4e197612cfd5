package hdf4

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// coder is a way to compress an element. With neither function the bytes are
// stored as they are.
type coder struct {
	filters []store.Filter
	refusal error
	// decode reverses a stream that can only be read from its start.
	decode func(src []byte, size int) ([]byte, error)
	// fetch reads a part of one that allows it.
	fetch func(src *element, dst []byte, at int) error
}

func refusedCoder(name string) coder {
	return coder{filters: []store.Filter{{Name: name}}, refusal: errkind.Unsupportedf("%s compression", name)}
}

// decodeCoder reads "model:2 coder:2" and the coder's parameters.
func decodeCoder(c *cursor) coder {
	const none, runLength, nBit, huffman, deflate, szip, jpeg, imcomp = 0, 1, 2, 3, 4, 5, 7, 12
	model, kind := c.u16(), c.u16()
	if model != 0 {
		return refusedCoder(fmt.Sprint("model ", model))
	}
	switch kind {
	case none:
		return coder{}
	case runLength:
		return runLengthCoder(3, 1)
	case nBit:
		return decodeNBit(c)
	case deflate:
		filters := []store.Filter{{ID: codec.Deflate, Name: "deflate", Params: []uint32{c.number(2)}}}
		return coder{filters: filters, decode: func(src []byte, size int) ([]byte, error) { return unfilter(filters, size, nil, src) }}
	case szip:
		return decodeSzip(c)
	case huffman:
		return refusedCoder("skipping Huffman")
	case jpeg:
		return refusedCoder("JPEG")
	case imcomp:
		return refusedCoder("IMCOMP")
	}
	return refusedCoder(fmt.Sprint("type ", kind))
}

// openCompressed reads the header "version:2 length:4 ref:2" and a coder.
func (f *File) openCompressed(e *element, c *cursor) {
	c.take(2)
	e.size = c.count()
	packed := c.ref(tagCompressed)
	f.decompress(e, packed, decodeCoder(c))
}

// decompress makes e the decoded form of another element.
func (f *File) decompress(e *element, packed key, by coder) {
	open := func() (*element, error) { return f.elementUpTo(packed, specialExternal) }
	whole := sync.OnceValues(func() ([]byte, error) {
		return f.keep(e, func() ([]byte, error) {
			src, err := open()
			if err != nil {
				return nil, err
			}
			stream, err := f.readAll(src)
			if err != nil {
				return nil, err
			}
			return by.decode(stream, e.size)
		})
	})
	e.filters, e.fetch = by.filters, func(dst []byte, at int) error {
		if by.refusal != nil {
			return by.refusal
		}
		if by.decode != nil {
			data, err := whole()
			if err != nil {
				return fmt.Errorf("%v: %w", e.key, err)
			}
			copy(dst, data[at:])
			return nil
		}
		src, err := open()
		switch {
		case err != nil:
			return err
		case by.fetch != nil:
			return by.fetch(src, dst, at)
		}
		return src.readAt(dst, at)
	}
}

// keep returns the content of an element, and decodes it unless it is still there.
func (f *File) keep(e *element, decode func() ([]byte, error)) ([]byte, error) {
	if err := f.afford("decompressing it", e.size, 1); err != nil {
		return nil, err
	}
	if f.decoded.Fits(e.size) || e.key.tag == tagChunk {
		if data, found := f.decoded.Get(e.key); found && len(data) == e.size {
			return data, nil
		}
		data, err := decode()
		if err == nil {
			f.decoded.Put(e.key, data, len(data))
		}
		return data, err
	}
	f.large.Lock()
	defer f.large.Unlock()
	if f.large.key != e.key || len(f.large.data) != e.size {
		f.large.data = nil
		data, err := decode()
		if err != nil {
			return nil, err
		}
		f.large.key, f.large.data = e.key, data
	}
	return f.large.data, nil
}

// unfilter has one of HDF5's filters decode a stream that follows a header.
func unfilter(filters []store.Filter, size int, header, stream []byte) ([]byte, error) {
	var s codec.Scratch // not from the pool, so that the result can be kept
	input := s.Input(len(header) + len(stream))
	copy(input[copy(input, header):], stream)
	return s.Decode(nil, filters, 0, size)
}

// decodeSzip reads "pixels:4 pixels in a line:4 options:4 bits:1 pixels in a block:1".
// Since HDF 4.2r1 the stream starts with "not compressed:1 length:4".
func decodeSzip(c *cursor) coder {
	const hasPreamble = 0x10000
	_, line, options, bits, block := c.i32(), c.number(4), c.number(4), c.number(1), c.number(1)
	filters := []store.Filter{{ID: codec.Szip, Name: "szip", Params: []uint32{options &^ hasPreamble, block, bits, line}}}
	of := c.of
	return coder{filters: filters, decode: func(src []byte, size int) ([]byte, error) {
		if options&hasPreamble != 0 {
			c := &cursor{of: of, rest: src}
			plain := c.u8() == 1
			if src = c.take(c.count()); plain && len(src) < size {
				c.corruptf("has %d bytes instead of %d", len(src), size)
			}
			if c.err != nil {
				return nil, c.err
			} else if plain {
				return src[:size], nil
			}
		}
		return unfilter(filters, size, binary.LittleEndian.AppendUint32(nil, uint32(size)), src)
	}}
}

// runLengthCoder reads packets that start with a count in seven bits. With the
// eighth bit set one byte is repeated, and otherwise bytes follow as they are.
// The format's two dialects differ in what they add to each kind of count.
func runLengthCoder(moreRepeated, moreCopied int) coder {
	return coder{filters: []store.Filter{{Name: "run-length"}}, decode: func(src []byte, size int) (out []byte, _ error) {
		for len(out) < size {
			if len(src) < 2 {
				return nil, errkind.Corruptf("run-length: holds %d bytes instead of %d", len(out), size)
			}
			if count := int(src[0] & 0x7f); src[0]&0x80 != 0 {
				out, src = append(out, bytes.Repeat(src[1:2], count+moreRepeated)...), src[2:]
			} else {
				end := min(1+count+moreCopied, len(src))
				out, src = append(out, src[1:end]...), src[end:]
			}
		}
		return out[:size], nil
	}}
}
