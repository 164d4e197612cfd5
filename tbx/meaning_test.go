package tbx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

const defaultFill = 9.9692099683868690e+36

// netCDF returns a file in memory that has netCDF's mark.
func netCDF(t *testing.T) *tbx.File {
	return closeLater(t, Must(tbx.CreateImage(tbx.Attrs{"_NCProperties": "version=2"})))
}

func variable(f *tbx.File, name string, data any, options ...tbx.Option) *tbx.DataArray {
	return Must(Must(f.CreateDataset(name, data, options...)).Sel())
}

// shown spells values, so that NaN equals NaN.
func shown(a *tbx.DataArray, err error) string {
	Check(err)
	return a.Type() + fmt.Sprint(Must(tbx.Values[any](a)))
}

func TestImpliedGapsNeedAClaim(t *testing.T) {
	for i, c := range []struct {
		data          any
		attrs         tbx.Attrs
		netCDF, plain string
	}{
		{[]float32{1, defaultFill}, nil, "float32[1 NaN]", "float32[1 9.96921e+36]"},
		{[]int16{1, -32767}, nil, "float32[1 NaN]", "int16[1 -32767]"},
		{[]int64{1, 1<<53 + 1}, nil, "int64[1 9007199254740993]", "int64[1 9007199254740993]"},
		{[]uint8{1, 255}, nil, "uint8[1 255]", "uint8[1 255]"},
		{[]int16{1, -32767, 7}, tbx.Attrs{"_FillValue": int16(7)}, "float32[1 -32767 NaN]", "float32[1 -32767 NaN]"},
		{[]int16{1, -32767, 7}, tbx.Attrs{"missing_value": int16(7)}, "float32[1 NaN NaN]", "float32[1 -32767 NaN]"},
		{[]int64{1, math.MinInt64}, tbx.Attrs{"units": "hours"}, "float64[1 NaN]", "int64[1 -9223372036854775808]"},
		{[]int16{-1, 0, 4, 5}, tbx.Attrs{"valid_range": []int16{0, 4}, "scale_factor": 0.5}, "float64[NaN 0 2 NaN]", "float64[-0.5 0 2 2.5]"},
		{[]float32{0.1, 0.2}, tbx.Attrs{"valid_max": 0.1}, "float32[0.1 NaN]", "float32[0.1 0.2]"},
		{[]int8{1, 2}, tbx.Attrs{"valid_min": int8(1)}, "int8[1 2]", "int8[1 2]"},
		{[]int16{100, -100, -3}, tbx.Attrs{"_Unsigned": "true", "valid_range": []int16{0, -6}}, "float32[100 65436 NaN]", "uint16[100 65436 65533]"},
		{[]int16{-1, -32767}, tbx.Attrs{"_Unsigned": "true"}, "float32[65535 NaN]", "uint16[65535 32769]"},
		{[]float64{1, -99.9}, tbx.Attrs{"missing_value": "-99.9f"}, "float64[1 NaN]", "float64[1 NaN]"},
	} {
		for want, root := range map[string]tbx.Attrs{"nc " + c.netCDF: {"_NCProperties": "version=2"}, "h5 " + c.plain: {}} {
			f := closeLater(t, Must(tbx.CreateImage()))
			Must(f.CreateDataset("v", c.data, c.attrs))
			Check(f.SetAttrs(root))
			if got := shown(f.Array("v")); got != want[3:] {
				t.Errorf("case %d: got %s, want %s", i, got, want)
			}
		}
	}
}

func TestDoubtfulLimitsMaskNothingAndSaySo(t *testing.T) {
	for _, c := range []struct {
		limits       any
		want, notice string
	}{
		{[]float64{0, 100}, "float64[-1 50 200]", "could be meant for either"},
		{[]float64{0.5, 99.5}, "float64[-1 50 200]", ""},
		{[]float64{0, 10000}, "float64[NaN 50 NaN]", ""}, // no packed number is that large once unpacked
		{[]int16{5, 0}, "float64[-1 50 200]", "no value lies within valid_range"},
	} {
		var notices []string
		f := closeLater(t, Must(tbx.CreateImage(tbx.Attrs{"Conventions": "CF-1.8"}, tbx.Notice(func(s string) { notices = append(notices, s) }))))
		Must(f.CreateDataset("v", []int16{-100, 5000, 20000}, tbx.Attrs{"scale_factor": 0.01, "valid_range": c.limits}))
		equal(t, shown(f.Array("v")), c.want)
		if said := strings.Join(notices, "\n"); (said == "") != (c.notice == "") || !strings.Contains(said, c.notice) {
			t.Errorf("%v: the notices are %q", c.limits, notices)
		}
	}
}

