package tbx

import (
	"errors"
	"io/fs"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// The kinds of failure, for [errors.Is]. A file that does not exist gives
// [fs.ErrNotExist].
var (
	// ErrNotFound: there is no such object, attribute, dimension or label.
	ErrNotFound = errkind.ErrNotFound
	// ErrExists: a file or an object of that name is already there.
	ErrExists = errkind.ErrExists
	// ErrFormat: the file is not in a format that this package reads.
	ErrFormat = errkind.ErrFormat
	// ErrCorrupt: the file is damaged or cut short.
	ErrCorrupt = errkind.ErrCorrupt
	// ErrUnsupported: the file uses a feature that this package lacks.
	ErrUnsupported = errkind.ErrUnsupported
	// ErrLimit: a size or a depth is over one of the documented limits.
	ErrLimit = errkind.ErrLimit
	// ErrOutside: a link or a data source leads out of the file's folder.
	ErrOutside = errkind.ErrOutside
	// ErrReadOnly: the object belongs to a file that was not opened for changes.
	ErrReadOnly = errkind.ErrReadOnly
	// ErrLocked: another program has the file open, or has changed one that had to stay as it was.
	ErrLocked = errkind.ErrLocked
	// ErrLeftOut: a copy into another format has been made, but lacks something
	// that the target cannot hold or that cannot be read. There is one such error
	// for each thing, and they are joined.
	ErrLeftOut = errors.New("left out")
	// ErrClosed: the file has been closed.
	ErrClosed = fs.ErrClosed
)

// PathError says what failed, in which file and on which object.
type PathError struct {
	Op       string
	File     string // empty for an array in memory, and for an argument that is nil
	Path     string // empty if the error concerns the whole file, or none
	Err      error
	located       //nolint:unused // errkind.IsLocated asks for its method
	fileless bool // Err is the whole message
}

type located = errkind.Located //nolint:unused // see above

func (e *PathError) Error() string {
	if e.fileless {
		return e.Err.Error()
	}
	where := medium.Redact(e.File)
	if e.Path != "" {
		where += ":" + e.Path
	}
	return e.Op + " " + where + ": " + e.Err.Error()
}

func (e *PathError) Unwrap() error { return e.Err }

func pathError(op, file string, at *store.Trail, err error) error {
	if err == nil {
		return nil
	}
	return &PathError{Op: op, File: file, Path: at.String(), Err: err}
}

// arrayError makes a PathError of a failure that no file has been named in.
func arrayError(op string, err error) error {
	if err == nil || errkind.IsLocated(err) {
		return err
	}
	return &PathError{Op: op, Err: err, fileless: true}
}

// nilError is for an object or an array that is nil, and so leads to no file.
func nilError(op, what string) error {
	return arrayError(op, errors.New(op+": the "+what+" is nil"))
}

func fileError(op, file string, err error) error {
	if err == nil {
		return nil
	}
	return &PathError{Op: op, File: file, Err: err}
}
