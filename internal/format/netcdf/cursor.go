package netcdf

import (
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Limits on what a header may claim. Each is far above real use.
const (
	maxHeaderBytes = 256 << 20
	maxEntries     = 1 << 20 // dimensions, variables and attributes together
	maxNameBytes   = 4096    // netCDF-C allows 256
)

// cursor reads a header, whose size nothing states, in ever larger windows. It
// keeps its first error, after which it yields zeros.
type cursor struct {
	widths
	r       *pagecache.Reader
	pos     int
	window  []byte // the bytes from pos on that have been read
	entries int
	err     error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cursor) corruptf(format string, args ...any) {
	c.fail(errkind.Corruptf("%s, before byte %d of the header", fmt.Sprintf(format, args...), c.pos))
}

func (c *cursor) left() int { return int(min(c.r.End(), math.MaxInt)) - c.pos }

// take returns n bytes, which stay valid.
func (c *cursor) take(n int) []byte {
	const firstWindow = 8 << 10
	switch {
	case c.err != nil || n <= len(c.window):
	case n > c.left():
		c.fail(errkind.Corruptf("the header is cut short or damaged: it needs %d bytes at byte %d, and the file has %d", n, c.pos, c.r.End()))
	case n > maxHeaderBytes-c.pos:
		c.fail(errkind.Limitf("a header of more than %d bytes", maxHeaderBytes))
	default:
		c.window = make([]byte, min(max(n, firstWindow, 2*c.pos), c.left(), maxHeaderBytes-c.pos))
		c.fail(c.r.ReadInto("header", uint64(c.pos), c.window))
	}
	if c.err != nil {
		return nil
	}
	taken := c.window[:n:n]
	c.window, c.pos = c.window[n:], c.pos+n
	return taken
}

// padded is take, and passes over the padding to the next multiple of 4.
func (c *cursor) padded(n int) []byte {
	taken := c.take(n)
	c.take(-n & 3)
	return taken
}

func (c *cursor) uint(width int) (n uint64) {
	for _, b := range c.take(width) {
		n = n<<8 | uint64(b)
	}
	return n
}

// number reads a count, a length or an offset. netCDF-C takes those of 4 bytes as unsigned.
func (c *cursor) number(what string, width int) int {
	n := c.uint(width)
	if n > math.MaxInt {
		c.corruptf("%s is %d", what, n)
		return 0
	}
	return int(n)
}
