package hdf5

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// copyType gives the copy of a named type or a dataset its type. For a dataset
// it returns the copy, which has no values yet, and the original.
func (c *copier) copyType(o, original *object) (d, from *dataset, err error) {
	stored := original.header.Find(header.Datatype)
	content, err := c.from.content(*stored)
	if err != nil {
		return nil, nil, err
	}
	t, err := message.DecodeDatatype(content)
	if err != nil {
		return nil, nil, err
	}
	to, encoded, shared, err := c.datatype(t, stored.Data, stored.Flags&header.Shared != 0)
	m := header.Message{Type: header.Datatype, Flags: header.Constant, Data: encoded}
	if shared {
		m.Flags |= header.Shared
	}
	if o.header.Set(m); err != nil || o.kind != store.Dataset {
		return nil, nil, err
	}
	from, _ = original.dataset() // allocate has read it
	d = &dataset{object: o, typ: to, space: from.space, layout: from.layout, pipeline: from.pipeline, parts: from.parts}
	o.dataOnce.Do(func() { o.data = d })
	return d, from, nil
}

// copyValues is copyType, and gives a dataset its values.
func (c *copier) copyValues(o, original *object) error {
	d, from, err := c.copyType(o, original)
	if d == nil {
		return err
	}
	if from.typ.HasPointers() {
		err = c.copyFillValue(d, from)
	}
	switch external := original.header.Find(header.ExternalFiles); {
	case err != nil:
	case d.layout.Class == message.Virtual:
		err = c.copyMappings(d, from)
	case d.layout.Class == message.Chunked:
		err = c.copyChunks(d, from)
	case external != nil:
		err = c.copyExternal(d, external.Data)
	default:
		err = c.copyFlat(d, from)
	}
	d.describe(value.Describe(d.typ))
	d.saveLayout()
	return err
}

func (c *copier) copyFillValue(d, from *dataset) error {
	fill, err := from.fillValue()
	if err == nil {
		fill, err = c.elements(d.typ, from.typ, fill)
	}
	d.header.Remove(header.OldFillValue)
	d.header.Set(header.Message{Type: header.FillValue, Flags: header.Constant, Data: message.EncodeFillValue(fill, d.layout.Class)})
	return err
}

func (c *copier) copyMappings(d, from *dataset) error {
	mappings, err := from.mappings()
	switch {
	case c.to.legacy():
		return errkind.Unsupportedf("a virtual dataset in a file that HDF5 1.8 can read")
	case !c.whole && c.from != c.to && slices.ContainsFunc(mappings, func(m region.Mapping) bool { return m.File == "." }):
		return errkind.Unsupportedf("copying a virtual dataset away from the file that holds its sources; copy the whole file")
	}
	d.setMappings(c.to, mappings)
	return err
}

func (c *copier) copyExternal(d *dataset, list []byte) error {
	files, err := message.DecodeExternalFiles(c.from.r.Sizes, list)
	if err != nil {
		return err
	}
	stored, err := heap.OpenLocal(c.from.r, files.Heap)
	names := make([][]byte, len(files.Slots))
	for i := 0; i < len(names) && err == nil; i++ {
		names[i], err = stored.Text(files.Slots[i].Name)
	}
	var offsets []uint64
	files.Heap, offsets = heap.PutLocal(c.to.w, names)
	for i, offset := range offsets {
		files.Slots[i].Name = offset
	}
	d.layout.Addr, d.layout.Size = disk.Undefined, d.space.Count()*d.typ.Size
	d.header.Set(header.Message{Type: header.ExternalFiles, Flags: header.Constant, Data: files.Encode(c.to.w.Sizes)})
	return err
}

func (c *copier) copyFlat(d, from *dataset) error {
	size, err := from.checkFlatSize()
	if err != nil {
		return err
	}
	w := c.to.w
	if d.layout.Size = d.space.Count() * d.typ.Size; d.layout.Class == message.Compact {
		if d.layout.Data, err = c.elements(d.typ, from.typ, slices.Clone(from.layout.Data[:size])); err != nil || d.layout.Size <= header.MaxMessage-4 {
			return err
		}
		d.layout = message.Layout{Class: message.Contiguous, Addr: w.Put(d.layout.Data), Size: d.layout.Size}
		return nil
	}
	if d.layout.Addr = disk.Undefined; from.layout.Addr == disk.Undefined || size == 0 {
		return nil
	}
	d.layout.Addr = w.AllocAligned(d.layout.Size)
	return streamed(size, from.typ.Size, func(block []byte, offset int) error {
		err := cmp.Or(c.ended(), c.source().ReadInto("values", from.layout.Addr+uint64(offset), block))
		if err == nil {
			block, err = c.elements(d.typ, from.typ, block)
		}
		if err == nil {
			w.Write(d.layout.Addr+uint64(offset/from.typ.Size*d.typ.Size), block)
		}
		return cmp.Or(err, w.Err())
	})
}

// copyChunks moves chunks as they are stored, whatever their filters, unless
// their elements hold addresses.
func (c *copier) copyChunks(d, from *dataset) error {
	chunks, _, err := from.allChunks()
	if err != nil {
		return err
	}
	if err := c.startChunks(d, from); err != nil {
		return err
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	for _, stored := range chunks {
		if !from.within(stored.Position, from.space.Dims) {
			continue
		}
		data, mask, err := c.chunk(d, from, stored.Entry, scratch)
		if err = cmp.Or(err, c.ended(), c.to.w.Err()); err != nil {
			return fmt.Errorf("chunk %v: %w", stored.Position, err)
		}
		stored.Entry = d.putChunk(data, mask)
		d.edits.moved[keyOf(stored.Position)] = movedChunk{stored, true}
	}
	return nil
}

// startChunks gives a copy an empty index.
func (c *copier) startChunks(d, from *dataset) error {
	d.layout.ElemSize = d.typ.Size
	grid := d.grid()
	if grid.Reset(c.to.legacy()); grid.Bytes() >= 1<<32-1<<20 {
		return errkind.Limitf("copying chunks of %d bytes", grid.Bytes())
	}
	if d.layout = grid.Layout; d.typ.Size != from.typ.Size && d.pipeline != nil {
		d.pipeline = slices.Clone(d.pipeline)
		for i, f := range d.pipeline {
			d.pipeline[i] = codec.Complete(f, d.typ.Size, grid.Bytes())
		}
		d.header.Set(header.Message{Type: header.Pipeline, Flags: header.Constant, Data: message.EncodePipeline(d.pipeline)})
	}
	d.newEdits()
	return nil
}

func (c *copier) chunk(d, from *dataset, entry chunk.Entry, scratch *codec.Scratch) (data []byte, mask uint32, err error) {
	if !d.typ.HasPointers() && d.pipeline != nil && (!from.layout.RawEdges || !from.isPlain(entry)) {
		if err := c.from.r.Check("the chunk", entry.Addr, entry.Size); err != nil {
			return nil, 0, err
		}
		data = scratch.Input(entry.Size)
		return data, entry.Mask, c.source().ReadInto("chunk", entry.Addr, data)
	}
	if data, err = from.decodeChunkFrom(c.source(), scratch, entry); err == nil {
		data, err = c.elements(d.typ, from.typ, data)
	}
	if err != nil {
		return nil, 0, err
	}
	return scratch.Encode(d.pipeline, data)
}
