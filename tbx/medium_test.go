package tbx_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/scan"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// gated is a shelf that asks before each call, which can thus be held up or failed.
type gated struct {
	shelf
	gate atomic.Pointer[func(ctx context.Context, op string) error]
}

func (g *gated) set(gate func(ctx context.Context, op string) error) { g.gate.Store(&gate) }

func (g *gated) pass(ctx context.Context, op string) error {
	if gate := g.gate.Load(); gate != nil && *gate != nil {
		return (*gate)(ctx, op)
	}
	return nil
}

func (g *gated) List(ctx context.Context, prefix string) iter.Seq2[tbx.MediumFile, error] {
	if err := g.pass(ctx, "list"); err != nil {
		return func(yield func(tbx.MediumFile, error) bool) { yield(tbx.MediumFile{}, err) }
	}
	return g.shelf.List(ctx, prefix)
}

func (g *gated) Get(ctx context.Context, name string, p []byte, offset int64) (tbx.MediumFile, error) {
	if err := g.pass(ctx, "get"); err != nil {
		return tbx.MediumFile{}, err
	}
	return g.shelf.Get(ctx, name, p, offset)
}

func (g *gated) Put(ctx context.Context, name string, content *io.SectionReader, overwrite bool) error {
	if err := g.pass(ctx, "put"); err != nil {
		return err
	}
	return g.shelf.Put(ctx, name, content, overwrite)
}

// stall answers nothing, and then gives an error that does not tell why.
func stall(ctx context.Context, _ string) error {
	<-ctx.Done()
	return errors.New("request canceled")
}

var errRefused = errors.New("refused")

func refuse(refused string) func(context.Context, string) error {
	return func(_ context.Context, op string) error {
		if op == refused {
			return errRefused
		}
		return nil
	}
}

// stocked returns a medium with the fixtures under mem://lab/.
func stocked() (*gated, tbx.Option) {
	m := &gated{}
	for _, name := range append(Must(filepath.Glob("testdata/*.h5")), Must(filepath.Glob("../internal/format/hdf4/testdata/*"))...) {
		m.files.Store("mem://lab/"+filepath.Base(name), Must(os.ReadFile(name)))
	}
	return m, tbx.Mount("mem", m)
}

func sample(t *testing.T) *tbx.File {
	f := closeLater(t, Must(tbx.CreateImage(tbx.Attrs{"run": "first"})))
	Must(f.CreateDataset("packed", count(400), tbx.Chunks(10), tbx.LZF(), tbx.Attrs{"units": "m"}))
	Must(f.CreateDataset("plain", count(400), tbx.Chunks(10)))
	Must(f.CreateDataset("flat", count(400)))
	Must(f.CreateDataset("text", []string{"one", "two"}))
	return f
}

func TestFilesOnAMediumReadAsLocalOnes(t *testing.T) {
	_, mount := stocked()
	for _, path := range []string{"testdata/latest.h5", "testdata/earliest.h5", "testdata/types.h5", "testdata/sources.h5", "../internal/format/hdf4/testdata/storage.hdf"} {
		local, far := closeLater(t, Must(tbx.Open(path))), closeLater(t, Must(tbx.Open("mem://lab/"+filepath.Base(path), mount)))
		compared := 0
		for e := range local.Walk() {
			if d, isDataset := e.Object.(*tbx.Dataset); isDataset {
				want, wantErr := tbx.Read[any](d)
				got, err := tbx.Read[any](Must(far.Dataset(e.Path())))
				if compared++; (err == nil) != (wantErr == nil) || fmt.Sprint(got) != fmt.Sprint(want) {
					t.Errorf("%s:%s gives %.80v, %v, and locally %.80v, %v", path, e.Path(), got, err, want, wantErr)
				}
			}
		}
		equal(t, compared > 0, true)
	}
	wantKind(t, failure(tbx.Open("mem://lab/absent.h5", mount)), fs.ErrNotExist, "mem://lab/absent.h5")
	WantError(t, failure(tbx.Open("x", tbx.Mount("mem://", &shelf{}))), "needs a scheme")
}

func TestFilesOnAMediumStayInTheirFolder(t *testing.T) {
	m, folder := &shelf{}, withSecret(t)
	Check(fs.WalkDir(os.DirFS(folder), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			m.files.Store("mem://lab/"+name, Must(os.ReadFile(filepath.Join(folder, name))))
		}
		return err
	}))
	checkEscapes(t, "mem://lab/inner/sources.h5", tbx.Mount("mem", m))
}

