package message

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Class is the family of a datatype.
type Class int

// The classes, numbered as in the file.
const (
	Integer Class = iota
	Float
	Time
	String
	Bitfield
	Opaque
	Compound
	Reference
	Enum
	VarLen
	Array
	Complex
)

// The ways in which a string fills its space.
const (
	NullTerminated = 0
	NullPadded     = 1
	SpacePadded    = 2
)

// The kinds of reference. From RefObject2 on they are those of HDF5 1.12.
const (
	RefObject = iota
	RefRegion
	RefObject2
	RefRegion2
	RefAttribute
)

// ImpliedOne is the normalisation of a mantissa whose leading 1 is not stored.
const ImpliedOne = 2

// Datatype says how one element is stored. Each class uses some of the fields.
type Datatype struct {
	Class Class
	Size  int

	BigEndian bool
	Signed    bool
	BitOffset int
	Precision int
	FloatBits

	Padding  int
	UTF8     bool
	IsString bool // a VarLen that holds text
	RefKind  int
	Tag      string // of Opaque

	Base    *Datatype // of Enum, VarLen, Array and Complex
	Dims    []int     // of Array
	Members []Member  // of Compound and Enum
}

// FloatBits locates the parts of a floating-point number.
type FloatBits struct {
	SignAt                   int
	ExponentAt, ExponentBits int
	MantissaAt, MantissaBits int
	Bias                     int
	Normalization            int
	VAX                      bool
}

// Member is a field of a compound or a name in an enumeration.
type Member struct {
	Name   string
	Offset int
	Type   *Datatype
	Value  []byte // of an enumeration, in its base type
}

// DecodeDatatype decodes versions 1 to 5.
func DecodeDatatype(data []byte) (*Datatype, error) {
	c := disk.Sizes{}.Cursor(data, "datatype", disk.Undefined)
	t := decodeDatatype(c, 0)
	return t, c.Err()
}

func decodeDatatype(c *disk.Cursor, depth int) *Datatype {
	first, flags := c.U8(), int(c.Uint(3))
	t := &Datatype{Class: Class(first & 0x0f), Size: c.Int(4)}
	version := first >> 4
	switch {
	case version < 1 || version > 5:
		c.Fail(errkind.Unsupportedf("version %d", version))
	case depth > errkind.MaxNesting:
		c.Fail(errkind.Limitf("nested more than %d deep", errkind.MaxNesting))
	case t.Size == 0:
		c.Corruptf("elements of no size")
	}
	if c.Err() != nil {
		return t
	}
	switch t.Class {
	case Integer, Bitfield, Float:
		t.decodeNumber(c, flags)
	case Time:
		t.BigEndian, t.Precision = flags&1 != 0, c.U16()
	case String:
		t.Padding, t.UTF8 = flags&0x0f, flags>>4&0x0f == 1
	case Opaque:
		t.Tag = string(text.UntilNUL(c.Take(flags & 0xff)))
	case Compound:
		t.decodeFields(c, version, flags&0xffff, depth)
	case Reference:
		if t.RefKind = flags & 0x0f; t.RefKind > RefAttribute {
			c.Fail(errkind.Unsupportedf("references of kind %d", t.RefKind))
		}
	case Enum:
		t.decodeEnum(c, version, flags&0xffff, depth)
	case VarLen:
		t.IsString, t.Padding, t.UTF8 = flags&0x0f == 1, flags>>4&0x0f, flags>>8&0x0f == 1
		t.Base = decodeDatatype(c, depth+1)
	case Array:
		t.decodeArray(c, version, depth)
	case Complex:
		if t.Base = decodeDatatype(c, depth+1); flags&7 != 1 {
			c.Fail(errkind.Unsupportedf("complex numbers that are not two like parts, real and imaginary"))
		} else if t.Base.Class != Float || t.Size != 2*t.Base.Size {
			c.Corruptf("a complex number that is not two floats")
		}
	default:
		c.Fail(errkind.Unsupportedf("class %d", t.Class))
	}
	return t
}

func (t *Datatype) decodeNumber(c *disk.Cursor, flags int) {
	t.BigEndian, t.Signed = flags&1 != 0, t.Class == Integer && flags&8 != 0
	t.BitOffset, t.Precision = c.U16(), c.U16()
	width := 8 * t.Size
	if t.Precision == 0 || t.BitOffset+t.Precision > width {
		c.Corruptf("%d bits from bit %d in %d bytes", t.Precision, t.BitOffset, t.Size)
	}
	if t.Class != Float {
		return
	}
	t.FloatBits = FloatBits{
		SignAt: flags >> 8 & 0xff, Normalization: flags >> 4 & 3, VAX: flags&0x40 != 0,
		ExponentAt: c.U8(), ExponentBits: c.U8(), MantissaAt: c.U8(), MantissaBits: c.U8(), Bias: c.Int(4),
	}
	if t.SignAt >= width || t.ExponentAt+t.ExponentBits > width || t.MantissaAt+t.MantissaBits > width ||
		t.ExponentBits == 0 || t.MantissaBits == 0 || t.Normalization > ImpliedOne || t.VAX && t.Size%2 != 0 {
		c.Corruptf("the parts of a float do not fit its %d bytes", t.Size)
	}
}

// nameAlign returns the padding of member names, which version 3 dropped.
func nameAlign(version int) int {
	if version < 3 {
		return 8
	}
	return 1
}

