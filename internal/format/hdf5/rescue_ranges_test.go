package hdf5

import "testing"

func TestLostRangesCoverExactlyTheirRun(t *testing.T) {
	shape := []int{3, 4, 5}
	for first := range 60 {
		for end := first; end <= 60; end++ {
			lost := lostRanges{shape: shape}
			lost.addElements([]int{0, 0, 0}, shape, first, end, lostValues, nil)
			for n := range 60 {
				times := 0
				for _, r := range lost.ranges {
					if r.holds(n/20, n/5%4, n%5) {
						times++
					}
				}
				if inRun := first <= n && n < end; times > 1 || inRun != (times == 1) {
					t.Fatalf("element %d is %d times in %v, for the run from %d to %d", n, times, lost.ranges, first, end)
				}
			}
		}
	}
}

func TestLostRangesAreJoinedAndBounded(t *testing.T) {
	lost := lostRanges{shape: []int{5, 7}}
	for n := range 9 {
		lost.add([]int{0, 0}, []int{2, 3}, []int{3, 3}, n, n+1, lostValues, nil)
	}
	if len(lost.ranges) != 1 || lost.ranges[0].String() != "[0:5, 0:7]" {
		t.Errorf("all chunks make %v", lost.ranges)
	}
	lost = lostRanges{shape: []int{4 * maxRanges}}
	for n := range 2 * maxRanges {
		lost.addElements([]int{0}, lost.shape, 2*n, 2*n+1, lostValues, nil)
	}
	if last := lost.ranges[len(lost.ranges)-1]; len(lost.ranges) != maxRanges || !last.holds(2*maxRanges) || !last.holds(4*maxRanges-2) {
		t.Errorf("%d ranges, the last %v", len(lost.ranges), last)
	}
}

func (b box) holds(position ...int) bool {
	for axis, p := range position {
		if p < b.start[axis] || p >= b.stop[axis] {
			return false
		}
	}
	return true
}
