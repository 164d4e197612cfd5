package tbx_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// The owners themselves judge these rules in interop/owners_test.go.

func newNetCDF(t *testing.T, options ...tbx.Option) *tbx.File {
	return closeLater(t, Must(tbx.Create(filepath.Join(t.TempDir(), "f.nc"), append(options, tbx.NoSync())...)))
}

func attrOf(f *tbx.File, object, name string) any {
	value, _, err := Must(f.Object(object)).LookupAttr(name)
	return Must(value, err)
}

func dimsOf(f *tbx.File, dataset string) (names []string) {
	for _, axis := range Must(Must(f.Dataset(dataset)).Scales()) {
		names = append(names, path.Base(axis[0].Path()))
	}
	return names
}

func ExampleDataset_UpdateAttrs() {
	f := must(tbx.Create(""))
	d := must(f.CreateDataset("counts", []int16{1, 2}, tbx.Attrs{"rate": float32(250)}))
	check(d.UpdateAttrs(tbx.Attrs{"rate": 500, "_FillValue": -999}))
	for _, name := range []string{"rate", "_FillValue"} {
		fmt.Printf("%[1]s: %[2]T %[2]v\n", name, must(d.Attrs())[name])
	}
	check(errors.Join(f.Close(), os.Remove(f.Name())))
	// Output:
	// rate: float32 500
	// _FillValue: int16 -999
}

func TestUpdateAttrsKeepsATypeOnlyWhereTheValueFits(t *testing.T) {
	f := newFile(t)
	d := Must(f.CreateDataset("d", []int16{1}, tbx.Attrs{"small": int8(1), "wide": int8(1), "half": int8(1), "set": float32(1)}))
	Check(errors.Join(d.UpdateAttrs(tbx.Attrs{"small": 100, "wide": 1000, "half": 0.5}), d.SetAttr("set", 2)))
	WantError(t, d.UpdateAttrs(tbx.Attrs{"small": 1, "valid_max": 70_000}), "/d", "valid_max", "type of its dataset")
	equal(t, Must(d.Attrs()), tbx.Attrs{"small": int8(100), "wide": int64(1000), "half": 0.5, "set": int64(2)})
}

func TestNetCDFVariablesHaveAllTheirDimensions(t *testing.T) {
	f := newNetCDF(t)
	x := Must(f.CreateDataset("x", []float64{1, 2}, tbx.AsScale()))
	Must(f.CreateDataset("v", [][]float32{{1, 2, 3}, {4, 5, 6}}, tbx.Scales(x), tbx.Attrs{"_FillValue": -1, "checked": true}))
	equal(t, dimsOf(f, "v"), []string{"x", "dim_1"})
	equal(t, attrOf(f, "v", "_FillValue"), float32(-1))
	equal(t, attrOf(f, "v", "checked"), int8(1))

	Check(f.Delete("x"))
	equal(t, dimsOf(f, "v"), []string{"x", "dim_1"})
	equal(t, len(Must(Must(f.Dataset("v")).Sel()).Coords()), 0)
}

func TestEditsThatNetCDFCouldNotReadAreRefused(t *testing.T) {
	f := newNetCDF(t)
	x := Must(f.CreateDataset("a/x", []float64{1, 2}, tbx.AsScale()))
	Must(f.CreateDataset("a/v", []float64{3, 4}, tbx.Scales(x)))
	before := paths(f)
	WantError(t, f.SetAttr("matrix", [][]int{{1}, {2}}), "matrix", "several dimensions")
	WantError(t, f.SoftLink("l", "/nowhere"), "/l", "netCDF-C")
	WantError(t, f.Move("a/v", "b/v"), "/b/v", "dimension /a/x")
	WantError(t, x.DeleteAttr("_Netcdf4Dimid"), "dimensions")
	WantError(t, failure(f.CreateDataset("w", []float64{5, 6}, tbx.Scales(x))), "/a/x")
	equal(t, paths(f), before)

	WantError(t, failure(newNetCDF(t, tbx.Attrs{"_nc3_strict": int32(1)}).CreateGroup("g")), "classic model")
	WantError(t, failure(tbx.Create(filepath.Join(t.TempDir(), "f.nc"), tbx.Attrs{"matrix": [][]int{{1}, {2}}})), "several dimensions")
	Check(newFile(t).SetAttr("matrix", [][]int{{1}, {2}}))
}

