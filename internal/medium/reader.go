package medium

import (
	"fmt"
	"io"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// FromReader returns the source of size bytes in r, which stays the caller's.
func FromReader(r io.ReaderAt, size int64) Source { return reader{io.NewSectionReader(r, 0, size)} }

type reader struct{ *io.SectionReader }

func (reader) Close() error { return nil }
func (reader) Place() Place { return Nowhere{} }

// Nowhere is the place of a file that has no folder, so that it can refer to
// no other file.
type Nowhere struct{}

// Locate always fails.
func (Nowhere) Locate(name string) (Place, error) {
	return nil, fmt.Errorf("file %q %w: this file was not opened by name, so it has none", name, errkind.ErrOutside)
}

// Open always fails.
func (Nowhere) Open() (Source, error) { return nil, errkind.ErrNotFound }

func (Nowhere) String() string { return "" }
