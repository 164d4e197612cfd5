package medium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/parallel"
)

// InFlight is how many requests a distant file, with those that it leads to,
// has under way at most. They wait for the network, so the cores play no part.
const InFlight = 16

// Entry describes a file that is not local.
type Entry struct {
	Name string
	Size int64
	// Version changes whenever the content does. It may be empty.
	Version string
}

// Getter reads files across a network.
type Getter interface {
	// Get fills p from an offset, as far as the file reaches, and describes the
	// file that the bytes are from. It is called concurrently.
	Get(ctx context.Context, name string, p []byte, offset int64) (Entry, error)
}

// Range is a stretch of a file, with the memory that is to take it.
type Range struct {
	Offset int64
	Into   []byte
}

// Distant is a Source across a network.
//
// A read ends with the context that the file was opened under, and with that of
// the call which it serves: see [Under]. What is read once for all calls
// must not fail by the deadline of one, so a call waits for that through [Await].
type Distant struct {
	*line
	place Place
	entry Entry
	first bool            // it was opened by the caller, and no other file led to it
	call  context.Context // nil unless it comes from Under
}

// line is what a distant file shares with the files that it leads to.
type line struct {
	getter    Getter
	file      context.Context
	open      context.Context // ends with file, or when the first file is closed
	hangUp    context.CancelFunc
	slots     chan struct{}
	abandoned atomic.Int32
}

// openDistant asks for the first byte, which tells the size and that ranges work.
func openDistant(at Remote) (Source, error) {
	d := &Distant{line: at.line, first: at.line == nil}
	if d.first {
		d.line = &line{getter: at.Getter, file: at.Context, slots: make(chan struct{}, InFlight)}
		d.open, d.hangUp = context.WithCancel(at.Context)
	}
	at.line = d.line
	d.place, d.entry.Name = at, at.URL
	entry, err := d.get(d.open, make([]byte, 1), 0)
	if err == nil && entry.Size <= 0 {
		err = fmt.Errorf("%w: it is empty", errkind.ErrFormat)
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.entry.Size, d.entry.Version = entry.Size, entry.Version
	return d, nil
}

// Size implements [Source].
func (d *Distant) Size() int64 { return d.entry.Size }

// Place implements [Source].
func (d *Distant) Place() Place { return d.place }

// Close ends the requests that are under way.
func (d *Distant) Close() error {
	if d.first {
		d.hangUp()
	}
	return nil
}

// Under returns a source as a call reads it, whose requests end when ctx does.
func Under(ctx context.Context, src Source) Source {
	d, isDistant := src.(*Distant)
	if !isDistant {
		return src
	}
	view := *d
	view.call = ctx
	return &view
}

// ReadAt implements [Source].
func (d *Distant) ReadAt(p []byte, offset int64) (int, error) {
	n := int(min(int64(len(p)), max(d.Size()-offset, 0)))
	if err := d.read(cmp.Or(d.call, d.open), Range{offset, p[:n]}); err != nil {
		return 0, err
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// ReadRanges fills ranges that lie within the file, many at a time. The first
// failure ends the other requests.
func (d *Distant) ReadRanges(ctx context.Context, ranges []Range) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(InFlight)
	for _, r := range ranges {
		group.Go(func() error {
			if err := d.read(ctx, r); err != nil {
				return fmt.Errorf("reading %d bytes at byte %d: %w", len(r.Into), r.Offset, err)
			}
			return nil
		})
	}
	return group.Wait()
}

var errReplaced = errors.New("the file changed on the server while it was open")

func (d *Distant) read(ctx context.Context, r Range) error {
	if len(r.Into) == 0 {
		return nil
	}
	now, err := d.get(ctx, r.Into, r.Offset)
	if err == nil && (now.Size != d.entry.Size || now.Version != d.entry.Version) {
		return errReplaced
	}
	if errors.Is(err, io.EOF) { // which a reader would take for the end of the file
		return fmt.Errorf("the medium broke off with %q: %w", err.Error(), io.ErrUnexpectedEOF)
	}
	return err
}

// get reports a request that was ended by the reason for that, whatever the getter makes of it.
func (d *Distant) get(call context.Context, p []byte, offset int64) (entry Entry, err error) {
	ctx, stop := parallel.Within(call, d.open)
	defer stop()
	if err = ctx.Err(); err == nil {
		select {
		case d.slots <- struct{}{}:
			defer func() { <-d.slots }()
			entry, err = d.getter.Get(ctx, d.entry.Name, p, offset)
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	if err != nil && d.open.Err() != nil {
		return entry, cmp.Or(d.file.Err(), fs.ErrClosed)
	} else if err != nil {
		return entry, cmp.Or(ctx.Err(), err)
	}
	return entry, nil
}

// Await returns the result of work that reads distant files under their own
// contexts, or the error of ctx if that ends first. The work then goes on by
// itself, so it must write to nothing that is the caller's.
func Await[T any](ctx context.Context, work func() (T, error), files ...*Distant) (result T, err error) {
	if ctx.Done() == nil {
		return work()
	}
	if err := ctx.Err(); err != nil {
		return result, err
	}
	var done T
	failure := make(chan error, 1)
	go func() {
		var err error
		done, err = work()
		failure <- err
	}()
	select {
	case err := <-failure:
		return done, err
	case <-ctx.Done():
	}
	count := func(n int32) {
		for _, d := range files {
			d.abandoned.Add(n)
		}
	}
	count(1)
	go func() {
		<-failure //nolint:errcheck // nobody waits for it any more
		count(-1)
	}()
	return result, ctx.Err()
}

// Dismiss is for a file that is about to be closed. If there is work that [Await]
// has given up on, it ends all requests now, so that no one waits for that.
func (d *Distant) Dismiss() {
	if d.abandoned.Load() > 0 {
		d.hangUp()
	}
}
