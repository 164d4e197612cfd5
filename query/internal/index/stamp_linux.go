package index

import (
	"io/fs"
	"syscall"
)

// changeTime tells of a file that was replaced by one of the same size and
// modification time, as cp -p and rsync can do.
func changeTime(info fs.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ctim.Nano()
	}
	return 0
}
