package format

import (
	"github.com/go-rdm/toolbox/internal/format/netcdf"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// netcdfFormat has no suffixes: a new file named .nc is netCDF-4, which is HDF5.
var netcdfFormat = Format{
	Name: netcdf.Format,
	File: &File{
		Recognise: netcdf.Recognise,
		Open: func(src medium.Source, cfg Config) (store.File, error) {
			return opened(netcdf.Open(src, netcdf.Config{Config: cfg.Config, MaxValueBytes: cfg.MaxValueBytes}))
		},
		Edit: func(Storage, int64, medium.Place, Config) (store.File, error) { return nil, netcdf.ErrReadOnly },
	},
}
