package filter

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"hash/crc32"
	"os"
	"testing"

	"github.com/go-rdm/toolbox/internal/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// sample is a chunk as libhdf5 stored it.
type sample struct {
	Name, Stored string
	ID, Size     int
	Params       []uint32
	CRC          uint32
}

func samples() (all []sample) {
	for line := range bytes.Lines(Must(os.ReadFile(Root("tbx/testdata/chunks.jsonl")))) {
		var s sample
		Check(json.Unmarshal(line, &s))
		all = append(all, s)
	}
	return all
}

func (s sample) decode(stored []byte, size int) ([]byte, error) {
	var scratch Scratch
	copy(scratch.Input(len(stored)), stored)
	return scratch.Decode(nil, []store.Filter{{ID: s.ID, Params: s.Params}}, 0, size)
}

func TestDecodesWhatLibhdf5Stored(t *testing.T) {
	covered := map[int]bool{}
	for _, s := range samples() {
		covered[s.ID] = true
		stored := Must(hex.DecodeString(s.Stored))
		if plain, err := s.decode(stored, s.Size); err != nil || crc32.ChecksumIEEE(plain) != s.CRC {
			t.Errorf("%s: wrong content, error %v", s.Name, err)
		}
		if _, err := s.decode(stored[:len(stored)/2], s.Size); !errors.Is(err, store.ErrCorrupt) {
			t.Errorf("%s: half a chunk gives %v", s.Name, err)
		}
	}
	if len(covered) != len(codecs) {
		t.Errorf("there are samples for %d of %d filters", len(covered), len(codecs))
	}
}

func TestFletcher32NoticesAFlippedBit(t *testing.T) {
	for _, s := range samples() {
		if stored := Must(hex.DecodeString(s.Stored)); s.ID == Fletcher32 {
			stored[100] ^= 4
			_, err := s.decode(stored, s.Size)
			WantError(t, err, "fletcher32: checksum mismatch")
		}
	}
}

// fuzz checks that a decoder neither panics nor produces much more than its limit.
func fuzz(f *testing.F, id int) {
	for _, s := range samples() {
		if s.ID == id {
			f.Add(Must(hex.DecodeString(s.Stored)), Must(binary.Append(nil, binary.LittleEndian, s.Params)))
		}
	}
	f.Fuzz(func(t *testing.T, stored, encodedParams []byte) {
		params := make([]uint32, len(encodedParams)/4)
		Must(binary.Decode(encodedParams, binary.LittleEndian, params))
		const limit = 1 << 16
		if out, _ := codecs[id].decode(nil, stored, params, limit); len(out) > max(limit, len(stored)) {
			t.Errorf("decoded %d bytes", len(out))
		}
	})
}

func FuzzShuffle(f *testing.F)     { fuzz(f, Shuffle) }
func FuzzFletcher32(f *testing.F)  { fuzz(f, Fletcher32) }
func FuzzSzip(f *testing.F)        { fuzz(f, Szip) }
func FuzzNBit(f *testing.F)        { fuzz(f, NBit) }
func FuzzScaleOffset(f *testing.F) { fuzz(f, ScaleOffset) }
func FuzzLZF(f *testing.F)         { fuzz(f, LZF) }
func FuzzBlosc(f *testing.F)       { fuzz(f, Blosc) }
func FuzzLZ4(f *testing.F)         { fuzz(f, LZ4) }
func FuzzBitshuffle(f *testing.F)  { fuzz(f, Bitshuffle) }

// The decoders are checked against libhdf5 above, and h5py reads what the encoders make in interop.
func TestEncodersAreUndoneByTheDecoders(t *testing.T) {
	for _, s := range samples() {
		var scratch Scratch
		plain := Must(s.decode(Must(hex.DecodeString(s.Stored)), s.Size))
		stored, mask, err := scratch.Encode([]store.Filter{{ID: s.ID, Params: s.Params}}, plain)
		if err != nil || (mask != 0) != (codecs[s.ID].encode == nil) || mask == 0 && !bytes.Equal(Must(s.decode(stored, s.Size)), plain) {
			t.Errorf("%s: mask %d, error %v", s.Name, mask, err)
		}
	}
}

func TestUnshuffleUndoesShuffleAtEverySize(t *testing.T) {
	data := make([]byte, 700)
	for i := range data {
		data[i] = byte(i*i + i>>8)
	}
	for size := uint32(1); size <= 17; size++ {
		for n := 0; n <= len(data); n += 7 {
			if got := Must(unshuffle(nil, Must(shuffle(nil, data[:n], []uint32{size})), []uint32{size}, n)); !bytes.Equal(got, data[:n]) {
				t.Fatalf("%d bytes in elements of %d", n, size)
			}
		}
	}
}
