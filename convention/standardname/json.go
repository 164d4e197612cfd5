package standardname

import (
	"cmp"
	"encoding/json"
	"maps"
)

// noDescription stands for an empty description, on which h5RDMtoolbox fails.
const noDescription = "No description."

// inlineEntry has room for the one alias that h5RDMtoolbox reads, and for more.
type inlineEntry struct {
	Units       string   `json:"units"`
	Description string   `json:"description"`
	Vector      bool     `json:"vector,omitempty"`
	Alias       string   `json:"alias,omitempty"`
	Aliases     []string `json:"aliases,omitempty"`
}

// MarshalJSON returns the table as h5RDMtoolbox 1.x keeps it in the attribute
// standard_name_table. Parse reads it back.
func (t *Table) MarshalJSON() ([]byte, error) {
	entries := make(map[string]*inlineEntry, len(t.entries))
	for name, e := range t.entries {
		entries[name] = &inlineEntry{Units: e.Units, Description: cmp.Or(e.Description, noDescription), Vector: e.Vector}
	}
	for _, alias := range t.spellings {
		for _, name := range t.aliases[alias] {
			if e := entries[name]; e.Alias == "" {
				e.Alias = alias
			} else {
				e.Aliases = append(e.Aliases, alias)
			}
		}
	}
	affixes := map[string]any{}
	for kind, values := range t.affixes {
		affix := maps.Clone(values)
		if note, ok := t.affixNotes[kind]; ok {
			affix["description"] = note
		}
		affixes[kind] = affix
	}
	inline := map[string]any{}
	maps.Copy(inline, t.metadata)
	inline["name"], inline["version"] = t.name, t.version
	inline["standard_names"], inline["affixes"] = entries, affixes
	return json.Marshal(inline)
}
