package tbx_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

func editImage(t *testing.T, name string) *tbx.File {
	return closeLater(t, Must(tbx.EditImage(Must(os.ReadFile(filepath.Join("testdata", name))))))
}

func snapshot(t *testing.T, f *tbx.File) *tbx.File {
	return closeLater(t, Must(tbx.OpenImage(Must(f.Image()))))
}

func differences(a, b tbx.Object) (all []string) {
	for d, err := range tbx.Diff(a, b) {
		all = append(all, Must(d, err).Path+": "+d.Message)
	}
	return all
}

func TestWritingIntoStoredTypesIsExactOrRefused(t *testing.T) {
	f := editImage(t, "types.h5")
	dataset := func(path string) *tbx.Dataset { return Must(f.Dataset(path)) }
	second := tbx.Index("dim_0", 1)
	record := map[string]any{"id": 7, "label": "µµ", "xy": []float64{1, 2}, "inner": struct{ OK bool }{true}}
	Check(errors.Join(
		dataset("colour").Write("blue", second), dataset("ragged").Write([]int{4, 5}, second), dataset("table").Write(record, second),
		dataset("refs").Write(tbx.Ref{Path: "/big"}, second), dataset("committed").Write([]float64{3, 4}), dataset("half").Write(0.1, second),
	))
	WantError(t, dataset("colour").Write(1, second), "/colour", "cannot hold 1")
	WantError(t, dataset("committed").Write([]int{1, 70_000}), "element 1", "70000")
	WantError(t, dataset("committed").Write([]int{1, 2, 3}), "do not fit")
	WantError(t, dataset("half").Write(1e6, second), "cannot hold")
	WantError(t, dataset("refs").Write(tbx.Ref{Path: "/nothing"}, second), "/nothing")
	record["label"] = "µµx"
	WantError(t, dataset("table").Write(record, second), `field "label"`, "5 bytes", "room for 4")
	WantError(t, dataset("big").Append(1), "its shape is fixed")

	f = snapshot(t, f)
	equal(t, read[int](f, "colour"), []int{2, 2})
	equal(t, read[[]int](f, "ragged"), [][]int{{1, 2, 3}, {4, 5}})
	equal(t, read[int](f, "committed"), []int{3, 4})
	equal(t, read[tbx.Ref](f, "refs")[1].Path, "/big")
	equal(t, read[float32](f, "half")[1], float32(0.099975586))
	equal(t, read[any](f, "table")[1], map[string]any{"id": int64(7), "label": "µµ", "xy": []float32{1, 2}, "inner": map[string]any{"ok": true}})
}

func TestAppendTakesWholeRows(t *testing.T) {
	f := newFile(t)
	d := Must(f.CreateDataset("log", []float64{}, tbx.Shape(0, 2), tbx.MaxShape(5, 2)))
	Check(errors.Join(d.Append([]float64{0, 1}), d.Append([][]int{{2, 3}, {4, 5}}), d.Append([]float64{})))
	before := Must(d.Isel())
	WantError(t, d.Append([]float64{1, 2, 3}), "not whole rows of shape (2)")
	WantError(t, d.Append([][]int{{1, 2, 3}, {4, 5, 6}}), "not whole rows")
	WantError(t, d.Append(count(6)), "its largest is (5, 2)")
	WantError(t, d.Append([]string{"a", "b"}), "cannot hold")
	equal(t, read[int](f, "log"), count(6))
	Check(errors.Join(d.Resize(1, 2), d.Resize(2, 2)))
	WantError(t, failure(tbx.Values[int](before)), "outside its present shape")
	equal(t, read[int](reopen(t, f), "log"), []int{0, 1, 0, 0})
}

func TestRenamingAndDeleting(t *testing.T) {
	f := editImage(t, "earliest.h5")
	flat := Must(f.Dataset("flat"))
	Check(flat.SetAttr("gain", units.Quantity{Value: 1.5, Unit: Must(units.Parse("m/s"))}))
	Check(flat.Annotate(tbx.RDF{Attrs: map[string]tbx.AttrRDF{"gain": {Predicate: "schema:value"}}}))
	Check(flat.RenameAttr("gain", "speed"))
	wantKind(t, flat.RenameAttr("speed", "DIMENSION_LABELS"), tbx.ErrExists)
	wantKind(t, f.Move("flat", "time"), tbx.ErrExists)
	wantKind(t, f.Delete("nothing"), tbx.ErrNotFound)
	WantError(t, f.Move("chunked", "chunked/in/side"), "into itself")
	WantError(t, f.Delete("/"), "must name a member")
	Check(errors.Join(f.Move("flat", "new/place"), f.Delete("time")))
	equal(t, Must(flat.Isel()).Coords(), []string{"twin"}) // the scale has another name

	scale := Must(f.Dataset("twin"))
	Check(f.Delete("twin"))
	wantKind(t, scale.SetAttr("a", 1), tbx.ErrNotFound, "deleted")
	moved := Must(snapshot(t, f).Dataset("new/place"))
	equal(t, Must(moved.HasAttr("DIMENSION_LIST")), false)
	equal(t, Must(moved.Attr("speed")), "1.5 m/s")
	equal(t, Must(moved.RDF()).Attrs, map[string]tbx.AttrRDF{"speed": {Predicate: "https://schema.org/value"}})
}

