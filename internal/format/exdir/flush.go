package exdir

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// changes is how a node differs from the flushed tree. New objects and files
// wait in a hidden work folder, from which a flush renames them into place.
type changes struct {
	listed  bool   // in File.changed
	staged  string // where a new object lies whose parent is not new
	deleted bool

	attrsChanged bool
	files        map[string]string // where the new content of files lies
	removed      map[string]*node  // members that are still on disk

	written    bool  // values were, in place
	reshaped   bool  // the header on disk is behind
	flushedEnd int64 // of data.npy, if rows have been added in place
}

func (n *node) touch() {
	if !n.listed {
		n.listed, n.f.changed = true, append(n.f.changed, n)
	}
}

// isNew reports whether a node lies where no one looks yet, and so can be changed at will.
func (n *node) isNew() bool { return n.staged != "" || n.parent != nil && n.parent.isNew() }

func (n *node) writable() error {
	if n.f.tree == nil {
		return errkind.ErrReadOnly
	}
	return cmp.Or(n.f.failure, n.exists())
}

// commit runs a step whose failure leaves the disk in doubt, and so ends all changes.
func (f *File) commit(step func() error) error {
	if f.failure != nil {
		return f.failure
	}
	var err error
	if f.step != nil {
		err = f.step()
	}
	if err == nil {
		err = step()
	}
	if err != nil {
		f.failure = fmt.Errorf("a write has failed: %w", err)
	}
	return f.failure
}

// slot returns a free name in the work folder.
func (f *File) slot() (string, error) {
	if f.work == "" {
		work := durable.HiddenName()
		if err := f.dir().Mkdir(work, 0o777); err != nil {
			return "", inFile("its folder", err)
		}
		f.work = work
	}
	return path.Join(f.work, strconv.FormatInt(f.lastID.Add(1), 10)), nil
}

func (f *File) removeWork() error {
	work := f.work
	if f.work = ""; work == "" {
		return nil
	}
	return f.dir().RemoveAll(work)
}

// stage has write make the next content of one of a node's files.
func (n *node) stage(name string, write func(slot string) error) error {
	slot, err := n.f.slot()
	if err != nil {
		return err
	}
	disk := n.f.dir()
	if err = write(slot); err == nil {
		if n.f.tree.Inherit(slot, n.locate(name)); n.isNew() {
			err = n.place(name, slot)
		}
	}
	if err != nil {
		return errors.Join(err, disk.RemoveAll(slot))
	}
	if n.touch(); n.isNew() {
		return nil
	}
	if n.files == nil {
		n.files = map[string]string{}
	} else if earlier := n.files[name]; earlier != "" {
		_ = disk.Remove(earlier) // or else it goes with the work folder
	}
	n.files[name] = slot
	return nil
}

func (n *node) place(name, slot string) (err error) {
	target := path.Join(n.folder(), name)
	if path.Dir(name) != "." {
		err = n.f.dir().MkdirAll(path.Dir(target), 0o777)
	}
	if err == nil {
		err = n.f.dir().Rename(slot, target)
	}
	return inFile(name, err)
}

// syncs is files and folders to wait for. The value is true for a folder.
type syncs map[string]bool

// sync waits for many at once, which lets the file system share the work.
func (f *File) sync(names syncs) error {
	var all errgroup.Group
	all.SetLimit(32)
	for name, isFolder := range names {
		all.Go(func() error { return inFile(name, f.tree.Sync(name, isFolder)) })
	}
	clear(names)
	return all.Wait()
}

// Flush implements [store.File]. It has three phases, each ending in a sync:
// all new content is written where no one looks; it is put in place, by a
// rename or a write of one sector each; and deleted objects are taken away.
func (f *File) Flush() error {
	if f.tree == nil || f.failure != nil {
		return f.failure
	}
	if f.failure = f.tree.Verify(); f.failure != nil {
		return f.failure
	}
	live := slices.DeleteFunc(slices.Clone(f.changed), func(n *node) bool { return n.exists() != nil })
	wait := syncs{}
	for _, phase := range []func(*node, syncs) error{(*node).prepare, (*node).install, (*node).purge} {
		for _, n := range live {
			_ = f.commit(func() error { return phase(n, wait) }) // the next one returns the failure
		}
		if err := f.commit(func() error { return f.sync(wait) }); err != nil {
			return err
		}
	}
	for _, n := range f.changed {
		n.changes = changes{deleted: n.deleted}
	}
	f.changed = nil
	return f.commit(f.removeWork)
}