func TestACopyGetsTheDimensionNumbersOfItsNewFile(t *testing.T) {
	from, to, plain := newNetCDF(t), newNetCDF(t), newFile(t)
	Must(to.CreateDataset("y", []float64{1}, tbx.AsScale()))
	v := Must(from.CreateDataset("v", []float64{3, 4}, tbx.Scales(Must(from.CreateDataset("x", []float64{1, 2}, tbx.AsScale())))))
	Check(errors.Join(to.Copy("v", v), plain.Copy("v", v)))
	equal(t, []any{attrOf(from, "x", "_Netcdf4Dimid"), attrOf(to, "x", "_Netcdf4Dimid"), attrOf(plain, "x", "_Netcdf4Dimid")}, []any{int32(0), int32(1), nil})
}

func TestLimitsAreDecodedWithTheValues(t *testing.T) {
	for name, c := range map[string]struct {
		values       any
		stored, want tbx.Attrs
	}{
		"packed": {
			[]int16{1}, tbx.Attrs{"scale_factor": 0.5, "add_offset": 100.0, "valid_min": int16(-10), "valid_range": []int16{-10, 10}, "actual_range": []float64{1, 2}},
			tbx.Attrs{"valid_min": 95.0, "valid_range": []float64{95, 105}, "actual_range": []float64{1, 2}},
		},
		"descending": {
			[]int16{1}, tbx.Attrs{"scale_factor": float32(-2), "valid_min": int16(1), "valid_range": []int16{1, 5}},
			tbx.Attrs{"valid_max": float32(-2), "valid_range": []float32{-10, -2}},
		},
		"unpacked already": {[]int16{1}, tbx.Attrs{"scale_factor": 0.5, "valid_max": float32(350)}, tbx.Attrs{"valid_max": float32(350)}},
		"beyond the type":  {[]int8{1}, tbx.Attrs{"scale_factor": 0.5, "valid_max": 1000}, tbx.Attrs{}},
		"unsigned":         {[]int8{1}, tbx.Attrs{"_Unsigned": "true", "valid_min": int16(200), "valid_max": int8(-6)}, tbx.Attrs{"valid_min": uint8(200), "valid_max": uint8(250)}},
		"only masked":      {[]int16{1}, tbx.Attrs{"_FillValue": int16(0), "valid_max": int16(9)}, tbx.Attrs{"valid_max": int16(9)}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFile(t)
			saved := Must(f.SaveArray("saved", Must(Must(f.CreateDataset("d", c.values, c.stored)).Sel())))
			equal(t, Must(saved.Attrs()), c.want)
		})
	}
}

func TestTimesThatWereCountedAreSavedSo(t *testing.T) {
	from, to := newFile(t), newFile(t)
	units := "hours since 2024-03-01"
	axis := Must(from.CreateDataset("time", []int32{0, 6}, tbx.AsScale(), tbx.Attrs{"units": units, "calendar": "standard"}))
	Must(to.SaveArray("v", Must(Must(from.CreateDataset("v", []float64{1, math.NaN()}, tbx.Scales(axis))).Sel())))
	equal(t, read[int32](to, "time"), []int32{0, 6})
	equal(t, attrOf(to, "time", "units"), units)

	moments := []time.Time{time.Date(2024, 3, 1, 0, 0, 0, 1000, time.UTC), {}}
	saved := Must(newNetCDF(t).SaveArray("at", Must(tbx.NewDataArray("at", moments))))
	equal(t, Must(saved.Info()).Type.Class, "int")
	equal(t, Must(tbx.Values[time.Time](Must(saved.Sel()))), moments)
}

