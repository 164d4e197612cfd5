package hdfeos_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/dialect/dialecttest"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func structure(kind, name, content string) string {
	return fmt.Sprintf("GROUP=%[1]sStructure GROUP=One %[1]sName=%[2]q %[3]s END_GROUP END_GROUP END", kind, name, content)
}

// fields takes a name and a list of dimensions for each.
func fields(kind string, list ...string) string {
	var objects strings.Builder
	for pair := range slices.Chunk(list, 2) {
		fmt.Fprintf(&objects, "OBJECT=One %sName=%q DimList=(%s) END_OBJECT ", kind, pair[0], pair[1])
	}
	return "GROUP=" + kind + " " + objects.String() + "END_GROUP "
}

func dimensionMap(geo, data string, offset, increment int) string {
	return fmt.Sprintf("OBJECT=One GeoDimension=%s DataDimension=%s Offset=%d Increment=%d END_OBJECT ", geo, data, offset, increment)
}

func coord(a *tbx.DataArray, name string) []float64 { return values(Must(a.Coord(name))) }

func TestGridsGetTheirCoordinates(t *testing.T) {
	const geographic = "Projection=GCTP_GEO UpperLeftPointMtrs=(-10030000,20000000) LowerRightMtrs=(9030000,0) "
	for about, c := range map[string]struct {
		x, y   []float64
		notice string
	}{
		geographic: {[]float64{-5.5, 4.5}, []float64{15, 5}, ""},
		geographic + "PixelRegistration=HDFE_CORNER":                                       {[]float64{-10.5, -0.5}, []float64{20, 10}, ""},
		geographic + "GridOrigin=HE5_HDFE_GD_LL":                                           {[]float64{-5.5, 4.5}, []float64{5, 15}, "GridOrigin"},
		"Projection=GCTP_GEO UpperLeftPointMtrs=(-180,90) LowerRightMtrs=(180,-90)":        {[]float64{-90, 90}, []float64{45, -45}, "plain degrees"},
		"Projection=GCTP_GEO UpperLeftPointMtrs=(170000000,2e6) LowerRightMtrs=(-17e7,0)":  {[]float64{175, 185}, []float64{1.5, 0.5}, ""},
		"Projection=HE5_GCTP_PS UpperLeftPointMtrs=(-100,100) LowerRightMtrs=(100,0)":      {[]float64{-50, 50}, []float64{75, 25}, ""},
		"Projection=GCTP_GEO UpperLeftPointMtrs=(-180000,90000) LowerRightMtrs=(180000,0)": {notice: "not in packed degrees"},
		"Projection=GCTP_GEO UpperLeftPointMtrs=DEFAULT LowerRightMtrs=DEFAULT":            {notice: "no corners"},
		"Projection=GCTP_SOM":  {notice: "not supported"},
		"XDim=3 " + geographic: {notice: "XDim is 3"},
		"X=(":                  {notice: "StructMetadata: "},
	} {
		text := structure("Grid", "g", about+" XDim=2 YDim=2 "+fields("DataField", "f", "XDim,YDim"))
		f, notices := image(t, tbx.Attrs{"StructMetadata.0": text[:30], "StructMetadata.1": text[30:]})
		Must(f.CreateDataset("g/Data Fields/f", [][]int16{{1, 2}, {3, 4}}))
		a := array(f, "g/Data Fields/f")
		WantNumbers(t, about, values(a), 1, 2, 3, 4)
		notices.Want(t, about, c.notice)
		if names := a.Coords(); len(names) != len(c.x) {
			t.Errorf("%s: the coordinates are %q", about, names)
		} else if c.x != nil {
			WantNumbers(t, about, coord(a, names[0]), c.y...)
			WantNumbers(t, about, coord(a, names[1]), c.x...)
			WantNumbers(t, about, values(Must(a.Sel(tbx.Nearest(names[1], c.x[1])))), 3, 4)
		}
	}
}

func TestASinusoidalTileGetsLatitudeAndLongitude(t *testing.T) {
	f := Must(tbx.Open("testdata/MOD11A1.hdf"))
	a := array(f, "MODIS_Grid_Daily_1km_LST/Data Fields/Emis_31")
	north, south := math.Cos(47.5*math.Pi/180), math.Cos(42.5*math.Pi/180)
	WantNumbers(t, "latitude", coord(a, "Latitude"), 47.5, 47.5, 42.5, 42.5)
	WantNumbers(t, "longitude", coord(a, "Longitude"), 2.5/north, 7.5/north, 2.5/south, 7.5/south)
	WantNumbers(t, "x", coord(a, "x"), 277987.63, 833962.89)
	Check(f.Close())

	const edge = "XDim=2 YDim=1 Projection=GCTP_SNSOID ProjParams=(1) UpperLeftPointMtrs=(2.5,1) LowerRightMtrs=(4.5,-1) "
	f, _ = image(t, tbx.Attrs{"StructMetadata.0": structure("Grid", "g", edge+fields("DataField", "f", "YDim,XDim"))})
	Must(f.CreateDataset("g/Data Fields/f", [][]int16{{1, 2}}))
	WantNumbers(t, "beyond the edge", coord(array(f, "g/Data Fields/f"), "Longitude"), 3*180/math.Pi, nan)
}

