package dialect_test

import (
	"math"
	"testing"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/dialecttest"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestALinearRuleIsTheSameForLargeAndSmallParts(t *testing.T) {
	rule := dialect.Linear{Zero: 1, Scale: 0.5, Offset: 3, Codes: []dialect.Code{{Stored: 7}}, Valid: &[2]float64{-100, 60000}}
	whole := make([]int64, 1<<16)
	for i := range whole {
		whole[i] = int64(i)
	}
	for _, zero := range []any{[]uint8{}, []int8{}, []int16{}, []uint16{}, []int32{}, []uint32{}, []float32{}} {
		stored := flat.MakeSlice(dialect.Elem(flat.Array{Data: zero}), len(whole))
		Check(nd.Cast(stored, whole))
		want := Must(nd.Widen[float64](stored))
		for i, v := range want {
			if want[i] = (v-1)*0.5 + 3; v == 7 {
				want[i] = 0
			} else if v < -100 || v > 60000 {
				want[i] = math.NaN()
			}
		}
		for _, n := range []int{10, len(whole)} {
			got := Must(rule.Of(nd.Memory([]int{len(whole)}, stored), nd.Float32).Part(t.Context(), store.All([]int{n})))
			dialecttest.WantNumbers(t, "values", Must(nd.Widen[float64](got)), want[:n]...)
		}
	}
}
