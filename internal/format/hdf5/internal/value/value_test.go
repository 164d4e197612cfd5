package value_test

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// file has the object "/xx…" at the address that is the length of its path.
type file struct {
	*disktest.File
	heap *heap.Global
}

func newFile(s disk.Sizes) file {
	f := disktest.NewFile(s)
	return file{f, &heap.Global{Writer: f.Writer}}
}

func (f file) encode(t *message.Datatype, data any) ([]byte, error) {
	e := value.Encoder{Heap: f.heap, Lookup: func(path string) (uint64, error) { return uint64(len(path)), nil }}
	return e.Slice(t, data)
}

func (f file) decoder() *value.Decoder {
	f.heap.Flush()
	return &value.Decoder{Sizes: f.Sizes, Heap: &heap.Global{Reader: f.Reopen()}, Limit: 4 << 20, Resolve: func(to value.Target) (flat.Ref, error) {
		return flat.Ref{Path: "/" + strings.Repeat("x", int((to.Addr-1)%64)), File: to.File, Attr: to.Attr}, nil
	}}
}

type valve uint8

func (valve) EnumValues() map[string]int64 { return map[string]int64{"shut": 0, "open": 200} }

type record struct {
	Count int16
	Name  string
	Grid  [2][2]float32
	Words [2]string
	Runs  []uint32
	Link  flat.Ref
	Valve valve
}

func many[T any](one func() T) []T {
	values := make([]T, 12)
	for i := range values {
		values[i] = one()
	}
	return values
}

// A sample is values, and what they are read as unless that is the same.
type sample struct {
	given, want any
	hints       flat.Hints
}

func samples(rng *rand.Rand) []sample {
	word := func() string { return strings.Repeat("é", rng.IntN(5)) }
	ref := func() flat.Ref { return flat.Ref{Path: "/xxxxx"[:rng.IntN(7)]} }
	var maps []map[string]any
	records := many(func() record {
		r := record{int16(rng.Uint32()), word(), [2][2]float32{{1, rng.Float32()}, {3, 4}}, [2]string{word(), word()}, many(rng.Uint32)[:rng.IntN(4)], ref(), valve(200 * rng.IntN(2))}
		maps = append(maps, map[string]any{
			"Count": r.Count, "Name": r.Name, "Grid": [][]float32{r.Grid[0][:], r.Grid[1][:]}, "Words": r.Words[:], "Runs": r.Runs, "Link": r.Link, "Valve": uint8(r.Valve),
		})
		return r
	})
	return []sample{
		{given: many(func() int8 { return int8(rng.Uint32()) })},
		{given: many(func() uint16 { return uint16(rng.Uint32()) })},
		{given: many(rng.Int32)}, {given: many(rng.Uint64)}, {given: many(rng.Float32)}, {given: many(rng.NormFloat64)},
		{given: many(func() float32 { return float32(rng.IntN(2048)-1024) / 64 }), hints: flat.Hints{Float16: true}},
		{given: many(func() complex64 { return complex(rng.Float32(), -rng.Float32()) })},
		{given: many(func() complex128 { return complex(rng.Float64(), -rng.Float64()) })},
		{given: many(func() bool { return rng.IntN(2) == 0 })},
		{given: many(word)}, {given: many(word), hints: flat.Hints{Size: 8}}, {given: many(ref)},
		{given: many(func() flat.Opaque { return disktest.Bytes(rng, 5) }), hints: flat.Hints{Size: 5}},
		{given: [][]int16{{1, -2}, {}, {3}}, want: []any{[]int16{1, -2}, []int16{}, []int16{3}}},
		{given: records, want: maps},
	}
}

func (c sample) store(f file) (typ *message.Datatype, raw []byte, n int) {
	typ = Must(value.TypeOf(f.Sizes, reflect.TypeOf(c.given).Elem(), c.hints))
	typ = Must(message.DecodeDatatype(typ.Encode()))
	return typ, Must(f.encode(typ, c.given)), reflect.ValueOf(c.given).Len()
}

