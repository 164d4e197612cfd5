package hdf4

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// element is a run of bytes, however it is stored. Opening one reads only its
// header. It can hold on to decoded content, so it lasts for one read.
type element struct {
	key     key
	size    int
	fetch   func(dst []byte, at int) error // safe for concurrent use
	filters []store.Filter
	grid    *chunked // nil unless it is chunked
	// unwritten is set if the file has nothing of it, and every value is the fill value.
	unwritten bool
}

func (e *element) readAt(dst []byte, at int) error {
	if at > e.size-len(dst) {
		return errkind.Corruptf("%v has %d bytes, and %d are needed", e.key, e.size, at+len(dst))
	}
	if len(dst) == 0 {
		return nil
	}
	return e.fetch(dst, at)
}

// The kinds of special element. They nest in this order only, which rules out
// loops: chunks can be compressed, and compressed bytes linked or external.
const (
	specialLinked     = 1
	specialExternal   = 2
	specialCompressed = 3
	specialChunked    = 5
)

func (f *File) element(k key) (*element, error) { return f.elementUpTo(k, specialChunked) }

// elementUpTo opens an element that is plain, or special of at most some kind.
func (f *File) elementUpTo(k key, highest int) (*element, error) {
	d, err := f.locate(k)
	if err != nil {
		return nil, err
	}
	if !d.special {
		return &element{key: k, size: d.length, fetch: func(dst []byte, at int) error {
			return f.r.ReadInto(k.String(), uint64(d.offset+at), dst)
		}}, nil
	}
	const longestHeader = 16 << 10
	c, e := &cursor{of: k}, &element{key: k}
	c.rest, c.err = f.r.Bytes(k.String(), uint64(d.offset), min(d.length, longestHeader))
	switch kind := c.u16(); {
	case c.err != nil:
	case kind > highest && kind <= specialChunked:
		c.corruptf("cannot be a special element of kind %d here", kind)
	case kind == specialLinked:
		f.openLinked(e, c)
	case kind == specialExternal:
		f.openExternal(e, c)
	case kind == specialCompressed:
		f.openCompressed(e, c)
	case kind == specialChunked:
		f.openChunked(e, c)
	default:
		return nil, errkind.Unsupportedf("%v is a special element of kind %d", k, kind)
	}
	return e, c.err
}

// content returns all of a small element. The bytes must not be changed.
func (f *File) content(k key) ([]byte, error) {
	if !f.index[k].special {
		c := f.stored(k)
		return c.rest, c.err
	}
	e, err := f.element(k)
	if err != nil {
		return nil, err
	}
	return f.readAll(e)
}

func (f *File) readAll(e *element) ([]byte, error) {
	if err := f.afford(e.key.String(), e.size, 1); err != nil {
		return nil, err
	}
	all := make([]byte, e.size)
	return all, e.readAt(all, 0)
}

// openExternal reads the header of an element that lies in a plain file:
//
//	length:4 offset:4 name length:4 name
func (f *File) openExternal(e *element, c *cursor) {
	e.size = c.count()
	offset, name := c.count(), string(text.UntilNUL(c.take(c.count())))
	e.fetch = func(dst []byte, at int) error {
		start := int64(offset) + int64(at)
		src, err := f.externalFor(name)
		switch {
		case errors.Is(err, errkind.ErrNotFound):
			return &store.Fault{Kind: store.BadRawFile, Err: fmt.Errorf("external element: %w", err)}
		case err != nil:
			return fmt.Errorf("external element: %w", err)
		case start+int64(len(dst)) > src.Size():
			return &store.Fault{Kind: store.BadRawFile, Err: errkind.Corruptf("external element: file %q ends too soon", name)}
		}
		return pagecache.ReadFull(src, dst, start)
	}
}

// externalFor is externalFile for the call that f is a view of, if any.
func (f *File) externalFor(name string) (medium.Source, error) {
	if f.call == nil {
		return f.externalFile(name)
	}
	src, err := medium.Await(f.call, func() (medium.Source, error) { return f.externalFile(name) }, f.r.Distant())
	return medium.Under(f.call, src), err
}

func (f *File) externalFile(name string) (medium.Source, error) {
	place, err := medium.Locate(f.cfg.Context, f.place, name)
	if err != nil {
		return nil, err
	}
	f.externalMu.Lock()
	defer f.externalMu.Unlock()
	src := f.external[place.String()]
	if src == nil {
		if src, err = place.Open(); errors.Is(err, fs.ErrNotExist) {
			err = errkind.ErrNotFound
		}
		if err != nil {
			return nil, fmt.Errorf("file %q: %w", name, err)
		}
		f.external[place.String()] = src
	}
	return src, nil
}
