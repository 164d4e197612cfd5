package disktest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// maxAllocation is far more than reading a structure of a few kilobytes should take.
const maxAllocation = 16 << 20

// trial feeds versions of some bytes to their reader.
type trial struct {
	testing.TB
	read      func([]byte) error
	rng       *rand.Rand
	allocated [1]metrics.Sample
}

func newTrial(t testing.TB, image []byte, read func([]byte) error) *trial {
	t.Helper()
	if err := read(image); err != nil {
		t.Fatalf("without damage: %v", err)
	}
	return &trial{t, read, Rand(len(image)), [1]metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}}
}

func (t *trial) allocations() uint64 {
	metrics.Read(t.allocated[:])
	return t.allocated[0].Value.Uint64()
}

// try ends the test on a panic, a large allocation or an error of no known kind.
func (t *trial) try(image []byte, mustFail bool, damage string, at int) {
	defer func() {
		if p := recover(); p != nil {
			t.Errorf("%s byte %d: panic", damage, at)
			panic(p)
		}
	}()
	before := t.allocations()
	err := t.read(image)
	switch n := t.allocations() - before; {
	case n > maxAllocation:
		t.Fatalf("%s byte %d: %d bytes were allocated", damage, at, n)
	case err == nil && mustFail:
		t.Fatalf("%s byte %d: no error", damage, at)
	case err != nil && !errors.Is(err, errkind.ErrCorrupt) && !errors.Is(err, errkind.ErrUnsupported) && !errors.Is(err, errkind.ErrLimit):
		t.Fatalf("%s byte %d: an error of no known kind: %v", damage, at, err)
	}
}

// cut tries every truncation. Those to fewer than needed bytes must fail.
func (t *trial) cut(image []byte, needed int) {
	for n := range image {
		t.try(image[:n:n], n < needed, "cut at", n)
	}
}

// others returns values for a byte: one with a bit flipped, and the extremes.
func (t *trial) others(b byte) []byte {
	return slices.DeleteFunc([]byte{b ^ 1<<t.rng.IntN(8), 0, 0xff}, func(other byte) bool { return other == b })
}

// Survives damages bytes that have no checksum, by every truncation and by changes
// to each byte. read may give a result, or refuse them as corrupt, unsupported or
// over a limit. It must refuse fewer than needed bytes.
//
// Allocations are counted for the whole process, so the test must not be parallel.
func Survives(t testing.TB, image []byte, needed int, read func([]byte) error) {
	t.Helper()
	trial := newTrial(t, image, read)
	trial.cut(image, needed)
	for at, b := range image {
		damaged := slices.Clip(bytes.Clone(image))
		for _, damaged[at] = range trial.others(b) {
			trial.try(damaged, false, "changed", at)
		}
	}
}

// Notices is Survives for bytes under a checksum. read must refuse every truncation,
// and a flip in any byte of the extents. Where an extent ends in its checksum, each
// byte is also changed with the checksum made right, which read has only to survive.
func Notices(t testing.TB, image []byte, extents []disk.Extent, read func([]byte) error) {
	t.Helper()
	if disk.Verify(nil, 0) {
		t.Skip("this build ignores checksums")
	}
	trial, needed := newTrial(t, image, read), 0
	for _, e := range extents {
		needed = max(needed, int(e.Addr)+e.Size)
		damaged := slices.Clip(bytes.Clone(image))
		part, whole := damaged[e.Addr:][:e.Size], image[e.Addr:][:e.Size]
		body := part[:max(e.Size-disk.ChecksumSize, 0)]
		sealed := bytes.Equal(Sealed(body), whole)
		for i, b := range whole {
			others := trial.others(b)
			part[i] = others[0]
			trial.try(damaged, true, "flipped", int(e.Addr)+i)
			for j := 0; sealed && i < len(body) && j < len(others); j++ {
				part[i] = others[j]
				binary.LittleEndian.PutUint32(part[len(body):], disk.Checksum(body))
				trial.try(damaged, false, "forged", int(e.Addr)+i)
			}
			copy(part, whole)
		}
	}
	trial.cut(image, needed)
}

// NoticesInFile is Notices for all the parts of a file that read looks at.
func NoticesInFile(t testing.TB, s disk.Sizes, image []byte, read func(*disk.Reader) error) {
	t.Helper()
	src := &recorder{Reader: bytes.NewReader(image)}
	if err := read(open(s, src)); err != nil || src.extents == nil {
		t.Fatalf("without damage: %d reads, %v", len(src.extents), err)
	}
	Notices(t, image, src.extents, func(b []byte) error { return read(Open(s, b)) })
}

// recorder notes which parts of a file are read.
type recorder struct {
	*bytes.Reader
	extents []disk.Extent
}

func (r *recorder) ReadAt(p []byte, pos int64) (int, error) {
	if e := (disk.Extent{Addr: uint64(pos), Size: len(p)}); !slices.Contains(r.extents, e) {
		r.extents = append(r.extents, e)
	}
	return r.Reader.ReadAt(p, pos)
}
