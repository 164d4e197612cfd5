package disk

import "encoding/binary"

// Buffer encodes little-endian fields. It mirrors Cursor.
type Buffer struct {
	Sizes
	B []byte
}

// Buffer starts encoding a structure of about capacity bytes.
func (s Sizes) Buffer(capacity int) *Buffer {
	return &Buffer{Sizes: s, B: make([]byte, 0, capacity)}
}

// Uint appends the low n bytes of v.
func (b *Buffer) Uint(v uint64, n int) {
	if n == 8 {
		b.B = binary.LittleEndian.AppendUint64(b.B, v)
		return
	}
	var all [8]byte
	binary.LittleEndian.PutUint64(all[:], v)
	for b.B = append(b.B, all[:min(n, 8)]...); n > 8; n-- {
		b.B = append(b.B, 0)
	}
}

// U8 appends one byte for each value.
func (b *Buffer) U8(values ...int) {
	for _, v := range values {
		b.B = append(b.B, byte(v))
	}
}

// U16 appends two bytes.
func (b *Buffer) U16(v int) { b.B = binary.LittleEndian.AppendUint16(b.B, uint16(v)) }

// U32 appends four bytes.
func (b *Buffer) U32(v uint32) { b.B = binary.LittleEndian.AppendUint32(b.B, v) }

// Addr appends an address.
func (b *Buffer) Addr(addr uint64) { b.Uint(addr, b.Offset) }

// Len appends a length.
func (b *Buffer) Len(n int) { b.Uint(uint64(n), b.Length) }

// Bytes appends p.
func (b *Buffer) Bytes(p []byte) { b.B = append(b.B, p...) }

// String appends s.
func (b *Buffer) String(s string) { b.B = append(b.B, s...) }

// CString appends s and a NUL.
func (b *Buffer) CString(s string) { b.B = append(append(b.B, s...), 0) }

// PadTo appends zeros until the buffer has n bytes.
func (b *Buffer) PadTo(n int) { b.B = append(b.B, make([]byte, n-len(b.B))...) }

// Checksum appends the checksum of the bytes from position start on.
func (b *Buffer) Checksum(start int) { b.U32(Checksum(b.B[start:])) }