func TestRequire(t *testing.T) {
	f := newFile(t)
	equal(t, Must(f.RequireGroup("g", tbx.Attrs{"a": 1})).Path(), Must(f.RequireGroup("g", tbx.Attrs{"a": 2})).Path())
	for i := range 2 {
		Check(Must(f.RequireDataset("g/x", tbx.Blank[int32](0, 2), tbx.Unlimited(0))).Append([]int{i, i}))
	}
	equal(t, read[int](f, "g/x"), []int{0, 0, 1, 1})
	wantKind(t, failure(f.RequireDataset("g/x", tbx.Blank[float64](2, 2))), tbx.ErrExists, "int32 (2, 2), not float64")
	wantKind(t, failure(f.RequireDataset("g/x", tbx.Blank[int32](2, 3))), tbx.ErrExists)
	WantError(t, failure(f.RequireGroup("g/x")), "is a dataset")
}

func TestDiscardKeepsWhatWasFlushed(t *testing.T) {
	f := newFile(t)
	Must(f.CreateDataset("kept", 1))
	Check(f.Flush())
	before := Must(os.ReadFile(f.Name()))
	Must(f.CreateDataset("lost", count(100_000)))
	Check(errors.Join(f.Delete("kept"), f.Discard()))
	equal(t, Must(os.ReadFile(f.Name())), before)
}

func TestPacketTables(t *testing.T) {
	type event struct {
		At   time.Time
		Code int16
	}
	var flushedAt []int
	var events *tbx.PacketTable[event]
	f := newFile(t, tbx.FlushEvery(4), tbx.OnFlush(func(*tbx.File) {
		if n, err := events.Len(); err == nil {
			flushedAt = append(flushedAt, n)
		}
	}))
	events = Must(tbx.CreatePacketTable[event](f.Root(), "events", tbx.Deflate(1)))
	var want []event
	for i := range 10 {
		want = append(want, event{time.UnixMicro(int64(i)).UTC(), int16(i)})
		Check(events.Append(want[i]))
	}
	equal(t, flushedAt, []int{4, 8})
	Check(Must(tbx.CreatePacketTable[[]float64](f.Root(), "traces")).Append([]float64{1, 2}, []float64{3, 4}))

	f = reopen(t, f)
	events = Must(tbx.OpenPacketTable[event](f.Root(), "events"))
	var got []event
	for e, err := range events.All() {
		got = append(got, Must(e, err))
	}
	equal(t, got, want)
	equal(t, Must(events.Range(3, 5)), want[3:5])
	wantKind(t, failure(events.At(10)), tbx.ErrNotFound, "there are 10")
	equal(t, Must(Must(tbx.OpenPacketTable[[]float64](f.Root(), "traces")).At(1)), []float64{3, 4})
}

func TestCopyingASubtreeBringsItsScales(t *testing.T) {
	from, to := fixture(t, "latest.h5"), newFile(t)
	flat := Must(from.Dataset("flat"))
	Check(errors.Join(to.Copy("run/a", flat), to.Copy("run/b", flat), to.Copy("run/chunks", Must(from.Group("chunked")))))
	Check(to.Copy("again", Must(to.Group("run"))))
	Must(to.CreateDataset("other/time", count(6), tbx.AsScale()))
	wantKind(t, to.Copy("other/a", flat), tbx.ErrExists, "/other/time")
	WantError(t, to.Copy("refs", Must(fixture(t, "types.h5").Dataset("refs"))), "/half", "not among the objects copied")

	to = reopen(t, to)
	equal(t, differences(flat, Must(to.Dataset("again/b"))), []string(nil))
	equal(t, differences(Must(from.Group("chunked")), Must(to.Group("again/chunks"))), []string(nil))
	equal(t, Must(Must(to.Dataset("again/b")).Attr("DIMENSION_LIST")), []any{[]tbx.Ref{{Path: "/again/time"}}, []tbx.Ref{}})
	equal(t, slices.DeleteFunc(paths(to), func(p string) bool { return len(p) > len("/other/time") }), []string{
		"/", "/again", "/again/a", "/again/b", "/again/time", "/other", "/other/time", "/run", "/run/a", "/run/b", "/run/chunks", "/run/time",
	})
}

func TestSaveAsKeepsChunksOfUnknownFilters(t *testing.T) {
	name, f := filepath.Join(t.TempDir(), "copy.h5"), fixture(t, "sources.h5")
	Check(f.SaveAs(name))
	wantKind(t, f.SaveAs(name), tbx.ErrExists)
	copied := closeLater(t, Must(tbx.Open(name, tbx.FilterDecoder(40000, func(chunk []byte, _ []uint32, _ int) ([]byte, error) { return chunk, nil }))))
	equal(t, read[int](copied, "odd_filter"), []int{8, 9, 10, 11})
	equal(t, Must(copied.MemberOrder()), Must(f.MemberOrder()))
}

func TestDiff(t *testing.T) {
	f := editImage(t, "latest.h5")
	equal(t, differences(fixture(t, "earliest.h5"), f), []string(nil))
	Check(errors.Join(
		Must(f.Dataset("flat")).Write([]int{-1, -2}, tbx.Index("time", 2), tbx.Slice("probe", 3, 5)), Must(f.Dataset("chunked/rows")).Resize(7, 10),
		f.SetAttr("title", "size"), Must(f.Group("many")).SetAttr("attr01", 1.0), f.Delete("loop"), f.SoftLink("loop", "/"), failure(f.CreateGroup("new/deep")),
	))
	equal(t, differences(fixture(t, "earliest.h5"), f), []string{
		`/: attribute "title" is "größe", then "size"`,
		"/chunked/rows: shape (6, 10), then (7, 10)",
		"/flat: 2 of 60 values differ; at [2 3], 23, then -1",
		`/loop: target "loop", then "/"`,
		`/many: attribute "attr01" has type int64, then float64`,
		"/new: only in the second",
	})
}
