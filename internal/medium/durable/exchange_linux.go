package durable

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// exchange swaps two names in one step, and reports whether that could be done.
func exchange(root *os.Root, a, b string) bool {
	var folders [2]int
	for i, name := range []string{a, b} {
		folder, err := root.Open(filepath.Dir(name))
		if err != nil {
			return false
		}
		defer folder.Close() //nolint:errcheck // nothing was written through it
		folders[i] = int(folder.Fd())
	}
	return unix.Renameat2(folders[0], filepath.Base(a), folders[1], filepath.Base(b), unix.RENAME_EXCHANGE) == nil
}
