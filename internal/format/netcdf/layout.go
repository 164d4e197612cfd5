package netcdf

import (
	"cmp"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// maxBytes bounds every offset and size, so that the sum of a few cannot overflow.
const maxBytes = 1 << 60

// placement is where a variable's values lie: in slabs of equal size, stride bytes
// apart. A record variable has one for each record, and any other has one in all.
type placement struct {
	begin, slab, stride int64
	slabs               int
}

// offset returns where in the file a byte of the row-major values lies.
func (p placement) offset(at int) int64 {
	return p.begin + int64(at)/p.slab*p.stride + int64(at)%p.slab
}

// layOut settles the number of records and the placement of each variable, and
// returns the size that the file must have. A header whose variables overlap has a
// wrong length, type or offset, which can misplace any of them, so all is refused.
func (h *header) layOut(fileSize int64) (end int64, err error) {
	var fixed, recorded []*variable
	for _, v := range h.vars {
		factors := []int{v.typ.Size}
		for _, id := range v.dims {
			factors = append(factors, max(h.dims[id].length, 1))
		}
		size, fits := flat.Count(factors)
		if v.slab, v.stride, v.slabs = int64(size), int64(size), 1; !fits || v.slab > maxBytes || v.begin > maxBytes {
			return 0, errkind.Corruptf("variable %s reaches past byte 2⁶⁰", text.Quote(v.name))
		}
		if len(v.dims) > 0 && h.dims[v.dims[0]].unlimited {
			recorded = append(recorded, v)
		} else {
			fixed = append(fixed, v)
		}
	}
	parts := []part{{"the header", 0, int64(h.size)}}
	for _, v := range fixed {
		parts = append(parts, v.firstSlab())
	}
	if recorded != nil {
		records, err := h.layOutRecords(recorded, fileSize)
		if err != nil {
			return 0, err
		}
		parts = append(parts, records...)
	}
	for i, d := range h.dims {
		if d.unlimited {
			h.dims[i].length = h.records
		}
		if int64(h.dims[i].length) > maxBytes {
			return 0, errkind.Corruptf("dimension %s has the length %d", text.Quote(d.name), h.dims[i].length)
		}
	}
	return endOf(parts)
}

// layOutRecords returns the part of the file that the records take, if there are any.
func (h *header) layOutRecords(vars []*variable, fileSize int64) ([]part, error) {
	var slabs []part
	size, begin := int64(0), vars[0].begin
	for _, v := range vars {
		slabs, size, begin = append(slabs, v.firstSlab()), min(size+(v.slab+3)&^3, maxBytes+1), min(begin, v.begin)
	}
	if len(vars) == 1 { // "Note on padding": a lone record variable has none
		size = vars[0].slab
	}
	if h.streaming {
		h.records = streamed(max(fileSize-begin, 0), size)
	}
	for _, v := range vars {
		v.stride, v.slabs = size, h.records
	}
	if h.records == 0 { // some writers then give all variables one offset
		return nil, nil
	}
	if int64(h.records) > maxBytes/size {
		return nil, errkind.Corruptf("%d records of %d bytes reach past byte 2⁶⁰", h.records, size)
	}
	end, err := endOf(slabs)
	if err == nil && end > begin+size {
		err = errkind.Corruptf("%s lies outside the records, which have %d bytes", slabs[len(slabs)-1].name, size)
	}
	return []part{{"the records", begin, end + int64(h.records-1)*size}}, err
}

// streamed counts the records in some bytes. One that is only begun counts, so that
// what it lacks is missed. What can be the padding of the last one does not.
func streamed(bytes, recordSize int64) int {
	n, rest := bytes/recordSize, bytes%recordSize
	if rest > 0 && bytes != (n*recordSize+3)&^3 {
		n++
	}
	return int(n)
}

// part is a stretch of the file that nothing else may share.
type part struct {
	name       string
	begin, end int64
}

func (v *variable) firstSlab() part {
	return part{"variable " + text.Quote(v.name), v.begin, v.begin + v.slab}
}

// endOf sorts some parts and returns where the last ends.
func endOf(parts []part) (int64, error) {
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.begin, b.begin) })
	for i, p := range parts[1:] {
		if p.begin < parts[i].end {
			return 0, errkind.Corruptf("%s and %s overlap at byte %d", parts[i].name, p.name, p.begin)
		}
	}
	return parts[len(parts)-1].end, nil
}
