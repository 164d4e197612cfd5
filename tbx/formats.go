package tbx

import (
	"github.com/go-rdm/toolbox/internal/hdf4"
	"github.com/go-rdm/toolbox/internal/hdf5"
	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/store"
)

// openSingle opens, for reading, a format that is one file.
func (s *settings) openSingle(src source.Source) (store.File, error) {
	if hdf4.Recognise(src) {
		return hdf4.Open(src, hdf4.Config{Config: s.config.Config, MaxValueBytes: s.config.MaxValueBytes, ChunkCache: s.config.ChunkCache})
	}
	return hdf5.Open(src, s.config)
}
