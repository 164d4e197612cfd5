package zenodo

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/progress"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
	"github.com/go-rdm/toolbox/tbx"
)

func describeA(_ context.Context, w io.Writer, path string) (err error) {
	if filepath.Base(path) == "a 1#?.dat" {
		_, err = io.WriteString(w, "{}")
	}
	return err
}

func twoFiles(t *testing.T) (Deposit, map[string]string) {
	d := Deposit{Metadata: sample(), Files: write(t, "a 1#?.dat", "alpha", "b.dat", "beta"), Mapper: describeA, Publish: true}
	d.Metadata.ReserveDOI, d.Metadata.Communities = true, []string{"fluids"}
	return d, map[string]string{"a 1#?.dat": "alpha", "a 1#?.dat.jsonld": "{}", "b.dat": "beta"}
}

// wantComplete checks that the server has n records, of which the last is got, whole and published.
func (r *rig) wantComplete(got *Record, err error, n int, files map[string]string) {
	r.Helper()
	all := r.server.Records()
	if err != nil || len(all) != n {
		r.Fatalf("%d records, error %v, after\n%s", len(all), err, strings.Join(r.server.Requests(), "\n"))
	}
	last := all[n-1]
	equal(r, contents(last), files)
	equal(r, []any{last.Published, last.ID, last.DOI, last.Metadata["title"], last.Communities}, []any{true, got.ID, got.DOI, sample().Title, []string{"fluids"}})
	if !got.Published || got.DOI == "" {
		r.Errorf("got %+v", got)
	}
}

// stage returns a deposit, with the files and the number of records that it must end in.
func stage(t *testing.T, scene string) (r *rig, d Deposit, files map[string]string, records int) {
	r = newRig(t)
	d, files = twoFiles(t)
	switch scene {
	case "lagging search":
		r.server.Set(zenodotest.SearchLag, zenodotest.Always)
	case "new version":
		old := d
		old.Files = write(t, "a 1#?.dat", "alpha", "b.dat", "old", "gone.dat", "gone")
		d.NewVersionOf = Must(r.Deposit(t.Context(), old)).DOI
		return r, d, files, 2
	}
	return r, d, files, 1
}

func TestInterruptedAtEveryRequest(t *testing.T) {
	Slow(t)
	for _, scene := range []string{"first", "lagging search", "new version"} {
		r, d, _, _ := stage(t, scene)
		before := len(r.server.Requests())
		Must(r.Deposit(t.Context(), d))
		for i := range 2 * (len(r.server.Requests()) - before) {
			for _, way := range []string{"reset", "killed", "killed, note lost"} {
				n, after := i/2+1, i%2 == 1
				t.Run(fmt.Sprint(scene, "/", way, "/", n, "/", after), func(t *testing.T) {
					t.Parallel()
					interrupt(t, scene, way, n, after)
				})
			}
		}
	}
}

func interrupt(t *testing.T, scene, way string, n int, after bool) {
	r, d, files, records := stage(t, scene)
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	if way == "reset" {
		r.breakAt(n, after, func() {})
		got, err := r.Deposit(ctx, d)
		r.wantComplete(got, err, records, files)
	} else {
		r.breakAt(n, after, kill)
		if _, err := r.Deposit(ctx, d); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
	}
	if way == "killed, note lost" {
		Check(os.RemoveAll(r.cache))
	}
	missing, sent := len(files), r.uploads()
	if all := r.server.Records(); len(all) >= records {
		for name, data := range contents(all[records-1]) {
			if data != "" && files[name] == data {
				missing--
			}
		}
	}
	got, err := r.Deposit(t.Context(), d)
	r.wantComplete(got, err, records, files)
	if sent = r.uploads() - sent; sent > missing {
		t.Errorf("%d files were sent, of %d missing", sent, missing)
	}
}