func TestValuesRoundTripAndMoveToAnotherFile(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, c := range samples(rng) {
			if c.want == nil {
				c.want = c.given
			}
			f, other := newFile(s), newFile(disk.Sizes{Offset: 12 - s.Offset, Length: 8})
			typ, raw, n := c.store(f)
			name := value.Describe(typ).Name
			disktest.Equal(t, name, Must(f.decoder().Slice(typ, raw, n)), c.want)

			moved := value.Relocate(typ, s, other.Sizes)
			x := value.Transcoder{From: f.decoder(), To: other.heap, Map: func(addr uint64) (uint64, error) { return addr + 64, nil }}
			raw = Must(x.Elements(moved, typ, raw))
			disktest.Equal(t, name+" moved", Must(other.decoder().Slice(moved, raw, n)), c.want)
		}
	})
}

func TestDamagedElementsAndTypesAreSurvived(t *testing.T) {
	for _, c := range samples(disktest.Rand(1)) {
		f := newFile(disktest.Wide)
		typ, raw, _ := c.store(f)
		d := f.decoder()
		read := func(typ *message.Datatype, raw []byte) error {
			fresh := *d
			value.Leaves(typ)
			return disktest.Err(fresh.Slice(typ, raw, 2))
		}
		disktest.Survives(t, raw[:2*typ.Size], 2*typ.Size, func(b []byte) error { return read(typ, b) })
		disktest.Survives(t, typ.Encode(), len(typ.Encode()), func(b []byte) error {
			damaged, err := message.DecodeDatatype(b)
			if err != nil {
				return err
			}
			return read(damaged, append(raw, make([]byte, 600)...))
		})
	}
}

func TestTypesHaveTheirNames(t *testing.T) {
	disktest.Equal(t, "name", Must(value.NameOf(reflect.TypeFor[record](), flat.Hints{})),
		"{Count: int16, Name: string, Grid: [2][2]float32, Words: [2]string, Runs: []uint32, Link: reference, Valve: enum<uint8>}")
	disktest.Is(t, "a channel", disktest.Err(value.NameOf(reflect.TypeFor[chan int](), flat.Hints{})), errkind.ErrUnsupported)
}

func TestIntegersOfAnyLayoutAreStoredAsBigIntSays(t *testing.T) {
	rng, f := disktest.Rand(1), newFile(disktest.Wide)
	d := f.decoder()
	for range 1000 {
		typ := value.Integer(1+rng.IntN(16), rng.IntN(2) == 0)
		if typ.BigEndian = rng.IntN(2) == 0; rng.IntN(2) == 0 {
			typ.BitOffset = rng.IntN(8)
			typ.Precision = 1 + rng.IntN(8*typ.Size-typ.BitOffset)
		}
		n := int64(rng.Uint64()) >> max(64-typ.Precision, 0)
		if !typ.Signed && n < 0 {
			n = ^n
		}
		bits := new(big.Int).Mod(big.NewInt(n), new(big.Int).Lsh(big.NewInt(1), uint(typ.Precision)))
		want := bits.Lsh(bits, uint(typ.BitOffset)).FillBytes(make([]byte, typ.Size))
		if !typ.BigEndian {
			slices.Reverse(want)
		}
		disktest.Equal(t, "stored", Must(f.encode(typ, []int64{n})), want)
		disktest.Equal(t, "read", fmt.Sprint(Must(d.Slice(typ, want, 1))), fmt.Sprint([]int64{n}))
	}
}

func TestUncommonElementsAreReadAndWritten(t *testing.T) {
	half := Must(value.TypeOf(disktest.Wide, reflect.TypeFor[float32](), flat.Hints{Float16: true}))
	x87 := message.FloatBits{SignAt: 79, ExponentAt: 64, ExponentBits: 15, MantissaBits: 64, Bias: 16383}
	vax := message.FloatBits{SignAt: 31, ExponentAt: 23, ExponentBits: 8, MantissaBits: 23, Bias: 129, Normalization: message.ImpliedOne, VAX: true}
	for name, c := range map[string]struct {
		typ    *message.Datatype
		raw    []byte
		want   any
		refuse error
	}{
		"half":    {half, disktest.Lay([]uint16{0x3c00, 0x7bff, 1, 0xfc00}), []float32{1, 65504, 0x1p-24, float32(math.Inf(-1))}, nil},
		"x87":     {&message.Datatype{Class: message.Float, Size: 10, Precision: 80, FloatBits: x87}, disktest.Lay(uint64(0xc0<<56), uint16(0xc000)), []float64{-3}, nil},
		"VAX":     {&message.Datatype{Class: message.Float, Size: 4, Precision: 32, BigEndian: true, FloatBits: vax}, []byte{0x80, 0x40, 0, 0}, []float64{1}, errkind.ErrUnsupported},
		"time":    {&message.Datatype{Class: message.Time, Size: 4, Precision: 32}, disktest.Lay(int32(-5)), []int64{-5}, errkind.ErrUnsupported},
		"complex": {&message.Datatype{Class: message.Complex, Size: 4, Base: half}, disktest.Lay([]uint16{0x3c00, 0xc000}), []complex64{1 - 2i}, nil},
		"spaces":  {&message.Datatype{Class: message.String, Size: 4, Padding: message.SpacePadded}, []byte("a b abcd"), []string{"a b", "abcd"}, nil},
	} {
		f := newFile(disktest.Wide)
		disktest.Equal(t, name, Must(f.decoder().Slice(c.typ, c.raw, len(c.raw)/c.typ.Size)), c.want)
		raw, err := f.encode(c.typ, c.want)
		if disktest.Is(t, name, err, c.refuse); err == nil {
			disktest.Equal(t, name, raw, c.raw)
		}
	}
}