// checkLength fails if values that we have written are no longer there.
func (n *node) checkLength() error {
	if !n.written || n.data == nil {
		return nil
	}
	info, err := n.f.dir().Stat(n.locate(dataFile))
	if err == nil && info.Size() < n.data.End() {
		err = errkind.Corruptf("another program has cut the file, so what was written to it is lost")
	}
	return inFile(n.locate(dataFile), err)
}

func (n *node) prepare(wait syncs) error {
	if err := n.checkLength(); err != nil {
		return err
	}
	if n.attrsChanged {
		content, err := n.attrs.text()
		if err == nil {
			err = n.stage(attrsFile, func(slot string) error { return n.f.writeFile(slot, bytes.NewReader(content)) })
		}
		if err != nil {
			return err
		}
		wait[n.locate(attrsFile)] = false
	}
	if n.reshaped && n.ownsData() {
		if err := n.saveShape(); err != nil {
			return err
		}
	}
	if n.written {
		wait[n.locate(dataFile)] = false
	}
	for _, slot := range n.files {
		wait[slot] = false
	}
	if n.staged == "" || n.f.tree.NoSync {
		return nil
	}
	wait[n.staged] = true
	return n.f.walk(n.staged, func(name string, e fs.DirEntry) error {
		if e.IsDir() || e.Type().IsRegular() {
			wait[name] = e.IsDir()
		}
		return nil
	})
}

func (n *node) install(wait syncs) error {
	for _, name := range slices.Sorted(maps.Keys(n.files)) {
		if err := n.place(name, n.files[name]); err != nil {
			return err
		}
		for delete(n.files, name); name != "."; {
			name = path.Dir(name)
			wait[path.Join(n.folder(), name)] = true
		}
	}
	if n.reshaped {
		n.flushedEnd, wait[n.locate(dataFile)] = 0, false
		if err := n.saveShape(); err != nil {
			return err
		}
	}
	if n.staged == "" || n.parent == nil {
		return nil
	}
	return n.enter(wait)
}

// enter moves a new object into its group, in the place of a deleted one if need be.
func (n *node) enter(wait syncs) (err error) {
	disk, group := n.f.dir(), n.parent
	target := path.Join(group.folder(), n.name)
	// Where the file system ignores case, a deleted object of a like name is in the way.
	if _, inTheWay := disk.Lstat(target); inTheWay == nil && group.removed[n.name] == nil {
		err = group.purge(wait)
	}
	if err == nil && group.removed[n.name] != nil {
		_, err = durable.Swap(disk, n.staged, target)
		delete(group.removed, n.name)
	} else if err == nil {
		err = disk.Rename(n.staged, target)
	}
	if err == nil {
		n.staged, wait[group.folder()] = "", true
	}
	return inFile(target, err)
}

// purge moves deleted members to the work folder, so that each goes in one step.
func (n *node) purge(wait syncs) error {
	for name := range n.removed {
		slot, err := n.f.slot()
		if err == nil {
			err = n.f.dir().Rename(path.Join(n.folder(), name), slot)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return inFile(name, err)
		}
		delete(n.removed, name)
		wait[n.folder()] = true
	}
	return nil
}

// Finish implements [store.File].
func (f *File) Finish() error { return f.Flush() }

// Abandon implements [store.File].
func (f *File) Abandon() error {
	err := f.failure
	for i := 0; i < len(f.changed) && err == nil; i++ {
		if n := f.changed[i]; n.flushedEnd > 0 {
			err = n.dropRows()
		}
	}
	return err
}
