package tbx_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestVirtualAndExternalValues(t *testing.T) {
	var log strings.Builder
	f := fixture(t, "sources.h5", tbx.Trace(slog.New(slog.NewTextHandler(&log, nil))))
	equal(t, read[float64](f, "virtual"), []float64{
		0, 1, 2, 3, -1, -1, 4, 5, 6, 7, -1, -1, 8, 9, 10, 11, -1, -1, 0.5, -2, math.Inf(1), 0x1p-24, -1, -1,
	})
	if !strings.Contains(log.String(), "absent.h5") {
		t.Errorf("no warning of the missing source: %q", log.String())
	}
	part := Must(Must(f.Dataset("virtual")).Isel(tbx.Indexes("dim_0", 3, 1, 3), tbx.Slice("dim_1", 1, -tbx.End, -1)))
	equal(t, Must(tbx.Values[float64](part)), []float64{-2, 0.5, 5, 4, -2, 0.5})
	equal(t, string(read[byte](f, "raw")), "HDFH")
	wantKind(t, failure(tbx.Read[int](Must(f.Dataset("loop")))), tbx.ErrLimit, "/loop", "nested")
}

// withSecret returns a folder whose inner/sources.h5 refers to the secret.h5 above it.
func withSecret(t *testing.T) string {
	folder := t.TempDir()
	Check(os.CopyFS(filepath.Join(folder, "inner"), os.DirFS("testdata")))
	secret := Must(tbx.Create(filepath.Join(folder, "secret.h5"), tbx.NoSync()))
	Must(secret.CreateDataset("x", []int{4, 2}))
	Check(secret.Close())
	return folder
}

func checkEscapes(t *testing.T, name string, options ...tbx.Option) {
	t.Helper()
	f := closeLater(t, Must(tbx.Open(name, options...)))
	wantKind(t, failure(f.Dataset("link_escape")), tbx.ErrOutside, "../secret.h5")
	for _, path := range []string{"escape", "raw_escape"} {
		wantKind(t, failure(tbx.Read[int](Must(f.Dataset(path)))), tbx.ErrOutside, path, "../secret.h5")
	}
	equal(t, string(read[byte](f, "raw")), "HDFH")
	f = closeLater(t, Must(tbx.Open(name, append(options, tbx.AllowOutside())...)))
	equal(t, read[int](f, "link_escape"), []int{4, 2})
	equal(t, read[int](f, "escape"), []int{4, 2})
	equal(t, string(read[byte](f, "raw_escape")), "\x89HDF")
}

func TestOtherFoldersAreReachedOnlyIfAllowed(t *testing.T) {
	folder := withSecret(t)
	name := filepath.Join(folder, "inner", "sources.h5")
	checkEscapes(t, name)

	Check(os.Symlink(filepath.Join(folder, "secret.h5"), filepath.Join(folder, "inner", "absent.h5")))
	wantKind(t, failure(tbx.Read[float64](Must(closeLater(t, Must(tbx.Open(name))).Dataset("virtual")))), tbx.ErrOutside, "absent.h5")
	image := closeLater(t, Must(tbx.OpenImage(Must(os.ReadFile(name)), tbx.AllowOutside())))
	wantKind(t, failure(tbx.Read[byte](Must(image.Dataset("raw")))), tbx.ErrOutside, "not opened by name")
	equal(t, read[int](image, "z"), count(12))
}

func TestUnknownFilterFailsOneDatasetUntilItIsSupplied(t *testing.T) {
	f := fixture(t, "sources.h5")
	wantKind(t, failure(tbx.Read[int](Must(f.Dataset("odd_filter")))), tbx.ErrUnsupported, "/odd_filter", "filter 40000")
	equal(t, read[int](f, "z"), count(12))
	f = fixture(t, "sources.h5", tbx.FilterDecoder(40000, func(chunk []byte, params []uint32, size int) ([]byte, error) {
		return bytes.Map(func(r rune) rune { return r - rune(params[0]) }, chunk[:size]), nil
	}))
	equal(t, read[int](f, "odd_filter"), []int{1, 2, 3, 4})
}

func TestCompoundsIntoStructsAndColumns(t *testing.T) {
	type row struct {
		Key     int64 `tbx:"id"`
		Label   string
		XY      [2]float64
		Inner   struct{ OK bool }
		Skipped int `tbx:"-"`
	}
	f := fixture(t, "types.h5")
	want := []row{{Key: 1<<53 + 1, Label: "ab", XY: [2]float64{0.5, 1}}, {Key: -1, Label: "cdef", XY: [2]float64{2, 3}}}
	want[0].Inner.OK = true
	equal(t, read[row](f, "table"), want)
	table := Must(f.Dataset("table"))
	last := Must(table.Isel(tbx.Index("dim_0", -1)))
	equal(t, Must(tbx.Values[string](Must(last.Field("label")))), []string{"cdef"})
	equal(t, Must(tbx.Values[bool](Must(Must(last.Field("inner")).Field("ok")))), []bool{false})
	wantKind(t, failure(last.Field("lable")), tbx.ErrNotFound, `did you mean "label"`) //nolint:misspell // the slip under test
	WantError(t, failure(tbx.Read[struct{ ID float64 }](table)), `field "id"`, "cannot hold")
	WantError(t, failure(tbx.Read[struct{ Speed float64 }](table)), `no field "Speed"`)
	equal(t, Must(Must(f.Dataset("colour")).Info()).Type.Enum, map[string]any{"red": uint8(0), "blue": uint8(2)})
}

