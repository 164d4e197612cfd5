package durable

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"github.com/go-rdm/toolbox/internal/medium"
)

// whileAlone runs work if no one else has the file open. It asks for a lease, which
// unlike a lock turns no one away: a program that opens the file meanwhile waits.
// Only a file's owner gets one, and not on all file systems.
func whileAlone(f *os.File, work func()) company {
	if !medium.UseLocks() {
		return unknown
	}
	// That program's arrival is signalled, and SIGURG does no harm.
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETSIG, int(unix.SIGURG))
	if err == nil {
		_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_WRLCK)
	}
	if errors.Is(err, unix.EAGAIN) {
		return others
	} else if err != nil {
		return unknown
	}
	work()
	_, _ = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_UNLCK) // fails only if it is gone
	return alone
}
