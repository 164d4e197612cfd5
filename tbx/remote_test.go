package tbx_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestRemoteFilesStayOnTheirServerAndInTheirFolder(t *testing.T) {
	checkEscapes(t, serve(t, http.FileServer(http.Dir(withSecret(t))))+"/inner/sources.h5")

	// types.h5 lies in the working directory, but not on this server.
	image := Must(os.ReadFile("testdata/latest.h5"))
	t.Chdir("testdata")
	mux := http.NewServeMux()
	mux.HandleFunc("/latest.h5", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(image))
	})
	f := closeLater(t, Must(tbx.Open(serve(t, mux)+"/latest.h5", tbx.AllowOutside())))
	wantKind(t, failure(f.Dataset("outer")), tbx.ErrNotFound, "types.h5")
}

func TestUnhelpfulServers(t *testing.T) {
	image := Must(os.ReadFile("testdata/latest.h5"))
	var requests atomic.Int64
	url := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		n := requests.Add(1)
		switch r.URL.Path {
		case "/whole":
			r.Header.Del("Range")
		case "/absent":
			http.NotFound(w, r)
			return
		case "/shifted":
			r.Header.Set("Range", "bytes=1-9")
		case "/changing":
			w.Header().Set("ETag", fmt.Sprintf(`"%d"`, n))
		case "/flaky":
			if n == 2 {
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			}
		}
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(image))
	}))
	equal(t, read[int](closeLater(t, Must(tbx.Open(url+"/flaky"))), "chunked/rows"), count(60))
	wantKind(t, failure(tbx.Open(url+"/whole")), tbx.ErrUnsupported, "/whole", "does not answer range requests")
	WantError(t, failure(tbx.Open(url+"/shifted")), "bytes 1-9")
	WantError(t, failure(tbx.Open(url+"/changing")), "changed on the server")
	wantKind(t, failure(tbx.Edit(url+"/flaky")), tbx.ErrUnsupported, "only be read")

	err := failure(tbx.Open(strings.Replace(url, "://", "://me:secret@", 1) + "/absent?token=secret"))
	if wantKind(t, err, fs.ErrNotExist, url+"/absent", "404"); strings.Contains(err.Error(), "secret") {
		t.Errorf("the error gives away a secret: %v", err)
	}
}
