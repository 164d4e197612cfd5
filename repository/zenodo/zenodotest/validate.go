package zenodotest

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
)

func list(v any) []any {
	items, _ := v.([]any)
	return items
}

// word returns the text that keys lead to.
func word(v any, keys ...string) string {
	for _, key := range keys {
		o, _ := v.(object)
		v = o[key]
	}
	s, _ := v.(string)
	return s
}

func matches(pattern, s string) bool {
	return regexp.MustCompile("^(?:" + pattern + ")$").MatchString(s)
}

// unknownTerm finds an id that is in no vocabulary. The vocabularies are only roughly Zenodo's.
func unknownTerm(metadata object) (field, id string) {
	for _, v := range []struct{ field, member, pattern string }{
		{"resource_type", "", `dataset|software|poster|presentation|video|audio|model|workflow|lesson|event|physicalobject|other|(publication|image)(-[a-z]+)?`},
		{"rights", "", `mit|isc|unlicense|other-[a-z]+|bsd-\d-clause|(cc0|cc-by(-nc)?(-sa|-nd)?|apache|[al]?gpl|mpl|eupl|odbl)-\d\.\d(-only|-or-later)?`},
		{"languages", "", `[a-z]{3}`},
		{"contributors", "role", `[a-z]+`},
		{"related_identifiers", "relation_type", `(is|has)[a-z]+|[a-z]+s`},
	} {
		for _, item := range append(slices.Clone(list(metadata[v.field])), metadata[v.field]) {
			if id = word(item, "id"); v.member != "" {
				id = word(item, v.member, "id")
			}
			if id != "" && !matches(v.pattern, id) {
				return v.field, id
			}
		}
	}
	return "", ""
}

func missing(metadata object) (problems []problem) {
	for _, field := range []string{"resource_type", "title", "creators", "publication_date"} {
		if metadata[field] == nil {
			problems = append(problems, problem{"metadata." + field, "Missing data for required field."})
		}
	}
	return problems
}

// dropInvalid removes what the schema refuses, and says what that was.
func (s *Server) dropInvalid(c *content) []problem {
	problems := missing(c.Metadata)
	for _, field := range slices.Sorted(maps.Keys(c.Metadata)) {
		where, message := check(field, c.Metadata[field])
		if field == "description" && s.strikes(DropField) {
			message = "Not a valid description."
		}
		if message != "" {
			problems = append(problems, problem{"metadata." + field + where, message})
			delete(c.Metadata, field)
		}
	}
	if embargo, _ := c.Access["embargo"].(object); embargo["active"] == true && word(embargo, "until") <= time.Now().Format(time.DateOnly) {
		problems, c.Access = append(problems, problem{"access.embargo", "The embargo must end in the future."}), nil
	}
	if c.PIDs != nil && c.PIDs.DOI.Provider == "external" && strings.HasPrefix(c.PIDs.DOI.Identifier, "10.5072/") {
		problems, c.PIDs = append(problems, problem{"pids.doi", "The prefix is managed by this server."}), nil
	}
	return problems
}

func check(field string, value any) (where, message string) {
	const day = `\d{4}(-\d\d){0,2}`
	if pattern, isText := map[string]string{
		"title": `(?s).{3,}`, "description": `(?s).{3,}`, "version": `.{1,191}`, "publisher": `.+`, "publication_date": day + "(/" + day + ")?",
	}[field]; isText {
		if !matches(pattern, word(value)) {
			return "", "Not a valid value."
		}
		return "", ""
	}
	required, isList := map[string][]string{
		"creators": {"person_or_org.type"}, "contributors": {"person_or_org.type", "role.id"}, "subjects": {}, "rights": {}, "languages": {"id"},
		"references": {"reference"}, "identifiers": {"identifier", "scheme"}, "related_identifiers": {"identifier", "scheme", "relation_type.id"},
		"additional_descriptions": {"description", "type.id"}, "additional_titles": {"title", "type.id"}, "dates": {"date", "type.id"},
		"funding": {}, "sizes": {}, "formats": {},
	}[field]
	switch {
	case field == "resource_type" && word(value, "id") != "" || field == "locations" || field == "copyright":
		return "", ""
	case !isList || list(value) == nil:
		return "", "Unknown field, or of the wrong type."
	}
	for i, item := range list(value) {
		if member, message := checkItem(field, item, required); message != "" {
			return strings.TrimSuffix(fmt.Sprintf(".%d.%s", i, member), "."), message
		}
	}
	return "", ""
}

func checkItem(field string, item any, required []string) (member, message string) {
	if kind := word(item, "person_or_org", "type"); kind == "personal" {
		required = append(required, "person_or_org.family_name")
	} else if kind != "" {
		required = append(required, "person_or_org.name")
	}
	for _, member := range required {
		if word(item, strings.Split(member, ".")...) == "" {
			return member, "Missing data for required field."
		}
	}
	o, _ := item.(object)
	if field == "rights" && (o["id"] == nil) == (o["title"] == nil) {
		return "", "Only an id or a title is accepted."
	}
	seen := map[string]bool{}
	for _, affiliation := range list(o["affiliations"]) {
		if seen[fmt.Sprint(affiliation)] {
			return "affiliations", "Duplicated affiliations."
		}
		seen[fmt.Sprint(affiliation)] = true
	}
	return "", ""
}
