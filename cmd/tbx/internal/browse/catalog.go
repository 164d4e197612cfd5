package browse

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	// maxValueBytes bounds one read. Plots and downloads read a block at a time.
	maxValueBytes = 512 << 20
	maxFindings   = 200
)

// The statuses that come before a verdict, or in place of one.
const (
	unseen   report.Status = ""      // it is not known to be a data file
	foreign  report.Status = "other" // it is none
	checking report.Status = "checking"
)

// entry is a file in one state. A change to the file makes a new entry.
type entry struct {
	scan.Candidate
	// key names the file in links: below the served folder if there is one, and else as given.
	key   string
	stamp string

	// The catalog's mutex guards these.
	status   report.Status
	taken    bool // by a checker
	findings []report.Finding
	found    int // of which findings are the first
}

func (e *entry) isListed() bool { return e.status != unseen && e.status != foreign }

// catalog knows the files and their status. Requests only read it, while one
// goroutine looks for changes and others check what it has found.
type catalog struct {
	Config
	bounds bounds
	listed chan struct{} // closed once byKey has been filled
	wanted chan struct{} // asks for another look

	mu      sync.Mutex
	more    *sync.Cond // tells checkers of the queue, and of the end
	entries []*entry
	byKey   map[string]*entry
	queue   []*entry
	settled bool // every file of the first look has been recognised
}

func newCatalog(config Config) (*catalog, error) {
	b, err := newBounds(config.Paths)
	c := &catalog{Config: config, bounds: b, listed: make(chan struct{}), wanted: make(chan struct{}, 1)}
	c.more = sync.NewCond(&c.mu)
	return c, err
}

// run keeps the catalog current for as long as a page asks. With none open, it does nothing.
func (c *catalog) run(ctx context.Context) {
	var checkers sync.WaitGroup
	defer checkers.Wait()
	context.AfterFunc(ctx, func() { c.locked(c.more.Broadcast) })
	for range max(2, parallel.Workers()) {
		checkers.Go(func() {
			for e := c.take(ctx); e != nil; e = c.take(ctx) {
				c.check(ctx, e)
			}
		})
	}
	for first := true; ; first = false {
		began := time.Now()
		fresh := c.list(ctx)
		if first {
			close(c.listed)
		}
		rest := 4 * time.Since(began) // listing takes at most a fifth of the time
		c.recognise(ctx, fresh)
		select {
		case <-time.After(rest):
		case <-ctx.Done():
		}
		select {
		case <-c.wanted:
		case <-ctx.Done():
			return
		}
	}
}

func (c *catalog) locked(work func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	work()
}

// refresh asks for another look, and does not wait for it.
func (c *catalog) refresh() {
	select {
	case c.wanted <- struct{}{}:
	default:
	}
}

// list takes in what is there now, and returns what is new or has changed.
func (c *catalog) list(ctx context.Context) (fresh []*entry) {
	var entries []*entry
	for _, candidate := range (scan.Scan{Paths: c.Paths}).List(ctx) {
		if ctx.Err() != nil {
			return nil
		}
		entries = append(entries, &entry{Candidate: candidate, key: c.keyOf(candidate.Name), stamp: c.stamp(candidate.Name)})
	}
	byKey := make(map[string]*entry, len(entries))
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, e := range entries {
		if old := c.byKey[e.key]; old != nil && old.stamp == e.stamp {
			entries[i] = old
		} else if fresh = append(fresh, e); old != nil && old.isListed() {
			e.status = checking // so that it stays on the page
		}
		byKey[e.key] = entries[i]
	}
	c.entries, c.byKey = entries, byKey
	return fresh
}

func (c *catalog) keyOf(name string) string {
	if len(c.Paths) == 1 {
		if below, err := filepath.Rel(c.Paths[0], name); err == nil && below != "." {
			name = below
		} else {
			name = filepath.Base(name)
		}
	}
	return filepath.ToSlash(name)
}

// stamp changes when a file does, or anything in a folder that counts as one file.
func (c *catalog) stamp(name string) string {
	path, err := filepath.EvalSymlinks(name)
	if err != nil || c.bounds.refuse(path) != nil {
		return "refused"
	}
	hash := fnv.New64a()
	// Nothing here fails: what cannot be seen is for the check to report.
	_ = filepath.WalkDir(path, func(part string, _ fs.DirEntry, _ error) error {
		if info, err := os.Lstat(part); err == nil {
			_, _ = fmt.Fprintln(hash, part, info.Size(), info.ModTime().UnixNano(), info.Mode())
		}
		return nil
	})
	return strconv.FormatUint(hash.Sum64(), 36)
}

