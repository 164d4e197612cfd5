package zenodo

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

func (r *rig) add(concept string, pairs ...string) zenodotest.Record {
	files := map[string][]byte{}
	for i := 0; i < len(pairs); i += 2 {
		files[pairs[i]] = []byte(pairs[i+1])
	}
	return r.server.Add(concept, "Jet", files)
}

// tree returns the content of every regular file below a folder.
func tree(folder string) map[string]string {
	files := map[string]string{}
	Check(fs.WalkDir(os.DirFS(folder), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			files[name] = read(filepath.Join(folder, name))
		}
		return err
	}))
	return files
}

func TestFetchAndTheCache(t *testing.T) {
	r := newRig(t, Token(""))
	v1 := r.add("", "raw/a 1.dat", "one", "b", "beta")
	concept := "10.5072/zenodo." + v1.ConceptID
	get := func(ref string) string { return read(Must(r.Fetch(t.Context(), ref, "raw/a 1.dat"))[0]) }
	equal(t, get(concept), "one")
	r.add(v1.ConceptID, "raw/a 1.dat", "two")
	equal(t, get(concept), "two")

	before := len(r.server.Requests())
	for _, ref := range []string{v1.ID, v1.DOI, "https://doi.org/" + v1.DOI, r.server.URL + "/records/" + v1.ID} {
		equal(t, get(ref), "one")
	}
	equal(t, len(r.server.Requests()), before)
	equal(t, r.server.Struck(zenodotest.ConceptDropsFile), 0)

	Check(os.WriteFile(Must(r.Fetch(t.Context(), v1.DOI+"/files/raw/a 1.dat"))[0], []byte("rot"), 0o666))
	equal(t, get(v1.DOI), "one")
	_, err := r.Fetch(t.Context(), v1.ID, "raw/a 2.dat")
	WantError(t, err, `did you mean "raw/a 1.dat"`)
	if _, err := r.Fetch(t.Context(), "99"); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v", err)
	}

	r.server.Close()
	equal(t, get(concept), "two")
	equal(t, []any{r.waits, strings.Contains(r.notices, "may not be the latest")}, []any{[]time.Duration(nil), true})
	r.offline = true
	equal(t, get(concept), "two")
	folder := t.TempDir()
	if _, err := r.Download(t.Context(), v1.DOI, folder); !errors.Is(err, ErrOffline) {
		t.Errorf("got %v", err)
	}
	equal(t, tree(folder), map[string]string{"raw/a 1.dat": "one"})
}

func TestForeignDOIAndRestrictedFiles(t *testing.T) {
	r := newRig(t)
	d := Deposit{Metadata: sample(), Files: write(t, "a", "alpha"), Publish: true}
	d.Metadata.DOI, d.Metadata.Embargo = "10.1234/Pipe", "2999-01-01"
	equal(t, Must(r.Deposit(t.Context(), d)).DOI, "10.1234/Pipe")
	equal(t, read(Must(r.Fetch(t.Context(), "doi:10.1234/pipe"))[0]), "alpha")
	_, err := Must(New(r.server.URL, Cache(t.TempDir()))).Fetch(t.Context(), "10.1234/pipe")
	WantError(t, err, "403")
}

func TestDownloadFaults(t *testing.T) {
	content := strings.Repeat("0123456789", 1000)
	for _, faults := range [][]zenodotest.Fault{
		{zenodotest.ResetDownload}, {zenodotest.ResetDownload, zenodotest.IgnoreRange}, {zenodotest.StallDownload},
		{zenodotest.CorruptDownload}, {zenodotest.RateLimit}, {zenodotest.BadGateway},
	} {
		r, folder := newRig(t, IdleTimeout(300*time.Millisecond)), t.TempDir()
		id, ranges := r.add("", "a", content).ID, make(chan string, 100)
		r.server.Intercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
			if s := req.Header.Get("Range"); s != "" {
				ranges <- s
			}
			next.ServeHTTP(w, req)
		})
		for _, f := range faults {
			r.server.Set(f, 1)
		}
		Must(r.Download(t.Context(), id, folder))
		equal(t, tree(folder), map[string]string{"a": content})
		equal(t, r.server.Struck(faults[len(faults)-1]), 1)
		if faults[0] == zenodotest.ResetDownload {
			equal(t, len(ranges), 1)
		}
	}
	r, folder := newRig(t), t.TempDir()
	id := r.add("", "a", content).ID
	r.server.Set(zenodotest.CorruptDownload, zenodotest.Always)
	if _, err := r.Download(t.Context(), id, folder); !errors.Is(err, ErrChecksum) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	r.breakAt(3, false, cancel)
	if _, err := r.Download(ctx, id, folder); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	equal(t, tree(folder), map[string]string{})
}

func TestNamesCannotLeaveTheFolder(t *testing.T) {
	r, outer := newRig(t), t.TempDir()
	folder := filepath.Join(outer, "in")
	Check(os.Mkdir(folder, 0o777))
	Check(os.WriteFile(filepath.Join(folder, "mine"), []byte("precious"), 0o666))
	if os.Symlink(outer, filepath.Join(folder, "link")) != nil || os.Symlink(filepath.Join(outer, "x"), filepath.Join(folder, "dangling")) != nil {
		t.Skip("needs symbolic links")
	}
	bad := []string{"../x", filepath.Join(outer, "x"), "a/../../x", `..\x`, "..", ".", "a//b", "a/", "nul\x00", "esc\x1b[2J", "two\nlines", "link/x", "dangling", "mine"}
	pairs := []string{"good/one", "fine"}
	for _, name := range bad {
		pairs = append(pairs, name, "bad")
	}
	paths, err := r.Download(t.Context(), r.add("", pairs...).ID, folder)
	equal(t, paths, []string{filepath.Join(folder, "good", "one")})
	equal(t, strings.Count(err.Error(), "fetch "), len(bad))
	equal(t, tree(outer), map[string]string{"in/good/one": "fine", "in/mine": "precious"})

	r.server.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { Must(w.Write([]byte(`{"id": "../x"}`))) })
	_, err = r.Fetch(t.Context(), "7")
	WantError(t, err, "not the id of a record")
}

func TestResolve(t *testing.T) {
	r := newRig(t)
	one, two := r.add("", "lab.yaml", "lab", "schema.json", "{}", "run.h5", "data").DOI, r.add("", "a.yaml", "a", "b.YML", "b").DOI
	if _, err := r.Resolve(t.Context(), one, false); !errors.Is(err, ErrOffline) || r.server.Requests() != nil {
		t.Errorf("got %v", err)
	}
	path := Must(r.Resolve(t.Context(), one, true))
	equal(t, tree(filepath.Dir(path)), map[string]string{"lab.yaml": "lab", "schema.json": "{}"})
	equal(t, read(Must(r.Resolve(t.Context(), one, false))), "lab")
	_, err := r.Resolve(t.Context(), two, true)
	WantError(t, err, `"a.yaml" "b.YML"; add /files/NAME`)
	equal(t, read(Must(r.Resolve(t.Context(), two+"/files/a.yaml", true))), "a")
}
