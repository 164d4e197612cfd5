package disk

import (
	"context"

	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Reader reads the structures of a file by HDF5 addresses. It is safe for concurrent use.
type Reader struct {
	Sizes
	*pagecache.Reader
}

// NewReader returns a reader whose Sizes and Base are still to be set from the superblock.
func NewReader(src pagecache.Source, cfg pagecache.Config) *Reader {
	return &Reader{Reader: pagecache.New(src, cfg)}
}

// Fresh is that of [pagecache.Reader].
func (r *Reader) Fresh(salt uint64) *Reader { return &Reader{r.Sizes, r.Reader.Fresh(salt)} }

// Under is that of [pagecache.Reader].
func (r *Reader) Under(ctx context.Context) *Reader {
	if r.Distant() == nil {
		return r
	}
	return &Reader{r.Sizes, r.Reader.Under(ctx)}
}

// At returns a cursor over n bytes of metadata. A failure to read them is
// the cursor's first error.
//
// It and its like are short enough to be inlined, so that cursors stay on the stack.
func (r *Reader) At(what string, addr uint64, n int) *Cursor {
	return r.load(&Cursor{}, what, addr, n)
}

//go:noinline
func (r *Reader) load(c *Cursor, what string, addr uint64, n int) *Cursor {
	c.Sizes, c.what, c.at = r.Sizes, what, addr
	c.buf, c.err = r.Bytes(what, addr, n)
	return c
}

// UpTo is At for a structure of at most n bytes, which may end with the file.
func (r *Reader) UpTo(what string, addr uint64, n int) *Cursor {
	return r.loadUpTo(&Cursor{}, what, addr, n)
}

func (r *Reader) loadUpTo(c *Cursor, what string, addr uint64, n int) *Cursor {
	if end := r.End(); addr < end && !r.Holds(addr, n) {
		n = int(min(uint64(n), end-addr))
	}
	return r.load(c, what, addr, n)
}

// Checked is At for n bytes that end in a checksum. The cursor covers the
// bytes before it.
func (r *Reader) Checked(what string, addr uint64, n int) *Cursor {
	return r.loadChecked(&Cursor{}, what, addr, n)
}

func (r *Reader) loadChecked(c *Cursor, what string, addr uint64, n int) *Cursor {
	r.load(c, what, addr, n).Skip(n - ChecksumSize)
	if c.Checksum(); c.err == nil {
		c.whole, c.buf, c.pos = c.buf, c.buf[:n-ChecksumSize], 0
	}
	return c
}
