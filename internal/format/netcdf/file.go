// Package netcdf implements store.File, for reading only, for classic netCDF:
// CDF-1, CDF-2 and CDF-5 of the "File Format Specifications" of netCDF-C.
//
//	header | values of each fixed variable | record 0 | record 1 | …
//
// The header has all names, shapes and attributes (header.go). A record has one
// slab of each variable whose first dimension is the unlimited one (layout.go).
// All is big-endian. The file is shown as netCDF-4 would store it (tree.go), so
// that dialects need not tell the two apart, and a plain copy is netCDF-4.
package netcdf

import (
	"fmt"
	"io"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// Format is the name in [store.FileInfo].
const Format = "netCDF"

// ErrReadOnly is the answer to every change.
var ErrReadOnly = fmt.Errorf("%w: classic netCDF is read-only; copy it to netCDF-4 to change it", errkind.ErrReadOnly)

// Recognise reports whether a file starts as classic netCDF files do.
func Recognise(r io.ReaderAt) bool {
	var magic [4]byte
	return pagecache.ReadFull(r, magic[:], 0) == nil && widthsOf(magic[:]) != widths{}
}

// Config holds the settings of an open file.
type Config struct {
	pagecache.Config
	// MaxValueBytes bounds the memory that an attribute's value may take.
	MaxValueBytes int
}

// File is an open classic netCDF file.
type File struct {
	r             *pagecache.Reader
	maxValueBytes int
	widths        widths
	nodes         []*node // by ID; the first is the root
	links         []store.Link
	// cut is set if the file ends before its values do.
	cut error
}

// Open reads the header of the file in src, which stays the caller's to close.
func Open(src medium.Source, cfg Config) (*File, error) {
	f := &File{r: pagecache.New(src, cfg.Config), maxValueBytes: cfg.MaxValueBytes}
	h, err := decodeHeader(f.r)
	if err != nil {
		return nil, err
	}
	end, err := h.layOut(src.Size())
	if err != nil {
		return nil, err
	}
	if end > src.Size() {
		f.cut = errkind.Corruptf("the file is cut short: it has %d of %d bytes", src.Size(), end)
	}
	f.widths = h.widths
	f.buildTree(h)
	return f, nil
}

// Format implements [store.File].
func (f *File) Format() string { return Format }

// IsNetCDF tells dialects that netCDF's rules hold, such as its default fill values.
func (f *File) IsNetCDF() bool { return true }

// Root returns the root group, which is the only one.
func (f *File) Root() store.Node { return f.nodes[0] }

// Info describes the file.
func (f *File) Info() (store.FileInfo, error) {
	return store.FileInfo{Format: Format, Size: int64(f.r.End()), OffsetSize: f.widths.offset, LengthSize: f.widths.count}, nil
}

// UserBlock returns nothing: the format has none.
func (f *File) UserBlock() ([]byte, error) { return nil, nil }

// Stats counts the reading of the file. The caches stay empty: the header is read once.
func (f *File) Stats() (s store.Stats) {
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

// Refresh fails: a writer that adds to the header moves all values in place.
func (f *File) Refresh(bool) error {
	return errkind.Unsupportedf("following the writer of a classic netCDF file; open it again instead")
}

// Close has nothing to release.
func (f *File) Close() error { return nil }
