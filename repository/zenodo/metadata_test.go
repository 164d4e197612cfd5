package zenodo

import (
	"encoding/json"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func load(t *testing.T, content string) (Metadata, string, error) {
	m, notices, err := LoadMetadata(write(t, "m", content)[0])
	return m, strings.Join(notices, "\n"), err
}

func asJSON(data []byte) (v object) {
	Check(json.Unmarshal(data, &v))
	return v
}

func TestSamples(t *testing.T) {
	const common = `"title": "Pipe flow at Re = 5300", "resource_type": {"id": "dataset"}, "publication_date": "2024-03-01",
		"publisher": "Zenodo", "version": "1.10", "subjects": [{"subject": "turbulence"}, {"subject": "PIV"}], "rights": [{"id": "cc-by-4.0"}],
		"creators": [{"affiliations": [{"name": "Universität Süd"}], "person_or_org": {"type": "personal", "family_name": "Carberry",
			"given_name": "Josiah", "identifiers": [{"scheme": "orcid", "identifier": "0000-0002-1825-0097"}]}},
			{"person_or_org": {"type": "organizational", "name": "Flow lab"}}],`
	for name, rest := range map[string]string{
		"zenodo.json": `"description": "<p>Velocity and pressure in a smooth pipe.</p>", "languages": [{"id": "eng"}],
			"contributors": [{"person_or_org": {"type": "personal", "family_name": "Workshop"}, "role": {"id": "datacollector"}}],
			"related_identifiers": [{"identifier": "10.1234/abc", "scheme": "doi", "relation_type": {"id": "issupplementto"}}],
			"funding": [{"funder": {"id": "00k4n6c32"}, "award": {"id": "00k4n6c32::101000001"}}]`,
		"CITATION.cff": `"description": "<p>Velocity &amp; pressure for x &lt; 2 m.</p>",
			"related_identifiers": [{"identifier": "https://example.org/pipe-flow", "scheme": "url", "relation_type": {"id": "issupplementto"}}]`,
	} {
		m, notices, err := load(t, "\ufeff"+strings.ReplaceAll(read("testdata/"+name), "\n", "\r\n"))
		r := newRig(t)
		Must(r.CreateDraft(t.Context(), Must(m, err)))
		equal(t, r.server.Records()[0].Metadata, asJSON([]byte("{"+common+rest+"}")))
		equal(t, notices, "")
		again, _, err := load(t, string(Must(json.Marshal(m))))
		equal(t, string(Must(json.Marshal(Must(again, err)))), string(Must(json.Marshal(m))))
	}
}

const (
	legacyHead   = "title: Pipe flow\ncreators: [{name: Carberry}]\n"
	citationHead = "cff-version: 1.2.0\ntitle: Pipe flow\nauthors: [{name: Flow lab}]\n"
)

func TestSpellings(t *testing.T) {
	for content, want := range map[string]string{
		legacyHead: `"rights":[{"id":"cc0-1.0"}] | taken to be dataset | Zenodo's default`,
		`{"metadata": {"title": "Pipe flow", "creators": ["Josiah Carberry"], "$schema": "x"}}`:                 `"family_name":"Josiah Carberry" | not "Family, Given"`,
		legacyHead + "upload_type: publication\npublication_type: thesis":                                       `"publication-dissertation" | "cc-by-4.0"`,
		legacyHead + "license: {id: Apache-2.0}\nkeywords: a, b":                                                `{"id":"apache-2.0"} | [{"subject":"a"},{"subject":"b"}]`,
		legacyHead + "license: CC BY-SA 4.0\nlanguage: de-DE":                                                   `{"id":"cc-by-sa-4.0"} | {"id":"deu"}`,
		legacyHead + "license: cc-zero\ngrants: [{id: 7}]":                                                      `{"id":"cc0-1.0"} | "00k4n6c32::7"`,
		legacyHead + "access_right: closed\naccess_conditions: Ask.":                                            `"files":"restricted" | "access_conditions" has no place`,
		legacyHead + "access_right: embargoed\nembargo_date: 2999-1-2":                                          `"files":"restricted","embargo":{"active":true,"until":"2999-01-02"}`,
		legacyHead + "publication_date: 2024-03-01T10:00:00Z\ndoi: doi:10.1234/x":                               `"2024-03-01" | {"identifier":"10.1234/x","provider":"external"}`,
		legacyHead + "notes: Warm.\nmethod: PIV.\njournal_title: Flows":                                         `{"id":"notes"} | {"id":"methods"} | "journal:journal":{"title":"Flows"}`,
		legacyHead + "dates: [{start: 2020-01-01, type: Collected}]":                                            `"dates":[{"date":"2020-01-01","type":{"id":"collected"}}]`,
		legacyHead + "locations: [{place: Rig, lat: 49, lon: 8.4}]":                                             `"coordinates":[8.4,49]`,
		legacyHead + "related_identifiers: [{identifier: 'arXiv:2401.00001', relation: isAlternateIdentifier}]": `"identifiers":[{"identifier":"arXiv:2401.00001","scheme":"arxiv"}]`,

		citationHead + "doi: 10.5281/zenodo.12":                                          `{"id":"software"} | not 10.5281/zenodo.12 | no license`,
		citationHead + "license: [MIT, Apache-2.0]":                                      `[{"id":"mit"},{"id":"apache-2.0"}]`,
		citationHead + "license-url: https://example.org/terms":                          `"link":"https://example.org/terms"`,
		citationHead + "contact: [{alias: jc}]":                                          `"family_name":"jc" | "contactperson"`,
		citationHead + "contact: [{name-particle: van, family-names: Carberry}]":         `"van Carberry"`,
		citationHead + "preferred-citation: {doi: 10.1234/p}":                            `"10.1234/p" | "isdescribedby"`,
		citationHead + "references: [{title: Jets, year: 2001, authors: [{name: Lab}]}]": `"Lab. 2001. Jets"`,
	} {
		m, notices, err := load(t, content)
		got := string(Must(json.Marshal(Must(m, err)))) + notices
		Must(newRig(t).CreateDraft(t.Context(), m))
		for part := range strings.SplitSeq(want, " | ") {
			if !strings.Contains(got, part) {
				t.Errorf("%s\ngives %s\nwithout %s", content, got, part)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for content, want := range map[string]string{
		"[1]": "must be a mapping", "{}": "3 characters; there is no creator",
		legacyHead + "access: restricted":                                     "access is set by access_right",
		"// ours\n{\n\"title\": \"Jet\"}":                                     "line 1 is a comment",
		"{\"title\": \"Jet\", // hidden\n\"license\": \"MIT\"}":               "line 1, column 18: this is a comment",
		legacyHead + "licence: MIT":                                           `line 3, column 1: unknown key "licence" (did you mean "license"?)`,
		legacyHead + "upload_type: datset":                                    `did you mean "dataset"`,
		legacyHead + "version: [1]":                                           "one piece of text",
		legacyHead + "publication_date: 01/02/2024":                           `the date "01/02/2024"`,
		legacyHead + "publication_date: 2024-02-30":                           `the date "2024-02-30"`,
		legacyHead + "access_right: private":                                  "must be open",
		legacyHead + "access_right: embargoed":                                "needs an embargo_date",
		legacyHead + "embargo_date: 2999-01-01":                               "needs the access_right",
		legacyHead + "access_right: embargoed\nembargo_date: 2001-01-01":      "future day",
		legacyHead + "doi: 10.5281/zenodo.12":                                 "Zenodo's to give",
		legacyHead + "license: all rights reserved":                           "not an SPDX id",
		legacyHead + "language: English":                                      "not a code",
		legacyHead + "contributors: [{name: A, orcid: 0000-0002-1825-0098}]":  "contributor 1: \"0000-0002-1825-0098\" is not an ORCID",
		legacyHead + "related_identifiers: [{identifier: x, relation: cite}]": `has no scheme; the relation "cite"`,
		citationHead + "contact: [Josiah Carberry]":                           "an author is a mapping",
		citationHead + "contact: [{family-name: Carberry}]":                   `did you mean "family-names"`,
	} {
		_, _, err := load(t, content)
		WantError(t, err, "metadata ", want)
	}
}

func TestEditingKeepsWhatMetadataCannotHold(t *testing.T) {
	const stored = `{"metadata": {"title": "Old", "publisher": "P", "publication_date": "2020", "resource_type": {"id": "model"},
		"sizes": ["3 m"], "version": "1", "subjects": [{"id": "s1", "subject": "Jets"}],
		"additional_descriptions": [{"description": "Rig 2", "type": {"id": "technical-info"}}],
		"creators": [{"person_or_org": {"type": "personal", "family_name": "Carberry"}, "affiliations": [{"id": "04t3en479"}]}]},
		"custom_fields": {"code:language": "Go"}, "files": {"enabled": true},
		"access": {"record": "restricted", "files": "restricted", "embargo": {"active": false}}}`
	var m Metadata
	Check(json.Unmarshal([]byte(stored), &m))
	m.Title, m.Version, m.Notes, m.Keywords = "New", "", "Warm", append(m.Keywords, "PIV")
	want := strings.NewReplacer(`"Old"`, `"New"`, `"version": "1",`, "", `"Jets"}`, `"Jets"}, {"subject": "PIV"}`,
		`[{"description"`, `[{"description": "Warm", "type": {"id": "notes"}}, {"description"`).Replace(stored)
	equal(t, asJSON(Must(json.Marshal(m))), asJSON([]byte(want)))
}
