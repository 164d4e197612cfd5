package zenodotest_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

const valid = `{"metadata":{"title":"Jet","resource_type":{"id":"dataset"},"publication_date":"2024","publisher":"Zenodo",` +
	`"creators":[{"person_or_org":{"type":"personal","family_name":"Carberry"}}]}}`

// play runs lines of "METHOD PATH [BODY | HEADER=VALUE] -> STATUS [PART | !PART]…" and "on|off FAULT".
// R stands for the first record.
func play(t *testing.T, script string) {
	s := zenodotest.NewServer()
	defer s.Close()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		line = strings.TrimSpace(line)
		if verb, fault, _ := strings.Cut(line, " "); verb == "on" || verb == "off" {
			s.Set(zenodotest.Fault(fault), map[string]int{"on": zenodotest.Always}[verb])
			continue
		}
		sent, expected, _ := strings.Cut(line, " -> ")
		words := append(strings.Fields(strings.Replace(sent, " R", " /records/1002", 1)), "")
		name, value, isHeader := strings.Cut(words[2], "=")
		if isHeader {
			words[2] = ""
		}
		r := Must(http.NewRequest(words[0], s.URL+"/api"+words[1], strings.NewReader(strings.Replace(words[2], "VALID", valid, 1))))
		r.Header = http.Header{"Authorization": {"Bearer " + zenodotest.Token}, "Accept": {"application/json"}, "Content-Type": {"application/json"}}
		if strings.HasSuffix(words[1], "/content") {
			r.Header.Set("Content-Type", "application/octet-stream")
		} else if !strings.Contains(words[1], "/files") {
			r.Header.Set("Accept", "application/vnd.inveniordm.v1+json")
		}
		if isHeader {
			r.Header.Set(name, value)
		}
		response := Must(http.DefaultTransport.RoundTrip(r))
		got := fmt.Sprintf("HTTP%d %v %s", response.StatusCode, response.Header, Must(io.ReadAll(response.Body)))
		Check(response.Body.Close())
		for part := range strings.FieldsSeq("HTTP" + expected) {
			if part, absent := strings.CutPrefix(part, "!"); strings.Contains(got, part) == absent {
				t.Fatalf("%s\ngives %s", line, got)
			}
		}
	}
}

func TestDrafts(t *testing.T) {
	play(t, `
		POST /records/ {} -> 404
		POST /records Authorization= -> 401
		POST /records {"metadata":{"title":"x"}} -> 201 metadata.title "metadata":{} Retry-After
		GET R -> 404
		POST R/versions -> 404
		POST R/draft/actions/publish -> 400 metadata.creators files.enabled
		PUT R/draft {"metadata":{"rights":[{"id":"nope"}]}} -> 400 !errors
		PUT R/draft {"access":{"record":"restricted"}} -> 400 "field":"access"
		PUT R/draft VALID -> 200 files.enabled
		GET R/draft -> 200 person_or_org !errors
		GET R/draft Accept=application/json -> 200 "id":1002 !person_or_org
		PUT R/draft {"metadata":{"creators":[{"name":"Carberry"}]}} -> 200 metadata.creators.0 !Carberry
		POST R/draft/pids/doi -> 201 10.5072/zenodo.1002
		POST R/draft/pids/doi -> 400 pids.doi
		PUT R/draft VALID -> 200 zenodo.1002
		PUT R/draft {"pids":{}} -> 200 !zenodo.1002
		DELETE R/draft/pids/doi -> 404
		DELETE R/draft If-Match=1 -> 412
		on stale revision
		DELETE R/draft If-Match=5 -> 412
		off stale revision
		off errors in success
		PUT R/draft {} -> 400 metadata.title
		off bare vocabulary error
		PUT R/draft {"metadata":{"rights":[{"id":"nope"}]}} -> 400 metadata.rights
		off no files error
		off Retry-After on success
		PUT R/draft VALID -> 200 !errors !Retry-After
		off legacy shape
		GET R/draft Accept=application/json -> 200 person_or_org
		DELETE R/draft If-Match=6 -> 204
		GET R/draft -> 404
		off trailing slash
		POST /records/ VALID -> 201
		GET /records?size=101 -> 400
		GET /records?size=26 Authorization= -> 400`)
}

func TestFilesAndVersions(t *testing.T) {
	play(t, `
		POST /records VALID -> 201
		PUT R/draft/files/a/content x -> 404
		POST R/draft/files [{"key":"a"}] -> 201 pending !checksum
		POST R/draft/files [{"key":"a"}] -> 400
		POST R/draft/files/a/commit -> 500
		POST R/draft/actions/publish -> 400 "field":"files"
		PUT R/draft/files/a/content -> 200
		POST R/draft/files/a/commit -> 400
		PUT R/draft/files/a/content x -> 200
		POST R/draft/files/a/commit -> 200 md5:9dd4e461268c8034f5c8564e155c67a6
		PUT R/draft/files/a/content x -> 200 "errors":"
		GET R/draft/files/a -> 404
		POST R/draft/files [{"key":"d/a"}] -> 201
		PUT R/draft/files/d%2Fa/content x -> 200
		POST R/draft/files/d%2Fa/commit -> 200
		off resend deletes
		PUT R/draft/files/d%2Fa/content x -> 400
		off raw keys
		POST R/draft/files [{"key":"d/b"}] -> 400
		POST R/draft/actions/publish -> 202
		GET R/draft -> 404
		GET R/files Accept=application/vnd.inveniordm.v1+json -> 406
		POST R/draft -> 201
		DELETE R/draft/files/d%2Fa -> 403
		GET /records/1001 -> 302 records/1002"
		GET /records/1001/files/d%2Fa/content -> 302 records/1002"
		off concept drops file
		GET /records/1001/files/d%2Fa/content -> 302 records/1002/files/d%2Fa/content
		POST R/versions -> 201 "id":"1003" "count":0
		POST /records/1003/draft/actions/files-import -> 201 d/a
		POST /records/1003/draft/actions/files-import -> 400 files.enabled
		POST R/versions -> 201 "id":"1003" "count":1
		PUT /records/1003/draft/review {} -> 200
		POST /records/1003/draft/actions/submit-review -> 202
		POST /records/1003/draft/actions/publish -> 400 review
		off shared next draft
		POST R/versions -> 201 "count":0
		GET R/versions/latest -> 301 records/1002"
		GET R/versions -> 200 "total":1
		POST R/communities {"communities":[{"id":"a"},{"id":"unknown"}]} -> 200 processed exist`)
}

func ExampleServer_Set() {
	s := zenodotest.NewServer()
	defer s.Close()
	s.Set(zenodotest.RateLimit, 1)
	for range 2 {
		if response, err := http.Get(s.URL + "/api/records"); err == nil {
			fmt.Println(response.Status, response.Body.Close())
		}
	}
	// Output:
	// 429 Too Many Requests <nil>
	// 200 OK <nil>
}
