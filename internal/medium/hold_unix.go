//go:build unix

package medium

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// share takes the lock of libhdf5's readers, and reports false if a writer has the
// file to itself. Ours do so only for an instant, which it waits out.
func share(f *os.File) bool {
	for pause := time.Millisecond; UseLocks() && errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EWOULDBLOCK); pause *= 2 {
		if pause > 100*time.Millisecond {
			return false
		}
		time.Sleep(pause)
	}
	return true
}

func unshare(f *os.File) { _ = unix.Flock(int(f.Fd()), unix.LOCK_UN) } // or else it goes with the file
