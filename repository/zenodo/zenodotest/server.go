package zenodotest

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
)

// Token is the token of the server's one user.
const Token = "zenodotest-token-0123456789abcdef"

// Server is a running fake. It is safe for concurrent use.
type Server struct {
	// URL is the server's address, without /api.
	URL string

	http   *httptest.Server
	routes *http.ServeMux
	closed chan struct{}
	stop   sync.Once

	faultsMu       sync.Mutex
	faults, struck map[Fault]int

	mu        sync.Mutex
	records   []*record
	lastID    int
	searches  int
	requests  []string
	intercept func(http.ResponseWriter, *http.Request, http.Handler)
}

// NewServer starts a server without records. The caller must close it.
func NewServer() *Server {
	s := &Server{closed: make(chan struct{}), faults: map[Fault]int{}, struck: map[Fault]int{}, lastID: 1000, routes: http.NewServeMux()}
	for _, f := range []Fault{
		ErrorsInSuccess, NoFilesError, BareVocabularyError, ResendDeletes, LegacyShape, SharedNextDraft,
		TrailingSlash, ConceptDropsFile, RetryAfterOnSuccess, RawKeys,
	} {
		s.faults[f] = Always
	}
	s.route()
	s.http = httptest.NewUnstartedServer(http.HandlerFunc(s.receive))
	s.URL = "http://" + s.http.Listener.Addr().String()
	s.http.Start()
	return s
}

// Close stops the server. It can be called again.
func (s *Server) Close() {
	s.stop.Do(func() {
		close(s.closed)
		s.http.Close()
	})
}

// Intercept hands each request to f, which can pass it to next or not. To break
// the connection, f panics with [http.ErrAbortHandler]. nil ends that.
func (s *Server) Intercept(f func(w http.ResponseWriter, r *http.Request, next http.Handler)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = f
}

// Requests returns the method and the path of each request so far, as in "POST /api/records".
func (s *Server) Requests() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

// Record is what the server holds of a version.
type Record struct {
	ID, ConceptID, DOI string
	Published          bool
	// Metadata is in InvenioRDM's form: as published, or else as in the draft.
	Metadata map[string]any
	// Files are by name. One that is not committed is nil.
	Files       map[string][]byte
	Communities []string
}

// Records returns all drafts and published versions, oldest first.
func (s *Server) Records() (all []Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range s.records {
		all = append(all, r.snapshot())
	}
	return all
}

func (r *record) snapshot() Record {
	files := map[string][]byte{}
	for key, f := range r.files {
		if files[key] = nil; f.committed {
			files[key] = slices.Clone(f.data)
		}
	}
	return Record{r.id, r.concept, r.doi, r.published != nil, maps.Clone(r.shown().Metadata), files, slices.Clone(r.communities)}
}

// Add publishes files, under any names at all, as a record of another user. With
// a concept id it is the next version of that.
func (s *Server) Add(conceptID, title string, files map[string][]byte) Record {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.newRecord(conceptID)
	r.foreign, r.doi = true, doiOf(r.id)
	r.published = &content{Metadata: object{
		"title": title, "resource_type": object{"id": "dataset"}, "publication_date": "2024-01-01", "publisher": "Zenodo",
		"creators": []any{object{"person_or_org": object{"type": "organizational", "name": "Flow lab"}}},
	}}
	for key, data := range files {
		r.files[key] = &file{data: slices.Clone(data), committed: true}
	}
	return r.snapshot()
}

func (s *Server) receive(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	s.requests = append(s.requests, r.Method+" "+r.URL.Path)
	intercept := s.intercept
	s.mu.Unlock()
	if intercept == nil {
		s.serve(w, r)
	} else {
		intercept(w, r, http.HandlerFunc(s.serve))
	}
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	if s.turnsAway(w) {
		return
	}
	if r.URL.Path == "/api/records/" && !s.strikes(TrailingSlash) {
		r.URL.Path = "/api/records"
	}
	if r.Method != http.MethodGet && s.strikes(LostReply) {
		s.routes.ServeHTTP(httptest.NewRecorder(), r)
		reset()
	}
	s.routes.ServeHTTP(w, r)
}

type object = map[string]any

// call is a request with its body and the record in its path.
type call struct {
	*http.Request
	body   []byte
	signed bool
	record *record
}

// reply is JSON, or whatever stream writes once the server is unlocked.
type reply struct {
	status int
	body   object
	header map[string]string
	stream func(http.ResponseWriter)
}

type problem struct{ field, message string }

func refuse(status int, message string) reply {
	return reply{status: status, body: object{"status": status, "message": message}}
}

func notFound() reply {
	return refuse(http.StatusNotFound, "The persistent identifier does not exist.")
}

func (s *Server) invalid(problems ...problem) reply {
	r := refuse(http.StatusBadRequest, "A validation error occurred.")
	r.body["errors"] = s.errorList(problems)
	return r
}

func (s *Server) errorList(problems []problem) (list []any) {
	for _, p := range problems {
		switch {
		case s.strikes(SingleMessage):
			list = append(list, object{"field": p.field, "message": p.message})
		case s.strikes(ObjectMessages):
			list = append(list, object{"field": p.field, "messages": []any{object{"value": []string{p.message}}}})
		default:
			list = append(list, object{"field": p.field, "messages": []string{p.message}})
		}
	}
	return list
}

