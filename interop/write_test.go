package interop

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func ramp[T int16 | int32 | float32 | float64](n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(i % 1000)
	}
	return values
}

func writeTypes(f *tbx.File) {
	values := tbx.Attrs{
		"i1": []int8{-128, 127}, "i2": []int16{-32768, 32767}, "i4": []int32{math.MinInt32, math.MaxInt32}, "i8": []int64{math.MinInt64, math.MaxInt64},
		"u1": []uint8{0, 255}, "u2": []uint16{0, 65535}, "u4": []uint32{0, math.MaxUint32}, "u8": []uint64{0, math.MaxUint64},
		"f4": []float32{0.5, float32(math.Inf(1))}, "f8": []float64{0.1, math.Inf(-1)}, "c8": []complex64{1 + 2i}, "c16": []complex128{-1i},
		"bool": []bool{true, false}, "text": []string{"größe", ""}, "scalar": 7, "word": "µm", "blank": "",
		"matrix": [][]float64{{1, 2, 3}, {4, 5, 6}}, "none": []float64{},
	}
	g := Must(f.CreateGroup("types", values))
	for name, value := range values {
		Must(g.CreateDataset(name, value))
	}
	Must(f.CreateGroup("special", tbx.Attrs{
		"when": time.Date(2024, 5, 16, 14, 10, 48, 772e6, time.UTC), "map": map[string]any{"a": 1, "ü": []int{1, 2}}, "where": g,
		"huge": ramp[float64](20_000), "long": strings.Repeat("x", 100_000),
	}))
}

type phase int8

func (phase) EnumValues() map[string]int64 { return map[string]int64{"liquid": 1, "gas": -2} }

type sample struct {
	ID     uint64 `tbx:"id"`
	Tag    string `tbx:"tag,size=6"`
	Note   string
	Half   float32 `tbx:"half,float16"`
	Phase  phase
	Matrix [2][2]float64
	Trace  []int16
	Inner  struct{ OK bool }
	When   time.Time
	Group  tbx.Ref
}

func writeRichTypes(f *tbx.File) {
	when := time.Date(2024, 5, 16, 16, 10, 48, 772e6, time.FixedZone("", 7200))
	g := Must(f.CreateGroup("rich"))
	row := sample{math.MaxUint64, "größ", "µ", 0.1, -2, [2][2]float64{{1, 2}, {3, 4}}, []int16{5, 6}, struct{ OK bool }{true}, when, tbx.Ref{Path: "/rich"}}
	for name, value := range map[string]any{
		"table": []sample{row, {Phase: 1}}, "phases": []phase{1, -2}, "ragged": []tbx.Sequence[float32]{{1.5}, {}, {2, 3}},
		"refs": []tbx.Ref{{Path: "/types"}, {}}, "null": tbx.Null[int32](), "fixed": []tbx.FixedString{"µ", "abc"}, "opaque": tbx.Opaque{1, 2},
	} {
		Must(g.CreateDataset(name, value))
		Check(g.SetAttr(name, value))
	}
	Must(g.CreateDataset("times", []time.Time{when}))
	Must(g.CreateDataset("half", []float64{0.1, 65504, 1e-7, math.Inf(-1)}, tbx.Float16()))
	Must(g.CreateDataset("arrays", [][3]int8{{1, 2, 3}, {4, 5, 6}}, tbx.ArrayElements()))
	Check(Must(g.CreateDataset("blank", tbx.Blank[float32](3, 4), tbx.FillValue(math.NaN()))).Write([]int{1, 2}, tbx.Index("dim_0", 1), tbx.Slice("dim_1", 0, 4, 2)))
	Must(g.CreateDataset("virtual", tbx.Virtual[int32]([]int{2, 4},
		tbx.Part{Dataset: "/types/i2", To: []tbx.Span{{Start: 0, Count: 1}, {Start: 1, Count: 2, Step: 2}}},
		tbx.Part{File: "ours.h5", Dataset: "/chunked/one", From: []tbx.Span{{Start: 1, Count: 4}, {Start: 2, Count: 1}}, To: []tbx.Span{{Start: 1, Count: 1}, {Count: 4}}},
	), tbx.FillValue(-1)))
	Check(errors.Join(g.SoftLink("soft", "table"), g.Link("hard", Must(f.Object("types"))), g.ExternalLink("outer", "other.h5", "/x")))
	Check(Must(tbx.CreatePacketTable[[]byte](g, "packets")).Append([]byte("ab"), nil, []byte("c")))
	for name, compressor := range map[string]tbx.Option{"lzf": tbx.LZF(), "zstd": tbx.Zstd(3)} {
		Must(g.CreateDataset(name, ramp[int32](50_000), tbx.Shuffle(), compressor, tbx.Fletcher32(), tbx.Chunks(9000)))
	}
	// Enough chunks for every tier of each index, and for pages.
	for name, maxShape := range map[string][]int{"rows": {-1, 2}, "both": {-1, -1}, "bounded": {1 << 20, 2}} {
		d := Must(g.CreateDataset(name, tbx.Blank[int16](0, 2), tbx.MaxShape(maxShape...), tbx.Chunks(1, 1)))
		for range 14 {
			Check(errors.Join(d.Append(ramp[int16](10_000)), f.Flush()))
		}
	}
}

