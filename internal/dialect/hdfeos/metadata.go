package hdfeos

import (
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The groups of a swath or a grid that hold its fields.
const (
	dataFields = "Data Fields"
	geoFields  = "Geolocation Fields"
)

// information is the group in which HDF-EOS5 has its metadata.
const information = "HDFEOS INFORMATION"

// metadata parses a text such as StructMetadata, which comes in the parts NAME.0, NAME.1 and so on.
// HDF-EOS2 has them as attributes of the root. The result is nil if there is no such text.
func metadata(o dialect.Object, name string) (*block, error) {
	var whole strings.Builder
	for i := 0; whole.Len() <= maxTextBytes; i++ {
		text, err := part(o, fmt.Sprint(name, ".", i))
		if text == "" && err == nil && i == 0 {
			text, err = part(o, name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s.%d: %w", name, i, err)
		}
		if text == "" {
			break
		}
		whole.WriteString(text)
	}
	if whole.Len() == 0 {
		return nil, nil
	}
	root, err := parseODL(whole.String())
	if err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return root, err
}

// part returns one part of a text. Some producers spell its name in lower case.
func part(o dialect.Object, name string) (string, error) {
	for _, name := range []string{name, strings.ToLower(name)} {
		if attr, _ := o.Root().Attr(name); attr != nil {
			value, err := attr.Value()
			texts, _ := value.Data.([]string)
			return append(texts, "")[0], err // what follows a NUL is padding
		}
		node, err := store.Resolve(o.Root(), information+"/"+name)
		if err != nil || node.Kind() != store.Dataset {
			continue
		}
		info, err := node.Info()
		if err != nil || info.Type.Class != "string" || info.Shape == nil || len(info.Shape) > 1 || len(info.Shape) == 1 && info.Shape[0] != 1 {
			return "", err
		}
		if info.Type.Size > maxTextBytes {
			return "", errkind.Limitf("it has more than %d bytes", maxTextBytes)
		}
		texts := make([]string, 1)
		err = node.Read(o.Origin.Context(), store.All(info.Shape), texts)
		return texts[0], err
	}
	return "", nil
}

// structureAt returns the path of the swath or grid that would have a field at this path, or nil.
func structureAt(field *store.Trail) *store.Trail {
	if field == nil || field.Parent == nil || field.Parent.Name != dataFields && field.Parent.Name != geoFields {
		return nil
	}
	return field.Parent.Parent
}

// isEOS5 reports whether a swath or a grid lies where HDF-EOS5 puts it, as in /HDFEOS/SWATHS/NAME.
func isEOS5(structure *store.Trail) bool {
	return structure != nil && structure.Parent != nil && structure.Parent.Parent.String() == "/HDFEOS"
}

// inTree returns the name that an object of the metadata has in the tree.
func inTree(name string) string { return strings.ReplaceAll(name, "/", "_") }
