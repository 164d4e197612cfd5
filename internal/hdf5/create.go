package hdf5

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/hdf5/chunk"
	"github.com/go-rdm/toolbox/internal/hdf5/disk"
	"github.com/go-rdm/toolbox/internal/hdf5/filter"
	"github.com/go-rdm/toolbox/internal/hdf5/header"
	"github.com/go-rdm/toolbox/internal/hdf5/message"
	"github.com/go-rdm/toolbox/internal/hdf5/value"
	"github.com/go-rdm/toolbox/internal/parallel"
	"github.com/go-rdm/toolbox/internal/slab"
	"github.com/go-rdm/toolbox/internal/store"
)

func (o *object) SetAttrs(changes []store.NamedArray) error {
	if err := o.prepare(attributes); err != nil {
		return err
	}
	members, err := o.f.encodeAttributes(changes)
	if err != nil {
		return err
	}
	for i, c := range changes {
		o.change(attributes, c.Name, members[i])
	}
	return nil
}

// encodeAttributes returns nil in the place of each attribute to delete.
func (f *File) encodeAttributes(attrs []store.NamedArray) ([]*member, error) {
	members := make([]*member, len(attrs))
	for i, a := range attrs {
		if len(a.Name) >= math.MaxUint16 {
			return nil, store.Limitf("an attribute name of %d bytes", len(a.Name))
		}
		if a.Value == nil {
			continue
		}
		t, raw, err := value.Encode(f.global, a.Value.Data)
		if err != nil {
			return nil, fmt.Errorf("attribute %q: %w", a.Name, err)
		}
		members[i] = f.newAttribute(a.Name, t, a.Value.Shape, bytes.Clone(raw))
	}
	return members, f.w.Err()
}

func (f *File) newAttribute(name string, t *message.Datatype, shape []int, data []byte) *member {
	space := message.Dataspace{Dims: shape}.Encode(f.w.Sizes)
	return &member{name: name, attr: message.Attribute{Name: []byte(name), Type: t.Encode(), Space: space, Data: data}}
}

// Create first does everything that can fail, which touches only unused
// space, and then links the new objects in.
func (o *object) Create(chain []store.NewNode) (store.Node, error) {
	if err := o.prepare(links); err != nil {
		return nil, err
	}
	f := o.f
	objects := make([]*object, len(chain))
	attrs := map[*object][]*member{}
	for i, n := range chain {
		members, err := f.encodeAttributes(n.Attrs)
		if err != nil {
			return nil, err
		}
		if n.Data == nil {
			objects[i] = f.newGroup()
		} else if objects[i], err = f.newDataset(n.Name, n.Data, attrs); err != nil {
			return nil, err
		}
		attrs[objects[i]] = append(attrs[objects[i]], members...)
	}
	changed := slices.SortedFunc(maps.Keys(attrs), func(a, b *object) int { return cmp.Compare(a.addr, b.addr) })
	for _, target := range changed {
		if err := target.prepare(attributes); err != nil {
			return nil, err
		}
	}

	parent := o
	for i, child := range objects {
		f.adopt(child)
		name := chain[i].Name
		parent.change(links, name, &member{name: name, link: store.Link{Name: name, Kind: store.HardLink, ID: child.addr}})
		parent = child
	}
	for _, target := range changed {
		for _, m := range attrs[target] {
			target.change(attributes, m.name, m)
		}
	}
	f.paths = nil
	return parent, nil
}

func (f *File) newObject(kind store.Kind, messages ...header.Message) *object {
	h := header.New(messages...)
	return &object{f: f, kind: kind, header: h, addr: f.w.AllocAtomic(h.AnchorSize(f.w.Sizes)), draft: &draft{}}
}

// adopt makes a new object part of the file.
func (f *File) adopt(o *object) {
	f.objects[o.addr] = o
	o.touch()
}

func (f *File) newGroup() *object {
	info := message.CompactInfo().Encode(f.w.Sizes, links.orderSize)
	return f.newObject(store.Group, header.Message{Type: header.LinkInfo, Data: info}, groupInfo())
}

