package parallel

import (
	"slices"
	"testing"
)

func TestAheadKeepsTheOrderAndStops(t *testing.T) {
	for _, n := range []int{0, 5, 1024, 1025, 1280, 5000} {
		for _, stop := range []int{3, 1100, 4000, 9000} {
			made, want := 0, []int(nil)
			var got []int
			for i := range Ahead(func(yield func(int) bool) {
				for ; made < n && yield(made); made++ {
					want = append(want, made)
				}
			}) {
				if i == stop {
					break
				}
				got = append(got, i)
			}
			if !slices.Equal(got, want[:min(n, stop)]) || made > stop+1024 {
				t.Errorf("%d items, stopping at %d: got %d of the %d made", n, stop, len(got), made)
			}
		}
	}
}
