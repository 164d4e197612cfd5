package medium

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Version is one state of a local file or folder.
type Version struct{ info fs.FileInfo }

// VersionOf returns the state that info describes. Take it before anything is read:
// if the file has just been written, it waits until another write would show.
func VersionOf(info fs.FileInfo) Version {
	changed := changeTime(info)
	if age, tick := time.Since(changed), tickOf(changed); age.Abs() < tick {
		time.Sleep(tick - age)
	}
	return Version{info}
}

// Check is given the result of opening or describing the file again, and fails
// with errkind.ErrLocked if it is no longer there in this state.
func (v Version) Check(name string, now fs.FileInfo, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), errors.Is(err, errkind.ErrFormat):
	case err != nil:
		return errkind.Cause(err)
	case os.SameFile(v.info, now) && !differ(v.info, now) && changeTime(v.info).Equal(changeTime(now)):
		return nil
	}
	return changedError(filepath.Base(name))
}

// changedError is of no kind that a reader takes for something absent, and fills in.
type changedError string

func (name changedError) Error() string {
	return fmt.Sprintf("%q has been changed, replaced or removed since it was opened; open it again", string(name))
}

func (changedError) Unwrap() error { return errkind.ErrLocked }

// ByName returns a place that opens as a [*Named], as do all that it leads to.
// The path must be absolute.
func ByName(l Local) Place { return byName{l, &sync.Map{}} }

type byName struct {
	Local
	// found keeps what Locate has found, so that a file which goes is missed
	// rather than taken for one that was never there.
	found *sync.Map
}

func (p byName) Locate(name string) (Place, error) {
	place, known := p.found.Load(name)
	if !known {
		local, err := p.Local.Locate(name)
		if err != nil {
			return nil, err
		}
		place, _ = p.found.LoadOrStore(name, ByName(local.(Local)))
	}
	return place.(Place), nil
}

// Open refuses a file that libhdf5 is writing, which can look whole and be wrong.
// A writer that comes later changes the version.
func (p byName) Open() (Source, error) {
	f, info, err := OpenRegular(p.Path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	if !share(f) {
		return nil, errors.Join(fmt.Errorf("%w: it is open for writing, and not whole until it is closed", errkind.ErrLocked), f.Close())
	}
	return &Named{place: p, version: VersionOf(info)}, f.Close()
}

// Named is a local file that is open only while it is read. It gives the bytes
// that the file had at first, or an error, so all that a format has learnt from
// it stays true.
type Named struct {
	place   byName
	version Version

	mu    sync.Mutex
	file  *os.File // while there are users
	users int
}

// Size implements [Source].
func (n *Named) Size() int64 { return n.version.info.Size() }

// Place implements [Source].
func (n *Named) Place() Place { return n.place }

// Close has nothing to release.
func (n *Named) Close() error { return nil }

// While keeps the file open during work, so that many reads need open it only once.
func (n *Named) While(work func() error) error {
	if err := n.enter(); err != nil {
		return err
	}
	defer n.leave()
	return work()
}

func (n *Named) enter() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.users == 0 {
		f, info, err := OpenRegular(n.place.Path, os.O_RDONLY)
		if err = n.version.Check(n.place.Path, info, err); err != nil {
			_ = f.Close() // it is nil, or was not read
			return err
		}
		n.file = f
	}
	n.users++
	return nil
}

func (n *Named) leave() {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.users--; n.users == 0 {
		_ = n.file.Close() // it was only read
		n.file = nil
	}
}

// ReadAt checks the version afterwards, since a write marks the file before it changes a byte.
func (n *Named) ReadAt(p []byte, offset int64) (count int, err error) {
	err = n.While(func() error {
		got, readErr := n.file.ReadAt(p, offset)
		info, err := n.file.Stat()
		if err = n.version.Check(n.place.Path, info, err); err == nil {
			count = got
		}
		return cmp.Or(err, readErr)
	})
	return count, err
}
