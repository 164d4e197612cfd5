package zenodo

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Metadata describes a record. Title and Creators are required. Its JSON is InvenioRDM's.
//
// Metadata that was read from a server remembers what these fields cannot hold,
// and sends it back.
type Metadata struct {
	Title string
	// Description, Notes and Method are HTML.
	Description, Notes, Method string
	// Type is a resource type such as "software" or "publication-article". The default is "dataset".
	Type                   string
	Creators, Contributors []Person
	// Date is that of publication: YYYY, YYYY-MM, YYYY-MM-DD, or two joined by "/". The default is today.
	Date    string
	Version string
	// Publisher is "Zenodo" by default.
	Publisher string
	Keywords  []string
	// Licenses are SPDX ids in lower case, such as "cc-by-4.0", or the URLs of other terms.
	Licenses []string
	// Languages are codes of ISO 639-3, such as "eng".
	Languages  []string
	References []string
	Related    []Related
	// Grants are "FUNDER::NUMBER", with the funder's ROR id.
	Grants []string
	// Restricted hides the files, for ever or until the day Embargo, as YYYY-MM-DD.
	Restricted bool
	Embargo    string
	// DOI is one that the work has from elsewhere.
	DOI string
	// ReserveDOI and Communities are acted on by [Client.Deposit] alone: the draft
	// gets its DOI at once, and the published record is submitted to each community.
	ReserveDOI  bool
	Communities []string
	// Custom holds the server's custom fields, such as "journal:journal".
	Custom map[string]any

	source   object // the "metadata" that this was decoded from
	hidden   bool   // the record itself is restricted, which other servers than Zenodo allow
	accepted bool   // by a server, whose vocabularies may be larger than ours
}

// Person is a creator or a contributor, who has either a Family name or is an Organization.
type Person struct {
	Family, Given, Organization string
	// ORCID is bare, as in "0000-0002-1825-0097".
	ORCID, GND   string
	Affiliations []string
	// Role, such as "datacollector", is required of a contributor.
	Role string
}

// Related is another work.
type Related struct {
	Identifier string
	// Scheme is found from the Identifier if that is a DOI, a URL or of another plain form.
	Scheme string
	// Relation is such as "issupplementto", or "isalternateidentifier" for another name of this record.
	Relation string
	// Type is the other work's resource type, if known.
	Type string
}

const alternate = "isalternateidentifier"

// The stock vocabularies of InvenioRDM, which follow DataCite's.
const (
	resourceTypes = "dataset software publication poster presentation image video audio model workflow lesson event physicalobject other"
	roles         = "contactperson datacollector datacurator datamanager distributor editor hostinginstitution producer projectleader projectmanager " +
		"projectmember registrationagency registrationauthority relatedperson researcher researchgroup rightsholder sponsor supervisor " +
		"translator workpackageleader annotator other"
	relations = "cites iscitedby issupplementto issupplementedby references isreferencedby documents isdocumentedby describes isdescribedby " +
		"ispartof haspart isderivedfrom issourceof isnewversionof ispreviousversionof isversionof hasversion isidenticalto requires isrequiredby " +
		"continues iscontinuedby hasmetadata ismetadatafor ispublishedin compiles iscompiledby isvariantformof isoriginalformof reviews " +
		"isreviewedby obsoletes isobsoletedby collects iscollectedby hastranslation istranslationof " + alternate
)

var (
	licenseForm  = lazy.Regexp(`^[a-z0-9][a-z0-9.+-]*$`)
	languageForm = lazy.Regexp(`^[a-z]{3}$`)
	grantForm    = lazy.Regexp(`^\S+::\S.*$`)
	schemeForms  = lazy.Regexp(`(?i)^(?:(?P<arxiv>arxiv:\S+|\d{4}\.\d{4,5}(?:v\d+)?)|(?P<swh>swh:1:\S+)|(?P<ark>ark:/?\d+/\S+)|(?P<urn>urn:\S+)|` +
		`(?P<issn>\d{4}-\d{3}[\dx])|(?P<isbn>(?:isbn:? ?)?(?:97[89]-?)?(?:\d-?){9}[\dx])|(?P<pmid>pmid:\d+)|(?P<handle>(?:hdl:)?\d[\d.]*/\S+)|(?P<url>(?:https?|ftp)://\S+))$`)
)

// identified returns the identifier as the server wants it, and its scheme if that is given or plain.
func (r Related) identified() (identifier, scheme string) {
	if doi, ok := iri.DOI(r.Identifier); ok && (r.Scheme == "" || r.Scheme == "doi") {
		return doi, "doi"
	}
	if m := schemeForms().FindStringSubmatch(r.Identifier); m != nil && r.Scheme == "" {
		return r.Identifier, schemeForms().SubexpNames()[1+slices.Index(m[1:], r.Identifier)]
	}
	return r.Identifier, r.Scheme
}

