package tbx

import "github.com/go-rdm/toolbox/internal/format/store"

// FileInfo describes a file as a whole.
type FileInfo struct {
	// Format is "HDF5", "HDF4", "netCDF" (the classic formats) or "Exdir". The last three
	// have little to tell but their Size.
	Format string
	// Size is the whole file's, in bytes, and UserBlock that of the block in
	// front of it which belongs to other programs. FreeSpace is the unused space
	// in libhdf5's own lists, which most files lack.
	Size, UserBlock, FreeSpace int64
	// Superblock and RootHeader are the versions of those structures. Superblock
	// 2 and header 2 came with HDF5 1.8, superblock 3 with 1.10.
	Superblock, RootHeader int
	// OffsetSize and LengthSize are the bytes in the file's addresses and sizes.
	OffsetSize, LengthSize int
}

// Info describes the file.
func (f *File) Info() (info FileInfo, err error) {
	err = f.read(func(store.Node) error {
		stored, err := f.backend.Info()
		info = FileInfo(stored)
		return err
	})
	return info, err
}

// UserBlock returns the bytes in front of the HDF5 content, such as MATLAB's header.
func (f *File) UserBlock() (block []byte, err error) {
	err = f.read(func(store.Node) error {
		block, err = f.backend.UserBlock()
		return err
	})
	return block, err
}

// Stats counts the reading of a file since it was opened.
type Stats struct {
	PageBuffer, MetadataCache, ChunkCache CacheStats
	// Reads and BytesRead count what reached the disk, reader or server.
	Reads, BytesRead int64
	// Retries counts the reads that were repeated because they caught another
	// program in the middle of a write.
	Retries int64
}

// CacheStats counts the use of one cache of one file. A cache of default size can
// have Evictions below its Capacity, to make room for other files; see [ChunkCache].
type CacheStats struct {
	Hits, Misses, Evictions int64
	Bytes, Capacity         int64
}

// Stats returns the counts so far.
func (f *File) Stats() Stats {
	s := f.backend.Stats()
	return Stats{CacheStats(s.Pages), CacheStats(s.Metadata), CacheStats(s.Chunks), s.Reads, s.BytesRead, s.Retries}
}