func writeStorage(f *tbx.File) {
	Must(f.CreateDataset("chunked/one", ramp[int32](60), tbx.Shape(6, 10), tbx.Deflate(9)))
	Must(f.CreateDataset("chunked/plain", ramp[int32](60), tbx.Shape(6, 10), tbx.Chunks(4, 3)))
	Must(f.CreateDataset("chunked/cube", ramp[float32](30*40*50), tbx.Shape(30, 40, 50), tbx.Chunks(7, 16, 16), tbx.Shuffle(), tbx.Deflate(4)))
	Must(f.CreateDataset("chunked/auto", ramp[float64](700_001), tbx.Shuffle(), tbx.Deflate(1)))
	for _, chunks := range []int{1024, 1025, 9000} { // around the size of a page of the index
		Must(f.CreateDataset(fmt.Sprint("chunked/pages", chunks), ramp[int16](2*chunks), tbx.Chunks(2), tbx.Deflate(1)))
	}
	y := Must(f.CreateDataset("grid/y", []float64{1, 2}, tbx.AsScale()))
	x := Must(f.CreateDataset("grid/x", []string{"a", "b", "c"}, tbx.AsScale()))
	Must(f.CreateDataset("grid/u", ramp[float64](6), tbx.Shape(2, 3), tbx.Scales(y, x)))
	Must(f.CreateDataset("partly/labelled", ramp[float64](6), tbx.Shape(2, 3), tbx.Scales(nil, x)))
}

// writeCrowds crosses every size at which links or attributes change their storage.
func writeCrowds(f *tbx.File) {
	for _, n := range []int{0, 8, 9, 30, 46, 1200, 30_000} {
		g := Must(f.CreateGroup(fmt.Sprint("crowd/", n)))
		for i := range n {
			Must(g.CreateDataset(fmt.Sprint("dataset_", i), i))
			Check(g.SetAttr(fmt.Sprint("attr_", i), i))
		}
	}
}

func TestPeersReadAndEditWhatWeWrite(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "ours.h5")
	f := Must(tbx.Create(name))
	writeTypes(f)
	writeStorage(f)
	writeRichTypes(f)
	writeCrowds(f)
	Check(f.Close())
	Run(t, Tool(t, "h5dump"), "-g", "/types", "-g", "/special", "-g", "/grid", "-d", "/rich/table", "-d", "/rich/virtual", "-g", "/crowd/1200", "-d", "/chunked/pages9000", name)
	python(t, "check_written.py", name)

	f = Must(tbx.Open(name))
	defer func() { Check(f.Close()) }()
	for _, n := range []int{9, 1200, 30_000} {
		g, members := Must(f.Group(fmt.Sprint("crowd/", n))), -1
		for e := range g.List() {
			Check(e.Err)
			members++
		}
		if want := n - (n+2)/3 + 500; members != want || len(Must(g.Attrs())) != want {
			t.Errorf("after h5py's edits %s has %d members and %d attributes, want %d", g.Path(), members, len(Must(g.Attrs())), want)
		}
	}
}

func TestWeEditWhatH5pyWrote(t *testing.T) {
	t.Parallel()
	for _, style := range []string{"earliest", "latest", "ordered"} {
		name := filepath.Join(t.TempDir(), style+".h5")
		python(t, "check_edited.py", "make", style, name)
		f := Must(tbx.Edit(name, tbx.Attrs{"edited": true}))
		for _, path := range []string{"few", "many"} {
			g := Must(f.Group(path))
			Check(g.DeleteAttr("a0"))
			for i := range 10 {
				Check(g.SetAttr(fmt.Sprint("z", 9-i), "new"))
				Must(g.CreateDataset(fmt.Sprint("z", 9-i), []int{i, i, i}, tbx.Scales(Must(f.Dataset("x")))))
			}
		}
		Check(Must(f.Dataset("twin")).SetAttr("units", "m"))
		Check(f.Close())
		python(t, "check_edited.py", "check", style, name)
	}
}

func TestWeAppendThroughEveryFilter(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "filters.h5")
	python(t, "check_appended.py", "make", name)
	f := Must(tbx.Edit(name))
	for e := range f.List() {
		if d, isDataset := e.Object.(*tbx.Dataset); isDataset {
			Check(errors.Join(d.Append(ramp[int16](2500)), d.Write(-3, tbx.Index("dim_0", 1))))
		}
	}
	Check(f.Close())
	python(t, "check_appended.py", "check", name)
}

