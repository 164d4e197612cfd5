package message

import "github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"

// FileSpace is how libhdf5 manages a file's space.
type FileSpace struct {
	// PageSize is 0 unless space is handed out in pages.
	PageSize int
	// Managers are the lists of free space that the file keeps.
	Managers []uint64
}

// DecodeFileSpace decodes versions 0 and 1 of the file space info message.
func DecodeFileSpace(s disk.Sizes, data []byte) (FileSpace, error) {
	c := s.Cursor(data, "file space info", disk.Undefined)
	var space FileSpace
	var managers int
	if version, strategy := c.Version(0, 1), c.U8(); version == 0 {
		const persistent = 1
		if c.Skip(s.Length); strategy == persistent {
			managers = 6
		}
	} else {
		const paged = 1
		managers = 12 * min(c.U8(), 1)
		c.Skip(s.Length)
		if pageSize := c.Len(); strategy == paged {
			space.PageSize = pageSize
		}
		c.Skip(2 + s.Offset)
	}
	for range managers {
		if addr := c.Addr(); addr != disk.Undefined {
			space.Managers = append(space.Managers, addr)
		}
	}
	return space, c.Err()
}