func TestAGapAmidManyWholeNumbersIsNeverANumber(t *testing.T) {
	values := slices.Repeat([]int32{2}, 1<<18)
	values[1<<17] = -2147483647
	a := variable(netCDF(t), "v", values)
	equal(t, a.Type(), "int32")
	equal(t, []string{shown(a.Mean()), shown(a.Min()), shown(a.Count())}, []string{"float64[2]", "int32[2]", "int64[262143]"})
	equal(t, math.IsNaN(Must(tbx.Values[float64](a))[1<<17]), true)
	equal(t, Must(a.Load(t.Context())).Type(), "float64")
	equal(t, shown(Must(a.Mul(1.0)).Sum()), "float64[524286]")
	WantError(t, failure(tbx.Values[int64](a)), "a value is missing")
	WantError(t, failure(tbx.Values[int32](a)), "/v", "a value is missing")
	WantError(t, failure(tbx.Values[int64](Must(a.Sum()))), "a value is missing")
}

func TestLimitsDoNotOutliveTheirValues(t *testing.T) {
	f := netCDF(t)
	low, high := variable(f, "low", [][]float64{{1, 2}, {2, 2}}, tbx.Attrs{"valid_max": 2.0}), variable(f, "high", [][]float64{{8, 9}}, tbx.Attrs{"valid_max": 9.0})
	equal(t, shown(Must(f.SaveArray("sum", Must(low.Sum(low.Dims()[0])))).Sel()), "float64[3 4]")
	joined := Must(tbx.Concat("n", Must(low.With(tbx.Dims("n", "x"))), Must(high.With(tbx.Dims("n", "x")))))
	equal(t, shown(Must(f.SaveArray("joined", joined)).Sel()), "float64[1 2 2 2 8 9]")
}

func TestDifferencesConvertWithoutAnOffset(t *testing.T) {
	f := netCDF(t)
	anomaly := variable(f, "anomaly", 0.5, tbx.Attrs{"units": "K", "units_metadata": "temperature: difference"})
	named := variable(f, "named", 0.5, tbx.Attrs{"units": "degC", "standard_name": "air_temperature_anomaly"})
	equal(t, shown(variable(f, "span", 0.5, tbx.Attrs{"units": "K", "cell_methods": "area: mean time: range"}).To("degC")), "float64[0.5]")
	air := variable(f, "air", 20.0, tbx.Attrs{"units": "degC", "units_metadata": "temperature: on_scale"})
	equal(t, []string{
		shown(anomaly.To("degC")), shown(named.To("K")), shown(air.Add(anomaly)), shown(anomaly.Add(air)), shown(air.Sub(named)),
		shown(Must(anomaly.Mul(2)).To("degC")), shown(Must(anomaly.Add(named)).To("degC")), shown(anomaly.Compare("==", "0.5 degC")),
	}, []string{"float64[0.5]", "float64[0.5]", "float64[20.5]", "float64[20.5]", "float64[19.5]", "float64[1]", "float64[1]", "bool[true]"})
}

func modelRun(t *testing.T, units, calendar string, counts ...float64) *tbx.DataArray {
	f := netCDF(t)
	times := Must(f.CreateDataset("time", counts, tbx.AsScale(), tbx.Attrs{"units": units, "calendar": calendar}))
	return variable(f, "v", count(len(counts)), tbx.Scales(times))
}

