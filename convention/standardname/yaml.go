package standardname

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

// documentReader fills a table from YAML or JSON.
type documentReader struct {
	*Table
	// strict is for YAML, whose author can mend a name or a unit. JSON comes out
	// of data files, and one odd entry must not make the others useless.
	strict bool
	lines  map[string]int // where each thing was first given
}

func (t *Table) readDocuments(data []byte) error {
	r := documentReader{t, !json.Valid(data), map[string]int{}}
	limit := maxBytes
	if r.strict {
		if bytes.HasPrefix(data, []byte("//")) || bytes.HasPrefix(data, []byte("/*")) {
			return errors.New("line 1 is a comment of a kind that neither JSON nor YAML has")
		}
		limit = document.MaxBytes
	}
	roots, err := document.ParseAll(data, limit)
	if err != nil {
		return err
	}
	if err := recognize(roots); err != nil {
		return err
	}
	if textSize(roots) > maxBytes {
		return errkind.Limitf("more than %d MiB of text, with aliases expanded", maxBytes>>20)
	}
	for _, root := range roots {
		if err := each(root, "a table", r.readKey); err != nil {
			return err
		}
	}
	return nil
}

func textSize(nodes []*document.Node) (size int64) {
	for _, n := range nodes {
		size += int64(len(n.Text)) + textSize(n.Keys) + textSize(n.Items)
	}
	return size
}

// recognize refuses other kinds of file as a whole, rather than for some detail.
func recognize(roots []*document.Node) error {
	var keys []string
	for _, root := range roots {
		for _, key := range root.Keys {
			keys = append(keys, key.Text)
		}
	}
	switch {
	case slices.Contains(keys, "standard_names") || slices.Contains(keys, "table"):
		return nil
	case slices.Contains(keys, "@context"):
		return errors.New("tables in JSON-LD (SSNO) are not supported; use the table's YAML form")
	}
	for _, root := range roots {
		for _, key := range root.Keys {
			if hint := text.Suggest(key.Text, []string{"standard_names"}); hint != "" && key.Text != "standard_name" {
				return key.Errorf("unknown key %.80q%s", key.Text, hint)
			}
		}
	}
	return errors.New(`not a standard name table: it has no key "standard_names"`)
}

// each visits a mapping, which may be left empty.
func each(n *document.Node, what string, visit func(key, value *document.Node) error) error {
	if n.Kind != document.Mapping && !isNull(n) {
		return n.Errorf("%s must be a mapping", what)
	}
	for i, key := range n.Keys {
		if err := visit(key, n.Items[i]); err != nil {
			return err
		}
	}
	return nil
}

func isNull(n *document.Node) bool { return n.Kind == document.Scalar && n.Value == nil }

func textOf(n *document.Node, what string) (string, error) {
	switch {
	case n.Kind != document.Scalar:
		return "", n.Errorf("%s must be text", what)
	case n.Value == nil:
		return "", nil
	}
	return strings.TrimSpace(n.Text), nil
}

// once refuses what an earlier document or another spelling has given already.
func (r documentReader) once(key *document.Node, kind string) error {
	id := kind + " " + text.Quote(key.Text)
	if line, twice := r.lines[id]; twice {
		return key.Errorf("%s is already on line %d", id, line)
	}
	r.lines[id] = key.Line
	return nil
}

func (r documentReader) readKey(key, value *document.Node) (err error) {
	switch key.Text {
	case "name":
		r.name, err = textOf(value, "the name")
	case "version", "version_number":
		var version string
		if version, err = textOf(value, "the version"); key.Text == "version" {
			r.version = cmp.Or(r.version, version)
		} else {
			r.version = cmp.Or(version, r.version)
		}
	case "standard_names", "table":
		return each(value, key.Text, r.readEntry)
	case "affixes":
		return each(value, key.Text, r.readAffix)
	default:
		if value.Kind == document.Mapping && (r.strict || slices.Contains(affixKinds, key.Text)) {
			return r.readAffix(key, value)
		}
		r.metadata[key.Text] = plain(value)
	}
	return cmp.Or(err, r.once(key, "key"))
}

