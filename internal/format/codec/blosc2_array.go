package codec

import (
	"errors"
	"slices"
)

// A frame with the metalayer "b2nd" holds an array that is cut into chunks, and
// each chunk into blocks. Both are in row-major order, and those at an edge are
// padded. See README_B2ND_METALAYER.rst of C-Blosc2.
type b2nd struct {
	// The last axis counts bytes.
	shape, chunk, block []int
	size, blockSize     int
}

const (
	b2ndMaxRank = 16
	// b2ndMaxPadding is how many times larger padding may make an array. It
	// bounds the work, and lets every one of eight axes double.
	b2ndMaxPadding = 256
)

var errB2nd = errors.New("the shapes of its array, chunks and blocks do not fit")

func decodeB2nd(layer []byte, elemSize, limit int) (*b2nd, error) {
	in := byteReader{data: layer}
	_, _, rank := in.next(), in.next(), in.next()
	if rank < 1 || rank > b2ndMaxRank {
		return nil, errB2nd
	}
	// extents returns a shape and its size in bytes, or 0 if that is not between 1 and most.
	extents := func(width, most int) ([]int, int) {
		in.next()
		shape, size := make([]int, rank), elemSize
		for axis := range shape {
			if shape[axis] = packedInt(&in, width); shape[axis] <= 0 || size > most/shape[axis] {
				return nil, 0
			}
			size *= shape[axis]
		}
		shape[rank-1] *= elemSize
		return shape, size
	}
	var a b2nd
	a.shape, a.size = extents(8, limit)
	a.chunk, _ = extents(4, 1<<31-1)
	a.block, a.blockSize = extents(4, largestBlock(limit))
	if in.short || a.shape == nil || a.chunk == nil || a.block == nil {
		return nil, errB2nd
	}
	return &a, nil
}

// array puts the blocks of a frame in their places, holding one at a time.
func (f *frame) array(dst, layer []byte, elemSize, limit int) ([]byte, error) {
	a, err := decodeB2nd(layer, elemSize, limit)
	if err != nil {
		return nil, err
	}
	if f.size/b2ndMaxPadding > max(limit, 1<<18) {
		return nil, errTooLong
	}
	dst = resize(dst, a.size)
	rank, scratch := len(a.shape), NewScratch()
	defer scratch.Release()
	chunkAt, blockAt, more := make([]int, rank), make([]int, rank), true
	for chunk, err := range f.eachChunk(limit) {
		if err != nil {
			return nil, err
		} else if !more {
			return nil, errB2nd
		}
		// Blosc's blocks are the array's as a rule, but nothing demands it.
		var held []byte
		for inChunk := true; inChunk; inChunk = advance(blockAt, a.block, a.chunk) {
			if len(held) < a.blockSize {
				for scratch.a = append(scratch.a[:0], held...); len(scratch.a) < a.blockSize; {
					if scratch.a, err = chunk.appendBlock(scratch.a); err != nil {
						return nil, err
					}
				}
				held = scratch.a
			}
			a.place(dst, held[:a.blockSize], chunkAt, blockAt)
			held = held[a.blockSize:]
		}
		if len(held) > 0 || chunk.left() > 0 {
			return nil, errB2nd
		}
		more = advance(chunkAt, a.chunk, a.shape)
	}
	if more {
		return nil, errB2nd
	}
	return dst, nil
}

// advance moves to the next corner of a grid. After the last it is back at the first, and returns false.
func advance(at, step, end []int) bool {
	for axis := range slices.Backward(at) {
		if at[axis] += step[axis]; at[axis] < end[axis] {
			return true
		}
		at[axis] = 0
	}
	return false
}

// place copies what is not padding from a block into the array.
func (a *b2nd) place(array, block []byte, chunkAt, blockAt []int) {
	axis := len(a.shape) - len(chunkAt)
	start := chunkAt[0] + blockAt[0]
	n := min(a.block[axis], a.chunk[axis]-blockAt[0], a.shape[axis]-start)
	if len(chunkAt) == 1 {
		if n > 0 {
			copy(array[start:], block[:n])
		}
		return
	}
	arrayStep, blockStep := len(array)/a.shape[axis], len(block)/a.block[axis]
	for i := range n {
		a.place(array[(start+i)*arrayStep:][:arrayStep], block[i*blockStep:][:blockStep], chunkAt[1:], blockAt[1:])
	}
}
