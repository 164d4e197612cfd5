// Package hdf4 implements store.File, for reading only, for the format of the
// HDF Specification and Developer's Guide.
//
// A file is a flat list of elements, each known by a tag and a reference number.
// Several interfaces of the library build objects from them, and many objects
// are described twice, in an old and a new way. Open sorts all the elements into
// one tree (catalog.go); values and attributes are read on request.
package hdf4

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

const signature = "\x0e\x03\x13\x01"

// ErrReadOnly is the answer to every change.
var ErrReadOnly = fmt.Errorf("%w: HDF4 is read-only; copy it to HDF5 to change it", errkind.ErrReadOnly)

// Recognise reports whether a file starts as HDF4 files do.
func Recognise(r io.ReaderAt) bool {
	var start [len(signature)]byte
	return pagecache.ReadFull(r, start[:], 0) == nil && string(start[:]) == signature
}

// Config holds the settings of an open file.
type Config struct {
	pagecache.Config
	// MaxValueBytes bounds the memory that one read or one decoded element may take.
	MaxValueBytes int
	// ChunkCache is the bytes of decoded elements to keep.
	ChunkCache lru.Size
	// Context can confine the files that external elements lie in.
	Context context.Context
}

// File is an open HDF4 file.
type File struct {
	cfg     Config
	r       *pagecache.Reader
	place   medium.Place
	index   map[key]descriptor
	nodes   []*node // by ID; the first is the root
	decoded *lru.Cache[key, []byte]
	call    context.Context // nil unless it comes from under
	*shared
}

// shared is the state of all views of a File.
type shared struct {
	// large is the latest decoded element that the cache cannot hold. Without it,
	// reading a compressed dataset tile by tile would decode all of it for each tile.
	large struct {
		sync.Mutex
		key  key
		data []byte
	}

	externalMu sync.Mutex
	external   map[string]medium.Source
}

// Open reads the file in src, which stays the caller's to close.
func Open(src medium.Source, cfg Config) (*File, error) {
	f := &File{
		cfg: cfg, r: pagecache.New(src, cfg.Config), place: src.Place(),
		decoded: lru.New[key, []byte](cfg.ChunkCache), shared: &shared{external: map[string]medium.Source{}},
	}
	keys, err := f.readDescriptors()
	if err == nil {
		err = buildTree(f, keys)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// under returns the file as a call reads it, whose requests end when ctx does.
func (f *File) under(ctx context.Context) *File {
	if f.r.Distant() == nil {
		return f
	}
	view := *f
	view.r, view.call = f.r.Under(ctx), ctx
	return &view
}

// Format is the name in [store.FileInfo].
const Format = "HDF4"

// Format implements [store.File].
func (f *File) Format() string { return Format }

// Root returns the root group.
func (f *File) Root() store.Node { return f.nodes[0] }

// Info describes the file.
func (f *File) Info() (store.FileInfo, error) {
	return store.FileInfo{Format: Format, Size: int64(f.r.End()), OffsetSize: 4, LengthSize: 4}, nil
}

// UserBlock returns nothing: the format has none.
func (f *File) UserBlock() ([]byte, error) { return nil, nil }

// Stats counts the reading of the file.
func (f *File) Stats() store.Stats {
	s := store.Stats{Chunks: f.decoded.Stats()}
	s.Pages, s.Metadata = f.r.Stats()
	s.Reads, s.BytesRead = f.r.Traffic()
	return s
}

// Flush has nothing to write.
func (f *File) Flush() error { return nil }

// Finish has nothing to write.
func (f *File) Finish() error { return nil }

// Abandon has nothing to give up.
func (f *File) Abandon() error { return nil }

// Refresh fails: a file is not consistent until its writer has closed it.
func (f *File) Refresh(bool) error {
	return errkind.Unsupportedf("following the writer of an HDF4 file; open it again instead")
}

// Close empties the caches, and closes the files that this one led to.
func (f *File) Close() (err error) {
	f.r.Forget()
	f.decoded.Clear()
	f.large.Lock()
	f.large.data = nil
	f.large.Unlock()
	f.externalMu.Lock()
	defer f.externalMu.Unlock()
	for _, src := range f.external {
		err = errors.Join(err, src.Close())
	}
	clear(f.external)
	return err
}

// afford refuses a buffer of count × size bytes that is over the limit.
func (f *File) afford(what string, count, size int) error {
	if n, _ := flat.Mul(count, size); n > f.cfg.MaxValueBytes {
		return errkind.Limitf("%s needs %d bytes, and at most %d are allowed", what, n, f.cfg.MaxValueBytes)
	}
	return nil
}