func TestASavedArrayIsNoArrayOfPyTables(t *testing.T) {
	f := newFile(t)
	d := Must(f.CreateDataset("log", []float64{1}, tbx.Attrs{"CLASS": "EARRAY", "EXTDIM": 0, "VERSION": "1.1", "TITLE": "kept"}))
	equal(t, Must(Must(f.SaveArray("saved", Must(d.Sel()))).Attrs()), tbx.Attrs{"TITLE": "kept"})
}

func typed(namespace, name, id string) tbx.Attrs {
	return tbx.Attrs{"namespace": namespace, "neurodata_type": name, "object_id": id}
}

func newNWB(t *testing.T) *tbx.File {
	f := newFile(t, typed("core", "NWBFile", "root"), tbx.Attrs{"nwb_version": "2.7.0"})
	Must(f.CreateGroup("acquisition/log", typed("core", "TimeSeries", "log")))
	Must(f.CreateDataset("acquisition/log/column", []int{1}, typed("hdmf-common", "VectorData", "column")))
	return f
}

func TestEachNWBObjectHasAnIDOfItsOwn(t *testing.T) {
	f, other := newNWB(t), newFile(t, typed("core", "NWBFile", "other"))
	log := Must(f.Group("acquisition/log"))
	Check(errors.Join(f.Copy("acquisition/twin", log), other.Copy("log", log)))
	Must(f.SaveArray("saved", Must(Must(log.Dataset("column")).Sel())))
	ids := map[any]bool{}
	for _, name := range []string{"acquisition/log", "acquisition/log/column", "acquisition/twin", "acquisition/twin/column", "saved"} {
		ids[attrOf(f, name, "object_id").(string)] = true
	}
	equal(t, len(ids), 5)
	equal(t, []any{attrOf(f, "acquisition/log", "object_id"), attrOf(other, "log", "object_id")}, []any{"log", "log"})
	WantError(t, log.SetAttr("object_id", "column"), "another object")
}

func TestAnNWBExtensionNeedsItsSchema(t *testing.T) {
	from, to := newNWB(t), newNWB(t)
	Must(from.CreateDataset("specifications/ndx-paw/0.1.0/types", `{"datasets": [{"neurodata_type_def": "Paw"}]}`))
	paw := Must(from.CreateDataset("paw", []int{1}, typed("ndx-paw", "Paw", "paw")))
	before := paths(to)
	WantError(t, to.Copy("analysis/paw", paw), "Paw", "/specifications/ndx-paw")
	WantError(t, failure(to.SaveArray("paw", Must(paw.Sel()))), "/specifications/ndx-paw")
	WantError(t, Must(to.Group("acquisition")).SetAttrs(typed("ndx-paw", "Paw", "new")), "/specifications/ndx-paw")
	equal(t, paths(to), before)
	Check(errors.Join(to.Copy("specifications/ndx-paw", Must(from.Group("specifications/ndx-paw"))), to.Copy("paw", paw)))
	WantError(t, to.Delete("specifications"), "/paw", "ndx-paw")
}

func TestEditsThatPynwbCouldNotReadAreRefused(t *testing.T) {
	f := newNWB(t)
	Check(f.SoftLink("analysis/latest", "/acquisition/log"))
	before := paths(f)
	WantError(t, f.SetAttr("nwb_version", "abc"), "nwb_version", "pynwb")
	WantError(t, f.SoftLink("acquisition/latest", "/acquisition/log"), `knows both as "log"`)
	WantError(t, f.SoftLink("analysis/again", "/acquisition/log"), `knows both as "log"`)
	WantError(t, f.Copy("analysis/log", Must(f.Group("acquisition/log"))), `knows both as "log"`)
	WantError(t, f.SoftLink("acquisition/log/up", "/analysis"), "circle")
	WantError(t, f.Link("analysis/second", Must(f.Group("acquisition/log"))), "soft link")
	WantError(t, f.SoftLink("acquisition/near", "log/column"), "relative")
	equal(t, paths(f), before)
}

