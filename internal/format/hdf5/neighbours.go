package hdf5

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/medium"
)

// neighbours is what a file shares with the files that it has led to, directly
// or not. Each of those is opened once, however they refer to each other.
type neighbours struct {
	chunks *lru.Cache[chunkKey, []byte]

	mu      sync.Mutex
	sources map[string]medium.Source
	files   map[medium.Source]*File
}

// neighbourSource opens, for reading, a file that f refers to by name.
func (f *File) neighbourSource(name string) (medium.Source, error) {
	place, err := medium.Locate(f.cfg.Context, f.place, name)
	if err != nil {
		return nil, err
	}
	n := f.neighbours
	n.mu.Lock()
	defer n.mu.Unlock()
	if src := n.sources[place.String()]; src != nil {
		return src, nil
	}
	src, err := place.Open()
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("file %q %w", name, errkind.ErrNotFound)
	} else if err != nil {
		return nil, fmt.Errorf("file %q: %w", name, err)
	}
	if n.sources == nil {
		n.sources, n.files = map[string]medium.Source{}, map[medium.Source]*File{}
	}
	n.sources[place.String()] = src
	return src, nil
}

// neighbour is neighbourSource for an HDF5 file.
func (f *File) neighbour(name string) (*File, error) {
	src, err := f.neighbourSource(name)
	if err != nil {
		return nil, err
	}
	n := f.neighbours
	n.mu.Lock()
	defer n.mu.Unlock()
	if other := n.files[src]; other != nil {
		return other, nil
	}
	other, err := Open(src, f.cfg.forNeighbour())
	if err != nil {
		return nil, fmt.Errorf("file %q: %w", name, err)
	}
	other.neighbours, n.files[src] = n, other
	return other, nil
}

// forNeighbour keeps the caches small: one dataset can draw on thousands of files.
func (c Config) forNeighbour() Config {
	c.PageBuffer, c.MetadataCache = c.PageBuffer.AtMost(256<<10), c.MetadataCache.AtMost(4<<20)
	return c
}

func (n *neighbours) close() (err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, src := range n.sources {
		err = errors.Join(err, src.Close())
	}
	for _, f := range n.files {
		f.r.Forget()
	}
	n.files, n.sources = nil, nil
	return err
}
