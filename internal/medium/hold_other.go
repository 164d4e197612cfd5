//go:build !unix

package medium

import "os"

// On Windows, the lock of a writer of libhdf5's fails our reads by itself.

func share(*os.File) bool { return true }

func unshare(*os.File) {}
