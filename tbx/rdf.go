package tbx

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// RDF says what an object and its attributes mean, in the terms of linked
// data. It is stored as h5RDMtoolbox stores it. It is also an [Option] that
// annotates a new object.
//
// An IRI is an http(s) URL, or a name with a common prefix such as
// "foaf:Person". One of another scheme, which h5RDMtoolbox may refuse, is given
// in angle brackets. Subjects and objects can also be blank nodes, "_:label".
type RDF struct {
	// Subject is the thing that the object describes.
	Subject string
	// Types are the classes of the subject.
	Types []string
	// Predicate leads from the parent's subject to this one.
	Predicate string
	// DataPredicate leads from a dataset to its value.
	DataPredicate string
	// FilePredicate leads from the file to the subject of a group below the root.
	FilePredicate string
	// Attrs annotates attributes, which must exist, by name.
	Attrs map[string]AttrRDF
	// Replace first removes what the object has of the fields before Attrs.
	Replace bool
}

// AttrRDF says what an attribute means.
type AttrRDF struct {
	// Predicate leads from the object's subject to the attribute's value.
	Predicate string
	// Objects stand in for the value.
	Objects []Term
	// Definition explains the attribute in prose.
	Definition string
	// Replace first removes the attribute's annotations.
	Replace bool
}

// Term is the object of a statement: an IRI, a text with an optional language
// tag or datatype, or a JSON-LD node or list.
//
// A text with a Datatype spells the attribute's own value, so setting the
// attribute anew removes it.
type Term struct {
	IRI                  string
	Text, Lang, Datatype string
	Node                 json.RawMessage
}

// String returns the IRI, the JSON of the node, or the text in quotes as Turtle has it.
func (t Term) String() string {
	switch {
	case t.IRI != "" || t.Node != nil:
		return t.IRI + string(t.Node)
	case t.Lang != "":
		return text.Quote(t.Text) + "@" + t.Lang
	case t.Datatype != "":
		return text.Quote(t.Text) + "^^" + t.Datatype
	}
	return text.Quote(t.Text)
}

// rdfNames are the attributes that hold annotations. Of each list the first is
// written; the others are what older versions of h5RDMtoolbox wrote. Its
// IRI_SUBJECT held a class.
type rdfNames struct{ subject, types, predicates, objects []string }

var (
	objectRDF = rdfNames{
		subject: []string{"RDF_ID", "@ID"}, types: []string{"RDF_TYPE", "@TYPE", "IRI_SUBJECT"},
		predicates: []string{"RDF_PREDICATE", "IRI_PREDICATE", "IRI_NAME"}, objects: []string{"RDF_OBJECT", "IRI_OBJECT", "IRI_DATA"},
	}
	fileRDF = rdfNames{
		subject: []string{"RDF_FILE_ID"}, types: []string{"RDF_FILE_TYPE"},
		predicates: []string{attrFilePredicate}, objects: []string{"RDF_FILE_OBJECT"},
	}
)

const (
	attrDefinitions = "ATTR_DEFINITION"
	// attrFilePredicate is a JSON object on the root and an IRI on other groups.
	attrFilePredicate = "RDF_FILE_PREDICATE"

	keySelf     = "SELF"
	keyData     = "DATA_PREDICATE"
	literalType = "rdflib.term.Literal"
)

// literal is the stored form of a text that a bare string would not give back.
type literal struct {
	Text     any    `json:"lexical_or_value"`
	Lang     string `json:"lang,omitempty"`
	Datatype string `json:"datatype,omitempty"`
	Type     string `json:"$type"`
}

// RDF implements [Object].
func (o *object) RDF() (r RDF, err error) {
	err = o.read(func(node store.Node) error {
		r, err = (&attrView{node: node}).readRDF(&objectRDF)
		return err
	})
	return r, err
}

// Annotate implements [Object]. Types and objects are added to those that are
// there; every other field that is not empty replaces its predecessor.
func (o *object) Annotate(r RDF) error {
	return o.change("annotate", &Change{Attrs: Attrs{}, RDF: []RDF{r}})
}

// FileRDF returns the annotations that are about the file as a document, not
// about what its root group describes.
func (f *File) FileRDF() (r RDF, err error) {
	err = f.read(func(node store.Node) error {
		r, err = (&attrView{node: node}).readRDF(&fileRDF)
		return err
	})
	return r, err
}

// AnnotateFile adds to the annotations of [File.FileRDF].
func (f *File) AnnotateFile(r RDF) error {
	return f.change("annotate", &Change{Attrs: Attrs{}, FileRDF: []RDF{r}})
}