func TestFileInformation(t *testing.T) {
	f := fixture(t, "earliest.h5")
	size := Must(os.Stat(f.Name())).Size()
	equal(t, Must(f.Info()), tbx.FileInfo{Format: "HDF5", Size: size, UserBlock: 512, RootHeader: 1, OffsetSize: 8, LengthSize: 8})
	equal(t, Must(f.UserBlock()), make([]byte, 512))
	wantKind(t, failure(f.MemberOrder()), tbx.ErrNotFound, "did not record")

	f = fixture(t, "sources.h5")
	if info := Must(f.Info()); info.Superblock != 3 || info.FreeSpace < 4000 {
		t.Errorf("got %+v", info)
	}
	equal(t, Must(f.MemberOrder())[:3], []string{"z", "a", "virtual"})
	equal(t, Must(f.AttrOrder()), []string{"second", "first"})
}

func TestOnlyWhatIsNeededIsRead(t *testing.T) {
	var log bytes.Buffer
	trace := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	f := fixture(t, "latest.h5", tbx.Trace(trace))
	Check(tbx.DumpJSON(io.Discard, f, -1))
	if s := log.String(); !strings.Contains(s, `what="object header"`) || strings.Contains(s, "what=chunk ") || strings.Contains(s, "what=values") {
		t.Errorf("a walk reads:\n%s", s)
	}
	for _, row := range []int{0, 1} { // both lie in the same two of eight chunks
		a := Must(Must(f.Dataset("chunked/fixed")).Isel(tbx.Index("dim_0", row), tbx.Slice("dim_1", 2, 4)))
		equal(t, Must(tbx.Values[int](a)), []int{10*row + 2, 10*row + 3})
	}
	equal(t, strings.Count(log.String(), "what=chunk "), 2)
	s := f.Stats()
	if s.ChunkCache.Hits != 2 || s.PageBuffer.Hits == 0 || s.PageBuffer.Misses != 2 || s.MetadataCache.Hits == 0 {
		t.Errorf("got %+v", s)
	}

	f = fixture(t, "latest.h5", tbx.PageBuffer(0), tbx.MetadataCache(0), tbx.ChunkCache(0))
	equal(t, read[int](f, "chunked/both"), count(60))
	if s := f.Stats(); s.PageBuffer.Bytes+s.MetadataCache.Bytes+s.ChunkCache.Bytes != 0 {
		t.Errorf("got %+v", s)
	}
}

func TestManyGoroutinesReadThroughTinyCaches(t *testing.T) {
	f := fixture(t, "latest.h5", tbx.PageBuffer(20_000), tbx.MetadataCache(1500), tbx.ChunkCache(500))
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			Check(tbx.DumpJSON(io.Discard, f, 100))
			equal(t, read[int](f, "chunked/rows"), count(60))
			equal(t, read[float32](f, "outer")[0], float32(0.5))
		})
	}
	all.Wait()
	if f.Stats().MetadataCache.Evictions == 0 {
		t.Error("the cache was never full")
	}
}

func TestWorkEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f := fixture(t, "latest.h5", tbx.Context(ctx))
	var errs []error
	for e := range f.Walk() {
		errs = append(errs, e.Err)
		cancel()
	}
	equal(t, len(errs), 2)
	wantKind(t, errs[1], context.Canceled)
	a := Must(Must(fixture(t, "latest.h5").Dataset("chunked/fixed")).Isel())
	wantKind(t, tbx.ValuesInto(ctx, a, make([]int64, 60)), context.Canceled)
}

func TestOneDamagedObjectHidesNoOther(t *testing.T) {
	image := Must(os.ReadFile("testdata/latest.h5"))
	image[bytes.Index(image, []byte("units\x00"))] ^= 1 // in the header of /time
	f := closeLater(t, Must(tbx.OpenImage(image)))
	var damaged []string
	for e := range f.Walk() {
		if e.Err != nil {
			wantKind(t, e.Err, tbx.ErrCorrupt, e.Path(), "checksum")
			damaged = append(damaged, e.Path())
		}
	}
	equal(t, damaged, []string{"/time", "/twin"})
	flat := Must(Must(f.Dataset("flat")).Isel())
	equal(t, Must(tbx.Values[int](flat)), count(60))
	wantKind(t, failure(flat.Sel(tbx.Label("time", 1))), tbx.ErrCorrupt)
}

// Memory allocated stands in for work, which it follows without a clock's noise.
func TestWalkIsLinearInDepthAndWidth(t *testing.T) {
	cost := func(n int, deep bool) float64 {
		f := newFile(t)
		for i, g := 0, f.Root(); i < n; i++ {
			if child := Must(g.CreateGroup(fmt.Sprint("group", i))); deep {
				g = child
			}
		}
		f = reopen(t, f)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for e := range f.Walk() {
			Must(e.Object.HasAttr("units"))
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	for _, deep := range []bool{false, true} {
		if ratio := cost(3000, deep) / cost(500, deep); ratio > 9 {
			t.Errorf("deep %v: six times the objects cost %.1f times as much", deep, ratio)
		}
	}
}
