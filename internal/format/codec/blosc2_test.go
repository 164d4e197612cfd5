package codec

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func sampleNamed(name string) (sample, []byte) {
	all := samples()
	s := all[slices.IndexFunc(all, func(s sample) bool { return s.Name == name })]
	return s, Must(hex.DecodeString(s.Stored))
}

func TestBlosc2NamesWhatItCannotRead(t *testing.T) {
	for want, changes := range map[string]map[int]byte{ // by their place in the first chunk
		"plugin compressor 32 (NDLZ)": {2: 6<<bloscCodecShift | blosc2Extended, 22: 32},
		"plugin filter 33 (NDMEAN)":   {16: 33},
		"format 7":                    {0: 7},
		"0x1":                         {30: 1}, // blocks of varying size
	} {
		s, stored := sampleNamed("blosclz 1")
		for at, value := range changes {
			stored[int(binary.BigEndian.Uint32(stored[0x0b:]))+at] = value
		}
		_, err := s.decode(stored, s.Size)
		if WantError(t, err, "blosc2: ", want); !errors.Is(err, errkind.ErrUnsupported) || errors.Is(err, errkind.ErrCorrupt) {
			t.Errorf("%v is of the wrong kind", err)
		}
	}
}

func TestBlosc2AndZFPSurviveDamageToEachByte(t *testing.T) {
	for _, s := range samples() {
		if s.ID != Blosc2 && s.ID != ZFP {
			continue
		}
		stored := Must(hex.DecodeString(s.Stored))
		for at := range min(len(stored), 400) {
			if _, err := s.decode(stored[:at], s.Size); err == nil {
				t.Fatalf("%s: %d of %d bytes decode", s.Name, at, len(stored))
			}
			for _, flip := range []byte{1, 0x80, 0xff} {
				stored[at] ^= flip
				if _, err := s.decode(stored, s.Size); err != nil && !errors.Is(err, errkind.ErrCorrupt) && !errors.Is(err, errkind.ErrUnsupported) {
					t.Fatalf("%s: %v", s.Name, err)
				}
				stored[at] ^= flip
			}
		}
	}
}
