package pagecache

import (
	"context"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Overlay is a Source that changes some of the metadata of another.
type Overlay interface {
	Source
	Below() Source
	// Over returns the same changes over another view of that source.
	Over(Source) Source
}

func distantOf(src Source) *medium.Distant {
	if overlay, ok := src.(Overlay); ok {
		src = overlay.Below()
	}
	far, _ := src.(*medium.Distant)
	return far
}

// Distant returns the source if it lies across a network, and otherwise nil.
func (r *Reader) Distant() *medium.Distant { return r.far }

// Under returns a view for one call, whose requests end when ctx does. It shares
// the caches, so nothing that goes into them may hold on to it. A reader that
// makes no requests returns itself.
func (r *Reader) Under(ctx context.Context) *Reader {
	if r.far == nil {
		return r
	}
	view := *r
	view.src = medium.Under(ctx, r.far)
	if overlay, ok := r.src.(Overlay); ok {
		view.src = overlay.Over(view.src)
	}
	return &view
}

// Each is [parallel.Each] for jobs that must read to learn what to read next, and
// so make no [Batch]. As many run at once as suit the source.
func (r *Reader) Each(ctx context.Context, n int, job func(i int) error) error {
	if r.far == nil {
		return parallel.Each(ctx, n, job)
	}
	return parallel.EachOn(ctx, max(medium.InFlight, parallel.Workers()), n, job)
}

// A batch is sent when it has reached one of these.
const batchRanges, batchBytes = 1024, 32 << 20

// Batch gathers the reads of raw data from a distant source, and hands them to it together.
type Batch struct {
	r      *Reader
	ctx    context.Context
	ranges []medium.Range
	uses   []func() error
	held   int // bytes that wait for their use
}

// Batch starts an empty one. The source must be distant.
func (r *Reader) Batch(ctx context.Context) *Batch { return &Batch{r: r, ctx: ctx} }

// Into is ReadInto, done when the batch is sent.
func (b *Batch) Into(what string, addr uint64, dst []byte) error {
	if err := b.r.Check(what, addr, len(dst)); err != nil {
		return err
	}
	b.r.trace(what, addr, len(dst))
	b.r.reads.Add(1)
	b.r.bytesRead.Add(int64(len(dst)))
	b.ranges = append(b.ranges, medium.Range{Offset: b.r.Base + int64(addr), Into: dst})
	return nil
}

// Use has n bytes passed to use when the batch is sent. The uses run on all cores.
func (b *Batch) Use(what string, addr uint64, n int, use func(data []byte) error) error {
	if err := b.r.Check(what, addr, n); err != nil {
		return err
	}
	data := make([]byte, n)
	b.uses, b.held = append(b.uses, func() error { return use(data) }), b.held+n
	return b.Into(what, addr, data)
}

// Fill calls add for 0 to n-1, and sends the batch whenever it is full and at the end.
func (b *Batch) Fill(n int, add func(i int) error) error {
	for i := range n {
		err := b.ctx.Err()
		if err == nil {
			err = add(i)
		}
		if err == nil && (i == n-1 || len(b.ranges) >= batchRanges || b.held >= batchBytes) {
			err = b.send()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *Batch) send() error {
	ranges, uses := b.ranges, b.uses
	b.ranges, b.uses, b.held = nil, nil, 0
	if err := b.r.far.ReadRanges(b.ctx, ranges); err != nil {
		return err
	}
	return parallel.Each(b.ctx, len(uses), func(i int) error { return uses[i]() })
}
