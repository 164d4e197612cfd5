package zenodo

import (
	"bytes"
	"crypto/md5"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

func TestSingleSteps(t *testing.T) {
	r, ctx := newRig(t), t.Context()
	draft := Must(r.CreateDraft(ctx, sample()))
	doi := Must(r.ReserveDOI(ctx, draft.ID)).DOI
	equal(t, Must(r.ReserveDOI(ctx, draft.ID)).DOI, doi)
	equal(t, Must(r.UpdateDraft(ctx, draft.ID, sample())).DOI, doi)
	path := write(t, "a", "alpha")[0]
	for _, name := range []string{"raw/run 1%.h5", "raw/run 1%.h5", "spare"} {
		Must(r.Upload(ctx, draft.ID, name, path))
	}
	Check(r.DeleteFile(ctx, draft.ID, "spare"))
	equal(t, errors.Is(r.DeleteFile(ctx, draft.ID, "spare"), ErrNotFound), true)
	equal(t, Must(r.Files(ctx, draft)), []File{{"raw/run 1%.h5", 5, "2c1743a391305fbf367df8e4f069f9f9"}})
	equal(t, r.uploads(), 2)
	record := Must(r.Publish(ctx, draft.ID))
	equal(t, []string{record.DOI, Must(r.Publish(ctx, draft.ID)).DOI}, []string{doi, doi})

	m := Must(r.Edit(ctx, record.ID)).Metadata
	m.Title = "Discarded"
	Must(r.UpdateDraft(ctx, record.ID, m))
	Check(r.Discard(ctx, record.ID))
	equal(t, Must(r.Record(ctx, doi)).Metadata.Title, sample().Title)
	Must(r.Edit(ctx, record.ID))
	m.Title = "Edited"
	Must(r.UpdateDraft(ctx, record.ID, m))
	r.server.Set(zenodotest.BadGateway, 1) // the record exists, but that does not mean that the edit is applied
	edited := Must(r.Publish(ctx, record.ID))
	equal(t, []any{edited.Metadata.Title, edited.DOI, edited.Metadata.Creators}, []any{"Edited", doi, sample().Creators})
}

func TestSearchFollowsPages(t *testing.T) {
	r := newRig(t, Token(""))
	first := r.server.Add("", "Jet", nil)
	r.server.Add(first.ConceptID, "Jet", nil)
	for i := range 60 {
		r.server.Add("", fmt.Sprint("Pipe ", i), nil)
	}
	for q, want := range map[Query]int{{}: 61, {Text: "pipe", Sort: "oldest"}: 60, {Text: "jet", AllVersions: true}: 2, {Text: "none"}: 0} {
		ids := map[string]bool{}
		for hit, err := range r.Search(t.Context(), q) {
			ids[Must(hit, err).ID] = true
		}
		equal(t, len(ids), want)
	}
	for q, want := range map[Query]string{{Mine: true}: "no token", {Text: "10.5072/x"}: "400 Bad Request"} {
		var last error
		for _, err := range r.Search(t.Context(), q) {
			last = err
		}
		WantError(t, last, want)
	}
}

func TestErrorsOfEveryShape(t *testing.T) {
	for _, shape := range []zenodotest.Fault{zenodotest.Advice, zenodotest.SingleMessage, zenodotest.ObjectMessages} {
		r := newRig(t)
		draft := Must(r.CreateDraft(t.Context(), sample()))
		r.server.Set(shape, zenodotest.Always)
		r.server.Set(zenodotest.DropField, 1)
		_, err := r.UpdateDraft(t.Context(), draft.ID, sample())
		e, _ := errors.AsType[*Error](err)
		if e == nil || e.Status != 200 || len(e.Problems) != 1 || e.Problems[0].Field != "metadata.description" {
			t.Errorf("%s: got %v", shape, err)
		}
		WantError(t, err, "Not a valid description.")
		equal(t, strings.Contains(r.notices, "No funding"), shape == zenodotest.Advice)
	}
	m := sample()
	m.Licenses = []string{"cc-by-nope"}
	_, err := newRig(t).CreateDraft(t.Context(), m)
	WantError(t, err, "400", "may not know a licence")

	r := newRig(t)
	r.server.Set(zenodotest.HiddenCreate, 1)
	_, err = r.CreateDraft(t.Context(), sample())
	WantError(t, err, "504")
	equal(t, len(r.server.Records()), 1)
}

func TestWaits(t *testing.T) {
	const date, s = "Fri, 01 Mar 2024 12:00:00 GMT", time.Second
	for _, c := range []struct {
		status      int
		name, value string
		want        []time.Duration
	}{
		{429, "Retry-After", "7", []time.Duration{7 * s, 7 * s, 7 * s, 7 * s, 7 * s}},
		{429, "Retry-After", "Fri, 01 Mar 2024 12:00:09 GMT", []time.Duration{9 * s, 9 * s, 9 * s, 9 * s, 9 * s}},
		{429, "X-RateLimit-Reset", "1709294430", []time.Duration{30 * s, 30 * s, 30 * s, 30 * s, 30 * s}},
		{429, "Retry-After", "86400", nil},
		{500, "Retry-After", "60", []time.Duration{s, 2 * s, 4 * s, 8 * s, 16 * s}},
		{404, "Retry-After", "60", nil},
	} {
		r := newRig(t)
		r.server.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.Header().Set("Date", date)
			w.Header().Set(c.name, c.value)
			w.WriteHeader(c.status)
		})
		_, err := r.Record(t.Context(), "1")
		WantError(t, err, fmt.Sprint(c.status))
		equal(t, r.waits, c.want)
	}
	r := newRig(t)
	d, _ := twoFiles(t)
	Must(r.Deposit(t.Context(), d))
	equal(t, r.waits, nil) // although every success has a Retry-After
}

