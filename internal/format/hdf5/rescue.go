package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/remains"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// A rescue goes in four steps, each with a file of its own:
//
//	open     finds the superblock, or works out what it said
//	survey   follows the links from the root, as far as they can be trusted
//	orphans  searches the file's bytes, if links or chunk indexes are lost
//	values   copies what can be shown to be right, and lists the rest
//
// Only what the file's own pointers lead to keeps its path. What a search finds
// may have been deleted, so it goes under /lost+found.

// Loss is something that a rescue could not save.
type Loss struct {
	Path string // in the new file; empty if it concerns the whole file
	Err  error
}

type rescue struct {
	f    *File
	c    *copier
	size int64 // of the source

	survivors map[uint64]*survivor // by address
	refused   map[uint64]error     // why there is none at an address
	order     []*survivor          // those that will be saved, the root first
	lostFound *survivor            // nil until it has a member
	linksLost bool
	// doubtful is the space that several things claim, of which no orphan keeps its values.
	doubtful remains.Space

	losses []Loss
	work   int64 // roughly the bytes of the source that have been gone through
	probes int   // positions looked up in damaged arrays of chunks
}

// survivor is an object whose header can be read, at least in part.
type survivor struct {
	*object
	trail    *store.Trail
	gap      *header.Gap
	links    []member
	linksErr error // why some are missing
	fillErr  error // why the fill value is not known
	met      int   // links that lead to it
	placed   bool  // it is in the order
	orphan   bool
	lossy    bool         // values are lost
	found    *chunkSurvey // the chunks of a dataset that a search has put together
}

// Rescue starts a file in empty storage, as Create does, with what is left of the
// one in src. An error means that the new file is of no use.
func Rescue(src medium.Source, storage disk.Storage, place medium.Place, cfg Config) (*File, []Loss, error) {
	r := &rescue{size: src.Size(), survivors: map[uint64]*survivor{}, refused: map[uint64]error{}}
	if err := r.open(src, cfg); err != nil {
		return nil, nil, err
	}
	defer func() { _ = r.f.Close() }() // the sources of virtual datasets, which were only read
	r.surveyRoot()
	if err := cmp.Or(r.halted(), r.searchRemains(src), r.halted()); err != nil {
		return nil, nil, err
	}
	to, err := r.create(storage, place)
	if err != nil {
		return nil, nil, err
	}
	if local, isLocal := src.(medium.Followed); isLocal && local.Look().Changed {
		return nil, nil, fmt.Errorf("the source is still being written: %w", errkind.ErrLocked)
	}
	if end := r.f.super.End; end > r.size && r.losses != nil {
		r.loseOfFile(errkind.Corruptf("the file is cut short: it has %d of its %d bytes", r.size, end))
	}
	slices.SortStableFunc(r.losses, func(a, b Loss) int { return cmp.Compare(a.Path, b.Path) })
	return to, r.losses, nil
}

func (r *rescue) loseOfFile(err error) { r.losses = append(r.losses, Loss{Err: err}) }

func (r *rescue) lose(at *store.Trail, what string, cause error) {
	path := at.String()
	r.work += int64(len(path)) / 8
	r.losses = append(r.losses, Loss{path, fmt.Errorf("%s: %w", what, cause)})
}

// halted says why the rescue must end. No damage does that, but structures that
// are shared over and over could make a small file take any time and space.
func (r *rescue) halted() error {
	const factor, spareWork, spareSpace = 64, 256 << 20, 1 << 30
	if err := r.f.cfg.Context.Err(); err != nil {
		return err
	}
	if r.work > factor*r.size+spareWork || r.c != nil && r.c.to.w.Size() > factor*r.size+spareSpace {
		return errkind.Limitf("the file's structures stand for more than %d times its size", factor)
	}
	if r.c != nil {
		return r.c.to.w.Err()
	}
	return nil
}

// emptyGroup returns a group that is not in the source. Its address lies past any file.
func (r *rescue) emptyGroup() *survivor {
	info := message.CompactInfo()
	info.Tracked = true // or netCDF-C would not change the file
	return r.invent(store.Group, header.New(header.Message{Type: header.LinkInfo, Data: info.Encode(r.f.r.Sizes, links.orderSize)}))
}

func (r *rescue) invent(kind store.Kind, h *header.Header) *survivor {
	s := &survivor{object: &object{f: r.f, addr: 1<<63 + uint64(len(r.survivors)), kind: kind, header: h}}
	r.survivors[s.addr] = s
	return s
}

