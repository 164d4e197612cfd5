package zenodo

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/language"

	"github.com/go-rdm/toolbox/internal/base/document"
)

// legacyCustom gives the custom field and its member for the keys that Zenodo keeps there.
var legacyCustom = [...][3]string{
	{"journal_title", "journal:journal", "title"}, {"journal_volume", "journal:journal", "volume"},
	{"journal_issue", "journal:journal", "issue"}, {"journal_pages", "journal:journal", "pages"},
	{"conference_title", "meeting:meeting", "title"}, {"conference_acronym", "meeting:meeting", "acronym"},
	{"conference_dates", "meeting:meeting", "dates"}, {"conference_place", "meeting:meeting", "place"},
	{"conference_url", "meeting:meeting", "url"}, {"conference_session", "meeting:meeting", "session"},
	{"conference_session_part", "meeting:meeting", "session_part"},
	{"imprint_isbn", "imprint:imprint", "isbn"}, {"imprint_place", "imprint:imprint", "place"},
	{"partof_title", "imprint:imprint", "title"}, {"partof_pages", "imprint:imprint", "pages"},
}

// legacy reads the metadata of Zenodo's former API, which is what a .zenodo.json holds.
func (r *reader) legacy(n *document.Node) Metadata {
	known := "title description notes method upload_type publication_type image_type resource_type creators contributors thesis_supervisors " +
		"publication_date version imprint_publisher publisher keywords subjects license language references related_identifiers grants " +
		"access_right embargo_date doi prereserve_doi communities dates locations"
	m := Metadata{
		Title: r.text(n, "title"), Description: r.text(n, "description"), Notes: r.text(n, "notes"), Method: r.text(n, "method"),
		Type: r.legacyType(n), Creators: r.legacyPeople(n, "creators", ""),
		Contributors: append(r.legacyPeople(n, "contributors", "other"), r.legacyPeople(n, "thesis_supervisors", "supervisor")...),
		Date:         r.date(n, "publication_date"), Version: r.text(n, "version"),
		Publisher: cmp.Or(r.text(n, "imprint_publisher"), r.text(n, "publisher")),
		Keywords:  append(r.keywords(n), r.words(n, "subjects", "term", "subject")...), Licenses: r.licenses(n),
		References: r.words(n, "references", "reference", "raw_reference"), DOI: r.text(n, "doi"),
		Communities: r.words(n, "communities", "identifier", "id"),
		source:      compact(object{"dates": r.legacyDates(n), "locations": compact(object{"features": r.legacyPlaces(n)})}),
	}
	if reserve := n.Get("prereserve_doi"); reserve != nil {
		m.ReserveDOI = reserve.Kind == document.Mapping || strings.EqualFold(reserve.Text, "true")
	}
	for _, code := range r.words(n, "language", "id") {
		if base, err := language.ParseBase(strings.SplitN(strings.ReplaceAll(code, "_", "-"), "-", 2)[0]); err == nil {
			code = base.ISO3()
		}
		m.Languages = append(m.Languages, code)
	}
	for _, item := range items(n.Get("related_identifiers")) {
		r.keys(item, "identifier relation scheme resource_type", "")
		m.Related = append(m.Related, Related{r.word(item, "identifier"), r.id(item, "scheme"), r.id(item, "relation"), r.id(item, "resource_type")})
	}
	for _, grant := range r.words(n, "grants", "id") {
		m.Grants = append(m.Grants, legacyGrant(grant))
	}
	for _, c := range legacyCustom {
		known += " " + c[0]
		if value := r.text(n, c[0]); value != "" {
			if m.Custom == nil {
				m.Custom = object{}
			}
			if m.Custom[c[1]] == nil {
				m.Custom[c[1]] = object{}
			}
			dig[object](m.Custom, c[1])[c[2]] = value
		}
	}
	r.keys(n, known, "")
	r.legacyAccess(n, &m)
	return m
}

// id reads a word of a vocabulary, however it is capitalised and spaced.
func (r *reader) id(n *document.Node, key string) string {
	return strings.NewReplacer(" ", "", "_", "").Replace(strings.ToLower(r.text(n, key)))
}

func (r *reader) legacyType(n *document.Node) string {
	main := r.id(n, "upload_type")
	subtype := r.id(n, main+"_type")
	if given := n.Get("resource_type"); main == "" && given != nil {
		main, subtype = strings.ToLower(r.word(given, "type", "id")), r.id(given, "subtype")
	}
	switch {
	case main == "":
		r.notef("there is no upload_type, so it is taken to be dataset")
		return "dataset"
	case subtype == "":
		return main
	case subtype == "thesis":
		subtype = "dissertation"
	}
	return main + "-" + subtype
}

