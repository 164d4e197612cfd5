package flat

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// WillFill tells the system that all of a new slice is about to be written.
// A large one then gets huge pages, without which faults take longer than the read.
func WillFill(slice any) {
	const least = 32 << 20
	memory, _ := Bytes(slice)
	if len(memory) < least {
		return
	}
	page := os.Getpagesize()
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % uintptr(page))
	_ = unix.Madvise(memory[skip:][:(len(memory)-skip)/page*page], unix.MADV_HUGEPAGE) // only a hint
}