// create writes the survivors.
func (r *rescue) create(storage disk.Storage, place medium.Place) (*File, error) {
	// An empty twin of the source gives the new file its user block and the settings of its root.
	root, twin := r.order[0], newFile(r.f.r, r.f.super, r.f.place, r.f.cfg)
	twin.root = r.emptyGroup().object
	twin.root.header.CopySettings(root.header)
	to, err := Create(storage, place, r.f.cfg, twin)
	if err != nil {
		return nil, err
	}
	c := newCopier(r.f, to, true)
	r.c, c.copies[root.addr], c.uses[to.root] = c, to.root, 1
	for _, s := range r.order[1:] {
		if err := c.allocate(s.object, nil); err != nil {
			return nil, fmt.Errorf("%s: %w", s.trail, err)
		}
	}
	for _, s := range r.order {
		if err := cmp.Or(r.save(c.copies[s.addr], s), r.halted()); err != nil {
			return nil, fmt.Errorf("%s: %w", s.trail, err)
		}
	}
	for _, s := range r.order {
		o := c.copies[s.addr]
		o.header.SetLinks(c.uses[o])
		to.adopt(o)
		r.checkSources(s)
	}
	return to, nil
}

func (r *rescue) save(o *object, s *survivor) error {
	if err := r.c.copyMessages(o, s.object); err != nil {
		return err
	}
	if s.kind == store.Group {
		info, _ := s.info(links) // the survey has reported it
		r.c.keepOrder(o, links, info, s.links)
		r.c.linkCopies(o, s.links)
	} else if err := r.saveValues(o, s); err != nil {
		return err
	}
	r.saveAttributes(o, s)
	return nil
}

var errTargetLost = errors.New("what they refer to is lost, so they are null")

func (r *rescue) saveAttributes(o *object, s *survivor) {
	members, err := r.members(s.object, attributes)
	if err != nil {
		r.lose(s.trail, "attributes of unknown names", err)
	}
	info, _ := s.info(attributes)
	info.Tracked = o.header.TracksOrder() && (info.Tracked || s.gap != nil)
	r.c.keepOrder(o, attributes, info, members)
	for i, m := range members {
		if r.halted() != nil {
			return
		}
		nulled := r.c.nulled
		attr, err := r.c.attribute(r.f.attribute(&members[i]))
		saved := &member{name: m.name, attr: attr}
		if err == nil && r.c.nulled > nulled && r.linksLost {
			saved, err = r.withoutLostTargets(s, saved)
		}
		if err != nil {
			r.lose(s.trail, fmt.Sprintf("attribute %q", m.name), err)
		} else if saved.attr.Type != nil {
			o.change(attributes, m.name, saved)
		}
	}
}

// withoutLostTargets takes lost datasets out of the lists of scales, in which
// libhdf5 accepts no null reference.
func (r *rescue) withoutLostTargets(s *survivor, m *member) (*member, error) {
	switch {
	case s.kind == store.Dataset && m.name == attrDimensionList:
		lists, err := s.fullDimensionList()
		for axis, list := range lists {
			lists[axis] = nil
			for _, addr := range list {
				if scale := r.c.copies[addr]; scale != nil {
					lists[axis] = append(lists[axis], scale.addr)
				} else {
					r.lose(s.trail, fmt.Sprint("a scale of axis ", axis), errkind.Corruptf("the dataset at %#x is lost", addr))
				}
			}
		}
		return r.c.to.dimensionListAttr(lists), err
	case s.kind == store.Dataset && m.name == attrReferenceList:
		users, err := s.backReferences()
		var kept []axisRef
		for _, user := range users {
			if copied := r.c.copies[user.dataset]; copied != nil {
				kept = append(kept, axisRef{copied.addr, user.axis})
			}
		}
		return r.c.to.referenceList(kept), err
	}
	r.lose(s.trail, fmt.Sprintf("references in attribute %q", m.name), errTargetLost)
	return m, nil
}

// checkSources lists a virtual dataset that would show the fill value for what
// its own file has lost.
func (r *rescue) checkSources(s *survivor) {
	if name, lost := r.lostSource(s, map[*survivor]bool{}); lost {
		r.lose(s.trail, "values "+wholeRange(s.data.space.Dims), errkind.Corruptf("its source %s is lost, or part of it", name))
	}
}

func (r *rescue) lostSource(s *survivor, seen map[*survivor]bool) (name string, lost bool) {
	if s.kind != store.Dataset || s.data.layout.Class != message.Virtual || seen[s] {
		return "", false
	}
	seen[s] = true
	mappings, _ := s.data.mappings() // the survey has read them
	for _, m := range mappings {
		file, name := m.Names(0)
		if r.work += 64; file != "." || r.halted() != nil {
			continue
		}
		var from *survivor
		if node, err := store.Resolve(r.f.root, name); err == nil && node.File() != store.File(r.f) {
			continue
		} else if err == nil {
			from = r.survivors[node.ID()]
		}
		if from == nil || !from.placed || from.orphan {
			lost = r.linksLost
		} else if lost = from.lossy; !lost {
			_, lost = r.lostSource(from, seen)
		}
		if lost {
			return name, true
		}
	}
	return "", false
}