func TestACopyToAMediumIsWholeOrAbsent(t *testing.T) {
	temporary := t.TempDir()
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, temporary)
	}
	m, mount := stocked()
	f, name := sample(t), "mem://lab/a b%.h5"
	m.set(refuse("put"))
	wantKind(t, f.SaveAs(name, mount), errRefused, name)
	wantKind(t, failure(tbx.Open(name, mount)), fs.ErrNotExist)
	m.set(nil)

	Check(f.SaveAs(name, mount))
	stored := closeLater(t, Must(tbx.Open(name, mount, tbx.ChunkCache(0))))
	for difference, err := range tbx.Diff(f, stored) {
		t.Error(difference, err)
	}
	wantKind(t, f.SaveAs(name, mount), tbx.ErrExists)
	m.set(refuse("get")) // so that only Put can tell
	wantKind(t, f.SaveAs(name, mount), tbx.ErrExists)
	m.set(nil)
	wantKind(t, stored.SaveAs(name, mount, tbx.Overwrite()), tbx.ErrUnsupported, "itself")
	WantError(t, tbx.Rescue(name, name, mount, tbx.Overwrite()), "never changes")
	Check(tbx.Rescue(name, "mem://lab/rescued.h5", mount))
	equal(t, read[int](closeLater(t, Must(tbx.Open("mem://lab/rescued.h5", mount))), "packed"), count(400))

	Must(f.CreateDataset("more", count(1000)))
	Check(f.SaveAs(name, mount, tbx.Overwrite()))
	WantError(t, failure(tbx.Read[int](Must(stored.Dataset("flat")))), "changed on the server")

	wantKind(t, f.SaveAs("mem://lab/a.exdir", mount), tbx.ErrUnsupported, "Exdir")
	wantKind(t, failure(tbx.Create("mem://lab/new.h5", mount)), tbx.ErrUnsupported, "SaveAs")
	wantKind(t, failure(tbx.Edit(name, mount)), tbx.ErrUnsupported, "SaveAs")
	equal(t, len(Must(os.ReadDir(temporary))), 0)
}

func TestFoldersOnAMediumAreSearched(t *testing.T) {
	m, image := &gated{}, Must(sample(t).Image())
	for name, content := range map[string][]byte{
		"runs/b.h5": image, "runs/a/deep": image, "runs/a.h5": image, "runs-old/c.h5": image, "runs/a/": nil,
		"runs/notes.txt": []byte("notes"), "runs/empty.h5": nil, "runs/t.exdir/exdir.yaml": nil, "runs/t.exdir/x/data.npy": nil,
	} {
		m.files.Store("mem://lab/"+name, content)
	}
	search := func(paths ...string) (found []string) {
		s := scan.Scan{Paths: paths, Options: []tbx.Option{tbx.Mount("mem", m)}}
		for r := range scan.Run(t.Context(), s, func(_ context.Context, f *tbx.File) any { return Must(f.Attr("run")) }) {
			if failed, ok := errors.AsType[*tbx.PathError](r.Err); ok {
				r.Value = failed.Err
			}
			found = append(found, fmt.Sprint(strings.TrimPrefix(r.File, "mem://lab/"), ": ", r.Value))
		}
		return found
	}
	want := []string{
		"runs/a/deep: first", "runs/a.h5: first", "runs/b.h5: first", "runs/empty.h5: " + tbx.ErrFormat.Error() + ": it is empty",
		"runs/t.exdir: " + tbx.ErrUnsupported.Error() + ": an Exdir tree on a medium",
	}
	equal(t, search("mem://lab/runs"), want)
	equal(t, search("mem://lab/runs/", "mem://lab/runs/b.h5"), want)
	m.files.Store("mem://lab/other/a.grb", []byte("GRIB\x00\x00\x00\x02"))
	m.files.Store("mem://lab/other/z/t/zarr.json", []byte("{}"))
	m.files.Store("mem://lab/other/z/zarr.json", []byte("{}"))
	var foreign []string
	others := scan.Scan{Paths: []string{"mem://lab/other"}, Options: []tbx.Option{tbx.Mount("mem", m)}}
	others.Foreign = func(name string, why *format.ForeignError) { foreign = append(foreign, name+": "+why.Format) }
	for r := range scan.Run(t.Context(), others, func(context.Context, *tbx.File) any { return nil }) {
		WantError(t, r.Err, "file in")
	}
	equal(t, foreign, []string{"mem://lab/other/a.grb: GRIB", "mem://lab/other/z: Zarr"})
	equal(t, search("mem://lab/absent"), []string{"absent: " + fs.ErrNotExist.Error()})
	m.set(refuse("list"))
	equal(t, search("mem://lab/runs", "mem://lab/runs/b.h5"), []string{"runs: refused", "runs/b.h5: first"})
}

