package hdfeos_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/dialect/dialecttest"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

var nan = math.NaN()

func core(shortName string) string {
	return `GROUP=INVENTORYMETADATA
		GROUP=PLATFORM OBJECT=SHORTNAME VALUE="MOD13" END_OBJECT END_GROUP
		GROUP=COLLECTIONDESCRIPTIONCLASS OBJECT=SHORTNAME VALUE="` + shortName + `" END_OBJECT END_GROUP
	END_GROUP END`
}

// image returns a file in memory, which is what a copy is whose attributes were not restated.
func image(t *testing.T, attrs tbx.Attrs) (*tbx.File, *Notices) {
	t.Helper()
	notices := new(Notices)
	f := Must(tbx.CreateImage(tbx.Notice(notices.Add)))
	t.Cleanup(func() { Check(f.Close()) })
	Check(f.SetAttrs(attrs))
	return f, notices
}

func array(f *tbx.File, path string) *tbx.DataArray { return Must(Must(f.Dataset(path)).Isel()) }
func values(a *tbx.DataArray) []float64             { return Must(tbx.Values[float64](a)) }

func TestTheProductDecidesTheRule(t *testing.T) {
	for _, c := range []struct {
		product, structure, field string
		scale, offset, want       float64
		notice                    string
	}{
		{"MYD11_L2", "s", "f", 0.5, 10, 60, ""},
		{"MOD21A1D", "s", "f", 0.5, 10, 60, ""},
		{"MOD06_L2", "s", "f", 0.5, 10, 45, ""},
		{"MOD03", "s", "Range", 25, 0, 2500, ""},
		{"MOD16A2", "s", "LE_500m", 10000, 0, 1e6, ""},
		{"MOD13Q1", "s", "f", 100, 10, 0.9, ""},
		{"MOD09GA", "s", "sur_refl_b01_1", 10000, 0, 0.01, ""},
		{"MOD09A1", "s", "sur_refl_b01", 0.0001, 0, 0.01, ""},
		{"MOD09GA", "s", "Range_1", 25, 0, 2500, ""},
		{"MCD43A3", "s", "f", 10, 0, 1000, "not known"},
		{"MOD04_L2", "s", "f", 0, 1, 0, "scale_factor is 0"},
		{"", "MODIS_Grid_8Day_1km_LST21", "f", 0.5, 10, 60, ""},
		{"", "mod07", "f", 0.5, 10, 45, ""},
		{"", "MOD_Grid_monthly_CMG_VI", "f", 100, 0, 1, ""},
		{"", "MOD_Grid_MOD15A2", "f", 0.5, 10, 45, ""},
		{"", "MODEL_VI", "f", 100, 0, 10000, "not known"},
		{"OTHER", "s", "f", 0.5, 10, 45, "scale_factor * (stored - add_offset)"},
		{"OTHER", "s", "f", 0.5, 0, 50, ""},
	} {
		f, notices := image(t, tbx.Attrs{"CoreMetadata.0": core(c.product)})
		path := c.structure + "/Data Fields/" + c.field
		Must(f.CreateDataset(path, []int16{100}, tbx.Attrs{"scale_factor": c.scale, "add_offset": c.offset, "calibrated_nt": 5}))
		WantNumbers(t, c.product+" "+path, values(array(f, path)), c.want)
		notices.Want(t, c.product+" "+path, c.notice)
	}
}

func TestCFsRuleIsOnlyInDoubtInHDF4(t *testing.T) {
	for _, c := range []struct {
		root   tbx.Attrs
		want   float64
		notice string
	}{
		{tbx.Attrs{}, 410, ""},
		{tbx.Attrs{"hdf4_library": "4.2"}, 410, "stored * scale_factor + add_offset"},
		{tbx.Attrs{"hdf4_library": "4.2", "Conventions": "CF-1.6"}, 410, ""},
		{tbx.Attrs{"CoreMetadata.0": core("MOD06_L2"), "Conventions": "CF-1.6"}, 410, ""},
		{tbx.Attrs{"coremetadata.0": core("MOD06_L2") + `"`}, 360, ""},
		{tbx.Attrs{"FileInfo": "BlueprintFilename=TRMM.V7.2A25.blueprint.xml;"}, 22.5, ""},
	} {
		f, notices := image(t, c.root)
		Must(f.CreateDataset("f", []int16{100}, tbx.Attrs{"scale_factor": 4.0, "add_offset": 10.0}))
		WantNumbers(t, "value", values(array(f, "f")), c.want)
		notices.Want(t, "notice", c.notice)
	}
}

func TestOnlyASoundRangeMasks(t *testing.T) {
	f, _ := image(t, tbx.Attrs{"CoreMetadata.0": core("MOD35_L2")})
	for name, c := range map[string]struct {
		stored, valid any
		want          []float64
	}{
		"sound":    {[]uint8{0, 9, 10}, []uint8{1, 9}, []float64{nan, 9, nan}},
		"bits":     {[]int8{-128, 5}, []int8{0, -1}, []float64{-128, 5}},
		"signed":   {[]uint16{26999, 40000, 65535}, []int16{27000, -2}, []float64{nan, 40000, nan}},
		"reversed": {[]int16{0, 5}, []int16{9, 1}, []float64{0, 5}},
		"text":     {[]int16{0, 5}, "1, 2", []float64{0, 5}},
	} {
		Must(f.CreateDataset(name, c.stored, tbx.Attrs{"valid_range": c.valid}))
		WantNumbers(t, name, values(array(f, name)), c.want...)
	}
}

