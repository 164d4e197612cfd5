package nexus_test

import (
	"path/filepath"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/dialect/dialecttest"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func values(a *tbx.DataArray) []float64 { return Must(tbx.Values[float64](a)) }

func TestFieldsAreScaled(t *testing.T) {
	type fields = map[string]any
	stored := []float64{1, 2, 3, 4}
	for name, c := range map[string]struct {
		group, own tbx.Attrs
		fields     fields
		want       []float64
		notice     string
	}{
		"shared":         {fields: fields{"scaling_factor": 0.5, "offset": []int32{1}}, want: []float64{1, 1.5, 2, 2.5}},
		"by name":        {fields: fields{"z_scaling_factor": 2, "scaling_factor": 0.5}, want: []float64{2, 4, 6, 8}},
		"for each pixel": {fields: fields{"z_offset": []float64{-1, -2}}, want: []float64{0, 0, 2, 2}},
		"for each image": {fields: fields{"z_scaling_factor": [][]float64{{1}, {10}}, "z_offset": 1}, want: []float64{2, 3, 40, 50}},
		"another shape":  {fields: fields{"z_offset": []float64{1, 2, 3}}, want: stored, notice: "shape"},
		"text":           {fields: fields{"offset": "none"}, want: stored, notice: "numbers"},
		"a column":       {fields: fields{"offset": []float64{5, 6}}, want: stored, notice: "not one number"},
		"an axis":        {group: tbx.Attrs{"axes": []string{"offset", "."}}, fields: fields{"offset": []float64{5, 6}}, want: stored},
		"not the signal": {group: tbx.Attrs{"signal": "y"}, fields: fields{"offset": 1}, want: stored},
		"auxiliary":      {group: tbx.Attrs{"signal": "y", "auxiliary_signals": "z"}, fields: fields{"offset": 1}, want: stored, notice: "main signal"},
		"another class":  {group: tbx.Attrs{"NX_class": "NXcalibration"}, fields: fields{"offset": 1, "z_offset": 1}, want: stored},
		"no class":       {group: tbx.Attrs{"NX_class": ""}, own: tbx.Attrs{"scaling_factor": 2}, fields: fields{"offset": 1}, want: stored},
		"attributes":     {own: tbx.Attrs{"scaling_factor": 2, "offset": 1}, want: []float64{4, 6, 8, 10}},
		"a log":          {group: tbx.Attrs{"NX_class": "NXlog"}, own: tbx.Attrs{"scaling_factor": 2}, want: []float64{2, 4, 6, 8}},
		"named":          {own: tbx.Attrs{"scaling_factor": "k"}, fields: fields{"k": 3}, want: []float64{3, 6, 9, 12}},
		"transformation": {own: tbx.Attrs{"offset": 1, "vector": []int{0, 0, 1}}, want: stored},
		"vector":         {own: tbx.Attrs{"offset": []int{0, 0, 1}}, want: stored},
	} {
		var notices Notices
		f := Must(tbx.CreateImage(tbx.Notice(notices.Add)))
		g := Must(f.CreateGroup("entry/data", tbx.Attrs{"NX_class": "NXdata", "signal": "z"}))
		Check(g.SetAttrs(c.group))
		for field, value := range c.fields {
			Must(g.CreateDataset(field, value))
		}
		a := Must(Must(g.CreateDataset("z", [][]int16{{1, 2}, {3, 4}}, c.own)).Isel())
		WantNumbers(t, name, values(a), c.want...)
		WantNumbers(t, name+", in part", values(Must(a.Isel(tbx.Index("dim_0", 1), tbx.Index("dim_1", 1)))), c.want[3])
		WantNumbers(t, name+", raw", values(a.Raw()), stored...)
		notices.Want(t, name, c.notice)
		Check(f.Close())
	}
}

func TestAnAxisIsScaledAndUncertaintiesAreNot(t *testing.T) {
	var notices Notices
	f := Must(tbx.CreateImage(tbx.Notice(notices.Add)))
	g := Must(f.CreateGroup("data", tbx.Attrs{"NX_class": "NXdata", "signal": "y", "axes": "x"}))
	for name, value := range map[string]any{"x": []int{1, 2}, "x_scaling_factor": 10, "y": []int{5, 6}, "y_scaling_factor": 2, "y_errors": []int{1, 1}} {
		Must(g.CreateDataset(name, value))
	}
	WantNumbers(t, "y", values(Must(Must(g.Dataset("y")).Sel(tbx.Label("x", 20)))), 12)
	WantNumbers(t, "errors", values(Must(Must(g.Dataset("y_errors")).Isel())), 1, 1)
	notices.Want(t, "errors", "uncertainties")
	Check(f.Close())
}

func TestAxesInHDF4(t *testing.T) {
	source, name := Must(tbx.Open("testdata/scan.hdf")), filepath.Join(t.TempDir(), "scan.h5")
	Check(source.SaveAs(name))
	for _, f := range []*tbx.File{source, Must(tbx.Open(name))} {
		d := Must(f.Dataset("data/counts"))
		WantNumbers(t, "by labels", values(Must(d.Sel(tbx.Label("angle", 20), tbx.Label("time_of_flight", 3)))), 2.5)
		WantNumbers(t, "by HDF4's name", values(Must(d.Isel(tbx.Index("fakeDim0", 0)))), 0.5, 1, 1.5)
		if other := Must(Must(f.Dataset("other/counts")).Isel()); slices.Contains(other.Dims(), "angle") || values(other)[0] != 1 {
			t.Errorf("a group of no NeXus class has %v", other)
		}
		Check(f.Close())
	}
}
