package odim_test

import (
	"math"
	"testing"

	. "github.com/go-rdm/toolbox/internal/dialect/dialecttest"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

var nan = math.NaN()

// radar returns a field in a file whose groups have some attributes.
func radar(t *testing.T, path string, stored any, groups map[string]tbx.Attrs, options ...tbx.Option) *tbx.DataArray {
	t.Helper()
	f := Must(tbx.CreateImage(options...))
	t.Cleanup(func() { Check(f.Close()) })
	Check(f.SetAttr("Conventions", "ODIM_H5/V2_2"))
	for name, attrs := range groups {
		Check(Must(f.RequireGroup(name)).SetAttrs(attrs))
	}
	return Must(Must(f.CreateDataset(path, stored)).Isel())
}

func values(a *tbx.DataArray) []float64 { return Must(tbx.Values[float64](a)) }

func TestTheNearestWhatCounts(t *testing.T) {
	for name, c := range map[string]struct {
		path  string
		own   tbx.Attrs
		want  []float64
		units any
	}{
		"inherited":    {"data1", tbx.Attrs{}, []float64{nan, 18, nan}, "dBZ"},
		"overruled":    {"data1", tbx.Attrs{"offset": []float32{-60}, "undetect": 254.0, "quantity": "VRADH"}, []float64{-60, -10, nan}, "m/s"},
		"rain":         {"data1", tbx.Attrs{"quantity": "RATE"}, []float64{0, 18, nan}, "mm/h"},
		"one code":     {"data1", tbx.Attrs{"quantity": "ACRR", "nodata": 0.0}, []float64{nan, 18, 95.5}, "mm"},
		"quality":      {"data1/quality1", tbx.Attrs{"gain": 0.01}, []float64{0, 1, 2.55}, nil},
		"bare quality": {"quality1", nil, []float64{0, 100, 255}, nil},
		"no field":     {"database", nil, []float64{0, 100, 255}, nil},
	} {
		groups := map[string]tbx.Attrs{"dataset1/what": {"gain": 0.5, "offset": -32.0, "nodata": 255.0, "undetect": 0.0, "quantity": "DBZH"}}
		if c.own != nil {
			groups["dataset1/"+c.path+"/what"] = c.own
		}
		for _, stored := range []any{[]uint8{0, 100, 255}, []uint16{0, 100, 255}, []float32{0, 100, 255}, []int64{0, 100, 255}} {
			a := radar(t, "dataset1/"+c.path+"/data", stored, groups)
			WantNumbers(t, name, values(a), c.want...)
			WantNumbers(t, name+", raw", values(a.Raw()), 0, 100, 255)
			if units := Must(a.Attrs())["units"]; units != c.units {
				t.Errorf("%s is in %v", name, units)
			}
		}
	}
}

func TestAFileMustClaimODIM(t *testing.T) {
	groups := map[string]tbx.Attrs{"/": {"Conventions": "none"}, "data1/what": {"gain": 2.0}}
	WantNumbers(t, "no claim", values(radar(t, "data1/data", []uint8{3}, groups)), 3)
	groups["what"] = tbx.Attrs{"version": "H5rad 2.0"}
	WantNumbers(t, "by its version", values(radar(t, "data1/data", []uint8{3}, groups)), 6)
	groups["data1/what"]["gain"] = "high"
	_, err := tbx.Values[float64](radar(t, "data1/data", []uint8{3}, groups))
	WantError(t, err, "/data1/what", `"gain"`, "raw")
}

func TestAScanHasAzimuthAndRange(t *testing.T) {
	for name, c := range map[string]struct {
		more           map[string]tbx.Attrs
		azimuth, first float64
	}{
		"even":     {map[string]tbx.Attrs{}, 45, 2250},
		"turned":   {map[string]tbx.Attrs{"how": {"astart": -45.0}}, 0, 2250},
		"measured": {map[string]tbx.Attrs{"how": {"startazA": []float64{314, 44, 134, 224}, "stopazA": []float64{44, 134, 224, 314}}}, -1, 2250},
		"metres":   {map[string]tbx.Attrs{"/": {"Conventions": "ODIM_H5/V2_4"}}, 45, 252},
	} {
		c.more["dataset1/where"] = tbx.Attrs{"nrays": 4, "nbins": 2, "rscale": 500.0, "rstart": 2.0, "elangle": 0.5}
		a := radar(t, "dataset1/data1/data", [][]uint8{{1, 2}, {3, 4}, {5, 6}, {7, 8}}, c.more)
		WantNumbers(t, name, values(Must(a.Coord("azimuth"))), c.azimuth, c.azimuth+90, c.azimuth+180, c.azimuth+270)
		WantNumbers(t, name, values(Must(a.Coord("range"))), c.first, c.first+500)
		WantNumbers(t, name, values(Must(a.Sel(tbx.Nearest("azimuth", 100), tbx.Nearest("range", "9km")))), 4)
	}
	var notices Notices
	a := radar(t, "data1/data", [][]uint8{{1}}, map[string]tbx.Attrs{"where": {"nrays": 4, "nbins": 2}}, tbx.Notice(notices.Add))
	WantNumbers(t, "another shape", values(a), 1)
	notices.Want(t, "another shape", "nrays")
}

// BenchmarkRead reads a field as float64, with and without its rule.
func BenchmarkRead(b *testing.B) {
	stored := make([]uint16, 1<<22)
	for i := range stored {
		stored[i] = uint16(i * i % 251)
	}
	f := Must(tbx.CreateImage())
	Check(f.SetAttr("Conventions", "ODIM_H5/V2_2"))
	Must(f.CreateGroup("data1/what", tbx.Attrs{"gain": 0.5, "offset": -32.0, "nodata": 255.0, "undetect": 0.0}))
	a := Must(Must(f.CreateDataset("data1/data", stored)).Isel())
	for name, a := range map[string]*tbx.DataArray{"raw": a.Raw(), "decoded": a} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				values(a)
			}
		})
	}
}