func (r documentReader) readEntry(name, fields *document.Node) error {
	if err := checkSpelling(name.Text, r.strict); err != nil {
		return name.Errorf("%w", err)
	}
	e := Entry{Name: name.Text}
	var unit *document.Node
	err := each(fields, "the entry "+text.Quote(e.Name), func(key, value *document.Node) (err error) {
		switch key.Text {
		case "units", "canonical_units":
			if unit != nil {
				return key.Errorf("the units of %q are already on line %d", e.Name, unit.Line)
			}
			unit = value
			e.Units, err = textOf(value, "units")
		case "description":
			e.Description, err = textOf(value, "a description")
		case "vector":
			e.Vector, err = truthOf(value)
		case "alias", "aliases":
			err = r.readAliases(e.Name, value)
		default: // Other keys are the author's own, unless they look like a slip.
			if hint := text.Suggest(key.Text, entryKeys); hint != "" && r.strict {
				err = key.Errorf("unknown key %q%s", key.Text, hint)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	if unit == nil {
		return name.Errorf(`%q has no units; write units: "" for a plain number`, e.Name)
	}
	if r.strict {
		if _, err := units.Parse(e.Units); err != nil {
			return unit.Errorf("%w", err)
		}
	}
	r.entries[e.Name] = e
	return r.once(name, "standard name")
}

var entryKeys = []string{"units", "canonical_units", "description", "vector", "alias"}

// truthOf takes the words that Python's YAML does.
func truthOf(n *document.Node) (bool, error) {
	switch word := strings.ToLower(n.Text); {
	case word == "true" || word == "yes" || word == "on":
		return true, nil
	case word == "false" || word == "no" || word == "off" || isNull(n):
		return false, nil
	}
	return false, n.Errorf("vector must be true or false")
}

func (r documentReader) readAliases(name string, value *document.Node) error {
	list := value.Items
	if value.Kind != document.List {
		list = []*document.Node{value}
	}
	for _, n := range list {
		alias, err := textOf(n, "an alias")
		if err != nil {
			return err
		}
		if alias == "" {
			continue
		}
		if err := checkSpelling(alias, r.strict); err != nil {
			return n.Errorf("%w", err)
		}
		if others := r.aliases[alias]; r.strict && others != nil && others[0] != name {
			return n.Errorf("%q is already an alias of %q", alias, others[0])
		}
		r.aliases[alias] = append(r.aliases[alias], name)
	}
	return nil
}

func (r documentReader) readAffix(key, values *document.Node) error {
	kind := key.Text
	if !slices.Contains(affixKinds, kind) {
		hint := cmp.Or(text.Suggest(kind, affixKinds), "; the kinds are "+strings.Join(affixKinds, ", "))
		return key.Errorf("unknown kind of affix %.80q%s", kind, hint)
	}
	if r.affixes[kind] == nil {
		r.affixes[kind] = map[string]any{}
	}
	return each(values, "the affix "+kind, func(key, value *document.Node) (err error) {
		if key.Text == "description" {
			r.affixNotes[kind], err = textOf(value, "a description")
			return err
		}
		if key.Text == "" || checkSpelling("_"+key.Text, r.strict) != nil {
			return key.Errorf("%.80q cannot be part of a name: use letters, digits and underscores", key.Text)
		}
		r.affixes[kind][key.Text] = plain(value)
		return r.once(key, kind)
	})
}

// plain returns a node as values that JSON can hold.
func plain(n *document.Node) any {
	switch n.Kind {
	case document.List:
		list := make([]any, len(n.Items))
		for i, item := range n.Items {
			list[i] = plain(item)
		}
		return list
	case document.Mapping:
		m := make(map[string]any, len(n.Keys))
		for i, key := range n.Keys {
			m[key.Text] = plain(n.Items[i])
		}
		return m
	}
	if f, ok := n.Value.(float64); ok {
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return n.Text
		}
		return json.Number(text.Float(f, 64))
	}
	return n.Value
}
