package format

import (
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

var hdf5Format = Format{
	Name: hdf5.Format, Suffixes: []string{".h5", ".hdf5", ".hdf", ".he5", ".h5ad", ".nc", ".nc4", ".nwb", ".nxs"}, Refreshes: true,
	File: &File{
		Open: func(src medium.Source, cfg Config) (store.File, error) { return opened(hdf5.Open(src, cfg)) },
		Edit: func(file Storage, size int64, at medium.Place, cfg Config) (store.File, error) {
			return opened(hdf5.Edit(file, size, at, cfg))
		},
		Create: func(file Storage, at medium.Place, cfg Config, original store.File) (store.File, error) {
			template, _ := original.(*hdf5.File)
			return opened(hdf5.Create(file, at, cfg, template))
		},
		CheckUnused: hdf5.CheckNotLive,
	},
}
