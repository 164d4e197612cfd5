package index

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/tbx"
)

// Changes counts the files of a refresh. Package query documents the fields.
type Changes struct{ Read, Unchanged, Dropped, Failed int }

// foreign starts the stamp of a file that is in none of our formats. Alone, it is the stamp
// of data in a format that we know and cannot read, which each refresh must tell of anew.
const foreign = "-"

// ignoredStamp is for a file that is remembered only so as not to look at it again.
// A release that reads other formats makes another, and so does look.
func ignoredStamp(stamp string) string { return foreign + format.Names() + " " + stamp }

type refresh struct {
	Changes
	store    Store
	known    map[string]string // what is left has not been seen
	failures []error
	batch    []File
	records  int
}

// Refresh brings a store up to date with the files of a scan.
func Refresh(ctx context.Context, store Store, s scan.Scan) (Changes, error) {
	known, err := store.Stamps(ctx)
	if err != nil {
		return Changes{}, err
	}
	folder, err := scan.CurrentFolder()
	if err != nil {
		return Changes{}, err
	}
	abs := folder.Abs
	r := &refresh{store: store, known: known}
	changed, stamps := r.compare(s, s.List(ctx), abs)
	err = r.read(ctx, s, changed, func(name string) File { return File{Path: abs(name), Given: name, Stamp: stamps[name]} })
	if err == nil {
		err = r.dropVanished(ctx, s.Paths, abs)
	}
	if r.Changes == (Changes{}) && err == nil && r.failures == nil {
		err = s.NoneFound()
	}
	return r.Changes, errors.Join(append(r.failures, err)...)
}

func (r *refresh) compare(s scan.Scan, all []scan.Candidate, abs func(string) string) (changed []scan.Candidate, stamps map[string]string) {
	stamps = map[string]string{}
	var newest time.Time
	var own []fs.FileInfo
	if local, ok := r.store.(Local); ok {
		own = local.OwnFiles()
	}
	for _, c := range all {
		if format.IsForeign(c.Err) {
			s.PassOver(c.Name, c.Err)
			continue
		}
		path := abs(c.Name)
		info, err := os.Stat(c.Name)
		if err != nil || c.Err != nil {
			if c.Err == nil {
				c.Err = &tbx.PathError{Op: "index", File: c.Name, Err: errkind.Cause(err)}
			}
			if _, wasKnown := r.known[path]; !wasKnown || !errors.Is(err, fs.ErrNotExist) {
				r.failures = append(r.failures, c.Err)
			}
			continue
		}
		switch stamp, modified := stampOf(c.Name, info); {
		case slices.ContainsFunc(own, func(o fs.FileInfo) bool { return os.SameFile(o, info) }):
		case c.InFolder && r.known[path] == ignoredStamp(stamp):
		case r.known[path] == stamp:
			r.Unchanged++
		default:
			if changed, stamps[c.Name] = append(changed, c), stamp; modified.After(newest) {
				newest = modified
			}
		}
		delete(r.known, path)
	}
	// File times advance in ticks. A change within the tick of the last one
	// would keep the stamp, so that tick must be over before the file is read.
	const tick = 20 * time.Millisecond
	time.Sleep(tick - time.Since(newest))
	return changed, stamps
}

// stampOf returns what changes when a file does, and the time of its last change.
// For a tree it covers all within, without following symbolic links.
func stampOf(name string, info fs.FileInfo) (stamp string, modified time.Time) {
	one := func(info fs.FileInfo) string {
		if info.ModTime().After(modified) && time.Since(info.ModTime()) > 0 {
			modified = info.ModTime()
		}
		return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), changeTime(info))
	}
	if !info.IsDir() {
		stamp = one(info)
		return stamp, modified
	}
	sum := sha256.New()
	// The separator makes the walk enter a tree that is named by a link.
	_ = filepath.WalkDir(name+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && durable.IsUnfinished(entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		}
		state := fmt.Sprint(err == nil) // reading the tree reports a failure
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				state = one(info)
			}
		}
		within, _ := filepath.Rel(name, path) // the one starts with the other
		sum.Write([]byte(within + "\x00" + state + "\x00"))
		return nil
	})
	return fmt.Sprintf("%x", sum.Sum(nil)[:16]), modified
}

func (r *refresh) read(ctx context.Context, s scan.Scan, changed []scan.Candidate, describe func(name string) File) error {
	type content struct {
		records []Stored
		err     error
	}
	ctx, meter := progress.Start(ctx, "indexing", int64(len(changed)))
	defer meter.Done()
	for result := range scan.Visit(ctx, s, changed, func(_ context.Context, f *tbx.File) (c content) {
		c.records, c.err = Describe(f)
		return c
	}) {
		if err := ctx.Err(); err != nil {
			return err
		}
		f := describe(result.File)
		switch err := errors.Join(result.Err, result.Value.err); {
		case result.Skipped && format.IsForeign(err):
			f.Stamp = foreign
		case result.Skipped:
			f.Stamp = ignoredStamp(f.Stamp)
		case err != nil: // what can be read is kept, and the next refresh tries again
			f.Stamp, r.failures, r.Failed = "", append(r.failures, err), r.Failed+1
		default:
			r.Read++
		}
		f.Records = result.Value.records
		const batchRecords = 20_000
		if r.batch, r.records = append(r.batch, f), r.records+len(f.Records)+1; r.records >= batchRecords {
			if err := r.put(ctx); err != nil {
				return err
			}
		}
		meter.Add(1)
	}
	return r.put(ctx)
}

func (r *refresh) put(ctx context.Context) (err error) {
	if r.batch != nil {
		err = r.store.Put(ctx, r.batch)
	}
	r.batch, r.records = nil, 0
	return err
}

// dropVanished forgets the files that are known to be gone. Those of a folder
// that cannot be listed, as when a disk is not mounted, are kept.
func (r *refresh) dropVanished(ctx context.Context, paths []string, abs func(string) string) error {
	var gone []string
	for path, stamp := range r.known {
		if !slices.ContainsFunc(paths, func(given string) bool {
			within, key := Within(abs(given)), SortKey(path)
			if key < within.Lo || key > within.Hi {
				return false
			}
			_, err := os.Stat(given)
			return err == nil || key == within.Lo
		}) {
			continue
		}
		if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || err == nil && info.IsDir() && !format.IsTree(path) {
			if gone = append(gone, path); stamp == "" || stamp[:1] != foreign {
				r.Dropped++
			}
		}
	}
	if gone == nil {
		return nil
	}
	return r.store.Drop(ctx, gone)
}