func TestEveryCalendarPrintsAndSelectsByDate(t *testing.T) {
	for _, c := range []struct {
		units, calendar string
		count           float64
		date            string
	}{
		{"days since 2000-01-01", "noleap", 59, "2000-03-01T00:00:00"},
		{"days since 2001-01-01", "all_leap", 59, "2001-02-29T00:00:00"},
		{"days since 2000-01-01", "360_day", 59.5, "2000-02-30T12:00:00"},
		{"days since 1900-01-01", "julian", 59, "1900-02-29T00:00:00"},
		{"months since 1960-01-01", "360", 12.5, "1961-01-16T00:00:00"},
		{"common_years since 0001-01-01", "365_day", 3, "0004-01-01T00:00:00"},
		{"seconds since 2016-12-31 23:59:58", "tai", 4, "2017-01-01T00:00:02"},
		{"seconds since 2016-12-31 23:59:58", "utc", 4, "2017-01-01T00:00:01"},
		{"seconds since 2017-01-01 00:00:01", "utc", -4, "2016-12-31T23:59:58"},
	} {
		a := modelRun(t, c.units, c.calendar, 0, c.count)
		times := Must(a.Coord("time"))
		equal(t, Must(tbx.Values[string](times))[1], c.date)
		equal(t, Must(tbx.Values[float64](times))[1], c.count)
		equal(t, []string{shown(a.Sel(tbx.Label("time", c.date))), shown(a.Sel(tbx.Label("time", c.count)))}, []string{"int64[1]", "int64[1]"})
		equal(t, shown(times.Compare("==", c.date)), "bool[false true]")
		if printed := a.String(); !strings.Contains(printed, c.date[:10]) || strings.Contains(a.Raw().String(), c.date[:10]) {
			t.Errorf("%s prints as\n%s", c.calendar, printed)
		}
	}
	a := modelRun(t, "days since 2000-01-01", "noleap", 58, 59)
	equal(t, shown(a.Sel(tbx.Nearest("time", time.Date(2000, 3, 1, 2, 0, 0, 0, time.UTC)).Within("3h"))), "int64[1]")
	equal(t, Must(Must(Must(a.Coord("time")).Std()).Attrs()), tbx.Attrs{"units": "days"})
	WantError(t, failure(a.Sel(tbx.Label("time", "2000-02-29"))), "no date of its calendar, noleap")
}

func TestRunsOfOneCalendarJoinWhateverTheirEpochs(t *testing.T) {
	first := modelRun(t, "days since 2000-01-01", "noleap", 0)
	both := Must(tbx.Concat("time", first, modelRun(t, "hours since 2001-01-01", "365_day", 24)))
	equal(t, shown(both.Coord("time")), "float64[0 366]")
	equal(t, shown(Must(both.Coord("time")).To("days since 2001-01-01")), "float64[-365 1]")
	other := modelRun(t, "days since 2000-01-01", "360_day", 0)
	WantError(t, failure(tbx.Concat("time", first, other)), "noleap", "360_day")
	WantError(t, failure(first.Add(other)), "noleap", "360_day")
}

func TestBoundsHaveTheUnitsAndTheCalendarOfTheirCoordinate(t *testing.T) {
	f := netCDF(t)
	Must(f.CreateDataset("real", []float64{0.5}, tbx.Attrs{"units": "days since 2024-03-01", "bounds": "real_ends"}))
	Must(f.CreateDataset("model", []float64{45}, tbx.Attrs{"units": "days since 2024-01-01", "calendar": "360_day", "climatology": "model_ends"}))
	Must(f.CreateDataset("height", []float64{5}, tbx.Attrs{"units": "m", "bounds": "layers"}))
	equal(t, Must(tbx.Values[string](variable(f, "real_ends", [][]float64{{0, 1}}))), []string{"2024-03-01T00:00:00", "2024-03-02T00:00:00"})
	ends := variable(f, "model_ends", [][]float64{{30, 59}}, tbx.Attrs{"units": "days since 2024-01-01"})
	equal(t, Must(tbx.Values[string](ends)), []string{"2024-02-01T00:00:00", "2024-02-30T00:00:00"})
	equal(t, shown(variable(f, "layers", [][]float64{{0, 10}}).To("km")), "float64[0 0.01]")
}

