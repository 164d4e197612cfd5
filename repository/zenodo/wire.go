package zenodo

import (
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
)

// The types here are InvenioRDM's form of [Metadata].

type object = map[string]any

// term is an entry of a vocabulary.
type term struct {
	ID string `json:"id"`
}

type wirePIDs struct {
	DOI struct {
		Identifier string `json:"identifier"`
		Provider   string `json:"provider"`
	} `json:"doi"`
}

type wireRecord struct {
	Metadata object `json:"metadata"`
	Access   struct {
		Record  string `json:"record"`
		Files   string `json:"files"`
		Embargo struct {
			Active bool   `json:"active"`
			Until  string `json:"until,omitempty"`
		} `json:"embargo"`
	} `json:"access"`
	Files struct {
		Enabled bool `json:"enabled"`
	} `json:"files"`
	PIDs   wirePIDs `json:"pids,omitzero"` // left out, it keeps a reserved DOI
	Custom object   `json:"custom_fields,omitempty"`
}

// MarshalJSON returns the body that creates or updates a draft.
func (m Metadata) MarshalJSON() ([]byte, error) {
	w := wireRecord{Metadata: restore(m.encode(), m.source), Custom: m.Custom}
	for key, value := range (object{"resource_type": term{"dataset"}, "publication_date": today(), "publisher": "Zenodo"}) {
		if w.Metadata[key] == nil {
			w.Metadata[key] = value
		}
	}
	access := map[bool]string{false: "public", true: "restricted"}
	w.Access.Record, w.Access.Files = access[m.hidden], access[m.Restricted || m.Embargo != ""]
	w.Access.Embargo.Active, w.Access.Embargo.Until, w.Files.Enabled = m.Embargo != "", m.Embargo, true
	if doi, _ := iri.DOI(m.DOI); doi != "" {
		w.PIDs.DOI.Identifier, w.PIDs.DOI.Provider = doi, "external"
	}
	return json.Marshal(w)
}

// UnmarshalJSON reads a record in InvenioRDM's form.
func (m *Metadata) UnmarshalJSON(data []byte) error {
	var w wireRecord
	if err := json.Unmarshal(data, &w); err != nil {
		return err
	}
	*m = decode(w.Metadata)
	m.source, m.Custom = w.Metadata, w.Custom
	m.hidden, m.Restricted = cmp.Or(w.Access.Record, "public") != "public", cmp.Or(w.Access.Files, "public") != "public"
	if w.Access.Embargo.Active {
		m.Embargo = w.Access.Embargo.Until
	}
	if w.PIDs.DOI.Provider == "external" {
		m.DOI = w.PIDs.DOI.Identifier
	}
	return nil
}

// restore puts back what decoding source has lost: the members and items that
// Metadata has no place for, and the full form of those that are unchanged.
func restore(encoded, source object) object {
	for key, original := range source {
		through := func(v any) any { return decode(object{key: v}).encode()[key] }
		items, isList := original.([]any)
		if reflect.DeepEqual(through(original), encoded[key]) {
			encoded[key] = original
		} else if isList {
			list, _ := encoded[key].([]any)
			var unknown []any
			for _, item := range items {
				if read, _ := through([]any{item}).([]any); read == nil {
					unknown = append(unknown, item)
				} else if i := slices.IndexFunc(list, func(v any) bool { return reflect.DeepEqual(v, read[0]) }); i >= 0 {
					list[i] = item
				}
			}
			encoded[key] = append(list, unknown...)
		}
	}
	return compact(encoded)
}

// compact drops the empty members, which the server would refuse.
func compact(o object) object {
	maps.DeleteFunc(o, func(_ string, v any) bool {
		list, isList := v.([]any)
		inner, isObject := v.(object)
		return v == "" || isList && len(list) == 0 || isObject && len(inner) == 0
	})
	return o
}

func withID(id string) object { return compact(object{"id": id}) }

func each[T any](items []T, encode func(T) object) (list []any) {
	for _, item := range items {
		if o := encode(item); o != nil {
			list = append(list, compact(o))
		}
	}
	return list
}

func under(key string) func(string) object { return func(s string) object { return object{key: s} } }

// given encodes pairs of a kind and a value, but for those without a value.
func given(encode func(kind, value string) object, pairs ...[2]string) []any {
	return each(slices.DeleteFunc(pairs, func(p [2]string) bool { return p[1] == "" }), func(p [2]string) object { return encode(p[0], p[1]) })
}