func TestDepositOutlivesFaults(t *testing.T) {
	Slow(t)
	for _, fault := range []zenodotest.Fault{
		zenodotest.RateLimit, zenodotest.ServerError, zenodotest.BadGateway, zenodotest.LostReply, zenodotest.HiddenCreate,
		zenodotest.HiddenPublish, zenodotest.Advice, zenodotest.BrokenUpload, zenodotest.ResetUpload, zenodotest.StallUpload,
		zenodotest.CorruptUpload, zenodotest.BareChecksum, zenodotest.SearchLag,
	} {
		for _, lag := range []int{0, zenodotest.Always} {
			t.Run(fmt.Sprint(fault, lag), func(t *testing.T) {
				t.Parallel()
				r := newRig(t)
				if fault == zenodotest.StallUpload {
					r.idle = 300 * time.Millisecond
				}
				r.server.Set(zenodotest.SearchLag, lag)
				r.server.Set(fault, 2)
				d, files := twoFiles(t)
				got, err := r.Deposit(t.Context(), d)
				r.wantComplete(got, err, 1, files)
				if r.server.Struck(fault) == 0 || r.server.Struck(zenodotest.LegacyShape)+r.server.Struck(zenodotest.ResendDeletes) > 0 {
					t.Error("the fault did not strike, or the client fell into a trap")
				}
			})
		}
	}
}

func TestLastingFaultsEndInAnErrorAndARerunMendsThem(t *testing.T) {
	for fault, want := range map[zenodotest.Fault]string{
		zenodotest.RateLimit:        "429 Too Many Requests: 100 per 1 minute (gave up after 6 attempts)",
		zenodotest.ServerError:      "error id 5f2a9c",
		zenodotest.ProxyForbidden:   "403 Forbidden",
		zenodotest.BadGateway:       "502 Bad Gateway (gave up after 6 attempts)",
		zenodotest.DropField:        "201 Created, but with errors: metadata.description: Not a valid description.",
		zenodotest.BrokenUpload:     "200 OK, but with errors: File upload transfer failed.",
		zenodotest.CorruptUpload:    "the checksum is wrong",
		zenodotest.ResetUpload:      "gave up after 6 attempts",
		zenodotest.OverQuota:        "413",
		zenodotest.PendingAtPublish: "files: One or more files",
	} {
		t.Run(string(fault), func(t *testing.T) {
			r := newRig(t)
			r.server.Set(fault, zenodotest.Always)
			d, files := twoFiles(t)
			_, err := r.Deposit(t.Context(), d)
			WantError(t, err, want)
			if n := r.server.Struck(fault); n > 6 || slices.ContainsFunc(r.server.Records(), func(r zenodotest.Record) bool { return r.Published }) {
				t.Errorf("it was published, or tried %d times", n)
			}
			r.server.Set(fault, 0)
			got, err := r.Deposit(t.Context(), d)
			r.wantComplete(got, err, 1, files)
		})
	}
}

func TestStaysADraftWithItsJSONLD(t *testing.T) {
	r := newRig(t)
	d := Deposit{Metadata: sample(), Files: append(write(t, "notes.txt", "text"), filepath.Join(t.TempDir(), "run.h5"))}
	Check(Must(tbx.Create(d.Files[1], tbx.NoSync(), tbx.Attrs{"medium": "glycerol"})).Close())
	planned := Must(d.Plan(t.Context()))
	equal(t, r.server.Requests(), nil)
	for range 2 {
		got := Must(r.Deposit(t.Context(), d))
		equal(t, []any{got.Published, got.DOI, got.URL}, []any{false, "", r.server.URL + "/uploads/" + got.ID})
		equal(t, Must(r.Files(t.Context(), got)), planned)
	}
	files := r.server.Records()[0].Files
	equal(t, slices.Sorted(maps.Keys(files)), []string{"notes.txt", "run.h5", "run.h5.jsonld"})
	if ld := files["run.h5.jsonld"]; !json.Valid(ld) || !strings.Contains(string(ld), "glycerol") {
		t.Errorf("got %s", ld)
	}
	equal(t, r.uploads(), 3)

	d.Files = append(d.Files, write(t, "run.h5.jsonld", "[]")...)
	Must(r.Deposit(t.Context(), d))
	equal(t, contents(r.server.Records()[0])["run.h5.jsonld"], "[]")
}

