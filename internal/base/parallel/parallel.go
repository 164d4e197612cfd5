// Package parallel spreads independent jobs over the machine's cores.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns how many jobs run at once.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Each runs job(0) to job(n-1) in any order and stops at the first error.
func Each(ctx context.Context, n int, job func(i int) error) error {
	return EachOn(ctx, Workers(), n, job)
}

// EachOn is Each with a number of jobs at once, for those that mostly wait.
func EachOn(ctx context.Context, workers, n int, job func(i int) error) error {
	var next atomic.Int64
	work := func(ctx context.Context) error {
		for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := job(i); err != nil {
				return err
			}
		}
		return nil
	}
	if n <= 1 {
		return work(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(n, workers) {
		group.Go(func() error { return work(ctx) })
	}
	return group.Wait()
}

// Ordered yields job(0) to job(n-1) in that order, working a few jobs ahead
// of the consumer. When the consumer stops, the context of the jobs under way
// is cancelled, and the loop ends once they have returned.
func Ordered[T any](ctx context.Context, n int, job func(ctx context.Context, i int) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		if n <= 1 {
			_ = n == 0 || yield(job(ctx, 0))
			return
		}
		workers := min(n, Workers())
		results := make([]chan T, min(n, 8*workers))
		jobs := make(chan int, len(results))
		for i := range results {
			results[i] = make(chan T, 1)
			jobs <- i
		}
		ctx, cancel := context.WithCancel(ctx)
		var stopped atomic.Bool
		var running sync.WaitGroup
		defer func() {
			stopped.Store(true)
			cancel()
			close(jobs)
			running.Wait()
		}()
		for range workers {
			running.Go(func() {
				for i := range jobs {
					if !stopped.Load() {
						results[i%len(results)] <- job(ctx, i)
					}
				}
			})
		}
		for i := range n {
			if !yield(<-results[i%len(results)]) {
				return
			}
			if next := i + len(results); next < n {
				jobs <- next
			}
		}
	}
}
