package hdf4

import (
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// addAnnotation makes an attribute of a label, a description or the version of
// the library. An object's annotation starts with its tag and reference number.
// If that is nothing in the tree, the root takes it, under a name that has both.
func (c *catalog) addAnnotation(k key) {
	name := annotationName(k.tag)
	if name == "" {
		return
	}
	owner, note := c.root, c.read(k)
	switch k.tag {
	case tagVersion:
		note.rest = libraryVersion(note)
	case tagLabel, tagText:
		if target := note.key(); c.owners[target] != nil {
			owner = c.owners[target]
		} else {
			name = fmt.Sprintf("%s.Tag-%d-%d", name, target.tag, target.ref)
		}
	}
	owner.attrs = append(owner.attrs, fixedAttr(name, textType(), note.rest, note.err))
}

// libraryVersion reads "major:4 minor:4 release:4 text". The text repeats the numbers.
func libraryVersion(c *cursor) []byte {
	major, minor, release := c.i32(), c.i32(), c.i32()
	if note := text.UntilNUL(c.rest); len(note) > 0 {
		return note
	}
	return fmt.Appendf(nil, "%d.%d.%d", major, minor, release)
}

func annotationName(t tag) string {
	switch t {
	case tagFileLabel, tagLabel:
		return attrLabel
	case tagFileText, tagText:
		return attrDescription
	case tagVersion:
		return attrLibrary
	}
	return ""
}
