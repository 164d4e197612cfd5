package hdf5

import (
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Info describes the file as a whole.
func (f *File) Info() (store.FileInfo, error) {
	info := store.FileInfo{
		Format: Format, Size: f.r.Base + int64(f.r.End()), UserBlock: f.super.Base,
		Superblock: f.super.Version, RootHeader: f.root.header.Version(), OffsetSize: f.r.Offset, LengthSize: f.r.Length,
	}
	space, err := f.fileSpace()
	for _, addr := range space.Managers {
		// The header of a free-space manager (specification, section III.H).
		c := f.r.Checked("free-space manager", addr, 18+7*f.r.Length+f.r.Offset)
		c.Signature("FSHD")
		c.Skip(2)
		if info.FreeSpace += int64(c.Len()); c.Err() != nil {
			return info, c.Err()
		}
	}
	return info, err
}

func (f *File) fileSpace() (message.FileSpace, error) {
	extension, err := f.extension()
	if err != nil || extension.Find(header.FileSpaceInfo) == nil {
		return message.FileSpace{}, err
	}
	return message.DecodeFileSpace(f.r.Sizes, extension.Find(header.FileSpaceInfo).Data)
}

// UserBlock returns the bytes in front of the superblock.
func (f *File) UserBlock() ([]byte, error) {
	if f.super.Base > int64(f.cfg.MaxValueBytes) {
		return nil, errkind.Limitf("a user block of %d bytes", f.super.Base)
	}
	return f.r.UserBlock()
}

// Stats returns the counts of the caches.
func (f *File) Stats() store.Stats {
	s := store.Stats{Chunks: f.neighbours.chunks.Stats(), Retries: f.retries.Load()}
	s.Pages, s.Metadata = f.r.Stats()
	s.Reads, s.BytesRead = f.r.Traffic()
	return s
}
