package tbx

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// steady makes sure that what is copied from a file is a state that the file has
// been in. The zero value does for one that no other program can be writing.
type steady struct {
	hold *medium.Hold
	live bool // it has a writer that readers can follow
}

// copyFrom runs work, which copies from other files to f, while it holds them steady.
// The caller must hold the lock of none of them.
func (f *File) copyFrom(sources []*File, work func() error) error {
	held := map[*File]steady{}
	for _, other := range sources {
		if _, seen := held[other]; seen || other == f {
			continue
		}
		if same, _ := other.sameAs(f.path); same {
			continue // f is its one writer
		}
		var s steady
		if err := other.locked(&other.mu, func() (err error) {
			s, err = other.holdSteady(false)
			return err
		}); err != nil {
			return fileError("copy from", other.name, err)
		}
		defer s.release()
		held[other] = s
	}
	err := work()
	for other, s := range held {
		if changed := s.check(); changed != nil {
			return fileError("copy from", other.name, changed) // which explains any damage that work has met
		}
	}
	return err
}

// holdSteady starts a copy from f, under f.mu. It fails beside a writer of libhdf5's,
// keeps new writers out until release, and refreshes f if one has been there since
// f was opened. Call check before the copy is kept. If the copy is replacing f, the
// writer's lock is the caller's own, and it must have the very latest state.
func (f *File) holdSteady(replacing bool) (s steady, err error) {
	latest := replacing
	if local, isLocal := f.closer.(medium.Followed); isLocal {
		if s.hold, err = local.Hold(); err != nil {
			return steady{}, err
		}
		latest = latest || s.hold.Stale
	}
	if latest && format.Of(f.backend).Refreshes {
		if err := f.refresh(); err != nil {
			s.release()
			return steady{}, err
		}
	}
	follower, follows := f.backend.(store.Follower)
	s.live = !replacing && follows && s.hold != nil && (s.hold.Busy() || follower.Live())
	return s, nil
}

// check fails if a program that takes no lock has changed the file meanwhile.
func (s steady) check() error {
	if s.hold == nil || s.live {
		return nil
	}
	return s.hold.Check()
}

func (s steady) release() {
	if s.hold != nil {
		s.hold.Release()
	}
}

// isAt reports whether name leads to f's file, or to where that was opened.
func (f *File) isAt(name string) bool {
	if same, known := f.sameAs(name); same && known {
		return true
	}
	return durable.Within(f.path, name) && durable.Within(name, f.path)
}

// sameAs compares the file that f has open with that at name, if f has a single one open.
func (f *File) sameAs(name string) (same, known bool) {
	file, known := f.closer.(interface{ Stat() (fs.FileInfo, error) })
	if !known {
		return false, false
	}
	own, ownErr := file.Stat()
	other, err := os.Stat(name)
	return errors.Join(ownErr, err) == nil && os.SameFile(own, other), true
}

// checkReplaceable fails if a copy of f in the place of f itself would lose
// something. The lock on name must be held.
func (f *File) checkReplaceable(name string) error {
	if _, isWritable := f.closer.(publisher); isWritable {
		return fmt.Errorf("%w: it is open for changes, which would go to the file that was replaced", ErrLocked)
	}
	if same, known := f.sameAs(name); known && !same {
		return fmt.Errorf("%w: it has been replaced since it was opened; open it again", ErrLocked)
	}
	return nil
}
