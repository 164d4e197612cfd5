package zenodo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// LoadMetadata reads and validates a .zenodo.json, a CITATION.cff, or a record
// in InvenioRDM's form. The content tells which, and each can be JSON or YAML.
// The notices name what was assumed, and what has no place in a record.
func LoadMetadata(name string) (m Metadata, notices []string, err error) {
	data, err := document.ReadFile(name)
	var root *document.Node
	if err == nil {
		root, err = document.Parse(data)
	}
	r := &reader{}
	if err == nil {
		m = r.read(root)
		err = r.err
	}
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		return Metadata{}, nil, fmt.Errorf("metadata %s: %w", name, err)
	}
	return m, r.notices, nil
}

// reader takes values out of a document, and keeps its first error.
type reader struct {
	err     error
	notices []string
}

func (r *reader) read(root *document.Node) (m Metadata) {
	if root.Kind != document.Mapping {
		r.fail(root, "it must be a mapping with a title and creators or authors")
		return m
	}
	inner := cmp.Or(root.Get("metadata"), root)
	switch creators := items(inner.Get("creators")); {
	case root.Get("cff-version") != nil || root.Get("authors") != nil && root.Get("creators") == nil && root.Get("upload_type") == nil:
		return r.citation(root)
	case len(creators) == 0 || creators[0].Get("person_or_org") == nil:
		if inner != root {
			r.keys(root, "metadata", "")
		}
		return r.legacy(inner)
	}
	record := root.Any()
	if inner == root {
		record = object{"metadata": record}
	} else {
		r.keys(root, "metadata access files pids custom_fields", "")
	}
	data, err := json.Marshal(record)
	r.err = cmp.Or(err, json.Unmarshal(data, &m))
	return m
}

func (r *reader) fail(n *document.Node, format string, args ...any) {
	r.err = cmp.Or(r.err, n.Errorf(format, args...))
}

func (r *reader) notef(format string, args ...any) {
	if s := fmt.Sprintf(format, args...); !slices.Contains(r.notices, s) {
		r.notices = append(r.notices, s)
	}
}

// keys refuses a misspelt key, and gives notice of others that are neither read nor of no account.
func (r *reader) keys(n *document.Node, read, idle string) {
	known := strings.Fields(read + " " + idle)
	for _, key := range n.Keys {
		if slices.Contains(known, key.Text) || strings.HasPrefix(key.Text, "$") || strings.HasPrefix(key.Text, "_") {
			continue
		}
		if hint := text.Suggest(key.Text, strings.Fields(read)); hint != "" {
			r.fail(key, "unknown key %q%s", key.Text, hint)
		}
		// To pass over such a key would make files public that were not meant to be.
		if k := strings.ToLower(key.Text); k != "access_conditions" && (strings.Contains(k, "access") || strings.Contains(k, "embargo") || strings.Contains(k, "restrict")) {
			r.fail(key, "unknown key %q; access is set by access_right and embargo_date in a .zenodo.json", key.Text)
		}
		r.notef("%q has no place in a record, and is left out", key.Text)
	}
}

// items returns those of a list, or a single value as a list of one.
func items(n *document.Node) []*document.Node {
	if n == nil || n.Kind == document.List {
		return cmp.Or(n, &document.Node{}).Items
	}
	if n.Kind == document.Scalar && (n.Value == nil || n.Text == "") {
		return nil
	}
	return []*document.Node{n}
}

// text returns a value as it was written, so that the version 1.10 stays that.
func (r *reader) text(n *document.Node, key string) string {
	value := n.Get(key)
	if value == nil {
		return ""
	}
	if value.Kind != document.Scalar {
		r.fail(value, "%s must be one piece of text", key)
	}
	if value.Value == nil {
		return ""
	}
	return strings.TrimSpace(value.Text)
}

// word is text for an item that is either the text itself or holds it under one of the keys.
func (r *reader) word(n *document.Node, keys ...string) string {
	if n.Kind == document.Scalar {
		if n.Value == nil {
			return ""
		}
		return strings.TrimSpace(n.Text)
	}
	for _, key := range keys {
		if n.Get(key) != nil {
			return r.text(n, key)
		}
	}
	r.fail(n, "%s is expected here", strings.Join(append([]string{"text"}, keys...), " or a mapping with "))
	return ""
}

// words returns the distinct words in the list under a key.
func (r *reader) words(n *document.Node, key string, keys ...string) (words []string) {
	for _, item := range items(n.Get(key)) {
		if s := r.word(item, keys...); s != "" && !slices.Contains(words, s) {
			words = append(words, s)
		}
	}
	return words
}

// keywords also takes one text with commas or semicolons in place of a list.
func (r *reader) keywords(n *document.Node) (words []string) {
	if list := n.Get("keywords"); list == nil || list.Kind != document.Scalar {
		return r.words(n, "keywords")
	}
	for word := range strings.FieldsFuncSeq(r.text(n, "keywords"), func(r rune) bool { return r == ',' || r == ';' }) {
		if word = strings.TrimSpace(word); word != "" {
			words = append(words, word)
		}
	}
	return words
}

// date takes the spellings of a day that need no guess. Validate judges the rest.
func (r *reader) date(n *document.Node, key string) string {
	s := r.text(n, key)
	day := s
	if len(s) > 10 && (s[10] == 'T' || s[10] == ' ') && s[4] == '-' {
		day = s[:10]
	}
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2 January 2006", "2 Jan 2006", "January 2, 2006", "Jan 2, 2006", "2-Jan-2006"} {
		if t, err := time.Parse(layout, day); err == nil {
			return t.Format(time.DateOnly)
		}
	}
	return s
}

func (r *reader) orcid(n *document.Node) string {
	s := strings.ToUpper(r.text(n, "orcid"))
	if _, id, found := strings.Cut(s, "ORCID.ORG/"); found {
		return strings.TrimSuffix(id, "/")
	}
	return s
}

var licenseAliases = map[string]string{
	"cc-by": "cc-by-4.0", "cc-zero": "cc0-1.0", "cc0": "cc0-1.0", "cc-by-sa": "cc-by-sa-4.0", "cc-nc": "cc-by-nc-4.0",
	"mit-license": "mit", "apache2.0": "apache-2.0", "apache-2": "apache-2.0",
}

func (r *reader) licenses(n *document.Node) []string {
	ids := r.words(n, "license", "id")
	for i, s := range ids {
		id := strings.ToLower(s)
		if strings.Contains(id, "://") {
			if _, spdx, found := strings.Cut(id, "spdx.org/licenses/"); found {
				ids[i] = strings.TrimSuffix(spdx, ".html")
			}
			continue
		}
		// "CC BY 4.0" and "Apache 2.0" are ids with spaces. A sentence is not.
		if dashed := strings.Join(strings.Fields(id), "-"); strings.HasPrefix(id, "cc") || strings.Count(id, " ") == 1 {
			id = dashed
		}
		ids[i] = cmp.Or(licenseAliases[id], id)
	}
	return ids
}
