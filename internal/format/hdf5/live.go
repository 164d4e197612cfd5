package hdf5

import (
	"errors"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/superblock"
	"github.com/go-rdm/toolbox/internal/medium"
)

// A file can be written while it is read. Our writer leaves alone whatever a
// reader that it knows of may still follow. libhdf5's live writer changes
// structures in place, so a read can catch one half written, and either writer
// can point past the end that we know. Both show as damage, and pass.

const (
	maxAttempts = 12
	firstPause  = 100 * time.Microsecond // doubles each time, to 0.2 s in all
)

// retry repeats a read that met damage, as long as the file is being written.
func retry[T any](f *File, read func() (T, error)) (T, error) {
	for attempt := 1; ; attempt++ {
		result, err := read()
		if err == nil || attempt == maxAttempts || !errors.Is(err, errkind.ErrCorrupt) || !inFlux(f.followed, f.super) {
			return result, err
		}
		f.retries.Add(1)
		f.r.StopPaging()
		f.r.Forget()
		time.Sleep(firstPause << (attempt - 1))
	}
}

// inFlux takes in a file's new size and reports whether it is being written.
func inFlux(file medium.Followed, super *superblock.Superblock) bool {
	if file == nil {
		return false
	}
	state := file.Look()
	return state.Changed || state.Busy || super != nil && super.Open() && state.Recent
}

// settle completes the opening of a file whose superblock has been read.
func (f *File) settle(keepPin bool) {
	if f.followed == nil {
		return
	}
	if f.super.Open() || f.followed.Busy() {
		f.r.StopPaging() // a page could hold what was there before a structure
	}
	if !keepPin {
		f.followed.Pin(f.super.End)
	}
}

// Live reports whether libhdf5 has marked the file as written in the way that readers can follow.
func (f *File) Live() bool { return f.super.Flags&superblock.FlagSWMR != 0 }

// Refresh takes in what has been written since the file was opened. Nodes from
// before must not be used afterwards, unless keepOld is set.
func (f *File) Refresh(keepOld bool) error {
	if f.followed == nil {
		return errkind.Unsupportedf("refreshing anything but a local file that is open for reading")
	}
	f.followed.Settle()
	fresh, err := openFollowed(f.followed, f.cfg, keepOld)
	if err != nil {
		return err
	}
	f.retries.Add(fresh.retries.Load())
	f.r.Adopt(fresh.r.Reader)
	f.super, f.paths = fresh.super, nil
	f.neighbours.chunks.Clear()
	if !keepOld {
		err = f.neighbours.close()
	}
	return errors.Join(err, f.openRoot())
}

// openFollowed opens a local file, whose superblock may be ahead of the size
// that we saw a moment earlier.
func openFollowed(file medium.Followed, cfg Config, keepPin bool) (*File, error) {
	for attempt := 1; ; attempt++ {
		f, err := openWhole(file, cfg, file, keepPin)
		if err == nil {
			f.retries.Add(int64(attempt - 1))
		}
		if err == nil || attempt == maxAttempts || !errors.Is(err, errkind.ErrCorrupt) || !inFlux(file, nil) {
			return f, err
		}
		time.Sleep(firstPause << (attempt - 1))
	}
}