func TestBandsAreScaledIfTheyAreOneQuantity(t *testing.T) {
	f, notices := image(t, tbx.Attrs{"CoreMetadata.0": core("MOD021KM")})
	attrs := tbx.Attrs{
		"radiance_scales": []float32{0.5, 2}, "radiance_offsets": []float32{10, 1}, "radiance_units": "W/m^2/um/sr", "units": "none",
		"valid_range": []uint16{0, 32767}, "_FillValue": uint16(65535),
	}
	stored := [][]uint16{{20, 65535}, {65533, 4}}
	Must(f.CreateDataset("emissive", stored, attrs))
	a := array(f, "emissive")
	WantNumbers(t, "emissive", values(a), 5, nan, nan, 6)
	WantNumbers(t, "one band", values(Must(a.Isel(tbx.Index("dim_0", 1)))), nan, 6)
	if got := Must(a.Attrs()); len(got) != 1 || got["units"] != "W/m^2/um/sr" {
		t.Errorf("the attributes are %v", got)
	}
	notices.Want(t, "emissive", "")

	attrs["reflectance_scales"] = []float32{1, 1}
	Must(f.CreateDataset("reflective", stored, attrs))
	WantNumbers(t, "reflective", values(array(f, "reflective")), 20, nan, nan, 4)
	notices.Want(t, "reflective", "neither radiance_scales nor reflectance_scales")
}

func TestAurasNamesAreAppliedWithoutAnOffset(t *testing.T) {
	f, notices := image(t, tbx.Attrs{})
	const path = "HDFEOS/SWATHS/s/Data Fields/"
	Must(f.CreateDataset(path+"a", []int16{100, -1}, tbx.Attrs{"ScaleFactor": 0.5, "Offset": 0.0, "MissingValue": int16(-1), "Units": "hPa"}))
	WantNumbers(t, "scaled", values(Must(array(f, path+"a").To("Pa"))), 5000, nan)
	Must(f.CreateDataset(path+"b", []int16{100}, tbx.Attrs{"ScaleFactor": 0.5, "Offset": 1.0}))
	WantNumbers(t, "with an offset", values(array(f, path+"b")), 100)
	notices.Want(t, "with an offset", "not applied")
}

func differences(a, b tbx.Object) (all []string) {
	for d, err := range tbx.Diff(a, b) {
		Check(err)
		all = append(all, d.Message)
	}
	return all
}

func TestACopyMeansTheSameByCFsRule(t *testing.T) {
	for product, c := range map[string]struct {
		path string
		want []float64
	}{
		"MOD11A1":  {"MODIS_Grid_Daily_1km_LST/Data Fields/Emis_31", []float64{0.98, 0.99, nan, nan}},
		"MOD13A2":  {"MODIS_Grid_16DAY_1km_VI/Data Fields/NDVI", []float64{0.5, 0.75, nan, nan}},
		"MOD06_L2": {"mod06/Data Fields/Cloud_Top_Temperature", []float64{262.25, 150, nan, nan}},
	} {
		var notices Notices
		source := Must(tbx.Open("testdata/"+product+".hdf", tbx.Notice(notices.Add)))
		original := Must(source.Dataset(c.path))
		WantNumbers(t, product, values(array(source, c.path)), c.want...)
		for _, suffix := range []string{".nc", ".exdir"} {
			name := filepath.Join(t.TempDir(), product+suffix)
			Check(source.SaveAs(name))
			f := Must(tbx.Edit(name, tbx.Notice(notices.Add)))
			copied := Must(f.Dataset(c.path))
			attrs, stored := Must(copied.Attrs()), values(array(f, c.path).Raw())
			WantNumbers(t, name, values(array(f, c.path)), c.want...)
			WantNumbers(t, name+" by CF's rule", []float64{stored[0]*attrs["scale_factor"].(float64) + attrs["add_offset"].(float64)}, c.want[0])
			if attrs["hdf4_add_offset"] != Must(original.Attr("add_offset")) || attrs["calibrated_nt"] != nil || !strings.Contains(attrs["hdf4_calibration"].(string), product) {
				t.Errorf("%s has %v", name, attrs)
			}
			if all := slices.Concat(differences(source, f), differences(f, source), differences(original, copied)); all != nil {
				t.Errorf("%s differs: %q", name, all)
			}
			Check(copied.SetAttr("scale_factor", 7.0))
			if all := differences(source, f); len(all) != 1 {
				t.Errorf("%s with another scale differs so: %q", name, all)
			}
			Check(f.Close())
		}
		alone, _ := image(t, tbx.Attrs{})
		Check(alone.Copy("field", original))
		WantNumbers(t, product+" without its metadata", values(array(alone, "field"))[:3], c.want[:3]...)
		notices.Want(t, product, "")
		Check(source.Close())
	}
}

func TestACopyOfAGuessSaysSo(t *testing.T) {
	var notices Notices
	source := Must(tbx.Open("../../format/hdf4/testdata/objects.hdf"))
	name := filepath.Join(t.TempDir(), "a.h5")
	Check(source.SaveAs(name, tbx.Notice(notices.Add)))
	notices.Want(t, "copying", "in_out/T: taken to mean")
	f := Must(tbx.Open(name, tbx.Notice(notices.Add)))
	WantNumbers(t, "values", values(array(f, "in_out/T")), values(array(source, "in_out/T"))...)
	notices.Want(t, "reading", "as restated")
	Check(f.Close())
	Check(source.Close())
}
