// Package hdf5 implements store.File for the HDF5 format. Its subpackages
// decode and encode the structures; this one puts them together as groups,
// datasets and attributes, and decides the order of writes.
package hdf5

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/superblock"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Config holds the settings of an open file.
type Config struct {
	pagecache.Config
	// MaxValueBytes bounds the memory that the values of one read may take.
	MaxValueBytes int
	// ChunkCache is the bytes of decoded chunks to keep.
	ChunkCache lru.Size
	Filters    codec.Custom
	// Context ends long work that takes no context of its own.
	Context context.Context
}

// DefaultConfig returns the usual settings.
func DefaultConfig() Config {
	shared := func(bytes int64) lru.Size { return lru.Size{Bytes: bytes, Budget: pagecache.Shared} }
	return Config{
		Config:        pagecache.Config{PageSize: 16 << 10, PageBuffer: shared(4 << 20), MetadataCache: shared(32 << 20)},
		MaxValueBytes: errkind.MaxValueBytes,
		Context:       context.Background(),
		ChunkCache:    shared(64 << 20),
	}
}

// File is an open HDF5 file.
type File struct {
	cfg    Config
	r      *disk.Reader
	super  *superblock.Superblock
	global *heap.Global
	root   *object

	place      medium.Place
	neighbours *neighbours
	extension  func() (*header.Header, error)
	sharedOnce func() (sharedHeaps, error)

	chunkTreeRank int
	followed      medium.Followed // nil unless the file is local and only read
	retries       atomic.Int64
	hasReadMany   atomic.Bool // chunks in one call
	types         recentTypes

	pathsMu sync.Mutex
	paths   map[uint64]*store.Trail // nil until a reference is resolved

	*editor // nil if the file is only read
}

// Open reads the file in src, which stays the caller's to close.
func Open(src medium.Source, cfg Config) (*File, error) {
	if file, isLocal := src.(medium.Followed); isLocal {
		return openFollowed(file, cfg, false)
	}
	return openWhole(src, cfg, nil, false)
}

func openWhole(src medium.Source, cfg Config, followed medium.Followed, keepPin bool) (*File, error) {
	f, err := open(src, src.Place(), cfg)
	if err != nil {
		return nil, err
	}
	image, err := f.readCacheImage()
	if err != nil {
		return nil, fmt.Errorf("superblock extension: %w", err)
	}
	if image != nil {
		f = newFile(disk.NewReader(imageOverlay{src, image}, cfg.Config), f.super, f.place, cfg)
	}
	f.followed = followed
	f.settle(keepPin)
	return f, f.openRoot()
}

func open(src pagecache.Source, place medium.Place, cfg Config) (*File, error) {
	r := disk.NewReader(src, cfg.Config)
	super, err := superblock.Read(r)
	if err != nil {
		r.Forget() // a scan meets many files of other kinds
		return nil, err
	}
	if err := super.CheckDriver(r); err != nil {
		return nil, err
	}
	return newFile(r, super, place, cfg), nil
}

func newFile(r *disk.Reader, super *superblock.Superblock, place medium.Place, cfg Config) *File {
	r.Sizes, r.Base = super.Sizes, super.Base
	f := &File{cfg: cfg, r: r, super: super, global: &heap.Global{Reader: r}, place: place}
	const usualRank = 32
	f.chunkTreeRank = cmp.Or(super.ChunkTreeRank, usualRank)
	f.neighbours = &neighbours{chunks: lru.New[chunkKey, []byte](cfg.ChunkCache)}
	f.extension = sync.OnceValues(func() (*header.Header, error) {
		if super.Extension == disk.Undefined {
			return header.New(), nil
		}
		return header.Read(f.r, super.Extension)
	})
	f.sharedOnce = sync.OnceValues(f.readSharedHeaps)
	return f
}

func (f *File) openRoot() error {
	root, err := f.object(f.super.Root)
	if err == nil && root.kind != store.Group {
		err = errkind.Corruptf("it is a %s", root.kind)
	}
	if err != nil {
		return fmt.Errorf("root group: %w", err)
	}
	f.root = root
	return f.readChunkTreeRank()
}

// readChunkTreeRank finds the setting that fixes the size of a chunk B-tree's nodes.
func (f *File) readChunkTreeRank() error {
	extension, err := f.extension()
	if err != nil {
		return err
	}
	if m := extension.Find(header.TreeRanks); m != nil && len(m.Data) >= 3 {
		f.chunkTreeRank = cmp.Or(int(m.Data[1])|int(m.Data[2])<<8, f.chunkTreeRank)
	}
	return nil
}

// Format is the name in [store.FileInfo].
const Format = "HDF5"

// Format implements [store.File].
func (f *File) Format() string { return Format }

// Root returns the root group.
func (f *File) Root() store.Node { return f.root }

// Close empties the caches, and closes the files that this one led to.
func (f *File) Close() error {
	f.r.Forget()
	f.neighbours.chunks.Clear()
	return f.neighbours.close()
}

// Storage is a file that can be changed.
type Storage = disk.Storage

// TypeName returns the name of the type as which a Go type is stored.
func TypeName(t reflect.Type, hints flat.Hints) (string, error) { return value.NameOf(t, hints) }
