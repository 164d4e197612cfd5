package hdf5

import (
	"cmp"
	"slices"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
)

// Flush makes all changes durable. A count of links is lowered only after the
// link itself is gone, in a second round: a count that is too high wastes
// space, while one that is too low would let libhdf5 delete a linked object.
func (f *File) Flush() error {
	if f.editor == nil {
		return nil
	}
	for f.w.Err() == nil && len(f.dirty) > 0 {
		if f.w.Fail(f.commit()) != nil {
			break
		}
		for _, o := range f.released {
			if o.draft.released--; !o.draft.gone {
				o.header.SetLinks(o.header.Links() - 1)
				o.touch()
			}
		}
		f.released = nil
	}
	return f.w.Verify()
}

// commit has four steps, with a sync after each that wrote something:
//
//  1. Everything new goes to space that nothing points to.
//  2. The superblock takes in that space. libhdf5 refuses addresses past the
//     stored end, and a stored end past the real one.
//  3. The global heap takes in its new objects. After that, the other heaps
//     and the chunk indexes that were already there are redirected, and new
//     rows that point into the heap are written.
//  4. The anchors of objects that were already there are redirected, those
//     of groups that lose a link after the others.
//
// A crash up to step 3 leaves the old objects. During 4 it leaves each one old
// or new, and whatever a new one points to is complete.
func (f *File) commit() error {
	if f.commits == 0 {
		if err := f.simplifyExtension(); err != nil {
			return err
		}
	}
	for i := 0; i < len(f.dirty); i++ {
		if err := f.dirty[i].write(); err != nil {
			return err
		}
	}
	f.w.WriteQueued(f.keep)
	f.global.Flush()
	if err := cmp.Or(f.w.Sync(), f.writeSuperblock(false), f.w.Commit(disk.Values), f.w.Commit(disk.Inner), f.w.Commit(disk.Outer), f.w.Commit(disk.Last)); err != nil {
		return err
	}
	for _, o := range f.dirty {
		o.draft.dirty, o.draft.onDisk = false, true
	}
	f.dirty, f.commits = f.dirty[:0], f.commits+1
	f.r.Forget()
	f.neighbours.chunks.Clear()
	return f.w.Recycle()
}

func (f *File) writeSuperblock(changed bool) error {
	if f.w.Err() != nil || !changed && f.super.End == f.w.Size() {
		return f.w.Err()
	}
	f.super.End, f.keep = f.w.Size(), f.w.Size()
	f.w.Write(0, f.super.Encode())
	return f.w.Sync()
}

func (o *object) write() error {
	if o.draft.gone {
		return nil
	}
	if o.data != nil && o.data.edits != nil {
		if err := o.data.writeChunks(); err != nil {
			return err
		}
	}
	stage := disk.Outer
	for _, m := range o.changes(links) {
		if m == nil {
			stage = disk.Last
		}
	}
	if err := cmp.Or(o.writeMembers(links), o.writeMembers(attributes)); err != nil {
		return err
	}
	if anchor := o.header.Write(o.f.w, o.addr); o.draft.onDisk {
		o.f.w.Redirect(stage, o.addr, anchor)
	} else {
		o.f.w.WriteLater(o.addr, anchor)
	}
	return nil
}

// simplifyExtension removes what the superblock extension says about free space
// and a cache image. Our changes would make both wrong, and some versions of
// libhdf5 cut a file back to the end that its lists of free space remember.
func (f *File) simplifyExtension() error {
	old, err := f.extension()
	if err != nil {
		return err
	}
	kept := slices.DeleteFunc(slices.Clone(old.Messages), func(m header.Message) bool {
		return m.Type == header.FileSpaceInfo || m.Type == header.CacheImage
	})
	if len(kept) == len(old.Messages) {
		return nil
	}
	extension, addr := header.New(kept...), disk.Undefined
	if len(kept) > 0 {
		addr = extension.Allocate(f.w, false)
		f.w.Write(addr, extension.Write(f.w, addr))
	}
	if err := f.w.Sync(); err != nil {
		return err
	}
	f.super.Extension, f.extension = addr, func() (*header.Header, error) { return extension, nil }
	return f.writeSuperblock(true)
}

// unpackCacheImage writes the entries of a cache image to their places. Until
// the image is dropped it overrides those places, so this is safe at any moment.
func (f *File) unpackCacheImage() error {
	entries, err := f.readCacheImage()
	if entries == nil || err != nil {
		return err
	}
	for _, e := range entries {
		f.w.Write(uint64(e.pos-f.r.Base), e.data)
	}
	return f.simplifyExtension()
}

// Finish is the last Flush. It also compresses the chunks that were still
// growing, gives back free space at the end, and lists the rest for the next writer.
func (f *File) Finish() error {
	if f.editor == nil {
		return nil
	}
	if err := cmp.Or(f.w.Fail(f.spillFiltered()), f.Flush()); err != nil || f.commits == 0 {
		return err
	}
	if f.w.Finish() {
		f.super.End = f.w.Size()
		if err := f.w.Shrink(f.super.Encode()); err != nil {
			return err
		}
	}
	return f.w.WriteTrailer()
}

// Abandon gives up what no flush covers.
func (f *File) Abandon() error {
	if f.editor == nil {
		return nil
	}
	return f.w.Abandon(f.keep)
}