func (s *Server) send(w http.ResponseWriter, r reply) {
	if r.stream != nil {
		r.stream(w)
		return
	}
	for key, value := range r.header {
		w.Header().Set(key, value)
	}
	w.Header().Set("Content-Type", "application/json")
	if w.WriteHeader(r.status); r.body != nil {
		_ = json.NewEncoder(w).Encode(r.body) // the client may be gone
	}
}

// need is what must hold before a handler runs.
type need int

const (
	nothing   need = iota
	user           // a valid token
	draft          // the user's draft
	ownRecord      // the user's published record
	published      // anybody's
)

func (s *Server) route() {
	const r, d = "/api/records/{id}", "/api/records/{id}/draft"
	on := func(pattern string, n need, handle func(call) reply) {
		s.routes.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) { s.send(w, s.answer(req, n, handle)) })
	}
	on("/", nothing, func(call) reply { return refuse(http.StatusNotFound, "The requested URL was not found.") })
	on("GET /api/records", nothing, s.searchPublic)
	on("GET /api/user/records", user, s.searchOwn)
	on("POST /api/records", user, s.create)
	on("GET "+r, published, func(c call) reply { return s.show(c, http.StatusOK, false, nil) })
	on("GET "+r+"/versions", published, s.searchVersions)
	on("GET "+r+"/versions/latest", nothing, s.redirectToLatest)
	on("POST "+r+"/versions", ownRecord, s.newVersion)
	on("POST "+r+"/communities", ownRecord, s.join)
	on("POST "+d, ownRecord, s.edit)
	on("GET "+d, draft, func(c call) reply { return s.show(c, http.StatusOK, true, nil) })
	on("PUT "+d, draft, s.update)
	on("DELETE "+d, draft, s.discard)
	on("POST "+d+"/pids/doi", draft, s.reserve)
	on("DELETE "+d+"/pids/doi", draft, s.release)
	on("PUT "+d+"/review", draft, s.review)
	on("POST "+d+"/actions/submit-review", draft, s.submitReview)
	on("POST "+d+"/actions/publish", draft, s.publish)
	on("POST "+d+"/actions/files-import", draft, unlocked(s.importFiles))
	on("POST "+d+"/files", draft, unlocked(s.declare))
	on("PUT "+d+"/files/{key}/content", draft, unlocked(withFile(s.store)))
	on("POST "+d+"/files/{key}/commit", draft, unlocked(withFile(s.commit)))
	on("DELETE "+d+"/files/{key}", draft, unlocked(withFile(s.deleteFile)))
	for at, n := range map[string]need{r: published, d: draft} {
		on("GET "+at+"/files", n, func(c call) reply { return s.list(c, http.StatusOK) })
		on("GET "+at+"/files/{key}", n, withFile(s.showFile))
		on("GET "+at+"/files/{key}/content", n, withFile(s.download))
	}
}

func (s *Server) answer(r *http.Request, n need, handle func(call) reply) reply {
	token := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ") + r.URL.Query().Get("access_token")
	c := call{Request: r, signed: token == Token}
	if !c.signed && (token != "" || n != nothing && n != published) {
		if s.strikes(ForbiddenToken) {
			return refuse(http.StatusForbidden, "Permission denied.")
		}
		return refuse(http.StatusUnauthorized, "The token is missing or not valid.")
	}
	wanted := "application/json"
	if r.Method == http.MethodPut && strings.HasSuffix(r.Pattern, "/content") {
		wanted = "application/octet-stream"
		s.disturbUpload(r)
	}
	var err error
	if c.body, err = io.ReadAll(r.Body); err != nil {
		reset()
	}
	if len(c.body) > 0 && !strings.HasPrefix(r.Header.Get("Content-Type"), wanted) {
		return refuse(http.StatusUnsupportedMediaType, "Invalid 'Content-Type' header.")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if n == nothing || n == user {
		return handle(c)
	}
	return s.withRecord(c, n, handle)
}

func (s *Server) withRecord(c call, n need, handle func(call) reply) reply {
	id, aboutFiles := c.PathValue("id"), strings.Contains(c.Pattern, "/files")
	if latest := s.latest(id); latest != nil && n == published {
		rest := strings.TrimPrefix(c.URL.EscapedPath(), "/api/records/"+id)
		if aboutFiles && s.strikes(ConceptDropsFile) {
			rest = ""
		}
		return s.redirect(http.StatusFound, latest.id+rest)
	}
	switch c.record = s.find(id); {
	case c.record == nil || n == draft && c.record.draft == nil || n != draft && c.record.published == nil:
		return notFound()
	case n != published && c.record.foreign:
		return refuse(http.StatusForbidden, "Permission denied.")
	case n == published && aboutFiles && c.Header.Get("Accept") == inveniordm:
		return refuse(http.StatusNotAcceptable, "Invalid 'Accept' header.")
	case n == published && aboutFiles && !c.signed && c.record.published.Access["files"] == "restricted":
		return refuse(http.StatusForbidden, "Permission denied.")
	}
	return handle(c)
}

func (s *Server) redirect(status int, to string) reply {
	r, location := refuse(status, "Redirecting..."), s.URL+"/api/records/"+to
	r.body["location"], r.header = location, map[string]string{"Location": location}
	return r
}
