package medium

import (
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// Our readers and writers learn of each other through locks on bytes far past
// the end of any file. These are apart from the flock locks of libhdf5, and
// keep no one out. A writer marks one byte. A reader marks all from pinBase
// plus the size that the file had when it last looked. Where the file system
// has no such locks, each side sees no one.
const (
	writerMark = pinBase - 1
	pinBase    = 1 << 62
)

const seesWriters = true

func mark(f *os.File, command int, kind int16, start, length int64) (unix.Flock_t, bool) {
	lock := unix.Flock_t{Type: kind, Start: start, Len: length}
	held := UseLocks() && unix.FcntlFlock(f.Fd(), command, &lock) == nil && lock.Type != unix.F_UNLCK
	return lock, held
}

func pin(f *os.File, size int64) {
	if size == 0 {
		mark(f, unix.F_OFD_SETLK, unix.F_RDLCK, pinBase, 0)
	} else {
		mark(f, unix.F_OFD_SETLK, unix.F_UNLCK, pinBase, min(size, pinBase-1))
	}
}

func hasWriter(f *os.File, _ bool) bool {
	_, found := mark(f, unix.F_OFD_GETLK, unix.F_WRLCK, writerMark, 1)
	return found
}

// MarkWriter shows readers that the file is being written.
func MarkWriter(f *os.File) { mark(f, unix.F_OFD_SETLK, unix.F_RDLCK, writerMark, 1) }

// OldestPin returns the least size that a reader has pinned, or math.MaxInt64.
func OldestPin(f *os.File) int64 {
	oldest := int64(math.MaxInt64)
	for length := int64(0); oldest > 0; length = oldest {
		lock, found := mark(f, unix.F_OFD_GETLK, unix.F_WRLCK, pinBase, length)
		if !found {
			break
		}
		oldest = max(lock.Start-pinBase, 0)
	}
	return oldest
}
