// Package pagecache reads a file through caches that every format can use.
package pagecache

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Undefined is the address of nothing.
const Undefined = ^uint64(0)

// Source is the bytes of a file.
type Source interface {
	io.ReaderAt
	Size() int64
}

// Shared is the budget of every cache that has its default size. It is a little
// more than the three of one file, which therefore never meets it alone.
var Shared = lru.NewBudget(108 << 20)

// Config sizes the caches of a Reader.
type Config struct {
	PageSize      int
	PageBuffer    lru.Size
	MetadataCache lru.Size
	Log           *slog.Logger // nil for no trace
}

// Reader reads a file by addresses that count from Base. It is safe for concurrent use.
//
// Metadata is read in whole pages, which the page buffer keeps, so that the
// many small structures that lie together cost one read. The metadata cache
// keeps structures that are costly to decode and are needed repeatedly.
type Reader struct {
	Base     int64 // the position in the source of address 0
	src      Source
	far      *medium.Distant
	pageSize int64
	pages    *lru.Cache[int64, []byte]
	decoded  *lru.Cache[Key, any]
	passing  *lru.Cache[Key, any]      // the part of the metadata cache for Passing
	passed   *lru.Cache[Key, struct{}] // what has been in that part
	log      *slog.Logger
	*shared

	direct bool   // it bypasses the page buffer
	salt   uint64 // keeps its entries in the metadata cache apart
}

// shared is the state of all views of a Reader.
type shared struct {
	reads, bytesRead atomic.Int64
	unpaged          atomic.Bool
}

// New returns a reader whose Base is 0.
func New(src Source, cfg Config) *Reader {
	metadata := cfg.MetadataCache
	return &Reader{
		src:      src,
		far:      distantOf(src),
		pageSize: int64(cfg.PageSize),
		pages:    lru.New[int64, []byte](cfg.PageBuffer),
		decoded:  lru.New[Key, any](metadata.AtMost(metadata.Bytes - metadata.Bytes/passingShare)),
		passing:  lru.New[Key, any](metadata.AtMost(metadata.Bytes / passingShare)),
		passed:   lru.New[Key, struct{}](metadata.AtMost(metadata.Bytes / passingShare / 2)),
		log:      cfg.Log,
		shared:   &shared{},
	}
}

// Fresh returns a view for structures that a live writer changes in place. It
// reads them itself, and shares them only with views of the same salt.
func (r *Reader) Fresh(salt uint64) *Reader {
	view := *r
	view.direct, view.salt = true, salt
	return &view
}

// StopPaging turns the page buffer off.
func (r *Reader) StopPaging() { r.unpaged.Store(true) }

// Adopt makes the reader start afresh, in the state of a newer one of the same file.
func (r *Reader) Adopt(newer *Reader) {
	r.Forget()
	newer.Forget()
	r.unpaged.Store(newer.unpaged.Load())
}

// End returns the first address past the file.
func (r *Reader) End() uint64 { return uint64(r.src.Size() - r.Base) }

// Check fails unless n bytes at addr lie within the file.
func (r *Reader) Check(what string, addr uint64, n int) error {
	if addr == Undefined {
		return errkind.Corruptf("%s has no address", what)
	}
	if !r.Holds(addr, n) {
		return errkind.Corruptf("%s of %d bytes at %#x lies past the end of the file at %#x", what, n, addr, r.End())
	}
	return nil
}

// Holds reports whether n bytes at addr lie within the file, which another
// program may have extended since we last looked.
func (r *Reader) Holds(addr uint64, n int) bool {
	within := func() bool { return n >= 0 && addr <= r.End() && uint64(n) <= r.End()-addr }
	if within() {
		return true
	}
	if growing, ok := r.src.(interface{ Grow() }); ok {
		growing.Grow()
	}
	return within()
}

// ReadInto fills dst from addr, past the caches. It is for raw data.
func (r *Reader) ReadInto(what string, addr uint64, dst []byte) error {
	if err := r.Check(what, addr, len(dst)); err != nil {
		return err
	}
	r.trace(what, addr, len(dst))
	return r.fetch(dst, r.Base+int64(addr))
}

