package tbx_test

import (
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestReadsOldAndNewStructures(t *testing.T) {
	for _, name := range []string{"earliest.h5", "latest.h5"} {
		t.Run(name, func(t *testing.T) {
			f := fixture(t, name)
			equal(t, Must(f.Attr("title")), "größe")
			for _, path := range []string{"flat", "chunked/fixed", "chunked/rows", "chunked/columns", "chunked/both", "many/link19", "many/up/flat"} {
				equal(t, read[int](f, path), count(60))
			}
			sparse := Must(Must(f.Dataset("chunked/sparse")).Isel(tbx.Index("dim_1", 5)))
			equal(t, Must(tbx.Values[int16](sparse)), []int16{-1, -1, 7, 7, -1, -1})
			many := Must(f.Group("many"))
			equal(t, len(Must(many.Attrs())), 20)
			equal(t, Must(many.Attr("attr13")), int64(13))
			equal(t, Must(Must(f.Dataset("flat")).Isel()).Dims(), []string{"time", "probe"})
			equal(t, read[float32](f, "outer")[0], float32(0.5))

			wantKind(t, failure(f.Object("loop")), tbx.ErrLimit, name+":/loop", "loop")
			wantKind(t, failure(f.Object("dangling")), tbx.ErrNotFound, "/nowhere")
			wantKind(t, failure(f.Object("many/link20")), tbx.ErrNotFound, "link20")
			wantKind(t, failure(many.Attr("attr20")), tbx.ErrNotFound, "/many", "attr20")
			WantError(t, failure(f.Dataset("many")), "is a group, not a dataset")
			wantKind(t, f.SetAttr("a", 1), tbx.ErrReadOnly)
		})
	}
}

func TestWalkListsEachObjectOnceAndFollowsNoLink(t *testing.T) {
	var got []string
	for e := range fixture(t, "latest.h5").Walk() {
		if file, target := e.Target(); !strings.Contains(e.Path(), "/link") && !strings.HasPrefix(e.Path(), "/chunked/") {
			got = append(got, strings.TrimSpace(e.Path()+" "+string(e.Kind)+" "+file+target))
		}
	}
	equal(t, got, []string{
		"/ group", "/chunked group", "/dangling softlink /nowhere", "/flat dataset", "/loop softlink loop", "/many group",
		"/many/up hardlink /", "/outer externallink types.h5/half", "/time dataset", "/twin hardlink /time",
	})
}

func TestReadsTypes(t *testing.T) {
	f := fixture(t, "types.h5")
	for path, want := range map[string][]any{
		"half":      {float32(0.5), float32(-2), float32(math.Inf(1)), float32(0x1p-24)},
		"big":       {uint64(math.MaxUint64), uint64(1<<53 + 1)},
		"flags":     {true, false},
		"complex":   {complex64(1 + 2i)},
		"words":     {"größe", ""},
		"opaque":    {tbx.Opaque{1, 255}},
		"null":      {},
		"committed": {int16(1), int16(2)},
		"colour":    {uint8(2), uint8(0)},
		"ragged":    {[]int32{1, 2, 3}, []int32{}},
		"refs":      {tbx.Ref{Path: "/half"}, tbx.Ref{}},
		"region":    {tbx.Ref{Path: "/half", Region: []tbx.Block{{Start: []int{1}, Stop: []int{3}}}}},
		"table": {
			map[string]any{"id": int64(1<<53 + 1), "label": "ab", "xy": []float32{0.5, 1}, "inner": map[string]any{"ok": true}},
			map[string]any{"id": int64(-1), "label": "cdef", "xy": []float32{2, 3}, "inner": map[string]any{"ok": false}},
		},
	} {
		equal(t, read[any](f, path), want)
	}
	equal(t, Must(Must(f.Group("text")).Attrs()), tbx.Attrs{"variable": "Pa", "fixed": "Pa", "one": "Pa", "null": "", "nul": "", "latin1": "\xb0C"})
}

func TestConversionsThatChangeAValueAreRefused(t *testing.T) {
	f := newFile(t)
	dataset := func(name string, data any) *tbx.Dataset { return Must(f.CreateDataset(name, data)) }
	WantError(t, failure(tbx.Read[float64](dataset("a", []int64{1, 1<<53 + 1}))), "f.h5:/a", "element 1", "9007199254740993")
	WantError(t, failure(tbx.Read[float64](dataset("b", []int64{math.MaxInt64}))), "cannot hold")
	WantError(t, failure(tbx.Read[int64](dataset("c", []uint64{1 << 63}))), "cannot hold")
	WantError(t, failure(tbx.Read[uint8](dataset("d", []int8{-1}))), "cannot hold")
	WantError(t, failure(tbx.Read[int](dataset("e", []float64{0.5}))), "cannot hold")
	WantError(t, failure(tbx.Read[int32](dataset("f", []float64{math.NaN()}))), "cannot hold")
	WantError(t, failure(tbx.Read[float32](dataset("g", []float64{0.1}))), "cannot hold")
	WantError(t, failure(tbx.Read[float64](dataset("h", []string{"1"}))), "cannot hold")
	type pascal float64
	equal(t, Must(tbx.Read[pascal](dataset("i", []float32{0.5, float32(math.Inf(-1))}))), []pascal{0.5, pascal(math.Inf(-1))})
	equal(t, Must(tbx.Read[float32](dataset("j", []float64{math.NaN(), 1 << 60}))), []float32{float32(math.NaN()), 1 << 60})

	Check(f.SetAttr("n", []int{3}))
	equal(t, Must(tbx.AttrAs[float64](f, "n")), 3.0)
	WantError(t, failure(tbx.AttrAs[string](f, "n")), `attribute "n"`, "string cannot hold")
}

func TestPackedValuesAreUnpackedUnlessRaw(t *testing.T) {
	a := Must(Must(fixture(t, "types.h5").Dataset("packed")).Isel())
	equal(t, Must(tbx.Values[float64](a)), []float64{10, 11, math.NaN()})
	equal(t, Must(a.Attrs()), tbx.Attrs{})
	equal(t, Must(tbx.Values[int16](a.Raw())), []int16{0, 4, -99})
	equal(t, len(Must(a.Raw().Attrs())), 3)
}

func TestBadFilesAreNamedWithTheCause(t *testing.T) {
	whole, folder := Must(os.ReadFile("testdata/latest.h5")), t.TempDir()
	open := func(content []byte) error {
		name := filepath.Join(folder, "bad.h5")
		Check(os.WriteFile(name, content, 0o600))
		return failure(tbx.Open(name))
	}
	wantKind(t, open(nil), tbx.ErrFormat, "bad.h5")
	wantKind(t, open([]byte("time,p\n1,2\n")), tbx.ErrFormat, "bad.h5", "not an HDF5, HDF4, netCDF or Exdir file")
	for size := 520; size < len(whole); size += 37 {
		wantKind(t, open(whole[:size]), tbx.ErrCorrupt, "bad.h5", "cut short")
	}
	wantKind(t, failure(tbx.Open(folder)), tbx.ErrFormat, "folder")
	wantKind(t, failure(tbx.Open("absent.h5")), fs.ErrNotExist, "absent.h5")
	wantKind(t, failure(tbx.Read[int](Must(fixture(t, "latest.h5", tbx.MaxValueBytes(400)).Dataset("flat")))), tbx.ErrLimit, "/flat", "400")
}

func TestDamageNeverPanicsAndErrorsNameTheFile(t *testing.T) {
	Slow(t)
	random, name := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "damaged.h5")
	for _, source := range []string{"earliest.h5", "latest.h5", "types.h5"} {
		whole, noticed := Must(os.ReadFile(filepath.Join("testdata", source))), 0
		for range 300 {
			damaged := slices.Clone(whole)
			for range 20 {
				damaged[random.IntN(len(damaged))] = byte(random.Uint32())
			}
			Check(os.WriteFile(name, damaged, 0o600))
			f, err := tbx.Open(name, tbx.MaxValueBytes(1<<20))
			if err == nil {
				err = tbx.DumpJSON(io.Discard, f, 1000)
				Check(f.Close())
			}
			if err != nil {
				WantError(t, err, name)
				noticed++
			}
		}
		if noticed < 150 {
			t.Errorf("%s: only %d of 300 damaged copies gave an error", source, noticed)
		}
	}
}
