package browse

import (
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestOnlyThePageItselfMayAskAndOnlyToRead(t *testing.T) {
	s := serveOne(t, nil)
	status := func(change func(*http.Request)) int {
		r := s.request("files")
		change(r)
		response, _ := send(r)
		equal(t, response.Header.Get("Content-Security-Policy"), securityPolicy)
		return response.StatusCode
	}
	for host, want := range map[string]int{
		"localhost:9": 200, "LOCALHOST": 200, "127.0.0.1:9": 200, "[::1]:9": 200,
		"example.org": 403, "localhost.example.org:9": 403, "127.0.0.1.example.org": 403, "192.0.2.1": 403,
	} {
		equal(t, status(func(r *http.Request) { r.Host = host }), want)
	}
	for _, method := range []string{"POST", "PUT", "DELETE", "PATCH", "OPTIONS"} {
		equal(t, status(func(r *http.Request) { r.Method = method }), 405)
	}
	equal(t, status(func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") }), 403)
	equal(t, status(func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site"); r.URL.Path = "/" }), 200)

	public := &Server{host: "lab.example.org"}
	for host, want := range map[string]bool{"192.0.2.1:80": true, "lab.example.org:80": true, Must(os.Hostname()): true, "example.org": false, "": false} {
		equal(t, public.answersTo(host, true), want)
	}
}

func TestThePageIsWholeAndWritesNoMarkup(t *testing.T) {
	s := serveOne(t, nil)
	for _, file := range Must(fs.ReadDir(page, "page")) {
		response, body := send(Must(http.NewRequest(http.MethodGet, s.address+"/"+strings.TrimSuffix(file.Name(), "index.html"), nil)))
		body = strings.ReplaceAll(body, `xmlns="http://`, "")
		if response.StatusCode != 200 || strings.Contains(body, "://") || strings.Contains(body, "HTML") {
			t.Errorf("%s has status %d, names an address or sets markup", file.Name(), response.StatusCode)
		}
	}
}

func TestNothingOutsideIsServed(t *testing.T) {
	top := t.TempDir()
	folder := filepath.Join(top, "served")
	hidden := func(f *tbx.File) { Must(f.CreateDataset("x", []int{4242, 4242}, tbx.Attrs{"mark": 4242})) }
	secret := create(top, "served-not/secret.h5", hidden)
	create(folder, "beside.h5", hidden)
	leads := create(folder, "leads.h5", func(f *tbx.File) {
		for name, file := range map[string]string{"up": "../served-not/secret.h5", "absolute": secret, "symlink": "link.h5", "beside": "beside.h5"} {
			Check(f.ExternalLink("link-"+name, file, "/x"))
			Must(f.CreateDataset("virtual-"+name, tbx.Virtual[int64]([]int{2}, tbx.Part{File: file, Dataset: "/x"})))
		}
	})
	Check(os.Symlink(secret, filepath.Join(folder, "link.h5")))
	Check(os.Symlink(filepath.Dir(secret), filepath.Join(folder, "folder")))
	Check(os.Symlink("beside.h5", filepath.Join(folder, "within.h5")))
	refuses := func(s site, ways ...string) {
		for _, way := range ways {
			for _, route := range []string{"csv", "plot"} {
				s.want(http.StatusForbidden, "leads outside", route, "file=leads.h5", "path=link-"+way)
				s.want(http.StatusForbidden, "leads outside", route, "file=leads.h5", "path=virtual-"+way)
			}
			s.want(http.StatusOK, "leads outside", "view", "file=leads.h5", "path=virtual-"+way, "show=values")
		}
	}

	s := serve(t, folder)
	s.awaitFiles("beside.h5 failed", "leads.h5 failed", "link.h5 unreadable", "within.h5 failed")
	refuses(s, "up", "absolute", "symlink")
	s.want(http.StatusOK, "4242", "csv", "file=leads.h5", "path=virtual-beside")
	s.want(http.StatusForbidden, "leads outside the served paths", "jsonld", "file=link.h5")
	for _, name := range []string{secret, "../served-not/secret.h5", "%2e%2e/served-not/secret.h5", "folder/secret.h5", s.address + "/", ""} {
		s.want(http.StatusNotFound, "among those that are served", "object", "file="+name)
	}
	equal(t, len(get[results](s, "find", "q={mark: 4242}").Hits), 2)
	Check(os.Remove(filepath.Join(folder, "within.h5")))
	Check(os.Symlink(secret, filepath.Join(folder, "within.h5")))
	if response, body := send(s.request("csv", "file=within.h5", "path=x")); response.StatusCode == 200 {
		t.Errorf("a link that was changed gives %s", body)
	}

	alone := serve(t, leads)
	refuses(alone, "up", "absolute", "symlink", "beside")
	equal(t, len(get[results](alone, "find", "q={$max: 4242}").Hits), 0)
	alone.want(http.StatusNotFound, "among those", "object", "file=beside.h5")

	both := serve(t, leads, filepath.Join(folder, "beside.h5"))
	both.want(http.StatusOK, "4242", "csv", "file="+filepath.ToSlash(leads), "path=link-beside")
}

func TestRawDataBesideALoneFileIsNotServed(t *testing.T) {
	serve(t, Root("tbx/testdata")).want(http.StatusOK, "72", "csv", "file=sources.h5", "path=raw")
	serve(t, Root("tbx/testdata/sources.h5")).want(http.StatusForbidden, "outside the served paths", "csv", "file=sources.h5", "path=raw")
}