func TestMoreRequestsAreInFlightThanThereAreCores(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	for _, name := range []string{"packed", "plain"} {
		synctest.Test(t, func(t *testing.T) {
			m.set(nil)
			f := closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount)))
			read[int](f, name) // which leaves the index in the caches
			var waiting atomic.Int32
			var reading sync.WaitGroup
			answer := make(chan struct{})
			m.set(func(context.Context, string) error {
				waiting.Add(1)
				<-answer
				return nil
			})
			for range 2 {
				reading.Go(func() { equal(t, read[int](f, name), count(400)) })
				synctest.Wait()
				equal(t, int(waiting.Load()), 16)
			}
			close(answer)
			reading.Wait()
		})
	}
}

// Each request of a read stalls in turn, whatever it is for. Time is synctest's, so a
// call that waited for a stalled request would be reported as a deadlock.
func TestADeadlineEndsAReadAtAnyOfItsRequests(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	calls := map[string]func(context.Context, *tbx.DataArray) error{
		"Load": func(ctx context.Context, a *tbx.DataArray) error { return failure(a.Load(ctx)) },
		"ValuesInto": func(ctx context.Context, a *tbx.DataArray) error {
			return tbx.ValuesInto(ctx, a, make([]any, a.Size()))
		},
	}
	stalls := 0
	for _, file := range []string{"a.h5", "sources.h5", "types.h5", "storage.hdf", "objects.hdf"} {
		name := "mem://lab/" + file
		for _, path := range paths(closeLater(t, Must(tbx.Open(name, mount)))) {
			for callName, call := range calls {
				for n, stalled := 1, true; stalled; n += 1 + n/4 {
					synctest.Test(t, func(t *testing.T) {
						f := closeLater(t, Must(tbx.Open(name, mount, tbx.PageBuffer(0))))
						var err error
						if stalled, err = stallRequest(t, m, f, path, n, call); stalled {
							stalls++
							wantKind(t, err, context.DeadlineExceeded, name)
						}
						if t.Failed() {
							t.Logf("%s of %s:%s, request %d", callName, file, path, n)
						}
					})
				}
			}
		}
	}
	equal(t, stalls > 100, true)
}

// stallRequest makes a call on a dataset, and reports whether that came to the n-th request.
func stallRequest(t *testing.T, m *gated, f *tbx.File, path string, n int, call func(context.Context, *tbx.DataArray) error) (bool, error) {
	d, err := f.Dataset(path)
	if err != nil {
		return false, err
	}
	a, err := d.Isel()
	if err != nil {
		return false, err
	}
	var requests atomic.Int32
	m.set(func(ctx context.Context, op string) error {
		if int(requests.Add(1)) >= n {
			return stall(ctx, op)
		}
		return nil
	})
	defer m.set(nil)
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	err = call(ctx, a)
	return int(requests.Load()) >= n, err
}

func TestAFileServesTheNextCallAfterADeadline(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	synctest.Test(t, func(t *testing.T) {
		f := closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount, tbx.PageBuffer(0))))
		a := Must(Must(f.Dataset("packed")).Isel())
		Must(a.Attrs())
		m.set(func(ctx context.Context, _ string) error {
			select {
			case <-time.After(time.Minute):
			case <-ctx.Done():
			}
			return ctx.Err()
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantKind(t, failure(a.Load(ctx)), context.DeadlineExceeded)
		equal(t, Must(tbx.Values[int](a)), count(400))
	})
}

func TestVerifyKeepsItsDeadline(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	synctest.Test(t, func(t *testing.T) {
		f := closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount, tbx.PageBuffer(0))))
		m.set(stall)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantKind(t, tbx.Verify(ctx, f), context.DeadlineExceeded)
	})
}

