package browse

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// site is a running server.
type site struct {
	*testing.T
	address string
}

// needsTitle is the rule of these tests.
func needsTitle(_ context.Context, f *tbx.File) ([]report.Finding, error) {
	if has, err := f.HasAttr("title"); has || err != nil {
		return nil, err
	}
	return []report.Finding{{Rule: "title", Severity: report.Error, Path: "/", Message: "no title"}}, nil
}

func serve(t *testing.T, paths ...string) site {
	return serveWith(t, Config{Paths: paths, Check: needsTitle})
}

func serveWith(t *testing.T, c Config) site {
	server, listener := Must(New(c)), Must(net.Listen("tcp", "127.0.0.1:0"))
	ended := make(chan error)
	go func() { ended <- server.Serve(t.Context(), listener) }()
	t.Cleanup(func() { Check(<-ended) })
	return site{t, "http://" + listener.Addr().String()}
}

func send(r *http.Request) (*http.Response, string) {
	response := Must(http.DefaultClient.Do(r))
	defer func() { Check(response.Body.Close()) }()
	return response, string(Must(io.ReadAll(response.Body)))
}

// request takes its parameters as "name=value".
func (s site) request(route string, parameters ...string) *http.Request {
	values := url.Values{}
	for _, p := range parameters {
		name, value, _ := strings.Cut(p, "=")
		values.Set(name, value)
	}
	return Must(http.NewRequest(http.MethodGet, s.address+"/api/"+route+"?"+values.Encode(), nil))
}

// want expects a status, and a body with a part.
func (s site) want(status int, part, route string, parameters ...string) string {
	s.Helper()
	response, body := send(s.request(route, parameters...))
	if response.StatusCode != status || !strings.Contains(body, part) {
		s.Fatalf("%s %q: got %d %.400s, want %d with %q", route, parameters, response.StatusCode, body, status, part)
	}
	return body
}

func get[T any](s site, route string, parameters ...string) (answer T) {
	s.Helper()
	Check(json.Unmarshal([]byte(s.want(http.StatusOK, "", route, parameters...)), &answer))
	return answer
}

// await asks for the list of files, as the page does, until it is as wanted.
func (s site) await(done func(fileList) bool) fileList {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		if list := get[fileList](s, "files"); done(list) {
			return list
		} else if time.Now().After(deadline) {
			s.Fatalf("the list stays at %+v", list)
		}
	}
}

func (s site) awaitFiles(want ...string) {
	s.Helper()
	s.await(func(list fileList) bool {
		var got []string
		for _, f := range list.Files {
			got = append(got, f.Name+" "+string(f.Status))
		}
		return list.Settled && reflect.DeepEqual(got, want)
	})
}

func create(folder, name string, fill func(*tbx.File), options ...tbx.Option) string {
	name = filepath.Join(folder, name)
	Check(os.MkdirAll(filepath.Dir(name), 0o777))
	f := Must(tbx.Create(name, append(options, tbx.NoSync())...))
	if fill != nil {
		fill(f)
	}
	Check(f.Close())
	return name
}

// serveOne serves a single file, a.h5.
func serveOne(t *testing.T, fill func(*tbx.File)) site {
	return serve(t, create(t.TempDir(), "a.h5", fill))
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
