package layout

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

// Save writes the layout to a file: JSON if the name ends in .json, and otherwise
// YAML. A [Func] is saved by name, and must be given to [Load] again. If Load
// would not return the same layout, Save fails and writes nothing.
func (l *Layout) Save(name string) error {
	data, err := l.encode(strings.EqualFold(filepath.Ext(name), ".json"))
	if err == nil {
		err = errkind.Cause(os.WriteFile(name, data, 0o666))
	}
	if err != nil {
		return fmt.Errorf("save layout %s: %w", name, err)
	}
	return nil
}

func (l *Layout) encode(asJSON bool) ([]byte, error) {
	members := fileMembers(l.name, l.description, givenSpecs(l.specs))
	data := yamlOf(members)
	if asJSON {
		var indented bytes.Buffer
		if err := json.Indent(&indented, []byte(jsonout.String(jsonOf(members))+"\n"), "", "  "); err != nil {
			return nil, err
		}
		data = indented.Bytes()
	}
	loaded, err := parse(data, l.name, funcsOf(l.specs))
	if err != nil {
		return nil, fmt.Errorf("it would not load: %w", err)
	}
	if !bytes.Equal(yamlOf(members), yamlOf(fileMembers(loaded.name, loaded.description, givenSpecs(loaded.specs)))) {
		return nil, errors.New("the file would change a value: JSON has no NaN or infinity, and names must be UTF-8")
	}
	return data, nil
}

func funcsOf(specs []*compiled) (funcs []Func) {
	for _, spec := range specs {
		for _, s := range spec.searches {
			if s.Func.Name != "" {
				funcs = append(funcs, s.Func)
			}
		}
		funcs = append(funcs, funcsOf(spec.each)...)
	}
	return funcs
}

func yamlOf(members jsonout.Object) []byte {
	var b strings.Builder
	writeYAML(&b, members, "", "")
	return []byte(b.String())
}

func jsonOf(members jsonout.Object) (object jsonout.Object) {
	for _, m := range members {
		if blocks, isList := m.Value.([]block); isList {
			list := []any{}
			for _, item := range blocks {
				list = append(list, jsonOf(item.members))
			}
			m.Value = list
		}
		object = append(object, m)
	}
	return object
}

// members builds a mapping from the keys that differ from their defaults.
type members struct{ jsonout.Object }

func (m *members) add(key string, value any, given bool) {
	if given {
		m.Object = m.With(key, value)
	}
}

func (m *members) addText(key, value string) { m.add(key, value, value != "") }

func (m *members) addSearch(s Search) {
	m.addText("kind", string(s.Kind))
	m.addText("func", s.Func.Name)
	m.add("find", map[string]any(s.Find), s.Func.Name == "" || len(s.Find) > 0)
	m.add("recursive", false, s.Shallow)
}

func fileMembers(name, description string, specs []Spec) jsonout.Object {
	var m members
	m.addText("name", name)
	m.addText("description", description)
	return m.With("specs", blocksOf(specs))
}

func blocksOf(specs []Spec) (blocks []block) {
	for _, s := range specs {
		var alternatives []block
		for _, alternative := range s.Alternatives {
			var m members
			m.addSearch(alternative)
			alternatives = append(alternatives, block{members: m.Object})
		}
		var m members
		m.addText("id", s.ID)
		m.addText("description", s.Description)
		m.addSearch(s.search())
		m.add("rebase", true, s.Rebase)
		m.add("alternatives", alternatives, alternatives != nil)
		m.add("n", encodeCount(s.N), s.N.set)
		m.add("schema", s.Schema, s.Schema != nil)
		m.add("sizes", s.Sizes, s.Sizes != nil)
		m.addText("severity", string(s.Severity))
		m.add("each", blocksOf(s.Each), len(s.Each) > 0)
		blocks = append(blocks, block{s.comment, m.Object})
	}
	return blocks
}

func encodeCount(c Count) any {
	switch {
	case c.least == c.most:
		return c.least
	case c.most == math.MaxInt:
		return map[string]any{"$gte": c.least}
	case c.least == 0:
		return map[string]any{"$lte": c.most}
	}
	return map[string]any{"$gte": c.least, "$lte": c.most}
}
