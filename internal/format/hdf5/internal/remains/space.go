package remains

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Space is a set of a file's bytes. The zero Space is empty.
type Space struct{ spans []span } // in order, and apart

type span struct{ start, end uint64 }

func spanOf(e disk.Extent) span {
	return span{e.Addr, e.Addr + min(uint64(max(e.Size, 0)), math.MaxUint64-e.Addr)}
}

func inOrder(spans []span, extents []disk.Extent) []span {
	for _, e := range extents {
		if s := spanOf(e); s.start < s.end {
			spans = append(spans, s)
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	return spans
}

func (s *Space) push(next span) {
	if last := len(s.spans) - 1; last >= 0 && next.start <= s.spans[last].end {
		s.spans[last].end = max(s.spans[last].end, next.end)
	} else {
		s.spans = append(s.spans, next)
	}
}

// With returns the space with some extents added.
func (s Space) With(extents []disk.Extent) (more Space) {
	for _, next := range inOrder(slices.Clone(s.spans), extents) {
		more.push(next)
	}
	return more
}

// Contested returns the bytes that lie in more than one of the extents.
func Contested(extents []disk.Extent) (twice Space) {
	var reach uint64
	for _, next := range inOrder(nil, extents) {
		if next.start < reach {
			twice.push(span{next.start, min(next.end, reach)})
		}
		reach = max(reach, next.end)
	}
	return twice
}

// from returns the spans that end after an address.
func (s Space) from(addr uint64) []span {
	return s.spans[sort.Search(len(s.spans), func(i int) bool { return s.spans[i].end > addr }):]
}

// Overlaps reports whether any byte of an extent is in the space.
func (s Space) Overlaps(e disk.Extent) bool {
	rest := s.from(e.Addr)
	return len(rest) > 0 && e.Size > 0 && rest[0].start < spanOf(e).end
}

// After returns the first address from addr on that is not in the space.
func (s Space) After(addr uint64) uint64 {
	if rest := s.from(addr); len(rest) > 0 && rest[0].start <= addr {
		return rest[0].end
	}
	return addr
}