func TestFlagsHaveTheirMeanings(t *testing.T) {
	f := netCDF(t)
	bits := variable(f, "bits", []int8{0, 1, -127, 9, -1}, tbx.Attrs{
		"flag_masks": []int8{1, -128, 12, 12}, "flag_values": []int8{1, -128, 4, 8}, "flag_meanings": "low hot idle busy", "_FillValue": int8(-1),
	})
	equal(t, Must(tbx.Values[string](bits)), []string{"0", "low", "low hot", "low busy", ""})
	equal(t, shown(Must(bits.Isel(tbx.Slice(bits.Dims()[0], 1, 5))).Field("low")), "bool[true true true false]")
	WantError(t, failure(bits.Field("lo")), `"lo"`, "low")
	twice := variable(f, "twice", []int8{0, 1, 2}, tbx.Attrs{"flag_values": []int8{0, 1, 2}, "flag_meanings": "good good bad"})
	equal(t, shown(twice.Field("good")), "bool[true true false]")
	basin := Must(f.CreateDataset("basin", []int8{1, 2}, tbx.AsScale(), tbx.Attrs{"flag_values": []int8{2, 1}, "flag_meanings": "pacific atlantic"}))
	flow := variable(f, "flow", []float64{17, 3}, tbx.Scales(basin))
	equal(t, []string{shown(flow.Sel(tbx.Label("basin", "pacific"))), shown(flow.Sel(tbx.Label("basin", "1")))}, []string{"float64[3]", "float64[17]"})
}

func TestVariablesHaveTheShapesThatNetCDFGivesThem(t *testing.T) {
	f, tree := closeLater(t, Must(tbx.Open(filepath.Join("testdata", "variables.nc")))), filepath.Join(t.TempDir(), "a.exdir")
	wantKind(t, f.SaveAs(tree, tbx.NoSync()), tbx.ErrLeftOut) // the names of the enumeration
	copied := closeLater(t, Must(tbx.Open(tree)))
	for path, want := range map[string]string{
		"short":       "[time] float32[1.5 2.5 NaN NaN]",
		"time":        "[time] float64[0 10 20 NaN]",
		"long":        "[time] int32[1 2 3 4]",
		"depth":       "[cast depth] float64[1 5 2 6 3 7]",
		"cast":        "[cast] int64[0 1 2]",
		"record":      "[record] int64[0 1]",
		"ship":        "[cast] string[Meteor Sonne ]",
		"grade":       "[cast] string[a b c]",
		"inner/salt":  "[cast] float64[35 36 37]",
		"inner/after": "[time] float64[9 NaN NaN NaN]",
	} {
		for _, a := range []*tbx.DataArray{Must(f.Array(path)), Must(copied.Array(path))} {
			equal(t, fmt.Sprint(a.Dims(), " ", shown(a, nil)), want)
		}
	}
	equal(t, shown(Must(f.Array("long")).Sel(tbx.Label("time", 20))), "int32[3]")
	equal(t, Must(Must(f.Array("ship")).Isel(tbx.Index("cast", 1))).Raw().Shape(), []int{6})
	equal(t, shown(f.Array("sky")), "float32[1 NaN NaN]")
	salt := Must(f.Array("inner/salt"))
	equal(t, slices.Sorted(slices.Values(salt.Coords())), []string{"cast", "grade", "ship"})
	equal(t, shown(salt.Sel(tbx.Label("cast", 200))), "float64[36]")
}

func TestADeletedScaleLabelsNothing(t *testing.T) {
	f := closeLater(t, Must(tbx.Open(filepath.Join("testdata", "dangling.hdf5"))))
	for _, name := range []string{"force", "load"} {
		equal(t, Must(f.Array(name)).Coords(), []string{})
	}
}

func onLongitudes(lons any) *tbx.DataArray {
	return Must(tbx.NewDataArray("v", lons, tbx.Coord("lon", lons, tbx.Attrs{"units": "degrees_east"})))
}

func TestLongitudesGoRound(t *testing.T) {
	world, region := onLongitudes([]int{0, 90, 180, 270}), onLongitudes([]float32{-75.1, -70, -60})
	for i, c := range []struct {
		on   *tbx.DataArray
		by   tbx.Selector
		want string
	}{
		{world, tbx.Label("lon", -90), "[270]"},
		{world, tbx.Nearest("lon", 359), "[0]"},
		{world, tbx.BackwardFill("lon", 300), "[0]"},
		{world, tbx.ForwardFill("lon", -10), "[270]"},
		{world, tbx.Between("lon", -100, 100), "[270 0 90]"},
		{world, tbx.Between("lon", 260, 10), "[270 0]"},
		{world, tbx.Between("lon", 180, 90), "[90 180]"},
		{world, tbx.Between("lon", -180, 179), "[180 270 0 90]"},
		{world, tbx.Between("lon", 0, 360), "[0 90 180 270]"},
		{onLongitudes([]int{270, 180, 90, 0}), tbx.Between("lon", -100, 100), "[90 0 270]"},
		{region, tbx.Label("lon", 284.9), "[-75.1]"},
		{region, tbx.Between("lon", 284.9, 290), "[-75.1 -70]"},
		{region, tbx.Nearest("lon", 200), "[-75.1]"},
	} {
		if got := fmt.Sprint(Must(tbx.Values[any](Must(c.on.Sel(c.by))))); got != c.want {
			t.Errorf("case %d: got %s, want %s", i, got, c.want)
		}
	}
	WantError(t, failure(world.Sel(tbx.Nearest("lon", -20).Within(10))), "-20", "within 10")
	WantError(t, failure(region.Sel(tbx.ForwardFill("lon", -80))), "nor one to fill from")
}

