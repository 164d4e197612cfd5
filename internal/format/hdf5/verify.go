package hdf5

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// CheckStorage implements store.StorageChecker.
func (o *object) CheckStorage(ctx context.Context) []error {
	d, err := o.dataset()
	if err = cmp.Or(o.exists(), err); err != nil {
		return []error{err}
	}
	return slices.DeleteFunc(d.checkStorage(ctx, descent{}), func(err error) bool { return err == nil })
}

// checkStorage may return nil among its errors.
func (d *dataset) checkStorage(ctx context.Context, at descent) []error {
	switch external := d.header.Find(header.ExternalFiles); {
	case d.layout.Class == message.Virtual:
		return d.checkSources(ctx, at)
	case d.layout.Class == message.Chunked:
		_, err := retry(d.f, func() (any, error) { return nil, d.checkIndex(ctx) })
		return []error{store.Blame(store.BadValues, err)}
	case external != nil:
		return d.checkExternal(external.Data)
	}
	return nil
}

// checkIndex makes sure that a search finds every chunk. The old B-tree has no
// checksums, and a damaged key makes a chunk look as if it was never written.
func (d *dataset) checkIndex(ctx context.Context) error {
	if err := d.checkChunks(); err != nil || d.layout.Index != message.BTree1 {
		return err
	}
	index, err := d.index()
	if err != nil {
		return err
	}
	var lost error
	err = chunk.Scan(index, func(c chunk.Chunk) bool {
		found, err := index.Find(c.Position)
		if lost = cmp.Or(err, ctx.Err()); lost == nil && (found != c.Entry || d.beyondMax(c.Position)) {
			lost = errkind.Corruptf("chunk %v is out of its place", c.Position)
		}
		return lost == nil
	})
	if err = cmp.Or(err, lost); err != nil {
		return fmt.Errorf("chunk index: %w", err)
	}
	return nil
}

// beyondMax reports a chunk that no shape of the dataset could ever have had.
func (d *dataset) beyondMax(position []int) bool {
	for axis, limit := range d.space.Max {
		if limit != store.Unlimited && position[axis] > (limit-1)/d.layout.Chunk[axis] {
			return true
		}
	}
	return false
}

// checkSources opens each source of a virtual dataset once, and checks its storage in turn.
func (d *dataset) checkSources(ctx context.Context, at descent) (errs []error) {
	mappings, err := d.mappings()
	if err != nil {
		return []error{store.Blame(store.BadValues, err)}
	}
	parts := slices.Clone(d.parts)
	for _, m := range mappings {
		if !m.Patterned() { // one without an end has no part while its source is missing
			file, name := m.Names(0)
			parts = append(parts, part{file: file, dataset: name})
		}
	}
	if at.sources == nil {
		at.sources = new(int)
	}
	seen := map[[2]string]bool{}
	for _, p := range parts {
		if err := ctx.Err(); err != nil {
			return append(errs, err)
		}
		if name := [2]string{p.file, p.dataset}; !seen[name] {
			seen[name] = true
			err := d.checkSource(ctx, p, at)
			if errs = append(errs, store.Blame(store.BadVirtualSource, err)); errors.Is(err, errkind.ErrLimit) {
				break
			}
		}
	}
	return errs
}

// checkSource returns the first thing that is wrong with a source.
func (d *dataset) checkSource(ctx context.Context, p part, at descent) error {
	source, at, err := d.source(p, at)
	if err != nil {
		return err
	}
	if source != nil {
		return p.wrap(cmp.Or(source.checkStorage(ctx, at)...), at)
	}
	f := d.f // look again, to learn what it is that is missing
	if p.file != "." {
		f, err = f.neighbour(p.file)
	}
	if err == nil {
		_, err = store.Resolve(f.root, p.dataset)
	}
	return p.wrap(cmp.Or(err, errkind.ErrNotFound), at)
}

// checkExternal makes sure that each plain file has its share of the values.
func (d *dataset) checkExternal(list []byte) (errs []error) {
	files, err := message.DecodeExternalFiles(d.f.r.Sizes, list)
	var names heap.Local
	if err == nil {
		names, err = heap.OpenLocal(d.f.r, files.Heap)
	}
	left, _ := flat.Mul(d.space.Count(), d.typ.Size)
	for i := 0; i < len(files.Slots) && left > 0 && err == nil; i++ {
		slot := files.Slots[i]
		share := min(int(min(slot.Size, math.MaxInt)), left)
		var name []byte
		if name, err = names.Text(slot.Name); err == nil && share > 0 {
			errs = append(errs, store.Blame(store.BadRawFile, d.f.checkPlain(string(name), uint64(slot.Offset)+uint64(share))))
		}
		left -= share
	}
	return append(errs, store.Blame(store.BadValues, err))
}

func (f *File) checkPlain(name string, size uint64) error {
	src, err := f.neighbourSource(name)
	if err == nil && uint64(src.Size()) < size {
		err = errkind.Corruptf("file %q has %d bytes, and %d are needed", name, src.Size(), size)
	}
	if err != nil {
		return fmt.Errorf("external data: %w", err)
	}
	return nil
}