func TestValuesThatDoNotFitAreRefused(t *testing.T) {
	f := newFile(disktest.Wide)
	for _, c := range []struct {
		like, given any
		hints       flat.Hints
		want        string
	}{
		{float32(0), []float64{1e5}, flat.Hints{Float16: true}, "float16 cannot hold"},
		{valve(0), []string{"open", "ajar"}, flat.Hints{}, "element 1: enum<uint8> cannot hold"},
		{"", []string{"abc"}, flat.Hints{Size: 2}, "room for 2"},
		{"", []string{"a\x00b"}, flat.Hints{}, "NUL"},
		{[1]int8{}, [][]int{{128}}, flat.Hints{}, "int8 cannot hold 128"},
		{[2]int8{}, [][]int{{1}}, flat.Hints{}, "[2]int8 cannot hold"},
	} {
		WantError(t, disktest.Err(f.encode(Must(value.TypeOf(f.Sizes, reflect.TypeOf(c.like), c.hints)), c.given)), c.want)
	}
}

func TestElementsThatShareAHeapObjectCountAgainstTheLimit(t *testing.T) {
	f, typ := newFile(disktest.Wide), value.SequenceOf(disktest.Wide, value.Integer(1, false))
	one := Must(f.encode(typ, [][]byte{make([]byte, 100<<10)}))
	disktest.Is(t, "decoding", disktest.Err(f.decoder().Slice(typ, bytes.Repeat(one, 1000), 1000)), errkind.ErrLimit)
}

func TestEachKindOfReferenceIsReadAndMoved(t *testing.T) {
	f := newFile(disktest.Wide)
	id := func(fields ...any) []byte {
		id := f.heap.Put(disktest.Lay(fields...))
		return disktest.Lay(id.Addr, id.Index)
	}
	const addr, size = uint64(96), uint32(0)
	for _, c := range []struct {
		kind int
		raw  []byte
		want string
	}{
		{message.RefRegion, id(addr, "selection"), ",,selection"},
		{message.RefObject2, disktest.Lay(2, 0, 8, addr, [7]byte{}), ",,"},
		{message.RefObject2, disktest.Lay(2, 1, size, id(8, addr, uint16(4), "b.h5")), "b.h5,,"},
		{message.RefObject2, disktest.Lay(3, 0, size, id(8, addr, [8]byte{}, "selection")), ",,selection"},
		{message.RefObject2, disktest.Lay(4, 0, size, id(8, addr, uint16(5), "units")), ",units,"},
	} {
		typ, other := &message.Datatype{Class: message.Reference, RefKind: c.kind, Size: len(c.raw)}, newFile(disk.Sizes{Offset: 4, Length: 4})
		d, moved := f.decoder(), value.Relocate(typ, f.Sizes, other.Sizes)
		raw := Must(value.Transcoder{From: d, To: other.heap, Map: func(a uint64) (uint64, error) { return a, nil }}.Elements(moved, typ, c.raw))
		for _, got := range []value.Target{Must(d.Target(typ, c.raw)), Must(other.decoder().Target(moved, raw))} {
			disktest.Equal(t, "target", []any{got.Addr, got.File + "," + got.Attr + "," + string(got.Region)}, []any{addr, c.want})
		}
		disktest.Survives(t, c.raw, 11, func(b []byte) error { return disktest.Err(d.Target(typ, b)) })
	}
}
