package hdf5

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func (r *rescue) surveyRoot() {
	r.f.root = r.emptyGroup().object // virtual datasets look for their sources from here
	root, err := r.survivor(r.f.super.Root)
	if r.f.super.Root == disk.Undefined {
		err = errkind.Corruptf("nothing tells where it is")
	} else if err == nil && root.kind != store.Group {
		err = errkind.Corruptf("it is a %s", root.kind)
	}
	if err != nil {
		r.lose(nil, "the root group", err)
		root, r.linksLost = r.survivors[r.f.root.addr], true
	}
	r.f.root, root.met = root.object, 1
	r.place(root, nil, r.survivor)
}

// place gives a path to a survivor and to all below it that have none, and lists
// what they lack. It drops the links for which target has no object.
func (r *rescue) place(top *survivor, at *store.Trail, target func(addr uint64) (*survivor, error)) {
	type step struct {
		*survivor
		at *store.Trail
	}
	for stack := []step{{top, at}}; len(stack) > 0 && r.halted() == nil; {
		s := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; s.placed {
			continue
		}
		s.placed, s.trail, r.order = true, s.at, append(r.order, s.survivor)
		r.listGaps(s.survivor)
		below := len(stack)
		s.links = slices.DeleteFunc(s.links, func(m member) bool {
			if m.link.Kind != store.HardLink {
				return false
			}
			child, err := target(m.link.ID)
			if err != nil {
				r.lose(s.at.Child(m.name), "the object", err)
				r.linksLost = true
				return true
			}
			child.met++
			stack = append(stack, step{child, s.at.Child(m.name)})
			return false
		})
		slices.Reverse(stack[below:])
	}
}

func (r *rescue) listGaps(s *survivor) {
	if s.gap != nil {
		what := "any attributes in the rest of its header"
		if s.kind == store.Group && s.header.Find(header.SymbolTable) == nil {
			what, r.linksLost = "any links and attributes in the rest of its header", true
		}
		r.lose(s.trail, what, s.gap.Err)
	}
	if s.linksErr != nil {
		r.lose(s.trail, "links to its members", s.linksErr)
		r.linksLost = true
	}
	if s.fillErr != nil {
		r.lose(s.trail, "its fill value", s.fillErr)
	}
}

// survivor returns the object at an address, if enough of it is left to be copied.
func (r *rescue) survivor(addr uint64) (*survivor, error) {
	if addr > math.MaxInt64 {
		return nil, errkind.Corruptf("its link has no address")
	}
	if s, err := r.survivors[addr], r.refused[addr]; s != nil || err != nil {
		return s, err
	}
	s, err := r.readSurvivor(addr)
	if err != nil {
		r.refused[addr] = err
		return nil, err
	}
	r.survivors[addr] = s
	return s, nil
}

func (r *rescue) readSurvivor(addr uint64) (*survivor, error) {
	if err := r.halted(); err != nil {
		return nil, err
	}
	_, before := r.f.r.Traffic()
	h, gap, err := header.Salvage(r.f.r, addr)
	_, after := r.f.r.Traffic()
	if r.work += max(after-before-2*int64(r.f.cfg.PageSize), 0); err != nil {
		return nil, err
	}
	r.work += 8 * int64(len(h.Messages))
	s := &survivor{gap: gap}
	if s.object, err = r.f.objectOf(addr, h); err == nil {
		err = r.vet(s)
	}
	if err != nil && gap != nil {
		err = gap.Err
	}
	return s, err
}

// vet makes sure that nothing but values and attributes can fail when an object is copied.
func (r *rescue) vet(s *survivor) error {
	const comment, oldTime, time = 0x0d, 0x0e, 0x12
	var failed error
	s.header.Messages = slices.DeleteFunc(s.header.Messages, func(m header.Message) bool {
		if slices.Contains(rebuilt, m.Type) || m.Type == header.Pipeline || m.Type == header.FillValue || m.Type == header.OldFillValue {
			return false
		}
		_, err := r.f.content(m)
		if m.Type > math.MaxUint8 {
			err = errkind.Unsupportedf("a message of type %#x", m.Type)
		}
		failed = cmp.Or(failed, err)
		// libhdf5 opens no object with a wiped time.
		wiped := len(m.Data) == 0 && m.Type == comment || m.Type == time && (len(m.Data) < 8 || m.Data[0] != 1) ||
			m.Type == oldTime && (len(m.Data) < 14 || slices.Contains(m.Data[:14], 0))
		return err != nil || wiped
	})
	if failed != nil && s.gap == nil {
		s.gap = &header.Gap{Err: failed}
	}
	switch s.kind {
	case store.Group:
		s.links, s.linksErr = r.members(s.object, links)
		return nil
	case store.Dataset:
		return r.vetDataset(s)
	}
	if s.gap != nil || s.header.Find(header.Layout) != nil { // it may have been a dataset
		return errkind.Corruptf("object header at %#x has a type and no shape", s.addr)
	}
	data, err := s.message(header.Datatype)
	if err == nil {
		_, err = message.DecodeDatatype(data)
	}
	return err
}

func (r *rescue) vetDataset(s *survivor) error {
	d, err := s.dataset()
	if err != nil {
		return err
	}
	if d.typ.Size > r.f.maxChunkBytes() {
		return errkind.Limitf("elements of %d bytes", d.typ.Size)
	}
	if _, err := s.message(header.OldFillValue); err != nil {
		s.header.Remove(header.OldFillValue)
	}
	if _, s.fillErr = d.fillValue(); s.fillErr != nil {
		s.header.Remove(header.FillValue)
		s.header.Remove(header.OldFillValue)
	} else if s.gap != nil && s.header.Find(header.FillValue) == nil {
		s.fillErr = s.gap.Err
	}
	if _, fits := flat.Mul(d.space.Count(), 2*d.typ.Size); !fits && d.layout.Class <= message.Contiguous && d.layout.Addr != disk.Undefined {
		return errkind.Limitf("a dataset of more than 2⁶² bytes")
	}
	switch external := s.header.Find(header.ExternalFiles); {
	case d.layout.Class == message.Virtual:
		_, err = d.mappings()
	case d.layout.Class == message.Chunked:
		if err = d.checkChunks(); err == nil && d.grid().Bytes() >= 1<<31 {
			err = errkind.Limitf("chunks of %d bytes", d.grid().Bytes())
		}
	case external != nil:
		err = r.vetExternal(external.Data)
	case d.layout.Class == message.Compact:
		_, err = d.checkFlatSize()
	}
	return err
}

func (r *rescue) vetExternal(list []byte) error {
	files, err := message.DecodeExternalFiles(r.f.r.Sizes, list)
	if err != nil {
		return err
	}
	names, err := heap.OpenLocal(r.f.r, files.Heap)
	for i := 0; i < len(files.Slots) && err == nil; i++ {
		var name []byte
		if name, err = names.Text(files.Slots[i].Name); err == nil && len(name) == 0 {
			err = errkind.Corruptf("a file with its values has no name")
		}
	}
	return err
}
