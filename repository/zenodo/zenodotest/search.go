package zenodotest

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func (s *Server) searchPublic(c call) reply {
	all := c.FormValue("allversions")+c.FormValue("all_versions") != ""
	return s.search(c, func(r *record) bool { return r.published != nil && (all || s.latest(r.concept) == r) })
}

func (s *Server) searchOwn(c call) reply {
	all := c.FormValue("allversions")+c.FormValue("all_versions") != ""
	return s.search(c, func(r *record) bool { return !r.foreign && (all || r.published == nil || s.latest(r.concept) == r) })
}

func (s *Server) searchVersions(c call) reply {
	return s.search(c, func(r *record) bool { return r.published != nil && r.concept == c.record.concept })
}

func (s *Server) search(c call, among func(*record) bool) reply {
	size, _ := strconv.Atoi(cmp.Or(c.FormValue("size"), "25"))
	page, _ := strconv.Atoi(cmp.Or(c.FormValue("page"), "1"))
	query, valid := parseQuery(c.FormValue("q"))
	switch {
	case size < 1 || size > 100 || size > 25 && !c.signed || page < 1 || page > 10000/size:
		return refuse(http.StatusBadRequest, "Invalid pagination parameters.")
	case !valid:
		return refuse(http.StatusBadRequest, "Invalid query string syntax.")
	}
	s.searches++
	var found []*record
	for _, r := range s.records {
		if s.searches > r.hiddenUntil && among(r) && slices.ContainsFunc(query, r.satisfies) {
			found = append(found, r)
		}
	}
	if c.FormValue("sort") != "oldest" {
		slices.Reverse(found)
	}
	hits, links, legacy := []any{}, object{}, s.isLegacy(c)
	for _, r := range found[min((page-1)*size, len(found)):min(page*size, len(found))] {
		hits = append(hits, s.render(r, r.published == nil, legacy))
	}
	if page*size < len(found) {
		next := c.URL.Query()
		next.Set("page", strconv.Itoa(page+1))
		links["next"] = s.URL + c.URL.Path + "?" + next.Encode()
	}
	return reply{status: http.StatusOK, body: object{"hits": object{"hits": hits, "total": len(found)}, "aggregations": object{}, "links": links}}
}

type clause struct{ field, phrase string }

// parseQuery returns alternatives, each of clauses that must all hold.
func parseQuery(q string) (query [][]clause, valid bool) {
	token, escape := regexp.MustCompile(`(?s)^(?:([\w.]+):)?(?:"((?:[^"\\]|\\.)*)"|([^\s"/:]+))(?:\s+|$)`), regexp.MustCompile(`\\(.)`)
	query = [][]clause{nil}
	for q = strings.TrimSpace(q); q != ""; {
		m := token.FindStringSubmatch(q)
		if m == nil {
			return nil, false
		}
		if q = q[len(m[0]):]; m[3] == "OR" {
			query = append(query, nil)
		} else if m[3] != "AND" {
			query[len(query)-1] = append(query[len(query)-1], clause{m[1], escape.ReplaceAllString(m[2], "$1") + m[3]})
		}
	}
	return query, true
}

func (r *record) satisfies(clauses []clause) bool {
	title := word(r.shown().Metadata, "title")
	fields := map[string]string{
		"": title + " " + word(r.shown().Metadata, "description"), "title": title, "metadata.title": title, "id": r.id,
		"doi": r.doi, "pids.doi.identifier": r.doi, "conceptdoi": doiOf(r.concept), "parent.pids.doi.identifier": doiOf(r.concept),
	}
	separators := regexp.MustCompile(`[^\pL\pN]+`)
	words := func(s string) string { return separators.ReplaceAllString(" "+strings.ToLower(s)+" ", " ") }
	return !slices.ContainsFunc(clauses, func(c clause) bool { return !strings.Contains(words(fields[c.field]), words(c.phrase)) })
}
