package format

import (
	"github.com/go-rdm/toolbox/internal/format/hdf4"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

var hdf4Format = Format{
	Name: hdf4.Format, Suffixes: []string{".h4", ".hdf4"},
	File: &File{
		Recognise: hdf4.Recognise,
		Open: func(src medium.Source, cfg Config) (store.File, error) {
			return opened(hdf4.Open(src, hdf4.Config{Config: cfg.Config, MaxValueBytes: cfg.MaxValueBytes, ChunkCache: cfg.ChunkCache, Context: cfg.Context}))
		},
		Edit: func(Storage, int64, medium.Place, Config) (store.File, error) { return nil, hdf4.ErrReadOnly },
	},
}