// recognise sorts out what is no data file, and hands the rest to the checkers.
func (c *catalog) recognise(ctx context.Context, fresh []*entry) {
	for _, e := range fresh {
		if ctx.Err() != nil {
			return
		}
		r := c.visit(ctx, e.Candidate, func(*tbx.File) {})
		if r.Skipped {
			scan.Scan{Notice: c.Notice}.PassOver(e.Name, r.Err)
		}
		c.locked(func() {
			if r.Skipped {
				e.status, e.taken = foreign, true
			} else if !e.taken {
				e.status, c.queue = checking, append(c.queue, e)
				c.more.Signal()
			}
		})
	}
	c.locked(func() { c.settled = true })
}

// take waits for a file to check, and returns nil at the end.
func (c *catalog) take(ctx context.Context) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	for ctx.Err() == nil {
		if len(c.queue) == 0 {
			c.more.Wait()
			continue
		}
		e := c.queue[0]
		if c.queue = c.queue[1:]; !e.taken && c.byKey[e.key] == e {
			e.taken = true
			return e
		}
	}
	return nil
}

// hurry puts a file that someone looks at first in the queue.
func (c *catalog) hurry(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.byKey[key]; e != nil && !e.taken && (len(c.queue) == 0 || c.queue[0] != e) {
		c.queue = slices.Insert(c.queue, 0, e)
		c.more.Signal()
	}
}

func (c *catalog) check(ctx context.Context, e *entry) {
	var findings []report.Finding
	var failures error
	r := c.visit(ctx, e.Candidate, func(f *tbx.File) { findings, failures = c.Check(ctx, f) })
	verdict := c.Policy.Judge(e.Name, findings, errors.Join(failures, r.Err))
	c.locked(func() {
		if e.status = foreign; !r.Skipped {
			e.status, e.found = verdict.Status, len(verdict.Findings)
			e.findings = slices.Clone(verdict.Findings[:min(e.found, maxFindings)])
		}
	})
}

// snapshot returns a copy of each entry, and whether all have been recognised once.
func (c *catalog) snapshot() (entries []entry, settled bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, e := range c.entries {
		if e.status != foreign {
			entries = append(entries, *e)
		}
	}
	return entries, c.settled
}

func (c *catalog) awaitList(ctx context.Context) error {
	select {
	case <-c.listed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// lookUp is the only way from a name in a request to one in the file system.
func (c *catalog) lookUp(ctx context.Context, key string) (entry, error) {
	if err := c.awaitList(ctx); err != nil {
		return entry{}, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.byKey[key]; e != nil && e.status != foreign {
		return *e, nil
	}
	c.refresh()
	return entry{}, fmt.Errorf("file %q %w among those that are served", key, tbx.ErrNotFound)
}

// admit returns the options that keep a file within bounds, or why it may not be opened.
// It is asked each time, since a link can have been changed after the listing.
func (c *catalog) admit(ctx context.Context, file scan.Candidate) ([]tbx.Option, error) {
	if file.Err != nil {
		return nil, file.Err
	}
	if err := c.bounds.refuse(file.Name); err != nil {
		return nil, &tbx.PathError{Op: "open", File: file.Name, Err: err}
	}
	return slices.Concat(c.Options, []tbx.Option{tbx.MaxValueBytes(maxValueBytes), tbx.Context(medium.Confine(ctx, c.bounds.refuse))}), nil
}

func (c *catalog) open(ctx context.Context, file scan.Candidate) (*tbx.File, error) {
	options, err := c.admit(ctx, file)
	if err != nil {
		return nil, err
	}
	return tbx.Open(file.Name, options...)
}

// visit is open for a file that may be no data file, which scan decides.
func (c *catalog) visit(ctx context.Context, file scan.Candidate, work func(*tbx.File)) (r scan.Result[bool]) {
	options, err := c.admit(ctx, file)
	if err != nil {
		return scan.Result[bool]{Err: err, Skipped: format.IsForeign(err) || file.InFolder && !scan.NamedLikeData(file.Name)}
	}
	r.Err = ctx.Err()
	for visited := range scan.Visit(ctx, scan.Scan{Options: options}, []scan.Candidate{file}, func(_ context.Context, f *tbx.File) bool {
		work(f)
		return true
	}) {
		r = visited
	}
	return r
}