func TestAMediumThatBreaksOffIsNoDamage(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	d := Must(closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount, tbx.PageBuffer(0)))).Dataset("flat"))
	m.set(func(context.Context, string) error { return io.EOF })
	if _, err := tbx.Read[int](d); errors.Is(err, tbx.ErrCorrupt) || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("the error is %v", err)
	}
}

func TestTheDeadlineOfAFileIsReportedAsOne(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		a := Must(Must(closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount, tbx.Context(ctx)))).Dataset("packed")).Isel())
		mean := Must(a.Mean())
		m.set(stall)
		err := failure(mean.Load(t.Context()))
		if wantKind(t, err, context.DeadlineExceeded); strings.Contains(err.Error(), "cancel") {
			t.Errorf("a deadline is reported as %v", err)
		}
	})
}

func TestACallsContextEndsItsRequestToAServer(t *testing.T) {
	image := Must(sample(t).Image())
	ctx, cancel := context.WithCancel(t.Context())
	var stalled atomic.Bool
	dropped := make(chan struct{}, 1)
	url := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if stalled.CompareAndSwap(true, false) {
			cancel()
			<-r.Context().Done()
			dropped <- struct{}{}
		}
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(image))
	}))
	a := Must(Must(closeLater(t, Must(tbx.Open(url+"/a.h5"))).Dataset("flat")).Isel())
	Must(tbx.Values[int](a))
	stalled.Store(true)
	wantKind(t, failure(a.Load(ctx)), context.Canceled)
	<-dropped
	equal(t, Must(tbx.Values[int](a)), count(400))
}

func TestACopyThatIsEndedWritesNothing(t *testing.T) {
	m, mount := stocked()
	Check(sample(t).SaveAs("mem://lab/a.h5", mount))
	f, folder := closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount))), t.TempDir()
	for _, name := range []string{filepath.Join(folder, "b.h5"), filepath.Join(folder, "b.exdir"), "mem://lab/b.h5"} {
		ctx, cancel := context.WithCancel(t.Context())
		var requests atomic.Int32
		m.set(func(ctx context.Context, op string) error {
			if requests.Add(1) < 20 {
				return nil
			}
			cancel()
			return stall(ctx, op)
		})
		for range 2 { // on the way, and from the start
			wantKind(t, f.SaveAs(name, mount, tbx.Context(ctx)), context.Canceled)
		}
		cancel()
	}
	m.set(nil)
	equal(t, len(Must(os.ReadDir(folder))), 0)
	wantKind(t, failure(tbx.Open("mem://lab/b.h5", mount)), fs.ErrNotExist)
}

func TestReadersGoOnWhileAFileIsCopied(t *testing.T) {
	m, mount := stocked()
	f := sample(t) // whose chunks are still in buffers
	var changed sync.WaitGroup
	m.set(func(_ context.Context, op string) error {
		if op == "put" {
			changed.Go(func() { Check(f.SetAttr("run", "second")) })
			for range 100 { // also once the change is waiting
				equal(t, Must(f.Attr("run")), "first")
				equal(t, read[int](f, "packed"), count(400))
			}
		}
		return nil
	})
	Check(f.SaveAs("mem://lab/a.h5", mount))
	changed.Wait()
	equal(t, Must(f.Attr("run")), "second")

	far := closeLater(t, Must(tbx.Open("mem://lab/a.h5", mount)))
	flat := Must(far.Dataset("flat"))
	equal(t, Must(far.Attr("run")), "first")
	var reads atomic.Int32
	m.set(func(context.Context, string) error {
		reads.Add(1)
		return failure(flat.Info())
	})
	Must(flat.Info())
	copied := newFile(t)
	Check(copied.Copy("flat", flat))
	equal(t, reads.Load() > 0, true)
	equal(t, read[int](copied, "flat"), count(400))
}

func TestReadsOfATreeAreTraced(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a.exdir")
	Check(sample(t).SaveAs(name, tbx.NoSync()))
	var trace bytes.Buffer
	log := slog.New(slog.NewTextHandler(&trace, &slog.HandlerOptions{Level: slog.LevelDebug}))
	read[int](closeLater(t, Must(tbx.Open(name, tbx.Trace(log)))), "flat")
	if !strings.Contains(trace.String(), "data.npy") || !strings.Contains(trace.String(), "bytes=3200") {
		t.Errorf("the trace lacks the values:\n%s", &trace)
	}
}