func (r *reader) legacyPeople(n *document.Node, key, role string) (people []Person) {
	for _, item := range items(n.Get(key)) {
		r.keys(item, "name affiliation affiliations orcid gnd type", "email")
		p := Person{
			Family: r.word(item, "name"), ORCID: r.orcid(item), GND: r.text(item, "gnd"), Role: cmp.Or(r.id(item, "type"), role),
			Affiliations: append(r.words(item, "affiliation", "name"), r.words(item, "affiliations", "name")...),
		}
		switch family, given, _ := strings.Cut(p.Family, ","); {
		case p.Role == "organizational" || p.Role == "organization":
			p.Family, p.Organization, p.Role = "", p.Family, role
		case strings.Count(p.Family, ",") == 1:
			p.Family, p.Given = strings.TrimSpace(family), strings.TrimSpace(given)
		case strings.Contains(p.Family, " "):
			r.notef(`%q is not "Family, Given", so all of it is taken as the family name`, p.Family)
		}
		if p.Role == "personal" || p.Role == "person" {
			p.Role = role
		}
		people = append(people, p)
	}
	return people
}

func (r *reader) legacyAccess(n *document.Node, m *Metadata) {
	access, until := r.id(n, "access_right"), r.date(n, "embargo_date")
	switch access {
	case "", "open":
		if until > today() { // the files would be public at once
			r.fail(n.Get("embargo_date"), `embargo_date needs the access_right "embargoed"`)
		}
	case "embargoed":
		if m.Restricted, m.Embargo = true, until; until == "" {
			r.fail(n.Get("access_right"), "an embargo needs an embargo_date")
		}
	case "restricted", "closed":
		m.Restricted = true
		return
	default:
		r.fail(n.Get("access_right"), "access_right must be open, embargoed, restricted or closed")
	}
	if m.Licenses == nil {
		if m.Licenses = []string{"cc-by-4.0"}; m.Type == "dataset" {
			m.Licenses = []string{"cc0-1.0"}
		}
		r.notef("there is no license, so it is Zenodo's default for this type, %s", m.Licenses[0])
	}
}

func (r *reader) legacyDates(n *document.Node) []any {
	return each(items(n.Get("dates")), func(item *document.Node) object {
		r.keys(item, "start end date type description", "")
		date := cmp.Or(r.date(item, "date"), strings.Trim(r.date(item, "start")+"/"+r.date(item, "end"), "/"))
		if !isDate(date) || r.id(item, "type") == "" {
			r.fail(item, "a date needs a type, and a start or an end as YYYY-MM-DD")
		}
		return object{"date": date, "type": withID(r.id(item, "type")), "description": r.text(item, "description")}
	})
}

func (r *reader) legacyPlaces(n *document.Node) []any {
	return each(items(n.Get("locations")), func(item *document.Node) object {
		r.keys(item, "place description lat lon", "")
		feature := object{"place": r.word(item, "place"), "description": r.text(item, "description")}
		if lat, lon := r.text(item, "lat"), r.text(item, "lon"); lat != "" || lon != "" {
			y, errY := strconv.ParseFloat(lat, 64)
			x, errX := strconv.ParseFloat(lon, 64)
			if within := math.Abs(y) <= 90 && math.Abs(x) <= 180; errX != nil || errY != nil || !within {
				r.fail(item, "lat and lon must both be degrees, such as 49.01")
			}
			feature["geometry"] = object{"type": "Point", "coordinates": []any{x, y}}
		}
		return feature
	})
}

// legacyGrant replaces a funder's DOI by its ROR id. A bare number is of the European Commission.
func legacyGrant(id string) string {
	funder, number, found := strings.Cut(id, "::")
	if !found {
		funder, number = "10.13039/501100000780", id
	}
	ror := map[string]string{
		"100000001": "021nxhr62", "100000002": "01cwqze88", "100001345": "006cvnv84", "100004440": "029chgv08",
		"100014013": "001aqnf71", "100018231": "03zj4c476", "501100000024": "01gavpb45", "501100000038": "01h531d29",
		"501100000690": "001aqnf71", "501100000780": "00k4n6c32", "501100000806": "02k4b9v70", "501100000923": "05mmh0f86",
		"501100000925": "011kf5r70", "501100001602": "0271asj38", "501100001665": "00rbzpz17", "501100001711": "00yjd3n13",
		"501100001871": "00snfqn58", "501100002341": "05k73zm37", "501100002428": "013tf3c58", "501100003246": "04jsz6e67",
		"501100004410": "04w9kkr77", "501100004488": "03n51vw80", "501100004564": "01znas443", "501100006364": "03m8vkq32",
	}[strings.TrimPrefix(funder, "10.13039/")]
	return cmp.Or(ror, funder) + "::" + number
}
