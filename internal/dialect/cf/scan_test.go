package cf

import (
	"math/rand/v2"
	"testing"
)

func checkSuspects[S stored](t *testing.T, marker S) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		values, want := make([]S, r.IntN(3000)), 0
		for i := range values {
			if values[i] = marker + S(1+r.IntN(100)); r.IntN(2000) == 0 {
				values[i], want = marker, want+1
			}
		}
		got, stretches := 0, 0
		for some := range suspects(values, marker) {
			stretches++
			for _, v := range some {
				if v == marker {
					got++
				}
			}
		}
		if got != want || stretches > want+1 {
			t.Fatalf("%T: %d of %d markers are in %d stretches", marker, got, want, stretches)
		}
	}
}

func TestEveryMarkerIsAmongFewSuspects(t *testing.T) {
	checkSuspects[int8](t, -127)
	checkSuspects[uint16](t, 65535)
	checkSuspects[int32](t, 0)
	checkSuspects[int64](t, -1<<63)
	checkSuspects[float32](t, -99.9)
	checkSuspects[float64](t, 1e3)
}