func newClassic(t *testing.T) *tbx.File { return newNetCDF(t, tbx.Attrs{"_nc3_strict": int32(1)}) }

func typeOf(f *tbx.File, dataset string) string {
	return Must(Must(f.Dataset(dataset)).Info()).Type.Name
}

func TestNamesThatNetCDFForbidsAreRefused(t *testing.T) {
	f, plain := newNetCDF(t), newFile(t)
	d := Must(f.CreateDataset("2 °C+x", []int{1}, tbx.Attrs{"_a.b": 1, "étage": 2}))
	before := paths(f)
	for i, name := range []string{"%RH", "#n", "-x", " lead", "trail ", "a\tb", "\xff", strings.Repeat("n", 257)} {
		source := Must(plain.CreateGroup(fmt.Sprint("g", i), tbx.Attrs{name: 1}))
		for _, err := range []error{
			failure(f.CreateDataset(name, 1)), failure(f.CreateGroup(name + "/inner")), failure(f.CreateGroup("g", tbx.Attrs{name: 1})),
			f.Move(d.Path(), name), f.Link(name, d), d.SetAttr(name, 1), d.RenameAttr("_a.b", name), f.Copy("g", source),
		} {
			WantError(t, err, "netCDF forbids")
		}
	}
	WantError(t, d.SetAttr("a/b", 1), "netCDF forbids")
	equal(t, paths(f), before)
}

func TestAVariableIsBoundToNoDimensionByItsLengthAlone(t *testing.T) {
	f := newNetCDF(t)
	Must(f.CreateDataset("early", []int{1, 2}))
	lat := Must(f.CreateDataset("lat", []float64{48, 49}, tbx.AsScale()))
	x, y := Must(f.CreateDataset("x", []int{1, 2})), Must(f.CreateDataset("y", []int{1, 2}))
	Must(f.CreateDataset("longer", []int{1, 2, 3}))
	Must(f.CreateDataset("g/moved", []int{1, 2}))
	Check(errors.Join(f.Move("g/moved", "moved"), f.Copy("copied", x), f.Copy("g/apart", x)))
	for _, name := range []string{"early", "x", "moved", "copied"} {
		equal(t, dimsOf(f, name), []string{"dim_0"})
	}
	equal(t, []any{attrOf(f, "longer", "DIMENSION_LIST"), attrOf(f, "g/apart", "DIMENSION_LIST")}, []any{nil, nil})

	Check(errors.Join(x.MakeScale(), y.AttachScale(0, lat)))
	equal(t, dimsOf(f, "y"), []string{"lat"})
	Check(errors.Join(f.Delete("early"), f.Delete("moved"), f.Delete("copied")))
	wantKind(t, failure(f.Object("dim_0")), tbx.ErrNotFound)
	Check(y.DetachScale(0, lat))
	equal(t, dimsOf(f, "y"), []string{"dim_0"})
}

func TestNetCDFGetsTimesAndTextInItsOwnTypes(t *testing.T) {
	f, moments := newNetCDF(t), []time.Time{time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 3, 2, 0, 0, 0, 0, time.UTC)}
	for range 2 {
		equal(t, Must(tbx.Values[time.Time](Must(Must(f.RequireDataset("at", moments)).Sel()))), moments)
	}
	equal(t, read[int64](f, "at"), []int64{1709251200, 1709337600})
	equal(t, []any{attrOf(f, "at", "units"), attrOf(f, "at", "time_format")}, []any{"seconds since 1970-01-01", nil})

	log := Must(f.CreateDataset("log", moments[:1], tbx.Unlimited(0)))
	Check(log.Append(moments[1:]))
	equal(t, Must(tbx.Values[time.Time](Must(log.Sel()))), moments)
	site := Must(f.CreateDataset("site", []tbx.FixedString{"north", "east"}))
	equal(t, read[string](f, "site"), []string{"north", "east"})
	equal(t, []bool{Must(log.Info()).Type.Variable, Must(site.Info()).Type.Variable}, []bool{true, true})
	WantError(t, f.Copy("copied", Must(newFile(t).CreateDataset("d", []tbx.FixedString{"north"}))), "/copied", "fixed length")
}

