package message

import (
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Link is a link message.
type Link struct {
	store.Link
	Order    uint64
	HasOrder bool

	userType int
	userData []byte
}

const (
	linkHard     = 0
	linkSoft     = 1
	linkExternal = 64

	linkHasOrder   = 1 << 2
	linkHasType    = 1 << 3
	linkHasCharset = 1 << 4
)

// DecodeLink decodes version 1.
func DecodeLink(s disk.Sizes, data []byte) (Link, error) {
	c := s.Cursor(data, "link", disk.Undefined)
	c.Version(1, 1)
	var l Link
	flags, kind := c.U8(), linkHard
	if flags&linkHasType != 0 {
		kind = c.U8()
	}
	if l.HasOrder = flags&linkHasOrder != 0; l.HasOrder {
		l.Order = c.Uint(8)
	}
	if flags&linkHasCharset != 0 {
		c.Skip(1)
	}
	l.Name = string(c.Take(c.Int(1 << (flags & 3))))
	c.Fail(CheckLinkName(l.Name))
	switch kind {
	case linkHard:
		l.Kind, l.ID = store.HardLink, c.Addr()
	case linkSoft:
		l.Kind, l.Target = store.SoftLink, string(c.Take(c.U16()))
	case linkExternal:
		c.Skip(3) // the length, and a version
		l.Kind, l.File, l.Target = store.ExternalLink, c.CString(1), c.CString(1)
	default:
		l.Kind, l.userType, l.userData = store.UserLink, kind, c.Take(c.U16())
	}
	return l, c.Err()
}

// CheckLinkName refuses a stored name that would pass for another path.
func CheckLinkName(name string) error {
	if name == "" || name == "." || strings.Contains(name, "/") {
		return errkind.Corruptf("a link is called %q", name)
	}
	return nil
}

// Encode returns the message, with its name marked as UTF-8.
func (l Link) Encode(s disk.Sizes) []byte {
	kind, value := l.userType, l.userData
	switch l.Kind {
	case store.SoftLink:
		kind, value = linkSoft, []byte(l.Target)
	case store.ExternalLink:
		kind, value = linkExternal, []byte("\x00"+l.File+"\x00"+l.Target+"\x00")
	}
	widthCode := 0
	for disk.Width(uint64(len(l.Name))) > 1<<widthCode {
		widthCode++
	}
	b := s.Buffer(24 + len(l.Name) + len(value))
	b.U8(1, widthCode|bit(l.HasOrder, 2)|bit(kind != linkHard, 3)|linkHasCharset)
	if kind != linkHard {
		b.U8(kind)
	}
	if l.HasOrder {
		b.Uint(l.Order, 8)
	}
	b.U8(1)
	b.Uint(uint64(len(l.Name)), 1<<widthCode)
	b.String(l.Name)
	if kind == linkHard {
		b.Addr(l.ID)
	} else {
		b.U16(len(value))
		b.Bytes(value)
	}
	return b.B
}
