package labels

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// turn is the period of longitudes.
const turn = 360

// degrees returns the i-th label in order.
func (x *Index) degrees(i int) float64 { return x.at(x.position(i)).n.Float64() }

func (x *Index) goesRound() bool {
	return x.Longitudes && x.size > 0 && !x.isText && x.times == nil && x.degrees(x.size-1)-x.degrees(0) < 2*turn
}

// turned returns a label after some turns, without the noise that adding leaves: -75.1 is 284.9.
func (x *Index) turned(label any, turns float64) key {
	n, _ := x.number(label)
	if turns != 0 {
		sum, _ := strconv.ParseFloat(strconv.FormatFloat(n.Float64()+turns*turn, 'f', 11, 64), 64)
		n = number.Float(sum)
	}
	return x.key(n)
}

// onCircle returns the key under which to look for a longitude that lies outside the labels.
func (x *Index) onCircle(label any, k key, method Method) key {
	lo, hi, at := x.degrees(0), x.degrees(x.size-1), k.n.Float64()
	if lo <= at && at <= hi || math.IsInf(at, 0) {
		return k
	}
	const noise = 1e-4 // of a float32
	turns := math.Ceil((lo - noise - at) / turn)
	past, before := at+turns*turn-hi, lo+turn-(at+turns*turn)
	switch {
	case past <= noise:
	case method == Nearest && before <= past:
		turns--
	case method == Nearest:
	case method == Exact || lo+turn-hi > 1.5*(hi-lo)/float64(max(x.size-1, 1)): // the labels leave a part of the circle out
		return k
	case (method == Backward) != x.descends():
		turns--
	}
	return x.turned(label, turns)
}

// arc returns the positions, from west to east, of a range that crosses the seam of the labels or lies beyond it.
// Ends in descending order run east if that is the shorter way, as 350..10 does.
func (x *Index) arc(lo, hi any) (_ store.Axis, crosses bool) {
	west, errWest := x.parse(lo)
	east, errEast := x.parse(hi)
	if errWest != nil || errEast != nil {
		return store.Axis{}, false
	}
	from, to, further := west.n.Float64(), east.n.Float64(), 0.0
	switch {
	case from-to > turn/2 && from-to < turn && !x.descends():
		further = 1
	case from > to:
		if !x.descends() && from-to < turn {
			x.Notice(fmt.Sprintf("the longitudes %v..%v are taken as %[2]v..%[1]v, the shorter way; %[1]v..%[3]v runs east from the first", from, to, to+turn))
		}
		lo, hi, from, to = hi, lo, to, from
	}
	first, last := x.degrees(0), x.degrees(x.size-1)
	if further == 0 && first <= from && to <= last || !(to-from < 4*turn) || from < first && last < to {
		return store.Axis{}, false
	}
	along := map[int]float64{} // where on the arc each position lies
	start := math.Floor((first - to - further*turn) / turn)
	for _, turns := range []float64{0, start, start + 1, start + 2, start + 3, start + 4, start + 5, start + 6} {
		i, _ := x.span(x.turned(lo, turns))
		_, end := x.span(x.turned(hi, turns+further))
		for ; i < end; i++ {
			if _, seen := along[x.position(i)]; !seen {
				along[x.position(i)], crosses = x.degrees(i)-turns*turn, crosses || turns != 0 || further != 0
			}
		}
	}
	list := make([]int, 0, len(along))
	for position := range along {
		list = append(list, position)
	}
	slices.SortFunc(list, func(i, j int) int { return cmp.Or(cmp.Compare(along[i], along[j]), i-j) })
	if x.descends() {
		slices.Reverse(list)
	}
	return store.Compact(list), crosses || further != 0
}
