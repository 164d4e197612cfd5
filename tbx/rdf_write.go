package tbx

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"

	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/internal/jsonout"
)

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// annotate adds to the view the attributes that store a change's annotations,
// and drops or moves those of the attributes that it deletes or renames.
func (v *attrView) annotate(c *Change) error {
	if len(c.FileRDF) > 0 && c.Path != "/" {
		return errors.New("only the root group holds annotations about the file")
	}
	for _, r := range c.RDF {
		switch {
		case r.DataPredicate != "" && c.Kind != KindDataset:
			return errors.New("only a dataset can have a DataPredicate")
		case r.FilePredicate != "" && (c.Kind != KindGroup || c.Path == "/"):
			return errors.New("only a group below the root can have a FilePredicate")
		}
		if err := v.addRDF(&objectRDF, r); err != nil {
			return err
		}
	}
	for _, r := range c.FileRDF {
		if r.Predicate != "" || r.DataPredicate != "" || r.FilePredicate != "" {
			return errors.New("a file has no Predicate, DataPredicate or FilePredicate")
		}
		if err := v.addRDF(&fileRDF, r); err != nil {
			return err
		}
	}
	for _, name := range c.Delete {
		for _, names := range [][]string{objectRDF.predicates, objectRDF.objects, fileRDF.predicates, fileRDF.objects, {attrDefinitions}} {
			// A table that cannot be read has no entry to drop.
			if table, _ := v.table(names...); table[name] != nil {
				if c.renamedTo != "" {
					table[c.renamedTo] = table[name]
				}
				delete(table, name)
				if err := v.setTable(names, table); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// replace sets the current spelling of an attribute and removes the older ones.
func (v *attrView) replace(names []string, value any) error {
	v.set[names[0]] = value
	for _, old := range names[1:] {
		if has, err := v.has(old); err != nil {
			return err
		} else if has {
			v.removed = append(v.removed, old)
		}
	}
	return nil
}

func (v *attrView) setTable(names []string, table map[string]json.RawMessage) error {
	encoded, err := jsonout.Python(table)
	if err != nil {
		return err
	}
	return v.replace(names, encoded)
}

// setEntry changes one entry of a table and keeps the others as they are.
func (v *attrView) setEntry(names []string, key string, update func(old json.RawMessage) (any, error)) error {
	table, err := v.table(names...)
	if err != nil {
		return err
	}
	value, err := update(table[key])
	if err != nil {
		return err
	}
	if table == nil {
		table = map[string]json.RawMessage{}
	}
	if table[key], err = json.Marshal(value); err != nil {
		return err
	}
	return v.setTable(names, table)
}

func (v *attrView) setPredicate(names *rdfNames, key, predicate string) error {
	if predicate == "" {
		return nil
	}
	return v.setEntry(names.predicates, key, func(json.RawMessage) (any, error) { return iri.Parse(predicate) })
}

func (v *attrView) setIRI(names []string, s string, parse func(string) (string, error)) error {
	if s == "" {
		return nil
	}
	full, err := parse(s)
	if err != nil {
		return err
	}
	return v.replace(names, full)
}

func parseNode(s string) (string, error) {
	if iri.IsBlank(s) {
		return s, nil
	}
	return iri.Parse(s)
}

func (v *attrView) addRDF(names *rdfNames, r RDF) error {
	err := cmp.Or(
		v.setIRI(names.subject, r.Subject, parseNode),
		v.setIRI([]string{attrFilePredicate}, r.FilePredicate, iri.Parse),
		v.addTypes(names, r.Types),
		v.setPredicate(names, keySelf, r.Predicate),
		v.setPredicate(names, keyData, r.DataPredicate),
	)
	if err != nil {
		return err
	}
	for _, name := range sortedKeys(r.Attrs) {
		if err := v.addAttrRDF(names, name, r.Attrs[name]); err != nil {
			return attrError(name, err)
		}
	}
	return nil
}

func (v *attrView) addTypes(names *rdfNames, more []string) error {
	if len(more) == 0 {
		return nil
	}
	types, err := v.texts(names.types...)
	if err != nil {
		return err
	}
	for _, t := range more {
		if t, err = parseNode(t); err != nil {
			return err
		}
		if !slices.Contains(types, t) {
			types = append(slices.Clip(types), t)
		}
	}
	return v.replace(names.types, oneOrMany(types))
}

func oneOrMany[T any](items []T) any {
	if len(items) == 1 {
		return items[0]
	}
	return items
}

func (v *attrView) addAttrRDF(names *rdfNames, name string, a AttrRDF) error {
	has, err := v.has(name)
	switch {
	case err != nil:
		return err
	case !has:
		return fmt.Errorf("%w, so it cannot be annotated", ErrNotFound)
	case name == keySelf || name == keyData:
		return errors.New("the name is reserved in annotations")
	}
	if err = v.setPredicate(names, name, a.Predicate); err == nil && a.Definition != "" {
		err = v.setEntry([]string{attrDefinitions}, name, func(json.RawMessage) (any, error) { return a.Definition, nil })
	}
	if err != nil || len(a.Objects) == 0 {
		return err
	}
	return v.setEntry(names.objects, name, func(old json.RawMessage) (any, error) {
		items := jsonItems(old)
		for _, term := range a.Objects {
			item, err := encodeTerm(term)
			if err != nil {
				return nil, err
			}
			if !slices.ContainsFunc(items, func(have json.RawMessage) bool { return sameJSON(have, item) }) {
				items = append(items, item)
			}
		}
		return oneOrMany(items), nil
	})
}

func sameJSON(a, b json.RawMessage) bool {
	var x, y any
	return json.Unmarshal(a, &x) == nil && json.Unmarshal(b, &y) == nil && reflect.DeepEqual(x, y)
}

var languageTag = regexp.MustCompile(`^[A-Za-z]+(-[A-Za-z0-9]+)*$`)

func encodeTerm(t Term) (json.RawMessage, error) {
	isText := t.Text != "" || t.Lang != ""
	switch {
	case t.IRI != "" && !isText && t.Node == nil:
		full, err := parseNode(t.IRI)
		if err != nil {
			return nil, err
		}
		return json.Marshal(full)
	case t.Node != nil && !isText && t.IRI == "":
		var node map[string]any
		if json.Unmarshal(t.Node, &node) != nil || node["@type"] == nil {
			return nil, errors.New("a Node must be a JSON object with an @type")
		}
		return t.Node, nil
	case !isText || t.IRI != "" || t.Node != nil:
		return nil, errors.New("a Term needs exactly one of IRI, Text and Node")
	case t.Lang == "":
		return json.Marshal(t.Text)
	case !languageTag.MatchString(t.Lang):
		return nil, fmt.Errorf("%q is not a language tag", t.Lang)
	}
	return json.Marshal(literal{t.Text, t.Lang, literalType})
}
