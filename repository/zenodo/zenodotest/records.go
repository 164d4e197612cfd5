package zenodotest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

const inveniordm = "application/vnd.inveniordm.v1+json"

// record is a version. It has a draft, is published, or while it is edited both.
type record struct {
	id, concept, doi string
	external         bool // the DOI is from elsewhere
	foreign          bool // another user owns it
	index, revision  int
	created          string
	hiddenUntil      int // the number of searches
	draft, published *content
	files            map[string]*file
	communities      []string
	inReview         bool
}

// content is the body of a request about a draft. Its maps are replaced, never changed.
type content struct {
	Metadata, Access object
	Custom           object `json:"custom_fields"`
	PIDs             *struct {
		DOI struct{ Identifier, Provider string }
	}
}

func (r *record) shown() *content { return cmp.Or(r.published, r.draft) }

func doiOf(id string) string { return "10.5072/zenodo." + id }

func (s *Server) newRecord(concept string) *record {
	if concept == "" {
		s.lastID++
		concept = strconv.Itoa(s.lastID)
	}
	s.lastID++
	r := &record{id: strconv.Itoa(s.lastID), concept: concept, index: 1, files: map[string]*file{}}
	r.created = time.Unix(1700000000+int64(s.lastID), 0).UTC().Format(time.RFC3339)
	if before := s.latest(concept); before != nil {
		r.index, r.communities = before.index+1, slices.Clone(before.communities)
	}
	if s.strikes(SearchLag) {
		r.hiddenUntil = s.searches + 3
	}
	s.records = append(s.records, r)
	return r
}

func (s *Server) last(match func(*record) bool) *record {
	for _, r := range slices.Backward(s.records) {
		if match(r) {
			return r
		}
	}
	return nil
}

func (s *Server) find(id string) *record { return s.last(func(r *record) bool { return r.id == id }) }

func (s *Server) latest(concept string) *record {
	return s.last(func(r *record) bool { return r.concept == concept && r.published != nil })
}

func (s *Server) isLegacy(c call) bool {
	return c.Header.Get("Accept") != inveniordm && s.strikes(LegacyShape)
}

func (s *Server) show(c call, status int, asDraft bool, problems []problem) reply {
	legacy := s.isLegacy(c)
	body, list := s.render(c.record, asDraft, legacy), s.errorList(problems)
	if asDraft && c.Method != http.MethodGet && s.strikes(Advice) {
		list = append(list, object{"field": "metadata.funding", "messages": []string{"No funding is given."}, "severity": "info"})
	}
	if list != nil && !legacy {
		body["errors"] = list
	}
	return reply{status: status, body: body, header: map[string]string{"ETag": fmt.Sprintf(`"%d"`, c.record.revision)}}
}

func (s *Server) render(r *record, asDraft, legacy bool) object {
	c, self, page, status := r.published, s.URL+"/api/records/"+r.id, "/records/", "published"
	if asDraft {
		c, self, page, status = r.draft, self+"/draft", "/uploads/", "draft"
	}
	links := object{"self": self, "self_html": s.URL + page + r.id, "files": self + "/files"}
	if legacy {
		return r.legacy(c, links)
	}
	pids, parentPIDs, entries, total := object{}, object{}, object{}, 0
	if r.doi != "" {
		pids["doi"] = object{"identifier": r.doi, "provider": map[bool]string{false: "datacite", true: "external"}[r.external]}
	}
	if s.latest(r.concept) != nil && !r.external {
		parentPIDs["doi"] = object{"identifier": doiOf(r.concept), "provider": "datacite"}
	}
	for key, f := range r.files {
		entries[key], total = object{"key": key, "size": len(f.data)}, total+len(f.data)
	}
	return object{
		"id": r.id, "created": r.created, "updated": r.created, "revision_id": r.revision, "status": status,
		"is_draft": asDraft, "is_published": r.published != nil, "metadata": c.Metadata, "custom_fields": c.Custom, "access": c.Access,
		"pids": pids, "parent": object{"id": r.concept, "pids": parentPIDs}, "links": links, "ui": object{},
		"versions": object{"index": r.index, "is_latest": s.latest(r.concept) == r},
		"files":    object{"enabled": true, "count": len(r.files), "total_bytes": total, "entries": entries},
	}
}