func TestARangeMasksNoLabelAndADoubtfulArcIsToldOf(t *testing.T) {
	var notices []string
	f := closeLater(t, Must(tbx.CreateImage(tbx.Attrs{"Conventions": "CF-1.8"}, tbx.Notice(func(s string) { notices = append(notices, s) }))))
	lon := variable(f, "lon", []float64{0, 90, 180, 270}, tbx.AsScale(), tbx.Attrs{"units": "degrees_east", "valid_range": []float64{-180, 180}})
	equal(t, shown(lon.Sel(tbx.Between("lon", 270, 450))), "float64[270 0 90]")
	equal(t, len(notices), 0)
	equal(t, shown(lon.Sel(tbx.Between("lon", 270, 90))), "float64[90 180 270]")
	equal(t, strings.Contains(notices[0], "270..450 runs east"), true)
}

func TestTheNearestPointIsThatOfALoopOnTheSphere(t *testing.T) {
	vector := func(lat, lon float64) [3]float64 {
		lat, lon = lat*math.Pi/180, lon*math.Pi/180
		return [3]float64{math.Cos(lat) * math.Cos(lon), math.Cos(lat) * math.Sin(lon), math.Sin(lat)}
	}
	r, f := rand.New(rand.NewPCG(1, 2)), netCDF(t)
	var lats, lons []float64
	for range 42 {
		lats, lons = append(lats, r.Float64()*180-90), append(lons, r.Float64()*360)
	}
	lats[5] = math.NaN()
	for name, shape := range map[string]tbx.Option{"grid/": tbx.Shape(6, 7), "stations/": tbx.Shape(42)} {
		Must(f.CreateDataset(name+"lat", lats, shape, tbx.Attrs{"units": "degrees_north"}))
		Must(f.CreateDataset(name+"lon", lons, shape, tbx.Attrs{"units": "degrees", "standard_name": "longitude"}))
		a := variable(f, name+"v", count(42), shape, tbx.Attrs{"coordinates": "lat, lon"})
		for range 50 {
			lat, lon, want, closest := r.Float64()*180-90, r.Float64()*360-180, 0, -2.0
			for i := range lats {
				p, q := vector(lat, lon), vector(lats[i], lons[i])
				if cosine := p[0]*q[0] + p[1]*q[1] + p[2]*q[2]; cosine > closest {
					want, closest = i, cosine
				}
			}
			equal(t, Must(tbx.Values[int](Must(a.Sel(tbx.Nearest("lon", lon), tbx.Nearest("lat", lat))))), []int{want})
		}
		near := func(reach string) (*tbx.DataArray, error) {
			return a.Sel(tbx.Nearest("lat", lats[3]+0.1).Within(reach), tbx.Nearest("lon", lons[3]))
		}
		equal(t, shown(near("12 km")), "int64[3]")
		WantError(t, failure(near("11 km")), "not found within 11 km")
	}
}

func ExampleDataArray_Explain() {
	f, _ := tbx.CreateImage(tbx.Attrs{"Conventions": "CF-1.11"})
	defer f.Close() //nolint:errcheck // it is in memory
	_, _ = f.CreateDataset("cover", []int16{400, -1, 1200}, tbx.Attrs{"scale_factor": 0.1, "_FillValue": int16(-1), "valid_max": int16(1000)})

	cover, _ := f.Array("cover")
	fmt.Println(tbx.Values[float64](cover))
	steps, _ := cover.Explain()
	fmt.Println(strings.Join(steps, "\n"))
	// Output:
	// [40 NaN NaN] <nil>
	// cover: CF: missing is -1 (_FillValue), and what lies outside valid_max
	// cover: CF: value = stored × 0.1 (scale_factor)
}