type validation struct {
	accepted bool
	problems []string
}

func (v *validation) require(ok bool, format string, args ...any) {
	if !ok {
		v.problems = append(v.problems, fmt.Sprintf(format, args...))
	}
}

func (v *validation) oneOf(what, value, vocabulary string) {
	if words := strings.Fields(vocabulary); !v.accepted && !slices.Contains(words, value) {
		hint := text.Suggest(value, words)
		if hint == "" {
			hint = ", such as " + strings.Join(words[:3], ", ")
		}
		v.require(false, "%s %q is not one that Zenodo knows%s", what, value, hint)
	}
}

func (v *validation) resourceType(what, id string) {
	if main, _, _ := strings.Cut(id, "-"); id != "" {
		v.oneOf(what, main, resourceTypes)
	}
}

func length(s string) int { return utf8.RuneCountInString(strings.TrimSpace(s)) }

// Validate returns all that is wrong with the metadata, as far as that can be
// told without a server. Licences, grants and subtypes are checked by form only.
func (m Metadata) Validate() error {
	v := &validation{accepted: m.accepted}
	v.require(length(m.Title) >= 3, "the title is missing, or has fewer than 3 characters")
	for _, s := range [][2]string{{"description", m.Description}, {"notes", m.Notes}, {"method", m.Method}} {
		v.require(s[1] == "" || length(s[1]) >= 3, "the %s must have 3 characters or more", s[0])
	}
	v.resourceType("the type", m.Type)
	v.require(len(m.Creators) > 0, "there is no creator")
	for i, p := range m.Creators {
		v.person(fmt.Sprint("creator ", i+1), p)
	}
	for i, p := range m.Contributors {
		v.person(fmt.Sprint("contributor ", i+1), p)
		v.require(p.Role != "", "contributor %d needs a role, such as datacollector or other", i+1)
	}
	v.require(m.Date == "" || isDate(m.Date), "the date %q is not YYYY-MM-DD, YYYY-MM, YYYY, or two of those in order joined by /", m.Date)
	v.require(length(m.Version) <= 191, "the version has more than 191 characters")
	for _, s := range slices.Concat(m.Keywords, m.References, m.Communities) {
		v.require(length(s) > 0, "a keyword, reference or community is empty")
	}
	for _, s := range m.Licenses {
		v.require(licenseForm().MatchString(s) || iri.IsWeb(s), "the licence %q is not an SPDX id such as cc-by-4.0, or a URL", s)
	}
	for _, s := range m.Languages {
		v.require(languageForm().MatchString(s), "the language %q is not a code such as eng", s)
	}
	for _, s := range m.Grants {
		v.require(grantForm().MatchString(s), "the grant %q is not FUNDER::NUMBER", s)
	}
	for _, r := range m.Related {
		identifier, scheme := r.identified()
		v.require(identifier != "" && scheme != "", "the related identifier %q is not a DOI or a URL, and has no scheme", r.Identifier)
		v.oneOf("the relation", r.Relation, relations)
		v.resourceType("the related type", r.Type)
	}
	if m.Embargo != "" {
		_, err := time.Parse(time.DateOnly, m.Embargo)
		v.require(err == nil && m.Embargo > today(), "the embargo must end on a future day, as YYYY-MM-DD, not %q", m.Embargo)
	}
	if m.DOI != "" {
		doi, ok := iri.DOI(m.DOI)
		v.require(ok, "%q is not a DOI", m.DOI)
		v.require(!zenodoDOI().MatchString(strings.ToLower(doi)), "the DOI %s is Zenodo's to give; leave it out, and make a new version to continue that record", doi)
	}
	if v.problems != nil {
		return errors.New(strings.Join(v.problems, "; "))
	}
	return nil
}

func (v *validation) person(who string, p Person) {
	v.require((length(p.Family) > 0) != (length(p.Organization) > 0), "%s needs either a family name or that of an organization", who)
	v.require(p.ORCID == "" || iri.IsORCID(p.ORCID), "%s: %q is not an ORCID, or has a wrong check digit", who, p.ORCID)
	for i, a := range p.Affiliations {
		v.require(length(a) > 0 && !slices.Contains(p.Affiliations[:i], a), "%s: the affiliation %q is empty or given twice", who, a)
	}
	if p.Role != "" {
		v.oneOf(who+": the role", p.Role, roles)
	}
}

func today() string { return time.Now().Format(time.DateOnly) }

func isDate(s string) bool {
	parts := strings.Split(s, "/")
	for _, part := range parts {
		if n := len(part); n != 4 && n != 7 && n != 10 {
			return false
		} else if _, err := time.Parse(time.DateOnly[:n], part); err != nil {
			return false
		}
	}
	return len(parts) == 1 || len(parts) == 2 && parts[0] <= parts[1]+"~"
}
