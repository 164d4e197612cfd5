package message

import (
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	// maxFilters is the width of a chunk's filter mask.
	maxFilters = 32
	// firstNamedFilter is where the IDs that libhdf5 does not reserve begin.
	firstNamedFilter = 256
)

// DecodePipeline returns the filters in the order in which a writer applies
// them. It decodes versions 1 and 2.
func DecodePipeline(data []byte) ([]store.Filter, error) {
	c := disk.Sizes{}.Cursor(data, "filter pipeline", disk.Undefined)
	version, count := c.Version(1, 2), c.U8()
	if version == 1 {
		c.Skip(6)
	}
	if count > maxFilters {
		c.Corruptf("%d filters", count)
	}
	var filters []store.Filter
	for range count {
		f, nameSize := store.Filter{ID: c.U16()}, 0
		if version == 1 || f.ID >= firstNamedFilter {
			nameSize = c.U16()
		}
		c.Skip(2) // whether a writer may skip the filter
		params := c.U16()
		f.Name = string(text.UntilNUL(c.Take(nameSize)))
		if !c.Holds(params, 4) {
			break
		}
		for range params {
			f.Params = append(f.Params, c.U32())
		}
		if version == 1 {
			c.Skip(params % 2 * 4)
		}
		filters = append(filters, f)
	}
	return filters, c.Err()
}

// EncodePipeline returns the message in version 2, with every filter optional.
func EncodePipeline(filters []store.Filter) []byte {
	b := disk.Sizes{}.Buffer(32)
	b.U8(2, len(filters))
	for _, f := range filters {
		b.U16(f.ID)
		if f.ID >= firstNamedFilter {
			b.U16(len(f.Name) + 1)
		}
		b.U16(1)
		b.U16(len(f.Params))
		if f.ID >= firstNamedFilter {
			b.CString(f.Name)
		}
		for _, p := range f.Params {
			b.U32(p)
		}
	}
	return b.B
}
