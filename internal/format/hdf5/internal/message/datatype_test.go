package message_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
)

func integer(size int) *message.Datatype {
	return &message.Datatype{Class: message.Integer, Size: size, Precision: 8 * size}
}

func randomType(rng *rand.Rand, depth int) *message.Datatype {
	t := &message.Datatype{Class: message.Class(rng.IntN(12)), Size: 1 + rng.IntN(16)}
	if depth == 0 {
		t.Class %= message.Compound
	}
	single := &message.Datatype{Class: message.Float, Size: 4, Precision: 32, BigEndian: coin(rng), FloatBits: message.FloatBits{
		SignAt: 31, ExponentAt: 23, ExponentBits: 8, MantissaBits: 23, Bias: rng.IntN(200), Normalization: rng.IntN(3), VAX: coin(rng),
	}}
	switch t.Class {
	case message.Integer, message.Bitfield:
		t.BigEndian, t.Signed, t.BitOffset = coin(rng), t.Class == message.Integer && coin(rng), rng.IntN(8)
		t.Precision = 1 + rng.IntN(8*t.Size-t.BitOffset)
	case message.Float:
		return single
	case message.Time:
		t.BigEndian, t.Precision = coin(rng), 8*t.Size
	case message.String:
		t.Size, t.Padding, t.UTF8 = 1+rng.IntN(300), rng.IntN(3), coin(rng)
	case message.Opaque:
		t.Tag = name(rng, 20)
	case message.Compound:
		for i := range 1 + rng.IntN(4) {
			m := message.Member{Name: fmt.Sprint(name(rng, 9), i), Offset: t.Size, Type: randomType(rng, depth-1)}
			t.Members, t.Size = append(t.Members, m), t.Size+m.Type.Size+rng.IntN(3)
		}
	case message.Reference:
		t.RefKind = rng.IntN(5)
	case message.Enum:
		t.Base = integer(t.Size)
		for range 1 + rng.IntN(4) {
			t.Members = append(t.Members, message.Member{Name: name(rng, 9), Value: disktest.Bytes(rng, t.Size)})
		}
	case message.VarLen:
		t.Base, t.IsString, t.Padding, t.UTF8 = randomType(rng, depth-1), coin(rng), rng.IntN(3), coin(rng)
	case message.Array:
		t.Base, t.Dims = randomType(rng, depth-1), []int{1 + rng.IntN(5), 1 + rng.IntN(5)}
		t.Size = t.Base.Size * t.Dims[0] * t.Dims[1]
	case message.Complex:
		t.Base, t.Size = single, 8
	}
	return t
}

func TestDatatypesRoundTrip(t *testing.T) {
	rng := disktest.Rand(1)
	for range 200 {
		want := randomType(rng, 3)
		decodes(t, want.Encode(), want, message.DecodeDatatype)
	}
}

var storedByte = disktest.Lay(0x10, [3]byte{}, uint32(1), uint16(0), uint16(8))

func TestOldDatatypesAreRead(t *testing.T) {
	array := &message.Datatype{Class: message.Array, Size: 6, Dims: []int{2, 3}, Base: integer(1)}
	storedArray := disktest.Lay(0x2a, [3]byte{}, uint32(6), 2, [3]byte{}, []uint32{2, 3, 0, 1}, storedByte)
	decodes(t, storedArray, array, message.DecodeDatatype)

	compound := &message.Datatype{Class: message.Compound, Size: 8, Members: []message.Member{{Name: "u", Offset: 2, Type: array}}}
	field := disktest.Lay(1, 0, 0, uint32(8), "u", [7]byte{}, uint32(2))
	decodes(t, disktest.Lay(0x16, field, 2, [11]byte{}, []uint32{2, 3, 0, 0}, storedByte), compound, message.DecodeDatatype)
	decodes(t, disktest.Lay(0x26, field, storedArray), compound, message.DecodeDatatype)

	enum := &message.Datatype{Class: message.Enum, Size: 1, Base: integer(1), Members: []message.Member{{Name: "on", Value: []byte{7}}}}
	decodes(t, disktest.Lay(0x18, 1, 0, 0, uint32(1), storedByte, "on", [6]byte{}, 7), enum, message.DecodeDatatype)
}

func TestImpossibleDatatypesAreRefused(t *testing.T) {
	deep := append(bytes.Repeat(disktest.Lay(0x19, [3]byte{}, uint32(16)), 1000), storedByte...)
	disktest.Is(t, "nested", disktest.Err(message.DecodeDatatype(deep)), errkind.ErrLimit)
	for what, typ := range map[string]message.Datatype{
		"too many bits":        {Class: message.Integer, Size: 1, BitOffset: 1, Precision: 8},
		"a field past the end": {Class: message.Compound, Size: 4, Members: []message.Member{{Name: "a", Offset: 1, Type: integer(4)}}},
		"a name twice":         {Class: message.Compound, Size: 2, Members: []message.Member{{Name: "a", Type: integer(1)}, {Name: "a", Offset: 1, Type: integer(1)}}},
		"a short array":        {Class: message.Array, Size: 5, Dims: []int{6}, Base: integer(1)},
	} {
		disktest.Is(t, what, disktest.Err(message.DecodeDatatype(typ.Encode())), errkind.ErrCorrupt)
	}
}

func TestPointersAreFoundAtAnyDepth(t *testing.T) {
	for class, want := range map[message.Class]bool{message.Integer: false, message.Reference: true, message.VarLen: true} {
		array := &message.Datatype{Class: message.Array, Base: &message.Datatype{Class: class}}
		compound := &message.Datatype{Class: message.Compound, Members: []message.Member{{Type: integer(1)}, {Type: array}}}
		disktest.Equal(t, "HasPointers", compound.HasPointers(), want)
	}
}