func TestTheClassicModelTakesWhatItHoldsExactly(t *testing.T) {
	f := newClassic(t)
	for name, c := range map[string]struct {
		values any
		want   string
	}{
		"small": {[]int{1, -2}, "int32"}, "large": {[]uint64{1 << 40}, "float64"}, "flags": {[]bool{true}, "int8"},
		"times": {[]time.Time{time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)}, "int32"},
	} {
		Must(f.CreateDataset(name, c.values))
		equal(t, typeOf(f, name), c.want)
	}
	equal(t, read[int](f, "small"), []int{1, -2})
	WantError(t, failure(f.CreateDataset("huge", []int64{1<<53 + 1})), "classic model", "int64")
	WantError(t, failure(f.CreateDataset("unknown", tbx.Blank[int64](2))), "classic model", "int64")
	Must(f.CreateDataset("time", []float64{1}, tbx.AsScale(), tbx.Unlimited(0)))
	WantError(t, failure(f.CreateDataset("log", []float64{1}, tbx.Unlimited(0))), "second unlimited")

	WantError(t, f.DeleteAttr("_nc3_strict"), "classic model")
	WantError(t, newNetCDF(t, tbx.Attrs{"title": "t"}).SetAttr("_nc3_strict", 1), "classic model")
}

func TestNamesOfAxesAreDimensionsInTheClassicModel(t *testing.T) {
	f := newClassic(t)
	d := Must(newFile(t).CreateDataset("d", [][]float64{{1, 2, 3}, {4, 5, 6}}, tbx.Attrs{"DIMENSION_LABELS": []string{"row", "cell"}}))
	Must(f.SaveArray("saved", Must(d.Sel())))
	Check(f.Copy("copied", d))
	for _, name := range []string{"saved", "copied"} {
		equal(t, dimsOf(f, name), []string{"row", "cell"})
		equal(t, attrOf(f, name, "DIMENSION_LABELS"), nil)
	}
	WantError(t, Must(f.Dataset("saved")).SetAttr("DIMENSION_LABELS", []string{"a", "b"}), "classic model")
}

func TestPyTablesGetsTextOfAFixedLength(t *testing.T) {
	f := newFile(t, tbx.Attrs{"PYTABLES_FORMAT_VERSION": "2.1"})
	Must(f.RequireDataset("site", []string{"süd", ""}))
	site := Must(Must(f.RequireDataset("site", []string{"süd", ""})).Info()).Type
	equal(t, []any{site.Variable, site.Size, read[string](f, "site")}, []any{false, 4, []string{"süd", ""}})
	Check(Must(f.CreateDataset("log", []string{"a"}, tbx.Unlimited(0))).Append([]string{"longer"}))
	equal(t, read[string](f, "log"), []string{"a", "longer"})
}

func TestAConflictOfScalesNamesTheShapeFirst(t *testing.T) {
	from, to := newFile(t), newFile(t)
	Must(to.CreateDataset("x", []int{1, 2, 3}, tbx.AsScale(), tbx.Attrs{"units": "m"}))
	v := Must(from.CreateDataset("v", []int{1, 2}, tbx.Scales(Must(from.CreateDataset("x", []int{1, 2}, tbx.AsScale())))))
	wantKind(t, to.Copy("v", v), tbx.ErrExists, "shape")
}
