package tbx

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
)

func sortedKeys[V any](m map[string]V) []string {
	keys := make([]string, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

var errReservedKey = errors.New("the name is reserved in annotations")

func isReservedKey(name string) bool { return name == keySelf || name == keyData }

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
		if r.Replace && c.Path != "/" {
			if err := v.remove(attrFilePredicate); err != nil {
				return err
			}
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
		if isReservedKey(name) { // the entry is about the object
			continue
		}
		if err := v.moveEntries(name, c.renamedTo, objectRDF.predicates, objectRDF.objects, fileRDF.predicates, fileRDF.objects, []string{attrDefinitions}); err != nil {
			return err
		}
	}
	return nil
}

// moveEntries gives an entry of some tables a new key, or with an empty one drops it.
func (v *attrView) moveEntries(from, to string, tables ...[]string) error {
	for _, names := range tables {
		// A table that cannot be read has no entry to drop.
		if table, _ := v.table(names...); table[from] != nil {
			if isReservedKey(to) {
				return attrError(to, errReservedKey)
			} else if to != "" {
				table[to] = table[from]
			}
			delete(table, from)
			if err := v.setTable(names, table); err != nil {
				return err
			}
		}
	}
	return nil
}

// dropStale removes the typed literals of the attributes that get new values.
func (v *attrView) dropStale(changed []string) error {
	for _, names := range [][]string{objectRDF.objects[:1], fileRDF.objects} {
		if slices.Contains(changed, names[0]) {
			continue
		}
		table, _ := v.table(names...) // one that cannot be read has nothing to drop
		for _, name := range changed {
			if slices.ContainsFunc(jsonItems(table[name]), func(item json.RawMessage) bool { return decodeTerm(item).Datatype != "" }) {
				if err := v.moveEntries(name, "", names); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// remove deletes those of some attributes that exist.
func (v *attrView) remove(names ...string) error {
	for _, name := range names {
		delete(v.set, name)
		if has, err := v.has(name); err != nil {
			return err
		} else if has {
			v.removed = append(v.removed, name)
		}
	}
	return nil
}

// replace sets the current spelling of an attribute and removes the older ones.
func (v *attrView) replace(names []string, value any) error {
	v.set[names[0]] = value
	v.removed = slices.DeleteFunc(v.removed, func(name string) bool { return name == names[0] })
	return v.remove(names[1:]...)
}

func (v *attrView) setTable(names []string, table map[string]json.RawMessage) error {
	if len(table) == 0 {
		return v.remove(names...)
	}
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
	if r.Replace {
		if err := cmp.Or(v.remove(names.subject...), v.remove(names.types...), v.moveEntries(keySelf, "", names.predicates), v.moveEntries(keyData, "", names.predicates)); err != nil {
			return err
		}
	}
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
	types, err := v.types(names)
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
	case isReservedKey(name):
		return errReservedKey
	case a.Replace:
		if err := v.moveEntries(name, "", names.predicates, names.objects, []string{attrDefinitions}); err != nil {
			return err
		}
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

func encodeTerm(t Term) (json.RawMessage, error) {
	isText := t.Text != "" || t.Lang != "" || t.Datatype != ""
	switch {
	case t.IRI != "" && !isText && t.Node == nil:
		full, err := parseNode(t.IRI)
		if err != nil {
			return nil, err
		}
		if !standsForIRI(full) {
			return json.Marshal(map[string]string{"@id": full})
		}
		return json.Marshal(full)
	case t.Node != nil && !isText && t.IRI == "":
		var node map[string]any
		if json.Unmarshal(t.Node, &node) != nil || node["@type"] == nil && node["@list"] == nil {
			return nil, errors.New("a Node must be a JSON object with an @type or an @list")
		}
		return t.Node, nil
	case !isText || t.IRI != "" || t.Node != nil:
		return nil, errors.New("a Term needs exactly one of IRI, Text and Node")
	}
	return encodeText(t)
}

func encodeText(t Term) (encoded json.RawMessage, err error) {
	switch {
	case t.Lang != "" && t.Datatype != "":
		return nil, errors.New("a text has a language or a datatype, and not both")
	case t.Lang != "" && !iri.IsLanguage(t.Lang):
		return nil, fmt.Errorf("%q is not a language tag", t.Lang)
	case t.Datatype != "":
		if t.Datatype, err = iri.Parse(t.Datatype); err != nil {
			return nil, err
		}
	case t.Lang == "" && !standsForIRI(t.Text):
		return json.Marshal(t.Text)
	}
	return json.Marshal(literal{t.Text, t.Lang, t.Datatype, literalType})
}

// standsForIRI reports whether a bare string among the objects is read as an IRI.
func standsForIRI(s string) bool { return iri.IsWeb(s) || iri.IsBlank(s) }
