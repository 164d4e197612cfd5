package tbx

import (
	"sync"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// fileLock lets in many readers or one writer. Writers queue at a lock of their
// own, so one that waits for a copy to end keeps no reader waiting.
type fileLock struct {
	sync.RWMutex
	writers sync.Mutex
}

func (l *fileLock) Lock() {
	l.writers.Lock()
	l.RWMutex.Lock()
}

func (l *fileLock) Unlock() {
	l.RWMutex.Unlock()
	l.writers.Unlock()
}

// lend runs work, which copies from f into a file of some format, and lets f's
// readers go on meanwhile. The caller holds f.mu, so f does not change.
func (f *File) lend(toFormat string, work func() error) error {
	if buffered, ok := f.backend.(store.Spiller); ok && toFormat == f.backend.Format() {
		if err := buffered.Spill(); err != nil {
			return err
		}
	}
	f.mu.RWMutex.Unlock()
	defer f.mu.RWMutex.Lock()
	return work()
}
