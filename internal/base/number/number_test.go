package number

import (
	"cmp"
	"math"
	"testing"
)

func TestCompareIsExactAcrossTypes(t *testing.T) {
	ascending := [][]Number{ // equal within a row
		{Float(math.NaN())},
		{Float(math.Inf(-1))},
		{Int(math.MinInt64), Float(-1 << 63)},
		{Int(math.MinInt64 + 1)},
		{Float(-0.5)},
		{Int(0), Uint(0), Float(0), Float(math.Copysign(0, -1))},
		{Int(1 << 53), Float(1 << 53)},
		{Int(1<<53 + 1)},
		{Int(math.MaxInt64)},
		{Uint(1 << 63), Float(1 << 63)},
		{Uint(math.MaxUint64)},
		{Float(1 << 64)},
	}
	for i, row := range ascending {
		for j, other := range ascending {
			for _, a := range row {
				for _, b := range other {
					if got := Compare(a, b); got != cmp.Compare(i, j) {
						t.Errorf("Compare(%v, %v) = %d", a, b, got)
					}
				}
			}
		}
	}
}
