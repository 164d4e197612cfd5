package codec

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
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
	for line := range bytes.Lines(append(Must(os.ReadFile(Root("tbx/testdata/chunks.jsonl"))), Must(os.ReadFile("testdata/chunks.jsonl"))...)) {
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
		if _, err := s.decode(stored[:len(stored)/2], s.Size); !errors.Is(err, errkind.ErrCorrupt) {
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
func FuzzBlosc2(f *testing.F)      { fuzz(f, Blosc2) }
func FuzzZFP(f *testing.F)         { fuzz(f, ZFP) }

// The decoders are checked against libhdf5 above, and h5py reads what the encoders make in interop.
func TestEncodersAreUndoneByTheDecoders(t *testing.T) {
	for _, s := range samples() {
		if codecs[s.ID].encode == nil {
			continue
		}
		var scratch Scratch
		plain := Must(s.decode(Must(hex.DecodeString(s.Stored)), s.Size))
		stored, mask, err := scratch.Encode([]store.Filter{{ID: s.ID, Params: s.Params}}, plain)
		if err != nil || mask != 0 || !bytes.Equal(Must(s.decode(stored, s.Size)), plain) {
			t.Errorf("%s: mask %d, error %v", s.Name, mask, err)
		}
	}
}

func TestSzipAndBzip2KeepEveryKindOfContent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	filters := []sample{{ID: Bzip2, Params: []uint32{1}}}
	for _, width := range []uint32{8, 16, 32, 64} {
		for _, options := range []uint32{0, szipPredicted, szipPredicted | szipBigEndian} {
			filters = append(filters, sample{ID: Szip, Params: []uint32{options, 10, width, 1001}})
		}
	}
	for kind, at := range map[string]func(int) int{
		"zeros": func(int) int { return 0 }, "period": func(i int) int { return i % 2 }, "runs": func(i int) int { return i / 259 },
		"rare": func(int) int { return random.IntN(60) / 59 * 255 }, "skewed": func(int) int { return int(2 * random.ExpFloat64()) },
		"noise": func(int) int { return random.Int() },
	} {
		for _, size := range []int{8, 4000, 120_000} {
			plain := make([]byte, size)
			for i := range plain {
				plain[i] = byte(at(i))
			}
			for _, s := range filters {
				stored, mask, err := new(Scratch).Encode([]store.Filter{{ID: s.ID, Params: s.Params}}, plain)
				maySkip := s.ID == Szip && (size == 8 || kind == "noise")
				if err != nil || mask != 0 && !maySkip || mask == 0 && !bytes.Equal(Must(s.decode(stored, size)), plain) {
					t.Errorf("%d bytes of %s through %v: mask %d, error %v", size, kind, s, mask, err)
				}
			}
		}
	}
}

func TestAFilterWithoutEncoderIsNotSkipped(t *testing.T) {
	for _, id := range []int{Blosc2, ZFP, 32017} {
		_, _, err := new(Scratch).Encode([]store.Filter{{ID: id, Name: "theirs"}}, []byte{1})
		if WantError(t, err, fmt.Sprintf(`filter %d ("theirs")`, id)); !errors.Is(err, errkind.ErrUnsupported) {
			t.Errorf("got %v", err)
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
