package durable

import (
	"cmp"
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
)

// lock locks one byte far past the end of any file. Locks are mandatory on
// Windows, so one on the content would shut out readers too.
func lock(f *os.File) error {
	if !medium.UseLocks() {
		return nil
	}
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return errkind.ErrLocked
	}
	return nil
}

type probes struct{}

func (*File) sharesLock() (bool, error) { return false, nil }

func linksOf(fs.FileInfo) uint64 { return 1 }

func ownerOf(fs.FileInfo) (owner, group int, known bool) { return 0, 0, false }

// rename closes both files first, as Windows renames no file that is open.
func (f *File) rename() error {
	if f.replaced != nil {
		_ = f.replaced.Close() // nothing was written through it
	}
	f.replaced = nil
	if err := cmp.Or(f.File.Close(), f.move()); err != nil {
		return err
	}
	f.path, f.published = f.target, true
	reopened, _, err := Open(f.path)
	if err == nil {
		f.File = reopened.File
	}
	return err
}

// syncFolder has nothing to do: NTFS journals changes to folders.
func syncFolder(string) error { return nil }
