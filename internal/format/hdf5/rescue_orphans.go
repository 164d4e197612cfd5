package hdf5

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/remains"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// maxMarks bounds the structures that a search keeps in memory.
const maxMarks = 1 << 22

// search looks for what no pointer leads to.
//
// libhdf5 leaves the header of a deleted object as it was, and gives its space to
// others. So an object counts as deleted if any of its space belongs to one that
// is known to live, and where two orphans claim the same bytes, neither gets them.
type search struct {
	*rescue
	marks   []remains.Mark // outside the space of the linked objects
	taken   remains.Space
	missed  []uint64          // where links from the root lead to no object
	names   map[uint64]string // that stray links give to addresses
	claims  map[*survivor]claim
	orphans map[uint64]*survivor
	broken  []*survivor // datasets with a damaged chunk index
}

// claim is the space of an object.
type claim struct {
	structures, values []disk.Extent
	indexErr           error
}

func (r *rescue) claimOf(s *survivor) (c claim) {
	at := func(addrs ...uint64) {
		for _, addr := range addrs {
			c.structures = append(c.structures, disk.Extent{Addr: addr, Size: 4})
		}
	}
	c.structures = append(s.header.Blocks(), disk.Extent{Addr: s.addr, Size: s.header.Size()})
	for _, fam := range []*family{links, attributes} {
		if info, err := s.info(fam); err == nil {
			at(info.Heap, info.ByName)
		}
	}
	if tree, names, isTable := s.symbolTableParts(); isTable && s.linksErr == nil {
		at(tree, names)
		at(r.symbolNodes(tree)...)
	}
	if external := s.header.Find(header.ExternalFiles); external != nil {
		if files, err := message.DecodeExternalFiles(r.f.r.Sizes, external.Data); err == nil {
			at(files.Heap) // whose file names would else pass for the names of orphans
		}
	}
	switch d := s.data; {
	case s.kind != store.Dataset:
	case d.layout.Class == message.Contiguous:
		c.values = []disk.Extent{{Addr: d.layout.Addr, Size: d.space.Count() * d.typ.Size}}
	case d.layout.Class == message.Chunked:
		found := r.surveyChunks(s)
		for _, node := range found.nodes {
			at(node.Addr)
		}
		for _, stored := range found.chunks {
			c.values = append(c.values, stored.Extent())
		}
		c.indexErr = found.err
	}
	return c
}

func (r *rescue) searchRemains(src pagecache.Source) (err error) {
	x := &search{rescue: r, claims: map[*survivor]claim{}, orphans: map[uint64]*survivor{}}
	if !r.linksLost && !slices.ContainsFunc(r.order, r.hasBrokenIndex) {
		return nil
	}
	taken, _ := disk.ReadTrailer(src, r.size, r.f.super.Base, r.f.super.End) // the space that our own writer has freed
	for _, s := range r.order {
		c := r.claimOf(s)
		if taken = append(append(taken, c.structures...), c.values...); c.indexErr != nil {
			x.broken = append(x.broken, s)
		}
		if err := r.halted(); err != nil {
			return err
		}
	}
	x.taken = x.taken.With(taken)
	if x.marks, err = remains.Scan(r.f.cfg.Context, r.f.r, x.taken, maxMarks); err != nil {
		return err
	}
	if len(x.marks) == maxMarks {
		r.loseOfFile(errkind.Limitf("any orphans after %#x: the search ends at %d structures", x.marks[maxMarks-1].At, maxMarks))
	}
	if r.linksLost {
		x.adoptOrphans()
	}
	x.gatherChunks()
	return nil
}

func (r *rescue) hasBrokenIndex(s *survivor) bool {
	return s.kind == store.Dataset && s.data.layout.Class == message.Chunked && r.halted() == nil && r.surveyChunks(s).err != nil
}

// marksIn returns the marks within an extent.
func (x *search) marksIn(e disk.Extent) []remains.Mark {
	rest := x.marks[sort.Search(len(x.marks), func(i int) bool { return x.marks[i].At >= e.Addr }):]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].At-e.Addr >= uint64(e.Size) })]
}

// holdsFile reports whether values are an HDF5 file themselves.
func (x *search) holdsFile(e disk.Extent) bool {
	within := x.marksIn(e)
	return len(within) > 0 && within[0].Kind == remains.Superblock
}

