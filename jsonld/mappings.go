package jsonld

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

// Mappings annotates attributes by name, wherever they are and without touching
// the file. It is an [Option] that adds to the context. IRIs are spelled as in [tbx.RDF].
type Mappings map[string]Mapping

// Mapping says what an attribute states about the node of its owner.
type Mapping struct {
	// Predicate leads to the attribute's value, or to what Object gives.
	Predicate string
	// Object, if set, returns the IRI that stands in for a value, or "" to make no
	// statement. It is called for each item of a list, with all attributes of the owner.
	Object func(value any, attrs tbx.Attrs) string
	// Type, if set, is a class of the owner.
	Type string
}

func (m Mappings) apply(s *settings) {
	if s.mappings == nil {
		s.mappings = Mappings{}
	}
	maps.Copy(s.mappings, m)
}

func (m Mappings) check() error {
	for _, name := range slices.Sorted(maps.Keys(m)) {
		if err := m[name].check(); err != nil {
			return fmt.Errorf("the mapping of %q: %w", name, err)
		}
	}
	return nil
}

func (m Mapping) check() error {
	if m.Predicate == "" && (m.Type == "" || m.Object != nil) {
		return errors.New("it needs a predicate")
	}
	for _, given := range []string{m.Predicate, m.Type} {
		if _, err := iri.Parse(given); given != "" && err != nil {
			return err
		}
	}
	return nil
}

func (e *exporter) addMappings(o tbx.Object, node string, attrs tbx.Attrs) {
	if len(e.mappings) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		m := e.mappings[name]
		if class, err := iri.Parse(m.Type); m.Type != "" && err == nil {
			e.Add(node, rdf.Type, rdf.Link(class))
		}
		if m.Predicate == "" {
			continue
		}
		predicate, _ := iri.Parse(m.Predicate) // it has been checked
		for _, item := range items(attrs[name]) {
			if m.Object == nil {
				e.Add(node, predicate, literal(item, xsdFloat))
			} else if given := m.Object(item, attrs); given == "" {
				continue
			} else if object, err := iri.Parse(given); err != nil {
				e.failOn(o, fmt.Errorf("the mapping of %q: %w", name, err))
			} else {
				e.Add(node, predicate, rdf.Link(object))
			}
		}
	}
}

// LoadMappings reads a YAML or JSON file that gives, for the name of an
// attribute, a predicate, an object and a type. The object is an IRI, or a
// table from values to IRIs.
func LoadMappings(name string) (Mappings, error) {
	m, err := loadMappings(name)
	if err != nil {
		return nil, fmt.Errorf("mappings %s: %w", name, err)
	}
	return m, nil
}

func loadMappings(name string) (Mappings, error) {
	data, err := document.ReadFile(name)
	if err != nil {
		return nil, err
	}
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	if root.Kind != document.Mapping {
		return nil, root.Errorf("it must map the names of attributes to their predicate, object and type")
	}
	all := Mappings{}
	for i, key := range root.Keys {
		if all[key.Text], err = loadMapping(root.Items[i]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func loadMapping(n *document.Node) (m Mapping, err error) {
	if n.Kind != document.Mapping {
		return m, n.Errorf("a mapping has the keys predicate, object and type")
	}
	err = n.CheckKeys("predicate", "object", "type")
	iriAt := func(n *document.Node) string {
		if n == nil || err != nil {
			return ""
		}
		if _, invalid := iri.Parse(n.Text); invalid != nil {
			err = n.Errorf("%w", invalid)
		}
		return n.Text
	}
	m.Predicate, m.Type = iriAt(n.Get("predicate")), iriAt(n.Get("type"))
	if object := n.Get("object"); object != nil && object.Kind == document.Mapping {
		table := map[string]string{}
		for i, key := range object.Keys {
			table[key.Text] = iriAt(object.Items[i])
		}
		m.Object = func(value any, _ tbx.Attrs) string {
			if s, isText := value.(string); isText {
				return table[text.Decode(s)]
			}
			return table[text.Value(value)]
		}
	} else if fixed := iriAt(object); fixed != "" {
		m.Object = func(any, tbx.Attrs) string { return fixed }
	}
	if invalid := m.check(); err == nil && invalid != nil {
		err = n.Errorf("%w", invalid)
	}
	return m, err
}
