package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// spaceCollections lets a small heap grow by some 12 MB between collections. They
// would otherwise come every few megabytes, and take a third of a scan's time.
// A larger heap doubles, as usual.
func spaceCollections() {
	if os.Getenv("GOGC") == "" {
		allowGrowth(0)
	}
}

func allowGrowth(live uint64) {
	const step, usualLeast = 12 << 20, 4 << 20
	debug.SetGCPercent(int(max(100, 100*step/max(live, usualLeast))))
	runtime.AddCleanup(new(*byte), func(struct{}) { // after the next collection
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		allowGrowth(sample[0].Value.Uint64())
	}, struct{}{})
}