func TestWeWriteNoValuesPastAFilterThatWeOnlyRead(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "log.h5")
	Run(t, Python(t), "-c", `
import sys, tables
with tables.open_file(sys.argv[1], "w") as f:
    f.create_earray("/", "log", obj=[0.5] * 1000, chunkshape=(500,), filters=tables.Filters(5, "blosc2"))
`, name)
	before, f := Must(os.ReadFile(name)), Must(tbx.Edit(name))
	log := Must(f.Dataset("log"))
	for _, err := range []error{log.Append(make([]float64, 700)), log.Write(make([]float64, 1000)), log.Resize(700)} {
		if WantError(t, err, "blosc2"); !errors.Is(err, tbx.ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
	if Check(f.Close()); !slices.Equal(before, Must(os.ReadFile(name))) {
		t.Error("the file has changed")
	}
}

func TestH5pyOverwritesTextThatWeFilledOrAbandoned(t *testing.T) {
	t.Parallel()
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "text.h5")))
	for name, options := range map[string][]tbx.Option{"flat": nil, "chunked": {tbx.Chunks(2)}, "regrown": {tbx.Chunks(4), tbx.Unlimited(0)}} {
		d := Must(f.CreateDataset(name, tbx.Blank[string](4), append(options, tbx.FillValue("none"))...))
		Check(d.Write("a", tbx.Index("dim_0", 0)))
	}
	regrown := Must(f.Dataset("regrown"))
	Check(errors.Join(regrown.Resize(1), regrown.Resize(4)))
	log := Must(f.CreateDataset("log", []string{"a", "b"}, tbx.Unlimited(0)))
	// The copy makes the file store the row that is then discarded.
	Check(errors.Join(f.Flush(), log.Append("lost"), f.SaveAs(f.Name()+"2"), f.Discard()))
	f = Must(tbx.Edit(f.Name()))
	Check(errors.Join(f.SetAttr("title", "new"), f.SaveAs(f.Name()+"3"), f.Close()))
	python(t, "check_text_edits.py", f.Name())
}

func TestAnObjectKeepsTheNamesThatItsWriterDidNotCount(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "links.h5")
	python(t, "check_deleted.py", "undercount", name)
	f := Must(tbx.Edit(name))
	Must(f.CreateDataset("a/ours", ramp[float64](20_000)))
	Check(errors.Join(Must(f.Dataset("x")).SetAttr("kept", 1), f.Delete("a"), f.Delete("x"), f.Close()))
	f = Must(tbx.Edit(name))
	Must(f.CreateDataset("later", make([]float64, 20_000)))
	Check(f.Close())
	python(t, "check_deleted.py", "second-names", name)

	f = Must(tbx.Edit(name))
	Check(errors.Join(f.Move("b", "deep/b"), f.Delete("deep"), f.Delete("c"), f.Close()))
	python(t, "check_deleted.py", "last-names", name)
}

func TestValuesThatLookLikeADeletedHeaderAreLeftAlone(t *testing.T) {
	t.Parallel()
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "reused.h5")))
	scale := Must(f.CreateDataset("time", []float64{1, 2}, tbx.AsScale()))
	Check(f.Flush())
	Must(f.CreateDataset("old", []float64{3, 4}, tbx.Scales(scale)))
	Check(f.Close())
	python(t, "check_deleted.py", "bury", f.Name())
	f = Must(tbx.Edit(f.Name()))
	Check(errors.Join(f.Delete("time"), f.Flush()))
	Must(f.CreateDataset("later", ramp[float64](20)))
	Check(f.Close())
	python(t, "check_deleted.py", "grave", f.Name())
}

func TestAReferenceToADeletedObjectLeadsToNoOther(t *testing.T) {
	t.Parallel()
	for _, size := range []int{100, 20_000} { // the space is free after closing, or after the next flush
		f := Must(tbx.Create(filepath.Join(t.TempDir(), "references.h5")))
		Must(f.CreateDataset("old", ramp[float64](size)))
		Check(errors.Join(f.SetAttr("reference", tbx.Ref{Path: "/old"}), f.Flush()))
		Must(f.CreateDataset("between", 1))
		if Check(errors.Join(f.Flush(), f.Delete("old"), f.Flush())); size == 100 {
			Check(f.Close())
			f = Must(tbx.Edit(f.Name()))
		}
		Must(f.CreateDataset("new", make([]float64, size)))
		if Check(f.Flush()); !Must(tbx.AttrAs[tbx.Ref](f, "reference")).Broken {
			t.Error("the reference is not broken")
		}
		Check(f.Close())
		python(t, "check_deleted.py", "reference", f.Name())
	}
}
