// Package disk moves bytes between an HDF5 file and the packages that know
// its structures: bounds-checked decoding, encoding, checksums, cached reads
// and the allocation of space.
package disk

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Undefined is the address of something that does not exist, whatever the
// file's size of offsets.
const Undefined = ^uint64(0)

// Sizes are the widths in bytes of a file's addresses and lengths.
type Sizes struct{ Offset, Length int }

// Width returns the number of bytes that hold every value up to limit.
func Width(limit uint64) int { return max(bits.Len64(limit)-1, 0)/8 + 1 }

// Cursor decodes little-endian fields. After its first failure every read
// yields zero, so a decoder checks Err once, or before a value steers a loop.
type Cursor struct {
	Sizes
	buf, whole []byte
	pos        int
	what       string
	at         uint64
	err        error
}

// Cursor starts decoding buf. Errors name what it holds and, unless it is
// Undefined, the address.
func (s Sizes) Cursor(buf []byte, what string, at uint64) *Cursor {
	return &Cursor{Sizes: s, buf: buf, what: what, at: at}
}

// Failed returns a cursor whose first failure is err.
func Failed(err error) *Cursor { return &Cursor{err: err} }

// Err returns the first failure.
func (c *Cursor) Err() error { return c.err }

// Fail records err unless there is an earlier failure.
func (c *Cursor) Fail(err error) {
	switch {
	case c.err != nil || err == nil:
	case c.at == Undefined:
		c.err = fmt.Errorf("%s: %w", c.what, err)
	default:
		c.err = fmt.Errorf("%s at %#x: %w", c.what, c.at, err)
	}
}

// Corruptf records that the bytes make no sense.
func (c *Cursor) Corruptf(format string, args ...any) { c.Fail(errkind.Corruptf(format, args...)) }

// Whole returns all the bytes, with the checksum of a cursor from Reader.Checked.
func (c *Cursor) Whole() []byte { return c.whole }

// Pos returns the number of bytes consumed.
func (c *Cursor) Pos() int { return c.pos }

// Left returns the number of bytes not consumed; none after a failure.
func (c *Cursor) Left() int {
	if c.err != nil {
		return 0
	}
	return len(c.buf) - c.pos
}

// Take returns the next n bytes without copying them.
func (c *Cursor) Take(n int) []byte {
	if c.err != nil || n < 0 || n > len(c.buf)-c.pos {
		c.Corruptf("needs %d bytes where %d are left", n, len(c.buf)-c.pos)
		return nil
	}
	c.pos += n
	return c.buf[c.pos-n : c.pos : c.pos]
}

// Rest returns the bytes that are left without consuming them.
func (c *Cursor) Rest() []byte { return c.buf[c.pos:][:c.Left()] }

// Skip passes over n bytes.
func (c *Cursor) Skip(n int) { c.Take(n) }

// Holds reports whether count items of size bytes are left, and fails if not.
// It is the check that precedes an allocation sized by the file.
func (c *Cursor) Holds(count, size int) bool {
	if need, ok := flat.Mul(count, size); !ok || need > c.Left() {
		c.Corruptf("claims %d items of %d bytes where %d bytes are left", count, size, c.Left())
	}
	return c.err == nil
}

// Uint reads an unsigned integer of n bytes.
func (c *Cursor) Uint(n int) uint64 {
	b := c.Take(n)
	switch len(b) {
	case 8:
		return binary.LittleEndian.Uint64(b)
	case 4:
		return uint64(binary.LittleEndian.Uint32(b))
	}
	var v uint64
	for i, x := range b {
		if i < 8 {
			v |= uint64(x) << (8 * i)
		} else if x != 0 && (x != 0xff || v != Undefined) {
			c.Corruptf("a number does not fit 64 bits")
		}
	}
	return v
}

// Int reads a size or count of n bytes.
func (c *Cursor) Int(n int) int {
	v := c.Uint(n)
	if v > math.MaxInt {
		c.Corruptf("size %d is too large", v)
		return 0
	}
	return int(v)
}

// U8 reads one byte.
func (c *Cursor) U8() int {
	if c.err == nil && c.pos < len(c.buf) {
		c.pos++
		return int(c.buf[c.pos-1])
	}
	return int(c.Uint(1))
}

// U16 reads two bytes.
func (c *Cursor) U16() int {
	if c.err == nil && c.pos+2 <= len(c.buf) {
		c.pos += 2
		return int(binary.LittleEndian.Uint16(c.buf[c.pos-2:]))
	}
	return int(c.Uint(2))
}

// U32 reads four bytes.
func (c *Cursor) U32() uint32 { return uint32(c.Uint(4)) }

// Marked reads n bytes in which all bits set stands for Undefined.
func (c *Cursor) Marked(n int) uint64 {
	v := c.Uint(n)
	if n < 8 && v == 1<<(8*n)-1 {
		return Undefined
	}
	return v
}

// Addr reads an address.
func (c *Cursor) Addr() uint64 { return c.Marked(c.Offset) }

// Len reads a length.
func (c *Cursor) Len() int { return c.Int(c.Length) }

// CString reads text up to a NUL, then skips to a multiple of align bytes
// from where the text began.
func (c *Cursor) CString(align int) string {
	n := bytes.IndexByte(c.buf[c.pos:], 0)
	if n < 0 {
		c.Corruptf("a name has no end")
	}
	b := c.Take(Align(n+1, align))
	if b == nil {
		return ""
	}
	return string(b[:n])
}

// Signature consumes the four letters that start a structure.
func (c *Cursor) Signature(want string) {
	if got := c.Take(len(want)); string(got) != want {
		c.Corruptf("starts with %q instead of %q", got, want)
	}
}

// Version reads a one-byte version, which must lie from lo to hi.
func (c *Cursor) Version(lo, hi int) int {
	v := c.U8()
	if v < lo || v > hi {
		c.Fail(errkind.Unsupportedf("version %d", v))
	}
	return v
}

// Checksum reads a checksum and compares it with that of all bytes before it.
func (c *Cursor) Checksum() {
	covered := c.buf[:c.pos]
	if !Verify(covered, c.U32()) {
		c.Corruptf("checksum mismatch")
	}
}

// Align rounds n up to a multiple of unit.
func Align(n, unit int) int { return (n + unit - 1) / unit * unit }
