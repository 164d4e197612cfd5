package hdf5

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/region"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Virtual datasets can draw on each other, so a few bytes could keep a reader
// busy for ever. These bound one call.
const (
	maxVirtualDepth   = 16
	maxVirtualSources = 1 << 20
)

// descent is what one call takes along through virtual datasets: its wishes, and
// the count of what it has followed.
type descent struct {
	depth   int
	sources *int

	wholeText bool // as for store.ReadWhole
	anyFill   bool // as for store.EachWritten
}

func (at descent) deeper() (descent, error) {
	if at.sources == nil {
		at.sources = new(int)
	}
	if at.depth, *at.sources = at.depth+1, *at.sources+1; at.depth > maxVirtualDepth || *at.sources > maxVirtualSources {
		return at, errkind.Limitf("virtual datasets nested more than %d deep, or with more than %d sources", maxVirtualDepth, maxVirtualSources)
	}
	return at, nil
}

// part is a mapping with one source, and a virtual selection that has an end.
type part struct {
	file, dataset   string
	source, virtual region.Selection
}

// source opens the dataset that a part draws on. It returns nil if there is
// none: by design, a virtual dataset then has its fill value there.
func (d *dataset) source(p part, at descent) (*dataset, descent, error) {
	at, err := at.deeper()
	f := d.f
	if err == nil && p.file != "." {
		f, err = f.neighbour(p.file)
	}
	var node store.Node
	if err == nil {
		node, err = store.Resolve(f.root, p.dataset)
	}
	var source *dataset
	if err == nil {
		if o := node.(*object); o.draft != nil && o.data != nil {
			source = o.data // with the changes that are not flushed
		} else {
			source, err = o.decodeDataset(at)
		}
	}
	if errors.Is(err, errkind.ErrNotFound) {
		return nil, at, nil
	}
	return source, at, p.wrap(err, at)
}

// wrap names the source that the caller's own dataset draws on.
func (p part) wrap(err error, at descent) error {
	if err == nil || at.depth > 1 {
		return err
	}
	return fmt.Errorf("virtual source %s:%s: %w", p.file, p.dataset, err)
}

func (d *dataset) mappings() ([]region.Mapping, error) {
	if d.layout.Addr == disk.Undefined {
		return nil, nil
	}
	data, err := d.f.global.Get(heap.GlobalID{Addr: d.layout.Addr, Index: d.layout.HeapIndex})
	if err != nil {
		return nil, err
	}
	return region.DecodeMappings(d.f.r.Sizes, data)
}

// unfold turns the mappings into parts. An axis along which some have no end
// gets the size that their sources fill, as with libhdf5's default view.
func (d *dataset) unfold(at descent) error {
	mappings, err := d.mappings()
	if err != nil {
		return err
	}
	if at.sources == nil {
		at.sources = new(int)
	}
	ends, grows := make([]int, len(d.space.Dims)), make([]bool, len(d.space.Dims))
	for _, m := range mappings {
		if m.Virtual.Regular != nil && len(m.Virtual.Regular) != len(ends) {
			return errkind.Corruptf("a mapping of rank %d in a dataset of rank %d", len(m.Virtual.Regular), len(ends))
		}
		if axis := m.Virtual.Unlimited(); axis >= 0 {
			grows[axis] = true
		}
		parts, err := d.partsOf(m, at)
		if err != nil {
			return err
		}
		d.parts = append(d.parts, parts...)
	}
	if !slices.Contains(grows, true) {
		return nil
	}
	for _, p := range d.parts {
		set, err := p.virtual.In(d.space.Dims)
		if err != nil {
			return err
		}
		for axis := range ends {
			ends[axis] = max(ends[axis], set.Hi[axis])
		}
	}
	for axis := range ends {
		if !grows[axis] {
			ends[axis] = d.space.Dims[axis]
		}
	}
	if _, fits := flat.Count(ends); !fits {
		return errkind.Corruptf("shape %v has too many elements to count", ends)
	}
	d.space.Dims = ends
	return nil
}

func (d *dataset) partsOf(m region.Mapping, at descent) (parts []part, err error) {
	p, axis := part{source: m.Source, virtual: m.Virtual}, m.Virtual.Unlimited()
	if p.file, p.dataset = m.Names(0); axis < 0 {
		return []part{p}, nil
	}
	pattern := m.Virtual.Regular[axis]
	if m.Patterned() && pattern.Count == store.Unlimited {
		for block := 0; ; block++ {
			p.file, p.dataset = m.Names(block)
			if source, _, err := d.source(p, at); source == nil {
				return parts, err
			}
			if p.virtual, err = m.Virtual.Part(axis, block, pattern.Block); err != nil {
				return nil, err
			}
			parts = append(parts, p)
		}
	}
	source, _, err := d.source(p, at)
	if source == nil {
		return nil, err
	}
	along := m.Source.Unlimited()
	if along < 0 || len(m.Source.Regular) != len(source.space.Dims) {
		return nil, errkind.Corruptf("an unlimited mapping does not suit its source %s:%s", p.file, p.dataset)
	}
	n := m.Source.Regular[along].Len(source.space.Dims[along])
	if p.source, err = m.Source.Part(along, 0, n); err == nil {
		p.virtual, err = m.Virtual.Part(axis, 0, n)
	}
	return []part{p}, err
}
