package zenodo

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

// rig is a fake and a client that notes its waits in place of sleeping.
type rig struct {
	*testing.T
	server *zenodotest.Server
	*Client
	waits   []time.Duration
	notices string
}

func newRig(t *testing.T, options ...Option) *rig {
	r := &rig{T: t, server: zenodotest.NewServer()}
	t.Cleanup(r.server.Close)
	wait := func(ctx context.Context, d time.Duration) error {
		r.waits = append(r.waits, d)
		return ctx.Err()
	}
	r.Client = Must(New(r.server.URL, append([]Option{
		Token(zenodotest.Token), Cache(t.TempDir()), Retry(6, wait), Notice(func(s string) { r.notices += s + "\n" }),
	}, options...)...))
	return r
}

func sample() Metadata {
	return Metadata{Title: `Pipe "flow" at Re = 5300/2`, Description: "Hot-wire data.", Creators: []Person{{Family: "Carberry", Given: "Josiah"}}}
}

// write makes files from pairs of a name and a content.
func write(t *testing.T, pairs ...string) (paths []string) {
	folder := t.TempDir()
	for i := 0; i < len(pairs); i += 2 {
		paths = append(paths, filepath.Join(folder, pairs[i]))
		Check(os.WriteFile(paths[i/2], []byte(pairs[i+1]), 0o666))
	}
	return paths
}

func read(path string) string { return string(Must(os.ReadFile(path))) }

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(Metadata{}, reference{})); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func contents(r zenodotest.Record) map[string]string {
	files := map[string]string{}
	for name, data := range r.Files {
		files[name] = string(data)
	}
	return files
}

// uploads returns how often a file's bytes were sent.
func (r *rig) uploads() (n int) {
	for _, request := range r.server.Requests() {
		if strings.HasPrefix(request, "PUT") && strings.HasSuffix(request, "/content") {
			n++
		}
	}
	return n
}

// breakAt resets the connection of the nth request from now, before or after it takes effect.
func (r *rig) breakAt(n int, after bool, then func()) {
	n += len(r.server.Requests())
	r.server.Intercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		if len(r.server.Requests()) != n {
			next.ServeHTTP(w, req)
			return
		}
		if after {
			next.ServeHTTP(httptest.NewRecorder(), req)
		}
		then()
		panic(http.ErrAbortHandler)
	})
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
