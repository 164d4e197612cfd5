//go:build unix

package durable

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
)

// lock takes libhdf5's exclusive lock, which fails if any program of libhdf5's
// has the file open, and then shares it. That still keeps writers out, and lets
// readers in. Where the file system has no locks, work goes on without.
func lock(f *os.File) error {
	// The exclusive lock would turn away a reader that is just coming in. There is
	// no need for it if no one has the file open, which may soon be so.
	locked := false
	share := func() { locked = !refused(f, unix.LOCK_SH) }
	for try := 0; whileAlone(f, share) == others && try < 2; try++ {
		time.Sleep(time.Millisecond)
	}
	if !locked && (refused(f, unix.LOCK_EX) || refused(f, unix.LOCK_SH)) {
		return errkind.ErrLocked
	}
	medium.MarkWriter(f)
	return nil
}

func refused(f *os.File, how int) bool {
	return medium.UseLocks() && errors.Is(unix.Flock(int(f.Fd()), how|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// company is who else has a file open.
type company int

const (
	unknown company = iota
	alone
	others
)

// probes rations the tries for the exclusive lock: a few at once, then one in each interval.
type probes struct{ paidUntil time.Time }

func (p *probes) allow(interval time.Duration) bool {
	const burst = 8
	now := time.Now()
	if p.paidUntil.Before(now) {
		p.paidUntil = now
	}
	if p.paidUntil.Sub(now) >= burst*interval {
		return false
	}
	p.paidUntil = p.paidUntil.Add(interval)
	return true
}

// sharesLock reports whether a reader of libhdf5's may have come in. Only a try for
// the exclusive lock tells for sure. That turns away a reader which opens in the same
// instant, so it is the last resort, and it costs our lock, which must be taken again.
func (f *File) sharesLock() (bool, error) {
	interval := 20 * time.Millisecond
	switch who := whileAlone(f.File, func() {}); {
	case who == alone || !medium.UseLocks():
		return false, nil
	case who == others:
		interval = time.Second
	}
	if !f.probes.allow(interval) {
		return true, nil
	}
	shared := refused(f.File, unix.LOCK_EX)
	if refused(f.File, unix.LOCK_SH) {
		return true, errkind.ErrLocked
	}
	return shared, nil
}

func linksOf(info fs.FileInfo) uint64 {
	if s, ok := info.Sys().(*syscall.Stat_t); ok {
		return uint64(s.Nlink) //nolint:unconvert // it is narrower on some systems
	}
	return 1
}

func ownerOf(info fs.FileInfo) (owner, group int, known bool) {
	if s, ok := info.Sys().(*syscall.Stat_t); ok {
		return int(s.Uid), int(s.Gid), true
	}
	return 0, 0, false
}

func (f *File) rename() error {
	if err := f.move(); err != nil {
		return err
	}
	if f.replaced != nil {
		_ = f.replaced.Close() // nothing was written through it
	}
	f.path, f.replaced = f.target, nil
	return nil
}

// syncFolder makes a folder's list of names durable, where that can be done.
func syncFolder(path string) error {
	dir, err := os.Open(path)
	if errors.Is(err, os.ErrPermission) {
		return nil
	}
	if err != nil {
		return err
	}
	if err = dir.Sync(); cannotSync(err) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}
