// Package codec encodes and decodes chunks: compression, reordering and
// checksums, each under the ID that The HDF Group has registered for it.
package codec

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The IDs of the filters that this package knows.
const (
	Deflate     = 1
	Shuffle     = 2
	Fletcher32  = 3
	Szip        = 4
	NBit        = 5
	ScaleOffset = 6
	Bzip2       = 307
	LZF         = 32000
	Blosc       = 32001
	LZ4         = 32004
	Bitshuffle  = 32008
	ZFP         = 32013
	Zstandard   = 32015
	Blosc2      = 32026
)

// Custom is decoders that the caller supplies, by ID. They come before ours.
type Custom map[int]func(src []byte, params []uint32, size int) ([]byte, error)

// codec is one filter. Both functions return their result in dst if it has
// room, and in new memory otherwise. decode produces at most limit bytes.
// encode is nil for a filter that is only read.
type codec struct {
	name   string
	decode func(dst, src []byte, params []uint32, limit int) ([]byte, error)
	encode func(dst, src []byte, params []uint32) ([]byte, error)
}

var codecs = map[int]codec{
	Deflate:     {"deflate", inflate, deflate},
	Shuffle:     {"shuffle", unshuffle, shuffle},
	LZF:         {"lzf", unLZF, compressLZF},
	Blosc:       {"blosc", unBlosc, compressBlosc},
	Fletcher32:  {"fletcher32", checkFletcher32, addFletcher32},
	Szip:        {"szip", unSzip, compressSzip},
	NBit:        {"nbit", unNBit, packNBit},
	ScaleOffset: {"scaleoffset", unScaleOffset, storeScaleOffset},
	Bzip2:       {"bzip2", unBzip2, compressBzip2},
	LZ4:         {"lz4", unLZ4, compressLZ4},
	Bitshuffle:  {"bitshuffle", unBitshuffle, bitshuffle},
	Zstandard:   {"zstd", unZstd, compressZstd},
	Blosc2:      {"blosc2", unBlosc2, nil},
	ZFP:         {"zfp", unZFP, nil},
}

var (
	errTooLong = errors.New("decodes to more than the size of a chunk")
	errParams  = errors.New("bad parameters")
)

// Name returns our name for a filter that we write, or else the one that the file gives.
func Name(f store.Filter) string {
	if c := codecs[f.ID]; c.encode != nil {
		return c.name
	}
	return f.Name
}

// Scratch is memory that successive chunks share. What its methods return is
// valid until the next call or Release.
type Scratch struct{ a, b []byte }

var scratches = sync.Pool{New: func() any { return new(Scratch) }}

// NewScratch returns a Scratch for use by one goroutine.
func NewScratch() *Scratch { return scratches.Get().(*Scratch) }

// Release gives the memory back.
func (s *Scratch) Release() { scratches.Put(s) }

// Input returns n bytes for the caller to fill before Decode.
func (s *Scratch) Input(n int) []byte {
	s.a = resize(s.a, n)
	return s.a
}

func resize(b []byte, n int) []byte { return slices.Grow(b[:0], n)[:n] }

// Decode reverses a pipeline on the input, except the filters set in mask.
// The result must have size bytes.
func (s *Scratch) Decode(custom Custom, pipeline []store.Filter, mask uint32, size int) ([]byte, error) {
	// Between two filters a chunk can be somewhat larger than it ends up.
	limit := size + size/8 + 4096
	for i, f := range slices.Backward(pipeline) {
		if mask&(1<<i) != 0 {
			continue
		}
		c, known := codecs[f.ID]
		if decode := custom[f.ID]; decode != nil {
			c = codec{name: fmt.Sprint("filter ", f.ID), decode: func(dst, src []byte, params []uint32, _ int) ([]byte, error) {
				out, err := decode(src, slices.Clone(params), size)
				return append(dst, out...), err // the result stays the caller's
			}}
		} else if !known {
			return nil, errkind.Unsupportedf("filter %d (%q)", f.ID, f.Name)
		}
		out, err := c.decode(s.b[:0], s.a, f.Params, limit)
		if errors.Is(err, errkind.ErrUnsupported) && custom[f.ID] == nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		} else if err != nil {
			return nil, fmt.Errorf("%w: %s: %w", errkind.ErrCorrupt, c.name, err)
		}
		s.a, s.b = out, s.a
	}
	if len(s.a) != size {
		return nil, errkind.Corruptf("holds %d bytes instead of %d", len(s.a), size)
	}
	return s.a, nil
}

// errSkip is an encoder's way to leave a chunk as it is.
var errSkip = errors.New("skipped")

// Encode applies a pipeline to a chunk, which it leaves as it is. The mask has the
// filters that could do nothing for this chunk, as the format allows.
//
// When libhdf5 rewrites a chunk at the same size, it keeps the old mask, right
// or not. So an encoder should skip exactly where libhdf5's would.
func (s *Scratch) Encode(pipeline []store.Filter, chunk []byte) (data []byte, mask uint32, err error) {
	if err := CheckWritable(pipeline); err != nil {
		return nil, 0, err
	}
	data = chunk
	for i, f := range pipeline {
		c := codecs[f.ID]
		out, err := c.encode(s.b[:0], data, f.Params)
		switch {
		case errors.Is(err, errSkip):
			mask |= 1 << i
		case err != nil:
			return nil, 0, fmt.Errorf("%s: %w", c.name, err)
		default:
			data, s.a, s.b = out, out, s.a
		}
	}
	return data, mask, nil
}

// CheckWritable fails for a pipeline with a filter that we cannot encode. The format
// lets a chunk skip it, but its owner may not: PyTables hands each chunk of a Blosc2
// array straight to that library.
func CheckWritable(pipeline []store.Filter) error {
	for _, f := range pipeline {
		if codecs[f.ID].encode == nil {
			return errkind.Unsupportedf("writing values through filter %d (%q)", f.ID, f.Name)
		}
	}
	return nil
}

// MayWait reports whether a chunk can be stored with all filters skipped until it is
// full. That takes a filter which changes its size; see Encode.
func MayWait(pipeline []store.Filter) bool {
	return slices.ContainsFunc(pipeline, func(f store.Filter) bool {
		if f.ID == Bitshuffle {
			_, _, compressor, err := bitshuffleParams(f.Params)
			return err == nil && compressor != bitshuffleAlone
		}
		return slices.Contains([]int{Deflate, LZF, Zstandard, Fletcher32, LZ4, Blosc, Bzip2, Szip}, f.ID)
	})
}

// KeepsPlaces reports whether each bit of a chunk has a place in its stored form that does not depend on the values.
func KeepsPlaces(pipeline []store.Filter) bool {
	return !MayWait(pipeline) && !slices.ContainsFunc(pipeline, func(f store.Filter) bool {
		return f.ID != Shuffle && f.ID != Bitshuffle && f.ID != NBit
	})
}

// Complete fills in what a filter's parameters must say about the chunks.
func Complete(f store.Filter, elemSize, chunkBytes int) store.Filter {
	switch f.Name = Name(f); f.ID {
	case Shuffle:
		f.Params = []uint32{uint32(elemSize)}
	case LZF:
		f.Params = []uint32{4, 0x105, uint32(chunkBytes)} // the versions of h5py's filter and of LZF
	}
	return f
}