func (t *Datatype) decodeFields(c *disk.Cursor, version, count, depth int) {
	offsetSize, used := 4, 0
	if version >= 3 {
		offsetSize = disk.Width(uint64(t.Size))
	}
	names := make(map[string]bool)
	for i := 0; i < count && c.Err() == nil; i++ {
		m := Member{Name: c.CString(nameAlign(version)), Offset: c.Int(offsetSize)}
		var dims []int
		if version == 1 { // arrays were a property of the field then
			rank := c.U8()
			c.Skip(11)
			dims = []int{c.Int(4), c.Int(4), c.Int(4), c.Int(4)}[:min(rank, 4)]
		}
		if m.Type = decodeDatatype(c, depth+1); len(dims) > 0 {
			m.Type = &Datatype{Class: Array, Base: m.Type, Dims: dims, Size: arraySize(c, m.Type, dims)}
		}
		if used += m.Type.Size; m.Type.Size > t.Size-m.Offset || used > t.Size {
			c.Corruptf("field %q does not fit its compound of %d bytes", m.Name, t.Size)
		}
		if names[m.Name] {
			c.Corruptf("two fields are called %q", m.Name)
		}
		names[m.Name] = true
		t.Members = append(t.Members, m)
	}
}

func (t *Datatype) decodeEnum(c *disk.Cursor, version, count, depth int) {
	if t.Base = decodeDatatype(c, depth+1); t.Base.Size != t.Size || t.Base.Class != Integer && t.Base.Class != Bitfield {
		c.Corruptf("an enumeration that is not an integer of its own size")
	}
	if !c.Holds(count, t.Size+1) {
		return
	}
	t.Members = make([]Member, count)
	for i := range t.Members {
		t.Members[i].Name = c.CString(nameAlign(version))
	}
	for i := range t.Members {
		t.Members[i].Value = c.Take(t.Size)
	}
}

func (t *Datatype) decodeArray(c *disk.Cursor, version, depth int) {
	t.Dims = make([]int, c.U8())
	if version < 3 {
		c.Skip(3)
	}
	for i := range t.Dims {
		t.Dims[i] = c.Int(4)
	}
	if version < 3 {
		c.Skip(4 * len(t.Dims)) // a permutation that was never used
	}
	t.Base = decodeDatatype(c, depth+1)
	if arraySize(c, t.Base, t.Dims) != t.Size {
		c.Corruptf("an array of shape %v does not take %d bytes", t.Dims, t.Size)
	}
}

func arraySize(c *disk.Cursor, base *Datatype, dims []int) int {
	size, ok := flat.Count(append([]int{base.Size}, dims...))
	if !ok || size == 0 || len(dims) == 0 || len(dims) > errkind.MaxRank {
		c.Corruptf("an array of shape %v", dims)
		return 0
	}
	return size
}

// Encode returns the message, in a version that HDF5 1.8 reads unless the
// type came later.
func (t *Datatype) Encode() []byte {
	b := disk.Sizes{}.Buffer(32)
	t.encode(b)
	return b.B
}

// version is never below that of a type within.
func (t *Datatype) version() int {
	version := 1
	switch {
	case t.Class == Complex:
		version = 5
	case t.Class == Reference && t.RefKind >= RefObject2:
		version = 4
	case t.Base != nil || t.Class == Compound || t.VAX:
		version = 3
	}
	if t.Base != nil {
		version = max(version, t.Base.version())
	}
	for _, m := range t.Members {
		if m.Type != nil {
			version = max(version, m.Type.version())
		}
	}
	return version
}

func (t *Datatype) flags() int {
	switch t.Class {
	case Integer, Bitfield, Time:
		return bit(t.BigEndian, 0) | bit(t.Signed, 3)
	case Float:
		return bit(t.BigEndian, 0) | t.Normalization<<4 | bit(t.VAX, 6) | t.SignAt<<8
	case String:
		return t.Padding | bit(t.UTF8, 4)
	case Opaque:
		return disk.Align(len(t.Tag), 8)
	case Reference:
		return t.RefKind | bit(t.RefKind >= RefObject2, 4)
	case VarLen:
		return bit(t.IsString, 0) | t.Padding<<4 | bit(t.UTF8, 8)
	case Complex:
		return 1
	}
	return len(t.Members)
}

func (t *Datatype) encode(b *disk.Buffer) {
	b.U8(t.version()<<4 | int(t.Class))
	b.Uint(uint64(t.flags()), 3)
	b.U32(uint32(t.Size))
	switch t.Class {
	case Integer, Bitfield, Float:
		b.U16(t.BitOffset)
		if b.U16(t.Precision); t.Class == Float {
			b.U8(t.ExponentAt, t.ExponentBits, t.MantissaAt, t.MantissaBits)
			b.U32(uint32(t.Bias))
		}
	case Time:
		b.U16(t.Precision)
	case Opaque:
		b.String(t.Tag)
		b.PadTo(len(b.B) + t.flags() - len(t.Tag))
	case Array:
		b.U8(len(t.Dims))
		for _, n := range t.Dims {
			b.U32(uint32(n))
		}
	}
	if t.Base != nil {
		t.Base.encode(b)
	}
	for _, m := range t.Members {
		if b.CString(m.Name); t.Class == Compound {
			b.Uint(uint64(m.Offset), disk.Width(uint64(t.Size)))
			m.Type.encode(b)
		}
	}
	for _, m := range t.Members {
		b.Bytes(m.Value)
	}
}

// HasPointers reports whether an element holds addresses in its file.
func (t *Datatype) HasPointers() bool {
	return t.Class == VarLen || t.Class == Reference || t.Base != nil && t.Base.HasPointers() ||
		slices.ContainsFunc(t.Members, func(m Member) bool { return m.Type != nil && m.Type.HasPointers() })
}

func bit(set bool, position int) int {
	if set {
		return 1 << position
	}
	return 0
}