// Bytes returns n bytes of metadata. They are shared and must not be changed.
func (r *Reader) Bytes(what string, addr uint64, n int) ([]byte, error) {
	if err := r.Check(what, addr, n); err != nil || n == 0 {
		return nil, err
	}
	r.trace(what, addr, n)
	pos := r.Base + int64(addr)
	if int64(n) > r.pageSize || r.direct || r.unpaged.Load() || !r.pages.Fits(int(r.pageSize)) {
		buf := make([]byte, n)
		return buf, r.fetch(buf, pos)
	}
	page, err := r.page(pos/r.pageSize, min(pos%r.pageSize+int64(n), r.pageSize))
	if err != nil {
		return nil, err
	}
	head := page[pos%r.pageSize:]
	if n <= len(head) {
		return head[:n:n], nil
	}
	if page, err = r.page(pos/r.pageSize+1, int64(n-len(head))); err != nil {
		return nil, err
	}
	return append(append(make([]byte, 0, n), head...), page[:n-len(head)]...), nil
}

// page returns at least need bytes of a page. The last one grows with the file.
func (r *Reader) page(index, need int64) ([]byte, error) {
	if page, _ := r.pages.Get(index); int64(len(page)) >= need {
		return page, nil
	}
	start := index * r.pageSize
	page := make([]byte, max(need, min(r.pageSize, r.src.Size()-start)))
	if err := r.fetch(page, start); err != nil {
		return nil, err
	}
	r.pages.Put(index, page, len(page))
	return page, nil
}

func (r *Reader) fetch(dst []byte, pos int64) error {
	r.reads.Add(1)
	r.bytesRead.Add(int64(len(dst)))
	return ReadFull(r.src, dst, pos)
}

// Traffic returns how often and how much the source has been read.
func (r *Reader) Traffic() (reads, bytes int64) { return r.reads.Load(), r.bytesRead.Load() }

// UserBlock returns the bytes in front of address 0.
func (r *Reader) UserBlock() ([]byte, error) {
	block := make([]byte, r.Base)
	return block, r.fetch(block, 0)
}

func (r *Reader) trace(what string, addr uint64, n int) {
	if r.log != nil && r.log.Enabled(context.Background(), slog.LevelDebug) {
		r.log.Debug("read", "what", what, "address", addr, "bytes", n)
	}
}

// Stats returns the counts of the page buffer and of the metadata cache.
func (r *Reader) Stats() (pages, metadata lru.Stats) {
	metadata, passing := r.decoded.Stats(), r.passing.Stats() // whose misses are looked up in the other part
	metadata.Hits, metadata.Evictions = metadata.Hits+passing.Hits, metadata.Evictions+passing.Evictions
	metadata.Bytes, metadata.Capacity = metadata.Bytes+passing.Bytes, metadata.Capacity+passing.Capacity
	return r.pages.Stats(), metadata
}

// Forget empties the caches, for when addresses may be given a new meaning or the file is closed.
func (r *Reader) Forget() {
	r.pages.Clear()
	r.decoded.Clear()
	r.passing.Clear()
	r.passed.Clear()
}

// Key names a decoded structure. A damaged file can point at one address from
// places that disagree on what is there, so Variant holds whatever else the
// decoding depended on.
type Key struct {
	Addr    uint64
	Variant [3]uint64
	salt    uint64
}

// Cached returns a structure from the metadata cache, or loads it and keeps
// it. load also returns roughly how many bytes the structure takes.
func Cached[T any](r *Reader, key Key, load func() (T, int, error)) (T, error) {
	key.salt = r.salt
	kept, _ := r.decoded.Get(key)
	if v, ok := kept.(T); ok {
		return v, nil
	}
	v, size, err := load()
	if err == nil {
		r.decoded.Put(key, v, size)
	}
	return v, err
}

const passingShare = 32

// Passing is Cached for structures that are needed again soon or never, as a walk
// meets them. Small ones are kept only briefly, so that they do not fill the memory.
// One that has to be loaded again is kept like any other: a read can go round
// many heaps, and would otherwise load one for each element.
func Passing[T any](r *Reader, key Key, load func() (T, int, error)) (T, error) {
	const small = 256 << 10
	key.salt = r.salt
	kept, found := r.passing.Get(key)
	if !found {
		kept, _ = r.decoded.Get(key)
	}
	if v, ok := kept.(T); ok {
		return v, nil
	}
	v, size, err := load()
	if _, again := r.passed.Get(key); err == nil && !again && size <= small && r.passing.Fits(4*size) {
		r.passing.Put(key, v, size)
		r.passed.Put(key, struct{}{}, 0)
	} else if err == nil {
		r.decoded.Put(key, v, size)
	}
	return v, err
}

// ReadFull fills dst from position pos of src.
func ReadFull(src io.ReaderAt, dst []byte, pos int64) error {
	n, err := src.ReadAt(dst, pos)
	switch {
	case n == len(dst):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return errkind.Corruptf("the file ends at byte %d; it was cut short while open", pos+int64(n))
	}
	return fmt.Errorf("reading %d bytes at byte %d: %w", len(dst), pos, err)
}
