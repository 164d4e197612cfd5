package plot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// step is digit times ten to the exponent.
type step struct{ digit, exponent int }

// roundStep returns the smallest 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) step {
	for exponent := int(math.Floor(math.Log10(x))); ; exponent++ {
		for _, digit := range []int{1, 2, 5} {
			if s := (step{digit, exponent}); s.times(1) >= x {
				return s
			}
		}
	}
}

// times returns the float nearest to k steps: 0.3, not 0.30000000000000004.
func (s step) times(k int64) float64 {
	x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", k*int64(s.digit), s.exponent), 64)
	return x
}

// numberTicks returns round numbers. Where these would share many leading
// digits, the labels count from an offset that the note gives.
func numberTicks(from, to float64, n int) (ticks []tick, note string) {
	s := roundStep(min((to/2-from/2)/float64(n)*2, 1e308))
	first, last := int64(math.Ceil(from/s.times(1)-1e-9)), int64(math.Floor(to/s.times(1)+1e-9))
	var base int64
	if max(first, -last)*int64(s.digit) >= 1e7 {
		base = first / 10 * 10
		if round := last / 100 * 100; round >= first && round <= last {
			base = round
		}
		offset := s.times(base)
		note = "offset " + formatNumber(offset, -1, 1)
		if size := math.Abs(offset); size < 1e-4 || size >= 1e12 {
			note = "offset " + formatNumber(offset, -1, size)
		}
	}
	largest := math.Abs(s.times(max(last-base, base-first)))
	for k := first; k <= last; k++ {
		if isFinite(s.times(k)) {
			ticks = append(ticks, tick{s.times(k), formatNumber(s.times(k-base), max(0, -s.exponent), largest)})
		}
	}
	return ticks, note
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// formatNumber writes x in the notation that suits the largest number on its axis.
func formatNumber(x float64, decimals int, largest float64) string {
	switch {
	case largest == 0 || 1e-3 <= largest && largest < 1e7:
		return shortExponent.Replace(strconv.FormatFloat(x, 'f', decimals, 64))
	case x == 0:
		return "0"
	}
	return shortExponent.Replace(strconv.FormatFloat(x, 'e', -1, 64))
}
