package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/superblock"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// editor is the state of a file that can be changed.
//
// Values go to unused space, or wait in chunk buffers. Changes to objects wait
// in memory, in each object's draft, until Flush.
type editor struct {
	w            *disk.Writer
	encoder      *value.Encoder
	spare        *dataset // memory for newDataset to use again
	chosen       []chosenType
	compactAttrs []byte // the info message of a few attributes
	dirty        []*object
	created      uint64 // members so far
	commits      int
	keep         int64 // the size of the file as the last flush left it
	// released has an entry for each link that an object has lost, while the
	// file on disk still has that link.
	released []*object
	// uncounted is how many more links lead to an object than its header says.
	// It is nil until a deletion depends on it.
	uncounted map[uint64]int
	buffers

	objectsMu sync.Mutex
	objects   map[uint64]*object
}

// draft is what a writer knows about an object beyond its header.
type draft struct {
	dirty    bool
	onDisk   bool // a flushed state of the file can lead here
	gone     bool // it has been deleted
	released int
	changes  [2]map[string]*member // by family; nil for a deleted member
}

func (o *object) changes(fam *family) map[string]*member {
	if o.draft == nil {
		return nil
	}
	return o.draft.changes[fam.index]
}

// Create starts a file in empty storage. It is valid after the first Flush.
// With a template, it starts as a copy of that.
func Create(storage disk.Storage, place medium.Place, cfg Config, template *File) (*File, error) {
	super := superblock.New()
	var userBlock []byte
	if template != nil {
		var err error
		if userBlock, err = template.UserBlock(); err == nil && len(userBlock) > 0 {
			_, err = storage.WriteAt(userBlock, 0)
		}
		if super.Base = int64(len(userBlock)); err != nil {
			return nil, err
		}
	}
	w := disk.NewWriter(storage, super.Base, super.Base, super.Sizes)
	w.Alloc(len(super.Encode()))
	f := newEditable(w, super, place, cfg)
	f.root = f.newGroup(template)
	if f.adopt(f.root); template != nil {
		if _, err := f.copyTree(template.root, f.root); err != nil {
			return nil, err
		}
	}
	super.Root = f.root.addr
	return f, nil
}

// Edit opens for changes the file of size bytes in storage.
func Edit(storage disk.Storage, size int64, place medium.Place, cfg Config) (*File, error) {
	stored, err := open(io.NewSectionReader(storage, 0, size), place, cfg)
	if err == nil {
		err = stored.checkEditable()
	}
	if err != nil {
		return nil, err
	}
	super, inUse := stored.super, size
	free, listed := disk.ReadTrailer(storage, size, super.Base, super.End)
	if listed {
		inUse = super.End
	}
	f := newEditable(disk.NewWriter(storage, inUse, super.Base, super.Sizes), super, place, cfg)
	if f.keep = inUse; listed {
		err = f.w.Inherit(free)
	}
	if err = cmp.Or(err, f.unpackCacheImage()); err != nil {
		return nil, err
	}
	return f, f.openRoot()
}

func newEditable(w *disk.Writer, super *superblock.Superblock, place medium.Place, cfg Config) *File {
	uncached := cfg.Config
	uncached.PageBuffer = lru.Size{} // a page would mix what is final with what is not
	f := newFile(disk.NewReader(w, uncached), super, place, cfg)
	f.editor = &editor{w: w, objects: map[uint64]*object{}, compactAttrs: message.CompactInfo().Encode(w.Sizes, attributes.orderSize)}
	f.global.Writer = w
	f.encoder = &value.Encoder{Heap: f.global, Lookup: func(path string) (uint64, error) {
		node, err := store.Resolve(f.root, path)
		if err != nil {
			return 0, err
		}
		if node.File() != store.File(f) {
			return 0, errors.New("it is in another file")
		}
		return node.ID(), nil
	}}
	return f
}

// CheckNotLive fails for a file that a live writer of libhdf5 may have open.
// Such a writer holds no lock; only a flag in the file tells of it.
func CheckNotLive(file io.ReaderAt, size int64) error {
	if super, err := superblock.Read(disk.NewReader(io.NewSectionReader(file, 0, size), pagecache.Config{})); err == nil && super.Flags&superblock.FlagSWMR != 0 {
		return errFlagged
	}
	return nil
}

var errFlagged = fmt.Errorf("%w, or libhdf5 crashed and left it marked so; if no one is writing it, tbx copy or h5clear -s removes the mark", errkind.ErrLocked)

func (f *File) checkEditable() error {
	extension, err := f.extension()
	switch {
	case err != nil:
		return err
	case f.super.Open():
		return errFlagged
	case f.super.Offset > 8 || f.super.Length > 8:
		return errkind.Unsupportedf("changing a file with addresses of %d bytes and lengths of %d", f.super.Offset, f.super.Length)
	case f.super.Driver != disk.Undefined || extension.Find(header.DriverInfo) != nil:
		return errkind.Unsupportedf("changing a file that needs a special driver")
	}
	return nil
}

// legacy reports whether HDF5 1.8 may read the file, which must then stay so.
func (f *File) legacy() bool { return f.super.Version < 3 }

// prepare does all that can fail before the object is changed, and before the
// members of a family are, unless that is nil.
func (o *object) prepare(fam *family) error {
	switch {
	case o.f.editor == nil:
		return errkind.ErrReadOnly
	case o.f.w.Err() != nil:
		return o.f.w.Err()
	case o.draft == nil:
		if err := o.header.MakeWritable(o.f.w.Sizes); err != nil {
			return err
		}
		o.draft = &draft{onDisk: true}
	}
	if fam == nil || len(o.changes(fam)) > 0 || !o.draft.onDisk || o.draft.gone {
		return o.exists()
	}
	// Flush writes a compact family anew, so it must be readable in full.
	info, err := o.info(fam)
	if err == nil && info.Heap == disk.Undefined {
		_, err = o.members(fam)
	}
	return err
}

func (o *object) exists() error {
	if o.draft != nil && o.draft.gone {
		return fmt.Errorf("the object is %w: it has been deleted", errkind.ErrNotFound)
	}
	return nil
}

// change sets or, with nil, deletes a member of a prepared object.
func (o *object) change(fam *family, name string, m *member) {
	changes := &o.draft.changes[fam.index]
	if *changes == nil {
		*changes = map[string]*member{}
	}
	if (*changes)[name] = m; m != nil {
		o.f.created++
		m.order = 1<<63 + o.f.created // after all stored ones, until Flush numbers it
	}
	if o.touch(); fam == links {
		o.f.paths = nil
	}
}

func (o *object) touch() {
	if !o.draft.dirty {
		o.draft.dirty, o.f.dirty = true, append(o.f.dirty, o)
	}
}
