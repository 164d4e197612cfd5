//go:build !linux

package medium

import (
	"math"
	"os"
)

// Only Linux has locks that do not get in the way of libhdf5's. Elsewhere a
// writer sees no readers, and a reader takes a recent change for a writer.

const seesWriters = false

func pin(*os.File, int64) {}

func hasWriter(_ *os.File, recent bool) bool { return recent }

// MarkWriter does nothing.
func MarkWriter(*os.File) {}

// OldestPin returns math.MaxInt64.
func OldestPin(*os.File) int64 { return math.MaxInt64 }
