package jsonld

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/dates"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

// About describes a file in the formats [ROCrate] and [SchemaOrg]. It is an
// [Option]. What it leaves empty comes from the annotations of the file and of
// its root group, or else from root attributes with the usual names.
type About struct {
	Title, Description string
	// License is a URL, an SPDX identifier such as CC-BY-4.0, or prose.
	License string
	// Published is a date in ISO 8601.
	Published string
}

func (a About) apply(s *settings) { s.about = a }

func (a About) check() error {
	if a.Published != "" && isoDate(a.Published) == "" {
		return fmt.Errorf("the date of publication is of the form 2024-05-16, and not %q", a.Published)
	}
	return nil
}

// isoDate returns nothing for a text that is no date.
func isoDate(s string) string {
	if d, ok := dates.Parse(s); ok && (d.Form == "6666" || d.Form == "6666-11") && 1 <= d.Parts[1] && d.Parts[1] <= 12 {
		return s
	}
	date, _ := parseDate(s)
	return date.Value
}

// summary is what catalogues want to know of a file.
type summary struct {
	About
	identifier, version string
	keywords            []string
	authors             []author
}

type author struct{ id, class, name string }

// variable describes a dataset.
type variable struct{ path, description, standardName, units, unitIRI string }

// facts looks for statements about some subjects, and failing that for attributes.
type facts struct {
	*rdf.Graph
	subjects []string
	attrs    tbx.Attrs
}

// find takes its predicates and attribute names as words. Case does not matter in the names.
func (f facts) find(predicates, names string) (found []rdf.Term) {
	for predicate := range strings.FieldsSeq(predicates) {
		spellings := []string{iri.Expand(predicate)}
		if local, ok := strings.CutPrefix(predicate, "schema:"); ok {
			spellings = append(spellings, "http://schema.org/"+local)
		}
		for _, subject := range f.subjects {
			for _, spelling := range spellings {
				if found := f.Objects(subject, spelling); found != nil {
					return flatten(found)
				}
			}
		}
	}
	have := slices.Sorted(maps.Keys(f.attrs))
	for name := range strings.FieldsSeq(names) {
		if i := slices.IndexFunc(have, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
			for _, item := range items(f.attrs[have[i]]) {
				if t := literal(item, xsdFloat); strings.TrimSpace(t.Value) != "" {
					found = append(found, t)
				}
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// flatten puts the items of lists in their place. Authors are often a list.
func flatten(terms []rdf.Term) (flat []rdf.Term) {
	for _, t := range terms {
		if t.Items != nil {
			flat = append(flat, flatten(*t.Items)...)
		} else {
			flat = append(flat, t)
		}
	}
	return flat
}

// text returns the first text or IRI that find gives.
func (f facts) text(predicates, names string) string {
	for _, t := range f.find(predicates, names) {
		if !iri.IsBlank(t.ID) {
			return strings.TrimSpace(t.ID + t.Value)
		}
	}
	return ""
}

const descriptions = "schema:description dcterms:description rdfs:comment"

func (e *exporter) summarise() summary {
	attrs, _ := e.file.Attrs() // the walk has reported what cannot be read
	root := e.nodeOf("/")
	f := facts{&e.Graph, []string{e.fileNode, root}, attrs}
	for _, subject := range e.Objects(root, iri.Schema+"about") {
		f.subjects = append(f.subjects, subject.ID)
	}
	s := summary{About: e.about, version: f.text("schema:version dcat:version", "product_version")}
	s.Title = cmp.Or(s.Title, f.text("schema:name schema:title dcterms:title rdfs:label", "title"), text.Decode(e.name))
	s.Description = cmp.Or(s.Description, f.text(descriptions+" dcterms:abstract", "description summary abstract comment"),
		fmt.Sprintf("%s, a file with %s.", text.Decode(e.name), text.Count(len(e.variables), "dataset")))
	s.License = cmp.Or(s.License, f.text("schema:license dcterms:license", "license licence"))
	s.Published = cmp.Or(isoDate(s.Published), isoDate(f.text("schema:datePublished dcterms:issued", "date_published date_issued")))
	s.identifier = f.text("schema:identifier dcterms:identifier", "doi")
	for _, t := range f.find("schema:keywords dcat:keyword", "keywords") {
		for keyword := range strings.SplitSeq(t.Value, ",") {
			if keyword = strings.TrimSpace(keyword); keyword != "" {
				s.keywords = append(s.keywords, keyword)
			}
		}
	}
	for _, t := range f.find("schema:author schema:creator dcterms:creator", "creator_name creator author authors") {
		a := e.authorOf(t)
		if a.name = cmp.Or(a.name, e.replaced[t.ID]); a.name != "" || a.id != "" {
			s.authors = append(s.authors, a)
		}
	}
	return s
}

func (e *exporter) authorOf(t rdf.Term) author {
	f := facts{Graph: &e.Graph, subjects: []string{t.ID}}
	given := f.text("schema:givenName foaf:givenName foaf:firstName", "") + " " + f.text("schema:familyName foaf:familyName foaf:lastName", "")
	a := author{class: "Person", name: cmp.Or(t.Value, f.text("schema:name foaf:name rdfs:label", ""), strings.TrimSpace(given))}
	if iri.IsWeb(t.ID) {
		a.id = t.ID
	}
	if slices.ContainsFunc(e.Objects(t.ID, rdf.Type), func(class rdf.Term) bool { return strings.HasSuffix(class.ID, "Organization") }) {
		a.class = "Organization"
	}
	return a
}

func (e *exporter) variableOf(d *tbx.Dataset, p place, attrs tbx.Attrs) variable {
	f := facts{&e.Graph, []string{p.subject, p.node}, attrs}
	v := variable{
		path: text.Decode(d.Path()), description: f.text(descriptions, "long_name description comment"),
		standardName: f.text("", "standard_name"), units: f.text("", "units unit"),
	}
	if stated := f.text("qudt:unit qudt:hasUnit m4i:hasUnit ssno:unit schema:unitCode", ""); iri.IsWeb(stated) {
		v.unitIRI = stated
	} else if unit, err := units.Parse(v.units); err == nil && v.units != "" {
		v.unitIRI, _ = unit.QUDT()
	}
	return v
}
