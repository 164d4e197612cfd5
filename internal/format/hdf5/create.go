package hdf5

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// maxWrittenChunk leaves room in 32 bits for a chunk that its filters enlarge.
const maxWrittenChunk = math.MaxInt32 / 2

// newDataset writes a dataset's values, and adds to attrs what its scales need.
func (f *File) newDataset(name string, data *store.NewData, attrs attrChanges) (*object, error) {
	t, raw, err := f.encodeNew(data.Data, data.Hints)
	if err != nil {
		return nil, err
	}
	var fill []byte
	if data.Fill != nil {
		if fill, err = f.encoder.Slice(t.Datatype, data.Fill); err != nil {
			return nil, fmt.Errorf("the fill value: %w", err)
		}
	}
	d := f.spare
	if d == nil {
		d = &dataset{}
	}
	*d, f.spare = dataset{typ: t.Datatype, space: message.Dataspace{Dims: data.Shape, Max: data.Shape}}, nil
	if data.MaxShape != nil {
		d.space.Max = data.MaxShape
	}
	if len(fill) > header.MaxMessage-8 || f.w.Length < 8 && slices.ContainsFunc(d.space.Max, func(n int) bool { return n >= 1<<(8*f.w.Length)-1 }) {
		return nil, errkind.Limitf("the fill value or the shape is too large for this file")
	}
	if err := d.chooseLayout(f, data); err != nil {
		return nil, err
	}
	h := header.New(
		header.Message{Type: header.Dataspace, Data: d.space.Encode(f.w.Sizes)},
		header.Message{Type: header.Datatype, Flags: header.Constant, Data: t.encoded},
		header.Message{Type: header.FillValue, Flags: header.Constant, Data: message.EncodeFillValue(fill, d.layout.Class)},
	)
	if d.pipeline != nil {
		h.Set(header.Message{Type: header.Pipeline, Flags: header.Constant, Data: message.EncodePipeline(d.pipeline)})
	}
	o := f.newObject(store.Dataset, h, data.MaxShape != nil)
	// The header says all about contiguous numbers, so a file of many need not keep each decoded.
	if d.object = o; d.layout.Class != message.Contiguous || d.typ.HasPointers() {
		o.dataOnce.Do(func() { o.data = d })
		d.describe(t.description())
	} else {
		defer func() { f.spare = d }()
	}
	d.saveLayout()
	if len(raw) > 0 {
		if err = d.writeRaw(store.All(d.space.Dims), raw); err == nil && d.edits != nil {
			err = d.spill(func(b *buffer) bool { return !d.growing(b) }, true)
		}
	}
	if err == nil { // only now, since attaching decodes the header
		err = attrs.attach(o, data.Scales)
	}
	if data.IsScale {
		attrs.add(o, f.scaleAttrs(name)...)
	}
	if err = cmp.Or(err, f.w.Err()); err != nil {
		d.forgetEdits()
	}
	return o, err
}

func (d *dataset) chooseLayout(f *File, data *store.NewData) error {
	size, _ := flat.Mul(d.space.Count(), d.typ.Size)
	switch {
	case size == math.MaxInt:
		return errkind.Limitf("a dataset of more than 2⁶³ bytes")
	case data.Virtual != nil:
		return d.chooseVirtual(f, data.Virtual)
	// Neither a scalar nor a dataset that must stay empty can have chunks.
	case data.Chunks == nil && data.Filters == nil && data.MaxShape == nil, len(d.space.Dims) == 0, slices.Contains(d.space.Max, 0):
		d.layout = message.Layout{Class: message.Contiguous, Addr: disk.Undefined, Size: size}
		return nil
	}
	d.layout = message.Layout{Class: message.Chunked, Chunk: data.Chunks, ElemSize: d.typ.Size}
	if d.layout.Chunk == nil {
		d.layout.Chunk = defaultChunk(d.space, d.typ.Size)
	}
	d.pipeline = slices.Clone(data.Filters)
	grid := d.gridIn(f)
	if grid.Bytes() > maxWrittenChunk {
		return errkind.Limitf("chunks of %d bytes, more than 1 GiB", grid.Bytes())
	}
	for i := range d.pipeline {
		if d.pipeline[i] = codec.Complete(d.pipeline[i], d.typ.Size, grid.Bytes()); d.pipeline[i].ID == codec.Fletcher32 && d.typ.HasPointers() {
			return errkind.Unsupportedf("a checksum on variable-length values or references, which lie outside the chunks")
		}
	}
	grid.Reset(f.legacy())
	d.layout = grid.Layout
	return nil
}

// defaultChunk halves the longest axis until a chunk fits libhdf5's default
// chunk cache. That keeps chunks near to cubes, which suits slices along any
// axis. A dataset that grows gets small chunks of whole rows where it can, as
// the last one is stored whole however little it holds.
func defaultChunk(space message.Dataspace, elemSize int) []int {
	const largest, growing = 1 << 20, 64 << 10
	chunk := slices.Clone(space.Max)
	var unlimited []int
	for axis, limit := range chunk {
		if limit == store.Unlimited {
			chunk[axis], unlimited = 1, append(unlimited, axis)
		}
	}
	bytes := func() int {
		n, _ := flat.Count(append([]int{elemSize}, chunk...))
		return n
	}
	for bytes() > largest && slices.Max(chunk) > 1 {
		longest := slices.Index(chunk, slices.Max(chunk))
		chunk[longest] = (chunk[longest] + 1) / 2
	}
	for i := 0; len(unlimited) > 0 && bytes() <= growing/2; i++ {
		chunk[unlimited[i%len(unlimited)]] *= 2
	}
	return chunk
}

func (d *dataset) chooseVirtual(f *File, parts []store.Mapping) error {
	if f.legacy() {
		return errkind.Unsupportedf("a virtual dataset in a file that HDF5 1.8 can read; tbx copy converts the file")
	}
	selection := func(sel store.Selection) region.Selection {
		s := region.Selection{All: sel == nil}
		for _, a := range sel {
			p := region.Pattern{Start: a.Start, Stride: a.Step, Count: a.Count, Block: 1}
			if a.Step == 1 {
				p.Count, p.Block = 1, a.Count
			}
			s.Regular = append(s.Regular, p)
		}
		return s
	}
	var mappings []region.Mapping
	for _, p := range parts {
		escape := strings.NewReplacer("%", "%%").Replace
		mappings = append(mappings, region.Mapping{File: escape(p.File), Dataset: escape(p.Dataset), Source: selection(p.From), Virtual: selection(p.To)})
	}
	d.setMappings(f, mappings)
	for _, m := range mappings {
		file, name := m.Names(0)
		d.parts = append(d.parts, part{file, name, m.Source.Normal(), m.Virtual.Normal()})
	}
	return nil
}

func (d *dataset) setMappings(f *File, mappings []region.Mapping) {
	d.layout = message.Layout{Class: message.Virtual, Addr: disk.Undefined}
	if len(mappings) > 0 {
		id := f.global.Put(region.EncodeMappings(f.w.Sizes, mappings))
		d.layout.Addr, d.layout.HeapIndex = id.Addr, id.Index
	}
}
