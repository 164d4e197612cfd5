package hdf4

import (
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// cursor decodes the big-endian fields of an element. After its first failure
// every read yields zero.
type cursor struct {
	of   key
	rest []byte
	err  error
}

func (c *cursor) corruptf(format string, args ...any) {
	if c.err == nil {
		c.err = errkind.Corruptf("%v: %s", c.of, fmt.Sprintf(format, args...))
	}
}

// holds is the check that precedes a loop or an allocation sized by the file.
func (c *cursor) holds(count, size int) bool {
	if n, _ := flat.Mul(count, size); n > len(c.rest) {
		c.corruptf("ends too soon")
	}
	return c.err == nil
}

func (c *cursor) take(n int) []byte {
	if !c.holds(n, 1) {
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) number(size int) (v uint32) {
	for _, b := range c.take(size) {
		v = v<<8 | uint32(b)
	}
	return v
}

func (c *cursor) u8() int  { return int(c.number(1)) }
func (c *cursor) u16() int { return int(c.number(2)) }
func (c *cursor) i32() int { return int(int32(c.number(4))) }

// count reads four bytes that must not be negative.
func (c *cursor) count() int {
	n := c.i32()
	if n < 0 {
		c.corruptf("has a size of %d", n)
	}
	return max(n, 0)
}

func (c *cursor) ref(t tag) key { return key{t.base(), uint16(c.u16())} }
func (c *cursor) key() key      { return c.ref(tag(c.u16())) }

// keys reads the rest as a list of tags with their reference numbers.
func (c *cursor) keys() (list []key) {
	for len(c.rest) > 0 && c.err == nil {
		list = append(list, c.key())
	}
	return list
}

// name reads text that follows its length.
func (c *cursor) name() string { return string(text.UntilNUL(c.take(c.u16()))) }