func (r *record) legacy(c *content, links object) object {
	metadata, creators := object{}, []any{}
	maps.Copy(metadata, c.Metadata)
	for _, creator := range list(c.Metadata["creators"]) {
		creators = append(creators, object{"name": cmp.Or(word(creator, "person_or_org", "name"),
			word(creator, "person_or_org", "family_name")+", "+word(creator, "person_or_org", "given_name"))})
	}
	metadata["creators"] = creators
	id, _ := strconv.Atoi(r.id)
	state := "done"
	if r.published == nil {
		state = "unsubmitted"
	} else if r.draft != nil {
		state = "inprogress"
	}
	return object{"id": id, "conceptrecid": r.concept, "doi": r.doi, "submitted": r.published != nil, "state": state, "metadata": metadata, "links": links}
}

func (s *Server) create(c call) reply {
	r := s.save(c, http.StatusCreated)
	if r.status == http.StatusCreated && s.strikes(HiddenCreate) {
		return proxy(http.StatusGatewayTimeout)
	}
	return r
}

func (s *Server) update(c call) reply {
	if s.isStale(c) {
		return refuse(http.StatusPreconditionFailed, "The revision does not match.")
	}
	return s.save(c, http.StatusOK)
}

func (s *Server) isStale(c call) bool {
	revision := c.Header.Get("If-Match")
	return revision != "" && (revision != strconv.Itoa(c.record.revision) || s.strikes(StaleRevision))
}

// save stores the valid part of a request in its draft, or in a new one.
func (s *Server) save(c call, status int) reply {
	var sent content
	if json.Unmarshal(c.body, &sent) != nil {
		return refuse(http.StatusBadRequest, "Unable to decode JSON data in request body.")
	}
	if field, id := unknownTerm(sent.Metadata); field != "" && s.strikes(BareVocabularyError) {
		return refuse(http.StatusBadRequest, "Invalid value "+id+".")
	} else if field != "" {
		return s.invalid(problem{"metadata." + field, "Invalid value " + id + "."})
	}
	if sent.Access["record"] == "restricted" {
		return s.invalid(problem{"access", "A record cannot be restricted."})
	}
	problems := s.dropInvalid(&sent)
	if problems != nil && !s.strikes(ErrorsInSuccess) {
		return s.invalid(problems...)
	}
	if c.record == nil {
		c.record = s.newRecord("")
		c.record.draft = &content{Access: object{"record": "public", "files": "public"}}
	} else if len(c.record.files) == 0 && s.strikes(NoFilesError) {
		problems = append(problems, problem{"files.enabled", "Missing uploaded files."})
	}
	r := c.record
	if sent.Access == nil {
		sent.Access = r.draft.Access
	}
	if sent.PIDs != nil && r.published == nil {
		r.doi, r.external = sent.PIDs.DOI.Identifier, sent.PIDs.DOI.Provider == "external"
	}
	r.draft = &sent
	r.revision++
	return s.show(c, status, true, problems)
}

func (s *Server) discard(c call) reply {
	if s.isStale(c) {
		return refuse(http.StatusPreconditionFailed, "The revision does not match.")
	}
	if c.record.draft = nil; c.record.published == nil {
		s.records = slices.DeleteFunc(s.records, func(r *record) bool { return r == c.record })
	}
	return reply{status: http.StatusNoContent}
}

func (s *Server) reserve(c call) reply {
	if c.record.doi != "" {
		return s.invalid(problem{"pids.doi", "A PID already exists for type doi."})
	}
	c.record.doi = doiOf(c.record.id)
	return s.show(c, http.StatusCreated, true, nil)
}