func TestASwathOfHDFEOS5IsLabelled(t *testing.T) {
	f, _ := image(t, tbx.Attrs{})
	Must(f.CreateDataset("HDFEOS INFORMATION/StructMetadata.0", structure("Swath", "s",
		fields("GeoField", "Latitude", "n", "Longitude", "n", "Angle", "n", "Pressure", "level")+fields("DataField", "f", "n,level"))))
	s := Must(f.CreateGroup("HDFEOS/SWATHS/s"))
	for name, stored := range map[string][]float32{"Latitude": {1, 2}, "Longitude": {3, 4}, "Angle": {0, 0}, "Pressure": {100, 50}} {
		Must(s.CreateDataset("Geolocation Fields/"+name, stored, tbx.Attrs{"Units": map[bool]string{true: "hPa", false: "deg"}[name == "Pressure"]}))
	}
	Must(s.CreateDataset("Data Fields/f", [][]int16{{1, 2}, {3, 4}}))
	Check(s.SoftLink("Data Fields/alias", "f"))
	for _, name := range []string{"f", "alias"} {
		a := array(f, s.Path()+"/Data Fields/"+name)
		if !slices.Equal(a.Dims(), []string{"n", "level"}) || !slices.Equal(a.Coords(), []string{"Latitude", "Longitude", "Pressure"}) {
			t.Fatalf("%s is %v", name, a)
		}
		WantNumbers(t, "by pressure", values(Must(a.Sel(tbx.Label("Pressure", "5000Pa")))), 2, 4)
		WantNumbers(t, "by number", values(Must(a.Isel(tbx.Index("dim_0", 1)))), 3, 4)
		if units := Must(Must(a.Coord("Longitude")).Attrs())["units"]; units != "degrees_east" {
			t.Errorf("the longitude is in %v", units)
		}
	}
}

func TestDimensionMapsInterpolate(t *testing.T) {
	for _, c := range []struct {
		offset, increment int
		fraction          float64
		stored, want      []float64
	}{
		{1, 2, 0, []float64{179.99, -179.99, -179.97}, []float64{179.98, 179.99, 180, -179.99, -179.98, -179.97, -179.96}},
		{0, 2, 0.5, []float64{10, 10.04}, []float64{9.99, 10.01, 10.03, 10.05}},
		{0, 2, 0, []float64{10, 10.02, -999}, []float64{10, 10.01, 10.02, nan, nan}},
		{-1, -2, 0, []float64{1, 2, 3, 4}, []float64{2, 4}},
	} {
		f, _ := image(t, tbx.Attrs{"HDFEOS_FractionalOffset_fine_s": c.fraction, "StructMetadata.0": structure("Swath", "s",
			"GROUP=DimensionMap "+dimensionMap("coarse", "fine", c.offset, c.increment)+"END_GROUP "+
				fields("GeoField", "Latitude", "row,coarse", "Longitude", "row,coarse")+fields("DataField", "f", "row,fine")+
				"GROUP=MergedFields OBJECT=One MergedFieldName=both FieldList=(Longitude,Latitude) END_OBJECT END_GROUP")})
		Must(f.CreateDataset("s/Geolocation Fields/both", [][][]float64{{c.stored}, {make([]float64, len(c.stored))}}, tbx.Attrs{"Field Offsets": []int32{0, 1}}))
		Must(f.CreateDataset("s/Data Fields/f", [][]float64{c.want}))
		a := array(f, "s/Data Fields/f")
		got := coord(a, "Longitude")
		for i := range got {
			if c.want[i] == 180 {
				got[i] = math.Abs(got[i])
			}
		}
		WantNumbers(t, "longitude", got, c.want...)
		WantNumbers(t, "a part", coord(Must(a.Isel(tbx.Indexes("fine:s", 1, 0))), "Longitude"), c.want[1], c.want[0])
		WantNumbers(t, "no part", coord(Must(a.Isel(tbx.Slice("fine:s", 0, 0))), "Latitude"))
	}
}

func TestTheScansOfMODISAreNotMixed(t *testing.T) {
	f, _ := image(t, tbx.Attrs{"StructMetadata.0": structure("Swath", "mod06",
		"GROUP=DimensionMap "+dimensionMap("coarse", "fine", 2, 5)+"END_GROUP "+
			fields("GeoField", "Latitude", "coarse,across", "Longitude", "coarse,across")+fields("DataField", "f", "fine,across"))})
	rows := func(labels ...float64) (all [][]float64) {
		for _, label := range labels {
			all = append(all, slices.Repeat([]float64{label}, 270))
		}
		return all
	}
	Must(f.CreateDataset("mod06/Geolocation Fields/Latitude", rows(10.02, 10.07, 10.08, 10.13)))
	Must(f.CreateDataset("mod06/Geolocation Fields/Longitude", rows(0, 0, 0, 0)))
	Must(f.CreateDataset("mod06/Data Fields/f", rows(make([]float64, 20)...)))
	part := Must(array(f, "mod06/Data Fields/f").Isel(tbx.Slice("fine:mod06", 8, 12), tbx.Index("across:mod06", 269)))
	WantNumbers(t, "latitude", coord(part, "Latitude"), 10.08, 10.09, 10.06, 10.07)
}

func TestASavedFieldKeepsItsPlaces(t *testing.T) {
	source := Must(tbx.Open("testdata/MOD11A1.hdf"))
	f, _ := image(t, tbx.Attrs{})
	Must(f.SaveArray("saved", array(source, "MODIS_Grid_Daily_1km_LST/Data Fields/Emis_31")))
	WantNumbers(t, "nearest", values(Must(array(f, "saved").Sel(tbx.Nearest("Latitude", 48), tbx.Nearest("Longitude", 11)))), 0.99)
	Check(source.Close())
}