func (m Metadata) encode() object {
	related := func(alternates bool) []any {
		return each(m.Related, func(r Related) object {
			identifier, scheme := r.identified()
			if (r.Relation == alternate) != alternates {
				return nil
			} else if alternates {
				r = Related{}
			}
			return object{"identifier": identifier, "scheme": scheme, "relation_type": withID(r.Relation), "resource_type": withID(r.Type)}
		})
	}
	return compact(object{
		"title": m.Title, "description": m.Description, "resource_type": withID(m.Type),
		"publication_date": m.Date, "version": m.Version, "publisher": m.Publisher,
		"creators": each(m.Creators, Person.encode), "contributors": each(m.Contributors, Person.encode),
		"subjects": each(m.Keywords, under("subject")), "languages": each(m.Languages, withID),
		"references": each(m.References, under("reference")), "related_identifiers": related(false), "identifiers": related(true),
		"rights": each(m.Licenses, func(s string) object {
			if iri.IsWeb(s) {
				return object{"title": object{"en": s}, "link": s}
			}
			return withID(s)
		}),
		"funding": each(m.Grants, func(s string) object {
			funder, _, _ := strings.Cut(s, "::")
			return object{"funder": withID(funder), "award": withID(s)}
		}),
		"additional_descriptions": given(func(kind, s string) object { return object{"description": s, "type": withID(kind)} },
			[2]string{"notes", m.Notes}, [2]string{"methods", m.Method}),
	})
}

func (p Person) encode() object {
	who := object{"type": "personal", "family_name": p.Family, "given_name": p.Given}
	if p.Organization != "" {
		who = object{"type": "organizational", "name": p.Organization}
	}
	who["identifiers"] = given(func(scheme, s string) object { return object{"scheme": scheme, "identifier": s} },
		[2]string{"orcid", p.ORCID}, [2]string{"gnd", p.GND})
	return object{"person_or_org": compact(who), "affiliations": each(p.Affiliations, under("name")), "role": withID(p.Role)}
}

// dig follows keys through nested objects, and gives the zero value if they lead to no T.
func dig[T any](v any, keys ...string) T {
	for _, key := range keys {
		o, _ := v.(object)
		v = o[key]
	}
	t, _ := v.(T)
	return t
}

// texts returns what the keys lead to in each item of a list.
func texts(list any, keys ...string) (found []string) {
	for _, item := range dig[[]any](list) {
		if s := dig[string](item, keys...); s != "" {
			found = append(found, s)
		}
	}
	return found
}

// first returns a member of the first item of a list in which the keys lead to want.
func first(list any, member, want string, keys ...string) string {
	for _, item := range dig[[]any](list) {
		if dig[string](item, keys...) == want {
			return dig[string](item, member)
		}
	}
	return ""
}

func decode(o object) Metadata {
	m := Metadata{
		Title: dig[string](o, "title"), Description: dig[string](o, "description"), Type: dig[string](o, "resource_type", "id"),
		Date: dig[string](o, "publication_date"), Version: dig[string](o, "version"), Publisher: dig[string](o, "publisher"),
		Creators: decodePeople(o["creators"]), Contributors: decodePeople(o["contributors"]),
		Keywords: texts(o["subjects"], "subject"), Languages: texts(o["languages"], "id"),
		References: texts(o["references"], "reference"), Grants: texts(o["funding"], "award", "id"),
		Notes:  first(o["additional_descriptions"], "description", "notes", "type", "id"),
		Method: first(o["additional_descriptions"], "description", "methods", "type", "id"),
	}
	for _, right := range dig[[]any](o, "rights") {
		if s := cmp.Or(dig[string](right, "id"), dig[string](right, "link")); s != "" {
			m.Licenses = append(m.Licenses, s)
		}
	}
	for _, r := range slices.Concat(dig[[]any](o, "related_identifiers"), dig[[]any](o, "identifiers")) {
		m.Related = append(m.Related, Related{
			dig[string](r, "identifier"), dig[string](r, "scheme"),
			cmp.Or(dig[string](r, "relation_type", "id"), alternate), dig[string](r, "resource_type", "id"),
		})
	}
	return m
}

func decodePeople(list any) (people []Person) {
	for _, item := range dig[[]any](list) {
		who := dig[object](item, "person_or_org")
		p := Person{
			Family: dig[string](who, "family_name"), Given: dig[string](who, "given_name"),
			ORCID: first(who["identifiers"], "identifier", "orcid", "scheme"), GND: first(who["identifiers"], "identifier", "gnd", "scheme"),
			Affiliations: texts(dig[any](item, "affiliations"), "name"), Role: dig[string](item, "role", "id"),
		}
		if p.Family == "" {
			p.Organization = dig[string](who, "name")
		}
		people = append(people, p)
	}
	return people
}
