// Package errkind has the kinds of failure that callers tell apart, and the limits
// whose breach is one.
package errkind

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
)

// The kinds of failure. Package tbx exports and documents them.
var (
	ErrNotFound    = errors.New("not found")
	ErrExists      = errors.New("already exists")
	ErrFormat      = errors.New("not an HDF5, HDF4, netCDF or Exdir file")
	ErrCorrupt     = errors.New("corrupt file")
	ErrUnsupported = errors.New("unsupported")
	ErrLimit       = errors.New("over the limit")
	ErrReadOnly    = errors.New("the file is open for reading only")
	ErrLocked      = errors.New("the file is in use by another program")
	ErrOutside     = errors.New("leads outside the file's folder")
)

// ErrOutsideTree is the ErrOutside that no option lifts.
var ErrOutsideTree error = outsideTree{}

type outsideTree struct{}

func (outsideTree) Error() string { return "a symbolic link leads out of the tree, or is absolute" }
func (outsideTree) Unwrap() error { return ErrOutside }

// Limits on what a file may claim. Each is far above real use.
const (
	MaxRank     = 32 // as in libhdf5
	MaxNesting  = 64 // of types within types, and of index trees
	MaxLinkHops = 64 // soft and external links on the way to one object

	MaxChunkBytes = min(4<<30, math.MaxInt/2) // of one chunk, decoded
	MaxValueBytes = min(8<<30, math.MaxInt/2) // of one read, unless the caller sets another
)

// Corruptf returns an error that matches ErrCorrupt.
func Corruptf(format string, args ...any) error { return wrapf(ErrCorrupt, format, args) }

// Unsupportedf returns an error that matches ErrUnsupported.
func Unsupportedf(format string, args ...any) error { return wrapf(ErrUnsupported, format, args) }

// Limitf returns an error that matches ErrLimit.
func Limitf(format string, args ...any) error { return wrapf(ErrLimit, format, args) }

func wrapf(kind error, format string, args []any) error {
	return fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
}

// Cause strips the operation and the path from an error of package os, for
// callers that name the file themselves.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// JoinLine joins errors of one object so that the message stays on one line.
func JoinLine(first, next error) error {
	if first == nil {
		return next
	}
	return fmt.Errorf("%w; %w", first, next)
}

// Located is embedded in an error that names its file, so that no caller names it again.
type Located struct{}

func (Located) located() {}

// IsLocated reports whether an error names its file.
func IsLocated(err error) bool {
	var named interface{ located() }
	return errors.As(err, &named)
}
