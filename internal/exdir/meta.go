package exdir

import (
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/store"
)

// The kinds of folder.
const (
	kindFile    = "file"
	kindGroup   = "group"
	kindDataset = "dataset"
	kindRaw     = "raw"
)

// fillKey is our own addition to a dataset's exdir.yaml.
const fillKey = "fill_value"

// meta is the content of exdir.yaml.
type meta struct {
	kind string
	fill any
	// plugin is one of the Python package's without which the values mean something else.
	plugin string
}

func metaText(kind string) []byte {
	return fmt.Appendf(nil, "exdir:\n  type: %q\n  version: 1\n", kind)
}

func parseMeta(content []byte) (m meta, err error) {
	entries, err := parseMapping(content)
	if err != nil {
		return m, err
	}
	if len(content) == 0 {
		return m, store.Corruptf("it is empty")
	}
	fields := map[string]any{}
	for _, e := range entries {
		if fields[e.Name()], err = decode(e.value); err != nil {
			return m, err
		}
	}
	// Python's plugins leave such a file in a raw folder that gets attributes.
	if _, isObject := fields["exdir"]; !isObject {
		return meta{kind: kindRaw}, nil
	}
	own, _ := fields["exdir"].(map[string]any)
	m.kind, _ = own["type"].(string)
	if version := own["version"]; version != nil && fmt.Sprint(version) != "1" {
		return m, store.Unsupportedf("version %v of Exdir", version)
	}
	if !slices.Contains([]string{kindFile, kindGroup, kindDataset, kindRaw}, m.kind) {
		return m, store.Corruptf("%q is no type of object", m.kind)
	}
	plugins, _ := fields["plugins"].(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(plugins)) {
		if about, _ := plugins[name].(map[string]any); about["required"] == true && name != "quantities" {
			m.plugin = name
		}
	}
	m.fill = fields[fillKey]
	return m, nil
}
