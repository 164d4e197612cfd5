package store

import (
	"context"
	"errors"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// FaultKind is a way in which an object can be spoilt. Reports and waivers use
// the names, so they never change.
type FaultKind string

// The kinds of fault.
const (
	BadValues        FaultKind = "damaged"
	BadVirtualSource FaultKind = "virtual-source"
	BadRawFile       FaultKind = "raw-file"
	BadLink          FaultKind = "link"
	BadScale         FaultKind = "scale"
	BadReference     FaultKind = "reference"
	// StaleScaleUser is a scale that still lists a dataset which is gone. No value or label is lost.
	StaleScaleUser FaultKind = "scale-user"
	// NamelessTarget is a reference to an object without a path, in a file whose owner means it so.
	NamelessTarget FaultKind = "nameless"
)

// Fault is an error that is known to lie in the file. Any other error leaves
// open whether the object is sound.
type Fault struct {
	Kind FaultKind
	Err  error
}

func (f *Fault) Error() string { return f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }

// Blame makes a Fault of an error that tells of damage or of something absent,
// and returns others as they are.
func Blame(kind FaultKind, err error) error {
	if errors.Is(err, errkind.ErrCorrupt) || errors.Is(err, errkind.ErrNotFound) || errors.Is(err, errkind.ErrFormat) {
		return &Fault{kind, err}
	}
	return err
}

// StorageChecker is a Node whose reads can succeed although values are lost.
type StorageChecker interface {
	// CheckStorage returns what reading a dataset would pass over, such as a
	// missing source, and the errors that kept it from looking.
	CheckStorage(ctx context.Context) []error
}