// No request is made here.
func TestWhichServerGetsWhichToken(t *testing.T) {
	t.Setenv("ZENODO_API_TOKEN", "live\n")
	t.Setenv("ZENODO_SANDBOX_API_TOKEN", "sand")
	for address, want := range map[string]string{
		Production: "live", "https://Zenodo.org:443/api/": "live", Sandbox: "sand",
		"https://zenodo.org.example.org": "", "https://zenodo.org:8443": "", "http://127.0.0.1:1": "",
	} {
		equal(t, Must(New(address)).token(), want)
	}
	c := Must(New(Production, Token("own")))
	equal(t, []string{c.at(Sandbox).token(), c.at("https://example.org").token()}, []string{"sand", ""})
	for link, want := range map[string]bool{
		"https://zenodo.org:443/x": true, "http://zenodo.org/x": false, "https://sandbox.zenodo.org": false, "https://zenodo.or": false,
	} {
		equal(t, c.owns(Must(url.Parse(link))), want)
	}
	for address, want := range map[string]string{
		"http://example.org": "unencrypted", "https://example.org/?access_token=own": "no query", "zenodo": "must be a URL",
	} {
		_, err := New(address, Token("own"))
		WantError(t, err, want)
	}
	t.Setenv("ZENODO_SANDBOX_API_TOKEN", "")
	WantError(t, Must(New(Sandbox)).needToken(), "set ZENODO_SANDBOX_API_TOKEN")
}

func TestTokenStaysWithItsHost(t *testing.T) {
	r := newRig(t)
	record := r.server.Add("", "Jet", map[string][]byte{"a": []byte("alpha")})
	var heard bytes.Buffer
	storage := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		Check(req.Write(&heard))
		Must(io.WriteString(w, "alpha"))
	}))
	defer storage.Close()
	redirect := func(suffix, to string) {
		r.server.Intercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
			equal(t, req.Header.Get("Authorization"), "Bearer "+zenodotest.Token)
			if strings.HasSuffix(req.URL.Path, suffix) {
				http.Redirect(w, req, to, http.StatusFound)
			} else {
				next.ServeHTTP(w, req)
			}
		})
	}
	redirect("/content", storage.URL)
	equal(t, read(Must(r.Download(t.Context(), record.ConceptID, t.TempDir()))[0]), "alpha")
	_, other := r.Record(t.Context(), storage.URL+"/records/1?access_token="+zenodotest.Token)
	redirect("/content", storage.URL+"/"+zenodotest.Token)
	_, carried := r.Fetch(t.Context(), record.ID)
	WantError(t, carried, "would carry the token")
	redirect("/records", storage.URL)
	_, written := r.CreateDraft(t.Context(), sample())
	WantError(t, written, "only reading is redirected")
	r.server.Intercept(func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
		w.WriteHeader(http.StatusInternalServerError)
		Check(json.NewEncoder(w).Encode(object{"message": req.Header, "errors": []any{req.Header}}))
	})
	_, echoed := r.Record(t.Context(), "1")
	WantError(t, echoed, "Bearer [token]")
	all := fmt.Sprintf("%v %v %v %v %s %s %#v", other, carried, written, echoed, r.notices, &heard, r.Client)
	if heard.Len() == 0 || strings.Contains(all, zenodotest.Token) {
		t.Errorf("the token shows in %s", all)
	}
	for _, forbidden := range []int{0, 1} {
		r := newRig(t, Token("wrong"))
		r.server.Set(zenodotest.ForbiddenToken, forbidden)
		_, err := r.CreateDraft(t.Context(), sample())
		WantError(t, err, fmt.Sprint(401+2*forbidden))
	}
}

