package medium

import (
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// Followed is a local file, which another program may be writing. From the
// moment it is open, our writers reuse no space that it may still need.
type Followed interface {
	Source
	// Look brings Size up to date.
	Look() State
	// Busy reports whether one of our writers has the file open.
	Busy() bool
	// Pin tells writers that the reader needs nothing which was given up before
	// the file had the given size.
	Pin(size int64)
	// Settle is Look for a reader that then forgets all that it has read.
	Settle()
	// Hold starts a copy.
	Hold() (*Hold, error)
}

// State is what Look finds.
type State struct {
	Changed bool // since the last look
	Recent  bool // it was written within the last minute
	Busy    bool
}

type localFile struct {
	*os.File
	place Local
	size  atomic.Int64

	mu      sync.Mutex
	seen    fs.FileInfo
	settled stamp
	holds   int
}

func (f *localFile) Size() int64    { return f.size.Load() }
func (f *localFile) Place() Place   { return f.place }
func (f *localFile) Pin(size int64) { pin(f.File, size) }

func (f *localFile) Busy() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return hasWriter(f.File, recent(f.seen))
}

// Grow brings Size up to date, but leaves the change for Look to report.
func (f *localFile) Grow() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if now, err := f.Stat(); err == nil {
		f.size.Store(now.Size())
	}
}

func recent(info fs.FileInfo) bool { return time.Since(info.ModTime()) < time.Minute }

func (f *localFile) Look() State {
	f.mu.Lock()
	defer f.mu.Unlock()
	now, err := f.Stat()
	if err != nil {
		return State{}
	}
	changed := differ(now, f.seen)
	f.seen = now
	f.size.Store(now.Size())
	return State{changed, recent(now), hasWriter(f.File, recent(now))}
}

func (f *localFile) Settle() {
	f.Look()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.settled = stampOf(f.File, f.seen)
}

// UseLocks reports whether locks are wanted, by the variable that libhdf5 reads.
func UseLocks() bool {
	setting := os.Getenv("HDF5_USE_FILE_LOCKING")
	return setting != "FALSE" && setting != "0"
}
