package cf

import (
	"encoding/binary"
	"iter"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// stretch is the memory that is searched at once.
type stretch = [512]byte

// suspects yields the stretches of some values that may have a marker, which leaves out most if it is rare.
func suspects[S stored](values []S, marker S) iter.Seq[[]S] {
	return func(yield func([]S) bool) {
		all, _ := flat.Bytes(values)
		one, _ := flat.Bytes([]S{marker, marker, marker, marker})
		size := len(one) / 4
		pattern, each := binary.NativeEndian.Uint32(one), len(stretch{})/size
		if size == 8 && pattern+2 <= 4 { // that half is common, as in whole numbers
			pattern = binary.NativeEndian.Uint32(one[4:])
		}
		// A float's zero has two spellings.
		for ; len(values) >= each && size > 1 && marker != 0; all, values = all[len(stretch{}):], values[each:] {
			if hasLane((*stretch)(all), pattern, size > 2) && !yield(values[:each]) {
				return
			}
		}
		yield(values)
	}
}

// hasLanePortably reports whether a lane of 32 bits, or of 16 unless they are wide, equals the pattern's.
func hasLanePortably(b *stretch, pattern uint32, wide bool) bool {
	lows, highs := uint64(0x0001000100010001), uint64(0x8000800080008000)
	if wide {
		lows, highs = 0x0000000100000001, 0x8000000080000000
	}
	var found uint64
	for i := 0; i < len(b); i += 8 {
		w := binary.NativeEndian.Uint64(b[i:]) ^ uint64(pattern)*0x100000001
		found |= (w - lows) &^ w
	}
	return found&highs != 0
}