// first returns the first of some attributes that exists.
func (v *attrView) first(names []string) (name string, value any, err error) {
	for _, name = range names {
		if value, err = v.get(name); value != nil || err != nil {
			break
		}
	}
	return name, value, err
}

func (v *attrView) texts(names ...string) (texts []string, err error) {
	name, value, err := v.first(names)
	if err != nil || value == "" {
		return nil, err
	}
	if err := govalue.Assign(reflect.ValueOf(&texts).Elem(), value); err != nil {
		return nil, attrError(name, errors.New("is not text"))
	}
	return texts, nil
}

// types joins those of every spelling, since a file that several versions have
// written can have them side by side.
func (v *attrView) types(names *rdfNames) (types []string, err error) {
	for _, name := range names.types {
		more, err := v.texts(name)
		if err != nil {
			return types, err
		}
		for _, t := range more {
			if !slices.Contains(types, t) {
				types = append(types, t)
			}
		}
	}
	return types, nil
}

// table reads attributes that hold JSON objects, as one. The first that has a key wins.
func (v *attrView) table(names ...string) (table map[string]json.RawMessage, err error) {
	for _, name := range slices.Backward(names) {
		value, err := v.get(name)
		if err != nil {
			return nil, err
		}
		if s, isText := value.(string); value != nil && (!isText || s != "" && json.Unmarshal([]byte(text.Decode(s)), &table) != nil) {
			return nil, attrError(name, errors.New("is not a JSON object"))
		}
	}
	return table, nil
}

func (v *attrView) readRDF(names *rdfNames) (r RDF, err error) {
	note := func(failure error) {
		if failure != nil {
			err = errkind.JoinLine(err, failure)
		}
	}
	single := func(names ...string) string {
		texts, failure := v.texts(names...)
		note(failure)
		if len(texts) == 0 {
			return ""
		}
		return texts[0]
	}
	// entries calls set with each entry of a table and the annotation to put it in.
	entries := func(names []string, set func(key string, raw json.RawMessage, a *AttrRDF) error) {
		table, failure := v.table(names...)
		note(failure)
		for _, key := range sortedKeys(table) {
			a := r.Attrs[key]
			if failure := set(key, table[key], &a); failure != nil {
				note(attrError(names[0], fmt.Errorf("entry %q: %w", key, failure)))
			} else if a.Predicate != "" || a.Objects != nil || a.Definition != "" {
				if r.Attrs == nil {
					r.Attrs = map[string]AttrRDF{}
				}
				r.Attrs[key] = a
			}
		}
	}

	r.Subject = single(names.subject...)
	types, failure := v.types(names)
	r.Types = types
	note(failure)
	entries(names.predicates, func(key string, raw json.RawMessage, a *AttrRDF) error {
		switch key {
		case keySelf:
			return json.Unmarshal(raw, &r.Predicate)
		case keyData:
			return json.Unmarshal(raw, &r.DataPredicate)
		}
		return json.Unmarshal(raw, &a.Predicate)
	})
	entries(names.objects, func(_ string, raw json.RawMessage, a *AttrRDF) error {
		for _, item := range jsonItems(raw) {
			if string(item) != "null" {
				a.Objects = append(a.Objects, decodeTerm(item))
			}
		}
		return nil
	})
	if names == &objectRDF {
		entries([]string{attrDefinitions}, func(_ string, raw json.RawMessage, a *AttrRDF) error { return json.Unmarshal(raw, &a.Definition) })
		if p := single(attrFilePredicate); !strings.HasPrefix(p, "{") {
			r.FilePredicate = p
		}
	}
	return r, err
}

// jsonItems returns the items of a JSON list, or else the value itself.
func jsonItems(raw json.RawMessage) (items []json.RawMessage) {
	if len(raw) > 0 && json.Unmarshal(raw, &items) != nil {
		return []json.RawMessage{raw}
	}
	return items
}

func decodeTerm(raw json.RawMessage) Term {
	var s string
	var l literal
	var reference map[string]string
	switch {
	case json.Unmarshal(raw, &s) == nil:
		if standsForIRI(s) {
			return Term{IRI: s}
		}
		return Term{Text: s}
	case json.Unmarshal(raw, &l) != nil:
		return Term{Text: string(raw)}
	case l.Type == literalType:
		return Term{Text: fmt.Sprint(l.Text), Lang: l.Lang, Datatype: l.Datatype}
	case json.Unmarshal(raw, &reference) == nil && len(reference) == 1 && reference["@id"] != "":
		return Term{IRI: reference["@id"]}
	}
	return Term{Node: raw}
}