// sink is a server without a network that keeps no file. It calls step for each piece of one.
func sink(size int64, step func(*http.Request) error) Option {
	sum := md5.New()
	return Transport(transportFunc(func(r *http.Request) (*http.Response, error) {
		w := httptest.NewRecorder()
		if r.Method == http.MethodPut {
			sum.Reset()
			for piece := make([]byte, 32<<10); ; {
				if err := step(r); err != nil {
					return nil, err
				}
				n, err := r.Body.Read(piece)
				if sum.Write(piece[:n]); err != nil {
					break
				}
			}
		}
		if r.Method == http.MethodGet {
			w.WriteHeader(http.StatusNotFound)
		}
		Check(json.NewEncoder(w).Encode(object{"key": "big", "size": size, "checksum": fmt.Sprintf("md5:%x", sum.Sum(nil))}))
		return w.Result(), nil
	}))
}

func TestUploadStreams(t *testing.T) {
	const size = 64 << 20
	path := write(t, "big", "")[0]
	Check(os.Truncate(path, size))
	client := func(step func(*http.Request) error) *Client {
		return Must(New("http://127.0.0.1", Token("secret"), sink(size, step)))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	Must(client(func(*http.Request) error { return nil }).Upload(t.Context(), "1", "big", path))
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > size/32 {
		t.Errorf("%d bytes were allocated", after.TotalAlloc-before.TotalAlloc)
	}
	synctest.Test(t, func(t *testing.T) { // on its clock this takes more than a day, but is never idle
		Must(client(func(r *http.Request) error { return sleep(r.Context(), time.Minute) }).Upload(t.Context(), "1", "big", path))
		_, err := client(func(r *http.Request) error { return sleep(r.Context(), time.Hour) }).Upload(t.Context(), "1", "big", path)
		WantError(t, err, "idle for 2m0s", "6 attempts")
	})
}

// No request is made here.
func TestReferences(t *testing.T) {
	live := reference{Production, "12", "10.5281/zenodo.12", ""}
	for s, want := range map[string]reference{
		" 12 ": {id: "12"}, "abcde-12345": {id: "abcde-12345"},
		"10.5281/zenodo.12": live, "DOI: 10.5281/ZENODO.12": live, "https://doi.org/10.5281%2Fzenodo.12": live,
		"https://zenodo.org/doi/10.5281/zenodo.12":                     live,
		"10.5072/zenodo.12/files/A b":                                  {Sandbox, "12", "10.5072/zenodo.12", "A b"},
		"10.1234/Other":                                                {doi: "10.1234/other"},
		"http://zenodo.org/record/12#.Yx":                              {site: Production, id: "12"},
		"sandbox.zenodo.org/uploads/12":                                {site: Sandbox, id: "12"},
		"https://zenodo.org/records/12/files/a%20b/content?download=1": {site: Production, id: "12", file: "a b/content"},
		"https://example.org/rdm/api/records/12/files/a/content":       {site: "https://example.org/rdm", id: "12", file: "a"},
	} {
		equal(t, Must(Must(New(Production)).parseReference(s)), want)
	}
	for _, s := range []string{"", "lab.yaml", "../12", "https://example.org/lab.yaml", "10.5281"} {
		_, err := Must(New(Production)).parseReference(s)
		WantError(t, err, "not a DOI")
	}
}
