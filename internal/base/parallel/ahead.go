package parallel

import (
	"iter"
	"sync"
	"sync/atomic"
)

// Ahead yields what seq does. Once that proves long, it hands the items to yield
// in another goroutine, one after the other, while seq runs a little ahead.
func Ahead[T any](seq iter.Seq[T]) iter.Seq[T] {
	const short = 1024
	return func(yield func(T) bool) {
		var r *relay[T]
		defer func() { r.finish() }()
		n := 0
		for item := range seq {
			if n++; n == short {
				r = startRelay(yield)
			}
			if r == nil && !yield(item) || r != nil && !r.add(item) {
				return
			}
		}
	}
}

// relay passes items to a goroutine in batches, which it gets back to fill again.
type relay[T any] struct {
	batch       []T
	full, empty chan []T
	stopped     atomic.Bool
	running     sync.WaitGroup
}

func startRelay[T any](yield func(T) bool) *relay[T] {
	const batches, size = 4, 128
	r := &relay[T]{full: make(chan []T, batches), empty: make(chan []T, batches)}
	for range batches {
		r.empty <- make([]T, 0, size)
	}
	r.batch = <-r.empty
	r.running.Go(func() {
		for batch := range r.full {
			for i := 0; i < len(batch) && !r.stopped.Load(); i++ {
				if !yield(batch[i]) {
					r.stopped.Store(true)
				}
			}
			r.empty <- batch[:0]
		}
	})
	return r
}

// add reports whether more items are wanted.
func (r *relay[T]) add(item T) bool {
	if r.batch = append(r.batch, item); len(r.batch) == cap(r.batch) {
		r.full <- r.batch
		r.batch = <-r.empty
	}
	return !r.stopped.Load()
}

func (r *relay[T]) finish() {
	if r != nil {
		r.full <- r.batch
		close(r.full)
		r.running.Wait()
	}
}
