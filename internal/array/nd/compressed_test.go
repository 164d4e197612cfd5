package nd

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestACompressedMatrixSelectsAsADenseOne(t *testing.T) {
	defer func(before int) { tileSize = before }(tileSize)
	tileSize = 5
	const lines, length = 9, 7
	random := rand.New(rand.NewPCG(1, 2))
	dense, starts := make([]float64, lines*length), []int32{0}
	var places []uint64
	var values []float64
	for line := range lines {
		for range random.IntN(2 * length) { // in no order, and some twice
			place, value := random.IntN(length), float64(random.IntN(99))
			places, values = append(places, uint64(place)), append(values, value)
			dense[line*length+place] += value
		}
		starts = append(starts, int32(len(values)))
	}
	m := Compressed{Lines: lines, Length: length, Starts: Memory([]int{lines + 1}, starts), Places: Memory([]int{len(values)}, places), Values: Memory([]int{len(values)}, values)}
	axes := []store.Axis{store.Range(0, 7), store.Range(2, 0), store.Range(3, 1), {Start: 1, Step: 2, Count: 3}, {Start: 6, Step: -3, Count: 3}, store.Positions([]int{4, 5, 0, 4})}
	for _, m.ByColumn = range []bool{false, true} {
		want := Memory([]int{lines, length}, dense)
		if m.ByColumn {
			want = Arrange(want, []int{1, 0}, []int{length, lines})
		}
		for _, rows := range axes {
			for _, columns := range axes {
				sel := store.Selection{rows, columns}
				if got := Must(Must(m.Dense()).Part(t.Context(), sel)); !reflect.DeepEqual(got, Must(want.Part(t.Context(), sel))) {
					t.Errorf("%v: got %v", sel, got)
				}
			}
		}
	}
}
