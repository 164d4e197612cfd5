package medium

import (
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// libhdf5 gives the space of what it deletes to something new while the file on
// disk still lists it there. What is read beside such a writer can look whole and
// be wrong, so a copy keeps that writer out, as libhdf5's own readers do.

var (
	errWriting = fmt.Errorf("%w: the file to be copied is open for writing, and not whole until it is closed", errkind.ErrLocked)
	errChanged = fmt.Errorf("%w: the file to be copied was changed while it was read", errkind.ErrLocked)
)

// stamp is how a file was at some moment.
type stamp struct {
	info  fs.FileInfo
	taken time.Time
	busy  bool
}

func stampOf(f *os.File, info fs.FileInfo) stamp {
	return stamp{info, time.Now(), hasWriter(f, recent(info))}
}

func differ(a, b fs.FileInfo) bool { return a.Size() != b.Size() || !a.ModTime().Equal(b.ModTime()) }

// vague reports whether a later write could have left the same time on the file.
func (s stamp) vague() bool { return s.taken.Sub(s.info.ModTime()).Abs() < tickOf(s.info.ModTime()) }

// tickOf returns how coarse the clock may be that gave a file a time.
func tickOf(t time.Time) time.Duration {
	if t.Nanosecond() == 0 {
		return 2 * time.Second
	}
	return 20 * time.Millisecond
}

// Hold keeps new writers out of a file that is being copied.
type Hold struct {
	// Stale is set if a writer that spares no reader may have changed the file
	// since it was opened or last settled.
	Stale bool

	file  *localFile
	start stamp
}

// Hold fails if a writer of libhdf5's has the file locked.
func (f *localFile) Hold() (*Hold, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.holds == 0 && !share(f.File) {
		return nil, errWriting
	}
	f.holds++
	info, err := f.Stat()
	if err != nil {
		f.letGo()
		return nil, errkind.Cause(err)
	}
	h := &Hold{file: f, start: stampOf(f.File, info)}
	spared := seesWriters && h.start.busy && f.settled.busy
	h.Stale = f.holds == 1 && !spared && (differ(info, f.settled.info) || f.settled.vague())
	return h, nil
}

func (f *localFile) letGo() {
	if f.holds--; f.holds == 0 {
		unshare(f.File)
	}
}

// Busy reports whether one of our writers had the file open from the start.
func (h *Hold) Busy() bool { return h.start.busy }

// Check fails if the file has changed.
func (h *Hold) Check() error { return unchangedSince(h.file.File, h.start.info) }

// Release lets writers in again.
func (h *Hold) Release() {
	h.file.mu.Lock()
	defer h.file.mu.Unlock()
	h.file.letGo()
}

func unchangedSince(f *os.File, before fs.FileInfo) error {
	now, err := f.Stat()
	if err == nil && differ(now, before) {
		return errChanged
	}
	return errkind.Cause(err)
}

// ReadStill is a Hold for work that takes a file byte by byte, and so can follow
// no writer at all. read is given the file's size.
func ReadStill(f *os.File, read func(size int64) error) error {
	if !share(f) {
		return errWriting
	}
	defer unshare(f)
	info, err := f.Stat()
	if err != nil {
		return errkind.Cause(err)
	}
	if err := read(info.Size()); err != nil {
		return err
	}
	return unchangedSince(f, info)
}

// KeepWritersOut is the lock of a Hold alone, for a file that is yet to be opened.
// It does nothing if path names no local file.
func KeepWritersOut(path string) (release func(), err error) {
	f, _, err := OpenRegular(path, os.O_RDONLY)
	if err != nil {
		return func() {}, nil //nolint:nilerr // whoever opens it meets that failure
	}
	release = func() { _ = f.Close() } // nothing was written through it
	if !share(f) {
		release()
		return nil, errWriting
	}
	return release, nil
}
