package zenodo

import (
	"cmp"
	"html"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
)

// citation reads the Citation File Format, 1.0 to 1.2.
func (r *reader) citation(n *document.Node) Metadata {
	r.keys(n, "title abstract authors contact type date-released version keywords license license-url doi identifiers "+
		"url repository repository-code repository-artifact preferred-citation references", "cff-version message commit")
	m := Metadata{
		Title: strings.Join(strings.Fields(r.text(n, "title")), " "), Description: paragraphs(r.text(n, "abstract")), Type: r.id(n, "type"),
		Creators: r.citationPeople(n, "authors", ""), Contributors: r.citationPeople(n, "contact", "contactperson"),
		Date: r.date(n, "date-released"), Version: r.text(n, "version"), Keywords: r.keywords(n), Licenses: r.licenses(n),
	}
	if m.Type == "" {
		m.Type = "software"
		r.notef(`there is no type, which in a CITATION.cff means software; for data, add "type: dataset"`)
	}
	if m.Licenses == nil {
		if m.Licenses = r.words(n, "license-url"); m.Licenses == nil {
			r.notef("there is no license, so the record will have none")
		}
	}
	relate := func(identifier, relation string) {
		if related := (Related{Identifier: identifier, Relation: relation}); identifier != "" && !slices.Contains(m.Related, related) {
			if _, scheme := related.identified(); scheme == "" {
				r.notef("the identifier %q is of no known scheme, and is left out", identifier)
			} else {
				m.Related = append(m.Related, related)
			}
		}
	}
	// The DOI in such a file is mostly that of an earlier release or of all releases.
	for _, id := range append(r.words(n, "doi"), r.words(n, "identifiers", "value")...) {
		if _, scheme := (Related{Identifier: id}).identified(); scheme == "doi" {
			r.notef("the record gets a DOI of its own, not %s; to continue a record, make a new version of it", id)
		} else {
			relate(id, alternate)
		}
	}
	relate(r.text(n, "url"), "isdescribedby")
	for _, key := range []string{"repository-code", "repository", "repository-artifact"} {
		relate(r.text(n, key), "issupplementto")
	}
	for _, work := range items(n.Get("preferred-citation")) {
		relate(cmp.Or(r.text(work, "doi"), r.text(work, "url")), "isdescribedby")
	}
	for _, work := range items(n.Get("references")) {
		relate(r.text(work, "doi"), "references")
		m.References = append(m.References, r.cite(work))
	}
	return m
}

// paragraphs turns plain text into HTML.
func paragraphs(s string) (out string) {
	for paragraph := range strings.SplitSeq(strings.ReplaceAll(s, "\r\n", "\n"), "\n\n") {
		if paragraph = strings.TrimSpace(paragraph); paragraph != "" {
			out += "<p>" + html.EscapeString(paragraph) + "</p>"
		}
	}
	return out
}

func joinGiven(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

func (r *reader) citationName(n *document.Node) (p Person) {
	if n.Kind != document.Mapping {
		r.fail(n, "an author is a mapping with family-names and given-names, or with the name of an organization")
	}
	p.Family = joinGiven(" ", r.text(n, "name-particle"), r.text(n, "family-names"), r.text(n, "name-suffix"))
	if p.Given = r.text(n, "given-names"); p.Family != "" {
		return p
	}
	if name := r.text(n, "name"); name != "" {
		return Person{Organization: name}
	}
	return Person{Family: cmp.Or(p.Given, r.text(n, "alias"))}
}

func (r *reader) citationPeople(n *document.Node, key, role string) (people []Person) {
	for _, item := range items(n.Get(key)) {
		r.keys(item, "family-names given-names name-particle name-suffix name alias affiliation orcid",
			"email address city region post-code country tel fax website date-start date-end location")
		p := r.citationName(item)
		p.ORCID, p.Affiliations, p.Role = r.orcid(item), r.words(item, "affiliation", "name"), role
		people = append(people, p)
	}
	return people
}

// cite spells a reference as one line.
func (r *reader) cite(work *document.Node) string {
	if work.Kind != document.Mapping {
		return r.word(work)
	}
	var authors []string
	for _, item := range items(work.Get("authors")) {
		p := r.citationName(item)
		authors = append(authors, joinGiven(", ", p.Organization, p.Family, p.Given))
	}
	return joinGiven(". ", strings.TrimSuffix(joinGiven("; ", authors...), "."), r.text(work, "year"), r.text(work, "title"),
		r.text(work, "journal"), cmp.Or(r.text(work, "doi"), r.text(work, "url"), r.text(work, "repository-code")))
}
