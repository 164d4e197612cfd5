package codec

import (
	"bytes"
	"errors"
	"math/bits"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestZFPOfABigEndianMachineGivesBigEndianValues(t *testing.T) {
	s, stored := sampleNamed("rate")
	want := Must(s.decode(stored, s.Size))
	for value := range slices.Chunk(want, 4) {
		slices.Reverse(value)
	}
	for i := 1; i < len(s.Params); i++ {
		s.Params[i] = bits.ReverseBytes32(s.Params[i])
	}
	if !bytes.Equal(Must(s.decode(stored, s.Size)), want) {
		t.Error("the values differ")
	}
}

func TestZFPWeighsItsHeader(t *testing.T) {
	for _, c := range []struct {
		change func(params []uint32) []uint32
		kind   error
		want   string
	}{
		{func(p []uint32) []uint32 { p[1] += 1 << 24; return p }, errkind.ErrUnsupported, "version 6"},
		{func(p []uint32) []uint32 { p[2] |= 1 << 30; return p }, errkind.ErrCorrupt, "more than the size of a chunk"},
		{func(p []uint32) []uint32 { return p[:3] }, errkind.ErrCorrupt, "bad header"},
	} {
		s, stored := sampleNamed("rate")
		s.Params = c.change(s.Params)
		_, err := s.decode(stored, s.Size)
		if WantError(t, err, "zfp: ", c.want); !errors.Is(err, c.kind) {
			t.Errorf("%v is of the wrong kind", err)
		}
	}
}
