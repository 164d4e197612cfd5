package main

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

// serverEnv points the command at a fake, and gives it a folder for all that it writes.
func serverEnv(s *zenodotest.Server, folder string) []string {
	return []string{"INVENIO_URL=" + s.URL, "INVENIO_API_TOKEN=" + zenodotest.Token, "TBX_CACHE=" + filepath.Join(folder, "cache")}
}

// signalAt runs the command and signals it at its nth request, before or after that takes effect.
func signalAt(s *zenodotest.Server, folder string, signal os.Signal, n int, after bool, args ...string) (string, int) {
	var out strings.Builder
	cmd := exec.Command("tbx", args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(serverEnv(s, folder), "TMPDIR="+folder, "GORACE=atexit_sleep_ms=0"), &out, &out
	// A command built for coverage ends with a warning unless it has a place for its counts.
	cmd.Env = append(cmd.Env, "GOCOVERDIR="+cmp.Or(os.Getenv("GOCOVERDIR"), folder))
	started, ended := make(chan struct{}), make(chan struct{})
	n += len(s.Requests())
	s.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if len(s.Requests()) != n {
			next.ServeHTTP(w, r)
			return
		}
		if <-started; after {
			next.ServeHTTP(httptest.NewRecorder(), r)
		}
		Check(cmd.Process.Signal(signal))
		<-ended
	})
	Check(cmd.Start())
	close(started)
	_ = cmd.Wait() // the exit status tells
	close(ended)
	return out.String(), cmd.ProcessState.ExitCode()
}

var publishArgs = []string{"publish", Root("examples/ci/lab.yaml"), "--metadata", Root("repository/zenodo/testdata/CITATION.cff"), "--confirm"}

func TestPublishKilledAtEveryRequest(t *testing.T) {
	clean := zenodotest.NewServer()
	defer clean.Close()
	signalAt(clean, t.TempDir(), nil, 0, false, publishArgs...)
	if len(clean.Requests()) < 10 {
		t.Fatalf("only %q", clean.Requests())
	}
	for i := range 4 * len(clean.Requests()) {
		n, after, lost := i/4+1, i&1 != 0, i&2 != 0
		t.Run(fmt.Sprint(n, after, lost), func(t *testing.T) {
			t.Parallel()
			s, folder := zenodotest.NewServer(), t.TempDir()
			defer s.Close()
			if out, status := signalAt(s, folder, os.Kill, n, after, publishArgs...); status == 0 {
				t.Fatalf("it was not killed: %s", out)
			}
			if lost {
				folder = t.TempDir()
			}
			out, status := signalAt(s, folder, nil, 0, false, publishArgs...)
			all := s.Records()
			if status != 0 || len(all) != 1 || !all[0].Published || !strings.HasSuffix(out, all[0].DOI+"\n") ||
				string(all[0].Files["lab.yaml"]) != string(Must(os.ReadFile(publishArgs[1]))) {
				t.Errorf("status %d, %d records: %s", status, len(all), out)
			}
		})
	}
}