func (s *Server) release(c call) reply {
	if c.record.doi == "" || c.record.published != nil {
		return notFound()
	}
	c.record.doi, c.record.external = "", false
	return reply{status: http.StatusNoContent}
}

func (s *Server) publish(c call) reply {
	r := c.record
	problems := missing(r.draft.Metadata)
	if word(r.draft.Metadata, "publisher") == "" {
		problems = append(problems, problem{"metadata.publisher", "Missing publisher field required for DOI registration."})
	}
	if len(r.files) == 0 {
		problems = append(problems, problem{"files.enabled", "Missing uploaded files."})
	}
	for _, key := range slices.Sorted(maps.Keys(r.files)) {
		if r.published == nil && s.strikes(PendingAtPublish) {
			r.files[key] = &file{}
		}
		if !r.files[key].committed {
			problems = append(problems, problem{"files", "One or more files have not completed their transfer."})
			break
		}
	}
	if problems != nil {
		return s.invalid(problems...)
	}
	if r.inReview {
		return refuse(http.StatusBadRequest, "You cannot publish a draft with an open review request.")
	}
	r.published, r.draft, r.doi = r.draft, nil, cmp.Or(r.doi, doiOf(r.id))
	if s.strikes(HiddenPublish) {
		return proxy(http.StatusGatewayTimeout)
	}
	return s.show(c, http.StatusAccepted, false, nil)
}

func (s *Server) edit(c call) reply {
	c.record.draft = cmp.Or(c.record.draft, c.record.published)
	return s.show(c, http.StatusCreated, true, nil)
}

func (s *Server) newVersion(c call) reply {
	before := s.latest(c.record.concept)
	if before.external {
		return refuse(http.StatusForbidden, "Permission denied.")
	}
	if c.record = s.last(func(r *record) bool { return r.concept == before.concept && r.published == nil }); c.record == nil {
		next := *before.published
		next.Metadata = maps.Clone(next.Metadata)
		delete(next.Metadata, "version")
		next.Metadata["publication_date"] = time.Now().Format(time.DateOnly)
		c.record = s.newRecord(before.concept)
		c.record.draft = &next
	} else if !s.strikes(SharedNextDraft) {
		clear(c.record.files)
	}
	return s.show(c, http.StatusCreated, true, nil)
}

func (s *Server) redirectToLatest(c call) reply {
	concept := c.PathValue("id")
	if r := s.find(concept); r != nil {
		concept = r.concept
	}
	if r := s.latest(concept); r != nil {
		return s.redirect(http.StatusMovedPermanently, r.id)
	}
	return notFound()
}

// join knows every community but those whose id starts with "unknown".
func (s *Server) join(c call) reply {
	var sent struct{ Communities []struct{ ID string } }
	_ = json.Unmarshal(c.body, &sent) // nothing is processed then
	var processed, failures []any
	for _, community := range sent.Communities {
		switch id := community.ID; {
		case strings.HasPrefix(id, "unknown"):
			failures = append(failures, object{"community": id, "message": "The community does not exist."})
		case slices.Contains(c.record.communities, id):
			failures = append(failures, object{"community": id, "message": "There is already an open inclusion request."})
		default:
			c.record.communities, processed = append(c.record.communities, id), append(processed, object{"community": id})
		}
	}
	if processed == nil {
		return reply{status: http.StatusBadRequest, body: object{"errors": failures}}
	}
	return reply{status: http.StatusOK, body: object{"processed": processed, "errors": failures}}
}

func (s *Server) review(c call) reply {
	c.record.inReview = true
	return reply{status: http.StatusOK, body: object{"type": "community-submission", "status": "created"}}
}

func (s *Server) submitReview(c call) reply {
	if !c.record.inReview {
		return notFound()
	}
	return reply{status: http.StatusAccepted, body: object{"type": "community-submission", "status": "submitted"}}
}
