package codec

import (
	"bytes"
	"compress/zlib"
	"errors"
	"io"
	"math/rand/v2"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// sampleStream has runs, repeats at every distance, and bytes so unevenly likely that some codes are long.
func sampleStream(seed uint64, size int) []byte {
	r, data := rand.New(rand.NewPCG(seed, 0)), []byte{}
	for spread := 1 + 40*r.Float64(); len(data) < size; {
		if len(data) == 0 || r.IntN(int(2+seed%20)) > 0 {
			data = append(data, byte(r.ExpFloat64()*spread))
			continue
		}
		distance := 1 + r.IntN(min(len(data), 1<<r.IntN(16)))
		for range r.IntN(1 << r.IntN(10)) {
			data = append(data, data[len(data)-distance])
		}
	}
	var stream bytes.Buffer
	w := Must(zlib.NewWriterLevel(&stream, int(seed%12)-2))
	Must(w.Write(data[:len(data)/2]))
	Check(w.Flush())
	Must(w.Write(data[len(data)/2:]))
	Check(w.Close())
	return stream.Bytes()
}

func compareWithStandardLibrary(t *testing.T, stream []byte) {
	const limit = 1 << 20
	var want []byte
	r, wantErr := zlib.NewReader(bytes.NewReader(stream))
	if wantErr == nil {
		want, wantErr = io.ReadAll(io.LimitReader(r, limit+1))
	}
	// It also takes a preset dictionary that is empty, which libhdf5 does not.
	valid := wantErr == nil && len(want) <= limit && stream[1]&0x20 == 0
	if got, err := inflate(make([]byte, 0, len(stream)%300), stream, nil, limit); (err == nil) != valid || valid && !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes and %v; want %d and %v", len(got), err, len(want), wantErr)
	}
}

func TestInflateAgreesWithTheStandardLibrary(t *testing.T) {
	for seed := range uint64(240) {
		stream, r := sampleStream(seed, 1<<(seed%19)-1), rand.New(rand.NewPCG(seed, 1))
		compareWithStandardLibrary(t, stream)
		compareWithStandardLibrary(t, stream[:r.IntN(len(stream))])
		stream[r.IntN(min(len(stream), 100))] ^= 1 << r.IntN(8)
		compareWithStandardLibrary(t, stream)
	}
	if _, err := inflate(nil, sampleStream(8, 5000), nil, 4000); !errors.Is(err, errTooLong) {
		t.Errorf("got %v", err)
	}
}

func FuzzInflate(f *testing.F) {
	for seed := range uint64(24) {
		f.Add(sampleStream(seed, int(seed*seed)))
	}
	f.Fuzz(compareWithStandardLibrary)
}