// newDataset writes a dataset's values, and adds to attrs what its scales need.
func (f *File) newDataset(name string, data *store.NewData, attrs map[*object][]*member) (*object, error) {
	t, raw, err := value.Encode(f.global, data.Data)
	if err != nil {
		return nil, err
	}
	space := message.Dataspace{Dims: data.Shape, Max: data.Shape}
	var pipeline []store.Filter
	if data.Shuffle {
		pipeline = append(pipeline, store.Filter{ID: filter.Shuffle, Params: []uint32{uint32(t.Size)}})
	}
	if data.Deflate > 0 {
		pipeline = append(pipeline, store.Filter{ID: filter.Deflate, Params: []uint32{uint32(data.Deflate)}})
	}
	// Neither a scalar nor an empty dataset of fixed shape can have chunks.
	chunked := (data.Chunks != nil || pipeline != nil) && len(raw) > 0 && len(data.Shape) > 0
	o := f.newObject(store.Dataset,
		header.Message{Type: header.Dataspace, Data: space.Encode(f.w.Sizes)},
		header.Message{Type: header.Datatype, Flags: header.Constant, Data: t.Encode()},
		header.Message{Type: header.FillValue, Flags: header.Constant, Data: message.DefaultFillValue(chunked)},
	)
	scaleAttrs, err := f.attachScales(o, len(data.Shape), data.Scales)
	if err != nil {
		return nil, err
	}
	if maps.Copy(attrs, scaleAttrs); data.IsScale {
		attrs[o] = append(attrs[o], f.scaleAttrs(name)...)
	}

	layout := message.Layout{Class: message.Contiguous, Addr: disk.Undefined, Size: len(raw)}
	if chunked {
		layout = message.Layout{Class: message.Chunked, Chunk: data.Chunks, ElemSize: t.Size}
		if layout.Chunk == nil {
			layout.Chunk = defaultChunk(data.Shape, t.Size)
		}
		if layout, err = f.writeChunks(chunk.Grid{Layout: layout, Space: space, Filtered: pipeline != nil}, pipeline, raw); err != nil {
			return nil, err
		}
		if pipeline != nil {
			o.header.Set(header.Message{Type: header.Pipeline, Flags: header.Constant, Data: message.EncodePipeline(pipeline)})
		}
	} else if len(raw) > 0 {
		layout.Addr = f.w.Put(raw)
	}
	o.header.Set(header.Message{Type: header.Layout, Data: layout.Encode(f.w.Sizes)})
	return o, f.w.Err()
}

// defaultChunk halves the longest axis until a chunk fits libhdf5's default
// chunk cache. That keeps chunks near to cubes, which suits slices along any axis.
func defaultChunk(shape []int, elemSize int) []int {
	const target = 1 << 20
	chunk := slices.Clone(shape)
	for {
		longest := slices.Index(chunk, slices.Max(chunk))
		if n, _ := store.Count(chunk); n <= target/elemSize || n == 1 {
			return chunk
		}
		chunk[longest] = (chunk[longest] + 1) / 2
	}
}

// writeChunks encodes all chunks on all cores and writes them in order.
func (f *File) writeChunks(grid chunk.Grid, pipeline []store.Filter, raw []byte) (message.Layout, error) {
	if grid.Bytes() > math.MaxInt32 {
		return message.Layout{}, store.Limitf("chunks of %d bytes, more than 2 GiB", grid.Bytes())
	}
	type encoded struct {
		scratch *filter.Scratch
		data    []byte
		err     error
	}
	plan := slab.NewPlan(store.All(grid.Space.Dims), grid.Layout.Chunk, grid.Layout.ElemSize)
	entries := make([]chunk.Entry, 0, plan.Len())
	for e := range parallel.Ordered(context.Background(), plan.Len(), func(_ context.Context, i int) encoded {
		e := encoded{scratch: filter.NewScratch()}
		block := e.scratch.Input(grid.Bytes())
		clear(block)
		plan.Piece(i).Scatter(block, raw)
		e.data, e.err = e.scratch.Encode(pipeline)
		return e
	}) {
		if err := cmp.Or(e.err, f.w.Err()); err != nil {
			return message.Layout{}, err
		}
		entries = append(entries, chunk.Entry{Addr: f.w.Put(e.data), Size: len(e.data)})
		e.scratch.Release()
	}
	return chunk.Build(f.w, grid, entries), nil
}