func TestWhichDraftIsContinued(t *testing.T) {
	r := newRig(t)
	deposit := func(title string, change func(*Deposit), files ...string) (*Record, error) {
		d := Deposit{Metadata: sample(), Files: write(t, files...)}
		if d.Metadata.Title = title; change != nil {
			change(&d)
		}
		return r.Deposit(t.Context(), d)
	}
	id := Must(deposit("Pipe flwo", nil, "a", "1")).ID
	equal(t, Must(deposit("Pipe flow", nil, "a", "1")).ID, id)           // a mended title
	equal(t, Must(deposit("Pipe flow", nil, "a", "2", "b", "3")).ID, id) // mended files
	for _, other := range []*Record{
		Must(deposit("Pipe flow 2", nil, "a", "1")), // the note for this content is out of date
		Must(deposit("Pipe flow", func(d *Deposit) { d.Metadata.Creators = []Person{{Organization: "Flow lab"}} }, "c", "4")),
	} {
		if other.ID == id {
			t.Error("another deposit took the draft")
		}
	}
	if _, err := deposit("Pipe flow", nil, "a", "2"); !errors.Is(err, ErrOtherFiles) {
		t.Errorf("got %v", err)
	}
	equal(t, contents(r.server.Records()[0]), map[string]string{"a": "2", "b": "3"})
	Must(deposit("Pipe flow", func(d *Deposit) { d.Prune, d.Publish = true, true }, "a", "2"))
	equal(t, contents(r.server.Records()[0]), map[string]string{"a": "2"})

	for _, c := range [][2]string{{"Pipe flow", "5"}, {"Renamed", "2"}} {
		if _, err := deposit(c[0], nil, "a", c[1]); !errors.Is(err, ErrPublished) {
			t.Errorf("%s: got %v", c, err)
		}
	}
	equal(t, len(r.server.Records()), 3)

	byHand := Must(r.CreateDraft(t.Context(), sample()))
	equal(t, Must(deposit("Named", func(d *Deposit) { d.Draft = byHand.URL }, "e", "6")).ID, byHand.ID)
	twin := Must(r.CreateDraft(t.Context(), Must(r.Draft(t.Context(), byHand.ID)).Metadata))
	Must(r.ReserveDOI(t.Context(), twin.ID))
	_, err := deposit("Named", nil, "e", "7")
	WantError(t, err, "several drafts", byHand.URL, twin.URL)

	gone := Must(deposit("Discarded", nil, "f", "8"))
	Check(r.Discard(t.Context(), gone.ID))
	if again := Must(deposit("Discarded", nil, "f", "8")); again.ID == gone.ID {
		t.Error("the draft is back")
	}
}

func TestNewVersionCarriesFilesOverAndReconciles(t *testing.T) {
	r := newRig(t)
	d := Deposit{Metadata: sample(), Files: write(t, "same", "1", "changed", "2", "dropped", "3"), Publish: true}
	v1 := Must(r.Deposit(t.Context(), d))
	d.Files, d.NewVersionOf = write(t, "same", "1", "changed", "4"), v1.ConceptDOI
	v2 := Must(r.Deposit(t.Context(), d))
	equal(t, []any{r.uploads(), v2.ConceptDOI}, []any{4, v1.ConceptDOI})
	equal(t, contents(r.server.Records()[0]), map[string]string{"same": "1", "changed": "2", "dropped": "3"})

	d.Metadata.Version = "3"
	Must(r.Upload(t.Context(), Must(r.NewVersion(t.Context(), v2.ID)).ID, "stale", d.Files[0]))
	_, err := r.Deposit(t.Context(), d)
	WantError(t, err, `the draft has other files: "stale"`)
	d.Prune = true
	Must(r.Deposit(t.Context(), d))
	equal(t, contents(r.server.Records()[2]), map[string]string{"same": "1", "changed": "4"})
}

