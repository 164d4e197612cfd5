package parallel

import (
	"context"
	"errors"
)

// Within returns ctx, ending also when outer does. If that is by a deadline, its
// error is [context.DeadlineExceeded] too. Call stop when the work is done.
func Within(ctx, outer context.Context) (_ context.Context, stop func()) {
	if outer.Done() == nil || outer.Done() == ctx.Done() {
		return ctx, func() {}
	}
	var cancel context.CancelFunc
	deadline, timed := outer.Deadline()
	if timed {
		ctx, cancel = context.WithDeadline(ctx, deadline)
	} else {
		ctx, cancel = context.WithCancel(ctx)
	}
	follow := func() {
		if !timed || !errors.Is(outer.Err(), context.DeadlineExceeded) { // which ctx meets by itself
			cancel()
		}
	}
	if outer.Err() != nil {
		follow()
	}
	release := context.AfterFunc(outer, follow)
	return ctx, func() {
		release()
		cancel()
	}
}
