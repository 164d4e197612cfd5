package exdir

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The kinds of folder.
const (
	kindFile    = "file"
	kindGroup   = "group"
	kindDataset = "dataset"
	kindRaw     = "raw"
)

// Our own additions to exdir.yaml.
const (
	fillKey   = "fill_value"
	originKey = "origin"
)

// meta is the content of exdir.yaml.
type meta struct {
	kind string
	fill any
	// plugin is one of the Python package's without which the values mean something else.
	plugin string
	origin store.Origin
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
		return m, errkind.Corruptf("it is empty")
	}
	fields := map[string]any{}
	for _, e := range entries {
		// An origin only describes, so one that cannot be read counts as none.
		if e.Name() == originKey && e.value.Decode(&m.origin) != nil {
			m.origin = store.Origin{}
		}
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
		return m, errkind.Unsupportedf("version %v of Exdir", version)
	}
	if !slices.Contains([]string{kindFile, kindGroup, kindDataset, kindRaw}, m.kind) {
		return m, errkind.Corruptf("%q is no type of object", m.kind)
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

// Origin implements [store.OriginKeeper].
func (n *node) Origin() store.Origin { return n.meta.origin }

// SetOrigin implements [store.OriginKeeper].
func (n *node) SetOrigin(origin store.Origin) error {
	if err := n.writable(); err != nil || !n.isNew() {
		return cmp.Or(err, errors.New("only a new object can be given an origin"))
	}
	content, err := n.readOptional(metaFile)
	if err != nil {
		return err
	}
	added, err := yaml.Marshal(map[string]store.Origin{originKey: origin})
	if content = append(content, added...); len(content) > maxYAML {
		err = errkind.Limitf("how it was stored takes more than %d MiB to say", maxYAML>>20)
	}
	if err == nil { // the root's file bears the lock, so it is changed in place
		n.meta.origin, err = origin, n.f.dir().WriteFile(n.locate(metaFile), content, 0o666)
	}
	return inFile(metaFile, err)
}