func TestRefusedBeforeAnyRequest(t *testing.T) {
	r := newRig(t)
	var many []string
	for i := range 101 {
		many = append(many, fmt.Sprint(i), "x")
	}
	one := write(t, "a", "1")
	for want, d := range map[string]Deposit{
		"title is missing": {Files: one},
		"needs a file":     {Metadata: sample()},
		"it is empty":      {Metadata: sample(), Files: write(t, "a", "")},
		"it is a folder":   {Metadata: sample(), Files: []string{t.TempDir()}},
		"the same name":    {Metadata: sample(), Files: append(write(t, "a", "2"), one...)},
		"101 files":        {Metadata: sample(), Files: write(t, many...)},
		"not both":         {Metadata: sample(), Files: one, Draft: "1", NewVersionOf: "2"},
		"make the JSON-LD": {Metadata: sample(), Files: one, Mapper: func(context.Context, io.Writer, string) error { return io.ErrNoProgress }},
	} {
		_, err := r.Deposit(t.Context(), d)
		WantError(t, err, want)
	}
	_, err := r.CreateDraft(t.Context(), Metadata{})
	WantError(t, err, "no creator")
	equal(t, r.server.Requests(), nil)
}

func TestFileThatChangesIsNotSent(t *testing.T) {
	for _, content := range []string{"ALPHA", "al", "alpha and more"} {
		r := newRig(t)
		d, _ := twoFiles(t)
		r.server.Intercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
			if req.Method == http.MethodPost {
				Check(os.WriteFile(d.Files[0], []byte(content), 0o666))
			}
			next.ServeHTTP(w, req)
		})
		_, err := r.Deposit(t.Context(), d)
		WantError(t, err, "changed while it was being sent")
		equal(t, contents(r.server.Records()[0]), map[string]string{"a 1#?.dat": ""})
	}
}

func TestNothingIsPublishedWhileTheSearchIsBlind(t *testing.T) {
	r := newRig(t)
	r.server.Intercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		if req.URL.Path == "/api/user/records" {
			Must(io.WriteString(w, `{"hits": {"hits": []}}`))
		} else {
			next.ServeHTTP(w, req)
		}
	})
	d, files := twoFiles(t)
	for range 2 {
		_, err := r.Deposit(t.Context(), d)
		WantError(t, err, "complete but not published")
	}
	d.Draft = r.server.Records()[0].ID
	got, err := r.Deposit(t.Context(), d)
	r.wantComplete(got, err, 1, files)
}

type tally struct{ atomic.Int64 }

func (t *tally) Add(n int64) { t.Int64.Add(n) }
func (*tally) Done()         {}

func TestTransfersShowProgress(t *testing.T) {
	r, moved := newRig(t), &tally{}
	ctx := progress.With(t.Context(), func(what string, total int64) progress.Meter {
		if what == "a" && total == 5 {
			return moved
		}
		return &tally{}
	})
	Must(r.Fetch(ctx, Must(r.Deposit(ctx, Deposit{Metadata: sample(), Files: write(t, "a", "alpha"), Publish: true})).DOI))
	equal(t, moved.Load(), 10)
}

func TestRefusedCommunityIsAnError(t *testing.T) {
	r := newRig(t)
	d, _ := twoFiles(t)
	d.Metadata.Communities = []string{"unknown", "fluids"}
	got, err := r.Deposit(t.Context(), d)
	WantError(t, err, "is published, but not submitted to the community unknown", "does not exist")
	equal(t, []any{got.Published, r.server.Records()[0].Communities}, []any{true, []string{"fluids"}})
}