// candidates returns the objects that no link from the root leads to.
func (x *search) candidates() (all []*survivor) {
	var files []disk.Extent
	for _, m := range x.marks {
		if m.Kind != remains.Header {
			continue
		}
		s, err := x.survivor(m.At)
		if delete(x.refused, m.At); err != nil || s.placed { // most of what is refused is values
			continue
		}
		all, x.claims[s] = append(all, s), x.claimOf(s)
		for _, e := range x.claims[s].values {
			if x.holdsFile(e) {
				files = append(files, e)
			}
		}
	}
	// The addresses in a file within the file count from its own start.
	inner := remains.Space{}.With(files)
	x.marks = slices.DeleteFunc(x.marks, func(m remains.Mark) bool { return inner.Overlaps(disk.Extent{Addr: m.At, Size: 1}) })
	return slices.DeleteFunc(all, func(s *survivor) bool { return inner.Overlaps(disk.Extent{Addr: s.addr, Size: 1}) })
}

// isDeleted reports whether a living object contradicts a candidate.
func (x *search) isDeleted(s *survivor) bool {
	c := x.claims[s]
	return slices.ContainsFunc(c.structures, x.taken.Overlaps) || slices.ContainsFunc(c.values, x.taken.Overlaps) ||
		slices.ContainsFunc(s.links, func(m member) bool {
			target := x.survivors[m.link.ID]
			return m.link.Kind == store.HardLink && target != nil && target.placed && target != x.order[0] && target.met >= target.header.Links()
		})
}

func (x *search) adoptOrphans() {
	x.missed = slices.Collect(maps.Keys(x.refused))
	all := slices.DeleteFunc(x.candidates(), x.isDeleted)
	x.findNames(all)
	linked := map[uint64]bool{}
	for _, s := range all {
		for _, m := range s.links {
			linked[m.link.ID] = linked[m.link.ID] || m.link.Kind == store.HardLink && m.link.ID != s.addr
		}
	}
	// Deleting removes a link, so an object that still has one comes before one that has none.
	var doubtful []disk.Extent
	for _, withLink := range []bool{true, false} {
		var claimed, values []disk.Extent
		for _, s := range all {
			if _, named := x.names[s.addr]; (named || linked[s.addr]) == withLink && !x.isDeleted(s) {
				c := x.claims[s]
				s.orphan, x.orphans[s.addr] = true, s
				claimed, values = append(append(claimed, c.structures...), c.values...), append(values, c.values...)
			}
		}
		contested := remains.Contested(claimed)
		for _, e := range values {
			if contested.Overlaps(e) || len(x.marksIn(e)) > 0 {
				doubtful = append(doubtful, e)
			}
		}
		x.taken = x.taken.With(claimed)
	}
	x.doubtful = x.doubtful.With(doubtful)
	for _, inGroup := range []bool{false, true} { // the second round is for groups that link each other
		for _, s := range all {
			if s.orphan && !s.placed && linked[s.addr] == inGroup {
				x.shelter(s, x.names[s.addr], s.addr)
			}
		}
	}
	for _, s := range all {
		if s.orphan && x.claims[s].indexErr != nil {
			x.broken = append(x.broken, s)
		}
	}
}

// shelter puts an object into /lost+found.
func (x *search) shelter(s *survivor, name string, addr uint64) {
	if root := x.order[0]; x.lostFound == nil {
		folder := "lost+found"
		for n := 1; slices.ContainsFunc(root.links, func(m member) bool { return m.name == folder }); n++ {
			folder = fmt.Sprint("lost+found.", n)
		}
		x.lostFound = x.emptyGroup()
		x.place(x.lostFound, root.trail.Child(folder), nil)
		root.links = append(root.links, linkTo(x.lostFound, folder))
	}
	if name != "" {
		name += "@"
	}
	name += fmt.Sprintf("%#x", addr)
	x.lostFound.links = append(x.lostFound.links, linkTo(s, name))
	x.place(s, x.lostFound.trail.Child(name), func(addr uint64) (*survivor, error) {
		target, err := x.survivor(addr)
		if err == nil && !target.placed && !target.orphan {
			err = errkind.Corruptf("its space at %#x belongs to something else", addr)
		}
		return target, err
	})
}

func linkTo(s *survivor, name string) member {
	return member{name: name, order: math.MaxUint64, link: hardLink(s.object)}
}
