package pagecache_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// source shows its bytes as they are, but its size as it last looked.
type source struct {
	data  []byte
	size  int64
	fault error
}

func (s *source) Size() int64 { return s.size }
func (s *source) Grow()       { s.size = max(s.size, int64(len(s.data))) }

func (s *source) ReadAt(p []byte, pos int64) (int, error) {
	if s.fault != nil {
		return 0, s.fault
	}
	return bytes.NewReader(s.data).ReadAt(p, pos)
}

func open(size int, pageBuffer int64) (*pagecache.Reader, *source) {
	s := &source{data: make([]byte, size), size: int64(size)}
	Must(rand.NewChaCha8([32]byte{}).Read(s.data))
	return pagecache.New(s, pagecache.Config{PageSize: 256, PageBuffer: lru.Size{Bytes: pageBuffer}, MetadataCache: lru.Size{Bytes: 1 << 20}}), s
}

func wantBytes(t *testing.T, r *pagecache.Reader, addr int, want []byte) {
	t.Helper()
	if got, err := r.Bytes("test", uint64(addr), len(want)); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes at %d: got %x, %v", len(want), addr, got, err)
	}
}

func TestReadersSeeTheSourceThroughAnyBuffer(t *testing.T) {
	for _, buffer := range []int64{0, 1 << 10, 1 << 20} {
		r, s := open(5000, buffer)
		r.Base = 100
		var readers sync.WaitGroup
		for seed := range uint64(3) {
			readers.Go(func() {
				rng := rand.New(rand.NewPCG(seed, 0))
				for i := 0; i < 500 && !t.Failed(); i++ {
					addr := rng.IntN(4900)
					wantBytes(t, r, addr, s.data[100+addr:][:min(rng.IntN(400), 4900-addr)])
				}
			})
		}
		readers.Wait()
		raw := make([]byte, 4900)
		Check(r.ReadInto("test", 0, raw))
		if !bytes.Equal(append(Must(r.UserBlock()), raw...), s.data) {
			t.Error("the user block and the raw data are not the source")
		}
		if pages, _ := r.Stats(); pages.Bytes > pages.Capacity {
			t.Errorf("the buffer is over full: %+v", pages)
		}
	}
}

func TestAPageIsReadOnceUnlessTheBufferIsBypassed(t *testing.T) {
	for name, bypass := range map[string]func(*pagecache.Reader) *pagecache.Reader{
		"Fresh":      func(r *pagecache.Reader) *pagecache.Reader { return r.Fresh(1) },
		"Forget":     func(r *pagecache.Reader) *pagecache.Reader { r.Forget(); return r },
		"StopPaging": func(r *pagecache.Reader) *pagecache.Reader { r.StopPaging(); return r },
		"Adopt":      func(r *pagecache.Reader) *pagecache.Reader { newer, _ := open(1, 0); r.Adopt(newer); return r },
	} {
		r, s := open(1000, 1<<20)
		old := bytes.Clone(s.data)
		wantBytes(t, r, 0, old[:8])
		s.data[100]++
		wantBytes(t, r, 100, old[100:108])
		if reads, n := r.Traffic(); reads != 1 || n != 256 {
			t.Errorf("before %s: %d reads of %d bytes", name, reads, n)
		}
		wantBytes(t, bypass(r), 100, s.data[100:108])
	}
}

func TestTheLastPageGrowsWithTheFile(t *testing.T) {
	r, s := open(300, 1<<20)
	s.size = 280
	wantBytes(t, r, 270, s.data[270:280])
	wantBytes(t, r, 275, s.data[275:])
}

func TestBytesThatTheFileLacksAreCorruption(t *testing.T) {
	r, _ := open(600, 1<<20)
	for addr, n := range map[uint64]int{pagecache.Undefined: 0, pagecache.Undefined - 1: 4, 601: 0, 599: 2, 1: math.MaxInt, 0: -1} {
		if _, err := r.Bytes("test", addr, n); !errors.Is(err, errkind.ErrCorrupt) {
			t.Errorf("%d bytes at %d: %v", n, addr, err)
		}
	}
	for size := range 512 {
		r, s := open(600, 1<<20)
		s.data = s.data[:size]
		if _, err := r.Bytes("test", 250, 20); !errors.Is(err, errkind.ErrCorrupt) {
			t.Fatalf("cut to %d bytes while open: %v", size, err)
		}
	}
}

func TestAFailedReadKeepsItsCauseAndIsNotCached(t *testing.T) {
	r, s := open(600, 1<<20)
	s.fault = errors.New("device gone")
	if _, err := r.Bytes("test", 0, 8); !errors.Is(err, s.fault) || errors.Is(err, errkind.ErrCorrupt) {
		t.Errorf("got %v", err)
	}
	s.fault = nil
	wantBytes(t, r, 0, s.data[:8])
}

func TestStructuresAreLoadedOnceForEachKeyAndSalt(t *testing.T) {
	for _, get := range []func(*pagecache.Reader, pagecache.Key, func() (int, int, error)) (int, error){pagecache.Cached[int], pagecache.Passing[int]} {
		r, _ := open(1, 0)
		key, loads := pagecache.Key{Addr: 8}, 0
		load := func() (int, int, error) { loads++; return loads, 10, nil }
		_, err := get(r, key, func() (int, int, error) { return -1, 10, errors.New("damaged") })
		WantError(t, err, "damaged")
		got := []int{
			Must(get(r, key, load)), Must(get(r, key, load)), Must(get(r, pagecache.Key{Addr: 8, Variant: [3]uint64{1}}, load)),
			Must(get(r.Fresh(1), key, load)), Must(get(r.Fresh(1), key, load)), Must(get(r.Fresh(2), key, load)),
		}
		if want := []int{1, 1, 2, 3, 3, 4}; !slices.Equal(got, want) {
			t.Errorf("got loads %v, want %v", got, want)
		}
	}
}

func TestPassingStructuresAreKeptOnceTheyComeAgain(t *testing.T) {
	r, _ := open(1, 0)
	for round, want := range []int{50, 40, 0} {
		loads := 0
		for addr := range uint64(50) {
			Must(pagecache.Passing(r, pagecache.Key{Addr: addr}, func() (int, int, error) { loads++; return 0, 4 << 10, nil }))
		}
		if loads < want || want == 0 && loads > 0 {
			t.Errorf("round %d: %d loads", round, loads)
		}
	}
}
