package message

import (
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Attribute is an attribute message, split into its parts.
type Attribute struct {
	Name                    []byte
	Type, Space             []byte // a datatype and a dataspace message
	SharedType, SharedSpace bool   // the part is a Shared pointer instead
	Data                    []byte
}

// DecodeAttribute decodes versions 1 to 3.
func DecodeAttribute(data []byte) (Attribute, error) {
	c := disk.Sizes{}.Cursor(data, "attribute", disk.Undefined)
	version, flags := c.Version(1, 3), c.U8()
	nameSize, typeSize, spaceSize := c.U16(), c.U16(), c.U16()
	align := 1
	switch version {
	case 1:
		align, flags = 8, 0
	case 3:
		c.Skip(1) // the character set of the name
	}
	return Attribute{
		Name:       text.UntilNUL(c.Take(disk.Align(nameSize, align))),
		Type:       c.Take(disk.Align(typeSize, align)),
		Space:      c.Take(disk.Align(spaceSize, align)),
		Data:       c.Take(c.Left()),
		SharedType: flags&1 != 0, SharedSpace: flags&2 != 0,
	}, c.Err()
}

// Encode returns the message in version 3, with its name marked as UTF-8.
func (a Attribute) Encode() []byte {
	b := disk.Sizes{}.Buffer(10 + len(a.Name) + len(a.Type) + len(a.Space) + len(a.Data))
	b.U8(3, bit(a.SharedType, 0)|bit(a.SharedSpace, 1))
	b.U16(len(a.Name) + 1)
	b.U16(len(a.Type))
	b.U16(len(a.Space))
	b.U8(1)
	b.Bytes(a.Name)
	b.U8(0)
	b.Bytes(a.Type)
	b.Bytes(a.Space)
	b.Bytes(a.Data)
	return b.B
}
