// Package disktest is the set-up that the tests of HDF5's structures share:
// files in memory, bytes laid out by hand, and damage to both.
package disktest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Wide is the sizes of nearly every file.
var Wide = disk.Sizes{Offset: 8, Length: 8}

// EachSize runs a test for several widths of addresses and lengths, each with a seed of its own.
func EachSize(t *testing.T, test func(t *testing.T, s disk.Sizes, rng *rand.Rand)) {
	t.Helper()
	for i, s := range []disk.Sizes{Wide, {Offset: 4, Length: 4}, {Offset: 4, Length: 8}} {
		t.Run(fmt.Sprintf("offset%d,length%d", s.Offset, s.Length), func(t *testing.T) { test(t, s, Rand(i)) })
	}
}

// Rand returns a generator that gives the same numbers in every run.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 5)) }

// Bytes returns n random bytes.
func Bytes(rng *rand.Rand, n int) []byte {
	b := make([]byte, n+8)
	for i := 0; i < n; i += 8 {
		binary.LittleEndian.PutUint64(b[i:], rng.Uint64())
	}
	return b[:n:n]
}

// Start is the first address that a File hands out. As in a real file, no structure lies at 0.
const Start = 8

// File is a file in memory that is being written.
type File struct {
	*disk.Writer
	memory *durable.Memory
}

// NewFile returns a file without structures.
func NewFile(s disk.Sizes) *File {
	memory := &durable.Memory{Bytes: make([]byte, Start)}
	return &File{disk.NewWriter(memory, Start, 0, s), memory}
}

// Flush commits every stage and returns a copy of the file.
func (f *File) Flush() []byte {
	for stage := range disk.Last + 1 {
		if err := f.Commit(stage); err != nil {
			panic(err)
		}
	}
	return bytes.Clone(f.memory.Bytes)
}

// Reopen flushes the file and returns a reader of it as it is then.
func (f *File) Reopen() *disk.Reader { return Open(f.Sizes, f.Flush()) }

// Open returns a reader of the bytes of a file.
func Open(s disk.Sizes, image []byte) *disk.Reader { return open(s, bytes.NewReader(image)) }

// open has no page buffer, so that each structure is one read of the source.
func open(s disk.Sizes, src pagecache.Source) *disk.Reader {
	r := disk.NewReader(src, pagecache.Config{MetadataCache: lru.Size{Bytes: 16 << 20}})
	r.Sizes = s
	return r
}

// Lay joins fields as the specification's tables list them, without the
// encoders under test. An int is one byte, text and slices are themselves, and
// numbers of a fixed size are little-endian.
func Lay(fields ...any) (b []byte) {
	for _, field := range fields {
		switch v := field.(type) {
		case int:
			b = append(b, byte(v))
		case string:
			b = append(b, v...)
		default:
			var err error
			if b, err = binary.Append(b, binary.LittleEndian, v); err != nil {
				panic(err)
			}
		}
	}
	return b
}

// Sealed is Lay with a checksum at the end.
func Sealed(fields ...any) []byte {
	b := Lay(fields...)
	return Lay(b, disk.Checksum(b))
}

// Equal ends the test unless the two are deeply equal.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %.600s\nwant %.600s", what, fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
}

// Is ends the test unless err is of the given kind.
func Is(t testing.TB, what string, err, kind error) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("%s: got %v, want %v", what, err, kind)
	}
}

// Err returns the error of a call with two results.
func Err[T any](_ T, err error) error { return err }

// Apart ends the test if extents overlap, and returns the sum of their sizes.
func Apart(t testing.TB, extents []disk.Extent) (total int) {
	t.Helper()
	var end uint64
	for _, e := range slices.SortedFunc(slices.Values(extents), func(a, b disk.Extent) int { return cmp.Compare(a.Addr, b.Addr) }) {
		if e.Addr < end {
			t.Fatalf("%+v overlaps an extent that ends at %d", e, end)
		}
		end, total = e.Addr+uint64(e.Size), total+e.Size
	}
	return total
}
