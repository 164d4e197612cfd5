package cf

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func checkSuspects[S stored](t *testing.T, marker S) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		values, want := make([]S, r.IntN(3000)), 0
		for i := range values {
			if values[i] = S(1 + r.IntN(100)); r.IntN(2000) == 0 {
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
	checkSuspects[int64](t, -1<<63+2)
	checkSuspects[int64](t, -1<<63)
	checkSuspects[float32](t, -99.9)
	checkSuspects[float64](t, 1e3)
}

func TestBothSearchesAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 5000 {
		var b stretch
		for i := range b {
			b[i] = byte(1 + r.IntN(255))
		}
		at, pattern := r.IntN(len(b)-3), r.Uint32()
		binary.NativeEndian.PutUint32(b[at:], pattern)
		for _, wide := range []bool{false, true} {
			if got := hasLane(&b, pattern, wide); got != hasLanePortably(&b, pattern, wide) || at%4 == 0 && !got {
				t.Fatalf("%#x at byte %d, wide %v: got %v", pattern, at, wide, got)
			}
		}
	}
}
