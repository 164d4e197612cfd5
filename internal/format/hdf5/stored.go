package hdf5

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// EachStored implements store.Sparse.
func (o *object) EachStored(ctx context.Context, anyFill bool, visit func(flat.Block) bool) error {
	d, err := o.datasetFor(ctx)
	if err = cmp.Or(o.exists(), err); err != nil {
		return err
	}
	_, err = retry(o.f, func() (any, error) { return nil, d.eachStored(ctx, descent{anyFill: anyFill}, visit) })
	return err
}

func (d *dataset) eachStored(ctx context.Context, at descent, visit func(flat.Block) bool) error {
	switch {
	case d.layout.Class == message.Chunked:
		return d.eachStoredChunk(ctx, func(position []int) bool { return visit(store.ChunkBlock(position, d.layout.Chunk)) })
	case d.layout.Class == message.Virtual:
		return d.eachMapped(ctx, at, visit)
	case d.layout.Class == message.Compact || d.layout.Addr != disk.Undefined || d.header.Find(header.ExternalFiles) != nil:
		visit(store.WholeBlock(d.space.Dims))
	}
	return nil
}

// eachStoredChunk includes the chunks that have not been flushed, and visits each once.
func (d *dataset) eachStoredChunk(ctx context.Context, visit func(position []int) bool) error {
	if err := d.checkChunks(); err != nil {
		return err
	}
	var edits chunkEdits
	if d.edits != nil {
		edits.buffers, edits.moved = d.edits.buffers, d.edits.moved
	}
	for _, b := range edits.buffers {
		if !visit(b.Position) {
			return nil
		}
	}
	for key, m := range edits.moved {
		if edits.buffers[key] == nil && !visit(m.Position) {
			return nil
		}
	}
	index, err := d.indexFor(ctx)
	if err != nil {
		return err
	}
	return chunk.Scan(index, func(c chunk.Chunk) bool {
		if d.edits != nil {
			key := keyOf(c.Position)
			if _, moved := edits.moved[key]; moved || edits.buffers[key] != nil {
				return true
			}
		}
		return visit(c.Position)
	})
}

// EachExtent implements store.Locator.
func (o *object) EachExtent(ctx context.Context, visit func(store.Extent) bool) error {
	d, err := o.datasetFor(ctx)
	if err = cmp.Or(o.exists(), err); err != nil {
		return err
	}
	switch {
	case o.f.editor != nil:
		return errkind.Unsupportedf("locating the values of a file that is open for changes")
	case d.typ.HasPointers():
		return errkind.Unsupportedf("locating values that point elsewhere in their file")
	case d.layout.Class == message.Chunked:
		return d.eachChunkExtent(ctx, visit)
	case d.layout.Class != message.Contiguous || d.header.Find(header.ExternalFiles) != nil:
		return errkind.Unsupportedf("locating values that are compact, virtual or external")
	}
	size, err := d.checkFlatSize()
	if err == nil && size > 0 && d.layout.Addr != disk.Undefined {
		visit(store.Extent{Position: make([]int, len(d.space.Dims)), Offset: o.f.r.Base + int64(d.layout.Addr), Size: size})
	}
	return err
}

func (d *dataset) eachChunkExtent(ctx context.Context, visit func(store.Extent) bool) error {
	if err := d.checkChunks(); err != nil {
		return err
	}
	index, err := d.indexFor(ctx)
	if err != nil {
		return err
	}
	var failure error
	err = chunk.Scan(index, func(c chunk.Chunk) bool {
		if !d.within(c.Position, d.space.Dims) {
			return true
		}
		e := d.withEdgeMask(c.Position, c.Entry)
		failure = cmp.Or(ctx.Err(), d.f.r.Check("a chunk", e.Addr, e.Size))
		return failure == nil && visit(store.Extent{Position: slices.Clone(c.Position), Offset: d.f.r.Base + int64(e.Addr), Size: e.Size, Skipped: e.Mask & d.skipAll()})
	})
	return cmp.Or(err, failure)
}

// largePart is the number of elements from which it pays to ask a virtual
// dataset's source what it has stored.
const largePart = 1 << 24

// eachMapped visits the box around each part of a virtual dataset.
func (d *dataset) eachMapped(ctx context.Context, at descent, visit func(flat.Block) bool) error {
	if at.sources == nil {
		at.sources = new(int)
	}
	more := true
	take := func(b flat.Block) bool {
		more = more && visit(b)
		return more
	}
	for i := 0; i < len(d.parts) && more; i++ {
		to, err := d.parts[i].virtual.In(d.space.Dims)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if to.Len > 0 && (to.Len < largePart || !d.eachStoredInSource(ctx, d.parts[i], to, at, take)) {
			take(flat.Block{Start: to.Lo, Stop: to.Hi})
		}
	}
	return nil
}

// eachStoredInSource visits the places of what a part's source has stored. It
// reports false if it cannot vouch that the rest of the part is the fill value.
// Reading the part will then show what, if anything, is wrong with it.
func (d *dataset) eachStoredInSource(ctx context.Context, p part, to *region.Set, at descent, visit func(flat.Block) bool) bool {
	source, at, err := d.sourceFor(ctx, p, at)
	if source == nil {
		if err == nil && !at.anyFill {
			d.noteMissing(p)
		}
		return err == nil
	}
	from, err := p.source.In(source.space.Dims)
	if err != nil || !at.anyFill && !d.sharesFill(source) || from.Axes == nil || to.Axes == nil {
		return false
	}
	fromAxes, toAxes := longAxes(from), longAxes(to)
	mapped := flat.Block{Start: from.Lo, Stop: from.Hi}
	inside, _ := store.Overlap(mapped, store.WholeBlock(source.space.Dims))
	if store.Volume(inside) != from.Len || store.Volume(mapped) != from.Len ||
		!slices.EqualFunc(fromAxes, toAxes, func(a, b int) bool { return from.Counts[a] == to.Counts[b] }) {
		return false
	}
	return source.eachStored(ctx, at, func(b flat.Block) bool {
		b, some := store.Overlap(b, mapped)
		if !some {
			return true
		}
		place := flat.Block{Start: slices.Clone(to.Lo), Stop: slices.Clone(to.Hi)}
		for i, axis := range toAxes {
			k := fromAxes[i]
			place.Start[axis], place.Stop[axis] = to.Axes[axis].At(b.Start[k]-from.Lo[k]), to.Axes[axis].End(b.Stop[k]-from.Lo[k])
		}
		return visit(place)
	}) == nil
}

// longAxes lists the axes on which a set has more than one position.
func longAxes(s *region.Set) (axes []int) {
	for axis, n := range s.Counts {
		if n > 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}

// sharesFill reports whether two datasets are sure to have the same number where nothing was written.
func (d *dataset) sharesFill(other *dataset) bool {
	a, b := d.info.Type, other.info.Type
	own, ownErr := d.fillValue()
	its, itsErr := other.fillValue()
	isNumber := a.Class == "int" || a.Class == "uint" || a.Class == "float"
	isZero := func(fill []byte) bool { return len(bytes.TrimLeft(fill, "\x00")) == 0 }
	return ownErr == nil && itsErr == nil && isNumber && a.Name == b.Name &&
		(isZero(own) && isZero(its) || a.BigEndian == b.BigEndian && bytes.Equal(own, its))
}
