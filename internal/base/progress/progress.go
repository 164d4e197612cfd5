// Package progress carries, in a context, the place where long work says how far it is.
package progress

import "context"

// Meter follows one piece of work. Add may be called from many goroutines.
type Meter interface {
	Add(n int64)
	Done()
}

// Starter makes the meter for work of a total size, which is negative if unknown.
type Starter func(what string, total int64) Meter

type key struct{}

// With returns a context whose work reports to start, or with nil to nobody.
func With(ctx context.Context, start Starter) context.Context {
	return context.WithValue(ctx, key{}, start)
}

// Start returns the meter for a piece of work, and a context for its parts,
// which do not report on their own.
func Start(ctx context.Context, what string, total int64) (context.Context, Meter) {
	if start, _ := ctx.Value(key{}).(Starter); start != nil {
		return With(ctx, nil), start(what, total)
	}
	return ctx, silent{}
}

type silent struct{}

func (silent) Add(int64) {}
func (silent) Done()     {}
