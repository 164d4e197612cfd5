package codec

import (
	"cmp"
	"crypto/subtle"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// blosc2Filter undoes a filter on one block. The slices have the same length and do not overlap.
type blosc2Filter func(dst, src []byte)

// The filters within a Blosc2 chunk.
const (
	blosc2NoFilter       = 0
	blosc2Shuffle        = 1
	blosc2BitShuffle     = 2
	blosc2Delta          = 3
	blosc2TruncateFloats = 4
	blosc2FirstByteDelta = 34
	blosc2ByteDelta      = 35
	blosc2TruncateInts   = 36
)

// pipeline returns the filters that need undoing. Each has an ID and one byte of parameter.
func (c *blosc2Chunk) pipeline(ids, metas []byte, frameElemSize int) (filters []blosc2Filter, err error) {
	const alpha = 3 // the version with a slot less
	if c.version == alpha {
		ids = ids[:len(ids)-1]
	}
	for i, id := range slices.Backward(ids) {
		switch meta := int(metas[i]); id {
		case blosc2NoFilter, blosc2TruncateFloats, blosc2TruncateInts: // what was cut off is gone
		case blosc2Shuffle:
			filters = append(filters, func(dst, src []byte) { unshuffleInto(dst, src, cmp.Or(meta, c.elemSize)) })
		case blosc2BitShuffle:
			filters = append(filters, c.unshuffleBits)
		case blosc2Delta:
			filters, c.reference = append(filters, c.undoDelta), []byte{}
		case blosc2ByteDelta, blosc2FirstByteDelta:
			filters = append(filters, func(dst, src []byte) {
				undoByteDelta(dst, src, cmp.Or(meta, frameElemSize), id == blosc2FirstByteDelta)
			})
		default:
			return nil, errkind.Unsupportedf("the plugin filter %d%s", id, map[byte]string{32: " (NDCELL)", 33: " (NDMEAN)"}[id])
		}
	}
	return filters, nil
}

// unshuffleBits leaves the elements after the last group of eight as they are.
func (c *blosc2Chunk) unshuffleBits(dst, src []byte) {
	whole := len(src) / c.elemSize &^ 7 * c.elemSize
	unshuffleBits(dst, src[:whole], c.elemSize)
	copy(dst[whole:], src[whole:])
}

// undoDelta reverses an exclusive or: of each word of the first block with the
// word before it, and of each later block with the first.
func (c *blosc2Chunk) undoDelta(dst, src []byte) {
	word := 1
	if c.elemSize == 2 || c.elemSize == 4 || c.elemSize%8 == 0 {
		word = min(c.elemSize, 8)
	}
	whole := len(src) / word * word
	if c.done > 0 {
		subtle.XORBytes(dst, src[:whole], c.reference)
		copy(dst[whole:], src[whole:])
		return
	}
	copy(dst, src)
	for i := word; i < whole; i++ {
		dst[i] ^= dst[i-word]
	}
}

// undoByteDelta sums up the bytes of each plane that a shuffle left. The first version
// of the filter began anew after a plane's last group of 16 bytes.
func undoByteDelta(dst, src []byte, planes int, restarts bool) {
	sum := func(from, to int) {
		var total byte
		for i, delta := range src[from:to] {
			total += delta
			dst[from+i] = total
		}
	}
	n := len(src) / planes
	for start := 0; start < n*planes; start += n {
		if sum(start, start+n); restarts {
			sum(start+n&^15, start+n)
		}
	}
	copy(dst[n*planes:], src[n*planes:])
}
