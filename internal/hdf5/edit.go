package hdf5

import (
	"cmp"
	"sync"

	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/superblock"
	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/store"
)

// editor is the state of a file that can be changed.
//
// Values go to unused space as they are given. Changes to objects wait in
// memory, in each object's draft, until Flush.
type editor struct {
	w       *disk.Writer
	dirty   []*object
	created uint64 // members so far
	failure error  // of a flush; the file on disk is sound, our picture of it may not be

	objectsMu sync.Mutex
	objects   map[uint64]*object
}

// draft is what a writer knows about an object beyond its header.
type draft struct {
	dirty    bool
	onDisk   bool // a flushed state of the file can lead here
	body     disk.Extent
	families [2]struct {
		changes map[string]*member // nil for a deleted member
		extents []disk.Extent      // of the dense storage, if we wrote it
	}
}

func (o *object) changes(fam *family) map[string]*member {
	if o.draft == nil {
		return nil
	}
	return o.draft.families[fam.index].changes
}

// Create starts a file in empty storage. It is valid after the first Flush.
func Create(storage disk.Storage, place source.Place, cfg Config) *File {
	super := superblock.New()
	w := disk.NewWriter(storage, 0, 0, super.Sizes)
	w.Alloc(len(super.Encode()))
	f := newEditable(w, super, place, cfg)
	f.root = f.newGroup()
	f.adopt(f.root)
	super.Root = f.root.addr
	return f
}

// Edit opens for changes the file of size bytes in storage.
func Edit(storage disk.Storage, size int64, place source.Place, cfg Config) (*File, error) {
	stored, err := open(sized{storage, size}, place, cfg)
	if err != nil {
		return nil, err
	}
	if err := stored.checkEditable(); err != nil {
		return nil, err
	}
	super := stored.super
	f := newEditable(disk.NewWriter(storage, size, super.Base, super.Sizes), super, place, cfg)
	return f, f.openRoot()
}

type sized struct {
	disk.Storage
	size int64
}

func (s sized) Size() int64 { return s.size }

func newEditable(w *disk.Writer, super *superblock.Superblock, place source.Place, cfg Config) *File {
	uncached := cfg.Config
	uncached.PageBuffer = 0 // a page would mix what is final with what is not
	f := newFile(disk.NewReader(w, uncached), super, place, cfg)
	f.editor = &editor{w: w, objects: map[uint64]*object{}}
	f.global.Writer = w
	return f
}

// checkEditable refuses files with bookkeeping that a change would make wrong.
func (f *File) checkEditable() error {
	extension, err := f.extension()
	switch {
	case err != nil:
		return err
	case f.super.Flags&(superblock.FlagWriting|superblock.FlagSWMR) != 0:
		return store.ErrLocked
	case f.super.Offset > 8 || f.super.Length > 8 || f.super.Offset < 4 || f.super.Length < 4:
		return store.Unsupportedf("changing a file with addresses of %d bytes and lengths of %d", f.super.Offset, f.super.Length)
	case f.super.Driver != disk.Undefined || extension.Find(header.DriverInfo) != nil:
		return store.Unsupportedf("changing a file that is split over several")
	case extension.Find(header.CacheImage) != nil:
		return store.Unsupportedf("changing a file with a metadata cache image")
	case extension.Find(header.FileSpaceInfo) != nil:
		return store.Unsupportedf("changing a file with a strategy for its free space")
	}
	return nil
}

// Flush makes all changes durable, in three steps with a sync after each:
//
//  1. Everything new goes to space that nothing points to.
//  2. The superblock takes in that space. libhdf5 refuses addresses past the
//     stored end, and a stored end past the real one.
//  3. The anchors of objects that were already there are redirected.
//
// A crash during 1 or 2 leaves the old file. During 3, it leaves each object
// old or new, and whatever a new one points to is complete.
func (f *File) Flush() error {
	if f.editor == nil {
		return nil
	}
	if f.failure = cmp.Or(f.failure, f.w.Err()); f.failure == nil && len(f.dirty) > 0 {
		f.failure = f.flush()
	}
	return f.failure
}

func (f *File) flush() error {
	f.global.Seal()
	for _, o := range f.dirty {
		if err := o.writeBody(); err != nil {
			return err
		}
	}
	writeAnchors := func(onDisk bool) error {
		for _, o := range f.dirty {
			if o.draft.onDisk == onDisk {
				f.w.Write(o.addr, o.header.Anchor(f.w.Sizes, o.draft.body))
			}
		}
		return f.w.Sync()
	}
	if err := writeAnchors(false); err != nil {
		return err
	}
	if f.super.End != f.w.Size() {
		f.super.End = f.w.Size()
		f.w.Write(0, f.super.Encode())
		if err := f.w.Sync(); err != nil {
			return err
		}
	}
	if err := writeAnchors(true); err != nil {
		return err
	}
	for _, o := range f.dirty {
		o.draft.dirty, o.draft.onDisk = false, true
	}
	f.dirty = nil
	f.w.Recycle()
	f.r.Forget()
	f.neighbours.chunks.Clear()
	return nil
}

func (o *object) writeBody() error {
	for _, fam := range []*family{links, attributes} {
		if err := o.writeMembers(fam); err != nil {
			return err
		}
	}
	w, body := o.f.w, o.header.Body(o.f.w.Sizes)
	if o.draft.body.Size > 0 {
		w.Retire(o.draft.body)
	}
	o.draft.body = disk.Extent{Addr: w.Put(body), Size: len(body)}
	return nil
}

// prepare does all that can fail before a family of the object is changed.
func (o *object) prepare(fam *family) error {
	if o.f.editor == nil {
		return store.ErrReadOnly
	}
	if err := cmp.Or(o.f.failure, o.f.w.Err()); err != nil {
		return err
	}
	if o.draft == nil {
		if err := o.header.MakeWritable(o.f.w.Sizes); err != nil {
			return err
		}
		o.draft = &draft{onDisk: true}
	}
	if len(o.changes(fam)) > 0 || !o.draft.onDisk {
		return nil
	}
	// Flush will write the family anew, so it must be readable in full.
	_, err := o.members(fam)
	return err
}

// change sets or, with nil, deletes a member of a prepared object.
func (o *object) change(fam *family, name string, m *member) {
	state := &o.draft.families[fam.index]
	if state.changes == nil {
		state.changes = map[string]*member{}
	}
	if state.changes[name] = m; m != nil {
		o.f.created++
		m.order = 1<<63 + o.f.created // after all stored ones, until Flush numbers it
	}
	o.touch()
}

func (o *object) touch() {
	if !o.draft.dirty {
		o.draft.dirty, o.f.dirty = true, append(o.f.dirty, o)
	}
}
