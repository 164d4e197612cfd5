package cf

import (
	"encoding/binary"
	"iter"
	"math"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// suspects yields the stretches of some values that may have a marker, which leaves out most if it is rare.
func suspects[S stored](values []S, marker S) iter.Seq[[]S] {
	const stretch = 512 // bytes
	return func(yield func([]S) bool) {
		all, _ := flat.Bytes(values)
		one, _ := flat.Bytes([]S{marker})
		var word [8]byte
		for i := range word {
			word[i] = one[i%len(one)]
		}
		// Each lane of a word holds one value. A zero float has two spellings.
		pattern, lows := binary.NativeEndian.Uint64(word[:]), math.MaxUint64/(uint64(math.MaxUint64)>>(64-8*len(one)))
		highs, each := lows<<(8*len(one)-1), stretch/len(one)
		for ; len(all) >= stretch && marker != 0; all, values = all[stretch:], values[each:] {
			if zeroLanes((*[stretch]byte)(all), pattern, lows)&highs != 0 && !yield(values[:each]) {
				return
			}
		}
		yield(values)
	}
}

// zeroLanes sets the highest bit of some lane if a lane of any word equals the pattern's.
func zeroLanes(b *[512]byte, pattern, lows uint64) (found uint64) {
	for i := 0; i < len(b); i += 32 {
		w := (*[32]byte)(b[i:])
		p, q := binary.NativeEndian.Uint64(w[0:])^pattern, binary.NativeEndian.Uint64(w[8:])^pattern
		r, s := binary.NativeEndian.Uint64(w[16:])^pattern, binary.NativeEndian.Uint64(w[24:])^pattern
		found |= (p-lows)&^p | (q-lows)&^q | (r-lows)&^r | (s-lows)&^s
	}
	return found
}
