package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func array(t *testing.T, data any, options ...tbx.Option) *tbx.DataArray {
	return Must(Must(newFile(t).CreateDataset("v", data, options...)).Isel())
}

func exported(t *testing.T, write func(context.Context, io.Writer, *tbx.DataArray) error, a *tbx.DataArray) string {
	var out bytes.Buffer
	Check(write(t.Context(), &out, a))
	return out.String()
}

func pressure(t *testing.T) *tbx.DataArray {
	f := newFile(t)
	times := Must(f.CreateDataset("t", []float32{0.1, 2}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	p := Must(f.CreateDataset("p", [][]float64{{1, -2.5}, {math.NaN(), 1e-9}}, tbx.Attrs{"units": "Pa"}, tbx.Scales(times)))
	Check(p.AttachScale(0, Must(f.CreateDataset("id", []string{"007", "a,b"}, tbx.AsScale()))))
	return Must(p.Isel())
}

func TestCSVIsInLongForm(t *testing.T) {
	type point struct {
		N uint64
		Z complex64
	}
	for want, a := range map[string]*tbx.DataArray{
		"t [s],dim_1,id,p [Pa]\n0.1,0,007,1.0\n0.1,1,007,-2.5\n2.0,0,\"a,b\",\n2.0,1,\"a,b\",1e-09\n": pressure(t),

		"dim_1,t [s],id,p [Pa]\n0,0.1,007,1.0\n1,0.1,007,-2.5\n":         Must(pressure(t).Isel(tbx.Index("t", 0))),
		"dim_0,v.N,v.Z.real,v.Z.imag\n0,18446744073709551615,0.1,-2.0\n": array(t, []point{{math.MaxUint64, 0.1 - 2i}}),
		"v\n\"\"\n": array(t, math.NaN()),
		"dim_0,v\n": array(t, []int{}),
	} {
		if got := exported(t, WriteCSV, a); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestTextNeverBecomesAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@a": "'@a", "\tx": "\"'\tx\"", "\rx": "\"'\rx\"", " =1": "' =1", "a;=1": `"a;'=1"`, "a-b": "a-b",
	} {
		if got := exported(t, WriteCSV, array(t, text)); got != "v\n"+want+"\n" {
			t.Errorf("%q: got %q", text, got)
		}
	}
	if got := exported(t, WriteCSV, Must(Must(newFile(t).CreateDataset("=v", -1)).Isel())); got != "'=v\n-1\n" {
		t.Errorf("got %q", got)
	}
}

type frame [][]string

func (f frame) Records() [][]string { return f }

func TestExportsAreReadBack(t *testing.T) {
	const want = `t<s> float64[0.1 0.1 2 2]; dim_1 int64[0 1 0 1]; id ["007" "007" "a,b" "a,b"]; p<Pa> float64[1 -2.5 NaN 1e-09]`
	fromCSV, _ := read(t, exported(t, WriteCSV, pressure(t)), Options{})
	fromXLSX, _ := read(t, exported(t, WriteXLSX, pressure(t)), Options{})
	for _, got := range []string{fromCSV, fromXLSX, show(Must(FromRecords(frame(Must(Records(pressure(t)))), Options{})))} {
		if got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestEveryRecordOfAFrameIsData(t *testing.T) {
	got := show(Must(FromRecords(frame{{"a", "1"}, {"# x", ""}, {"", ""}, {"Total", "3"}}, Options{})))
	if got != `a ["# x" "" "Total"]; 1 float64[NaN NaN 3]` {
		t.Errorf("got %s", got)
	}
}

func TestSlabsJoinUp(t *testing.T) {
	const columns = slabCells/3 + 5
	values := make([]int32, 2*columns)
	for i := range values {
		values[i] = int32(i)
	}
	lines := strings.Fields(exported(t, WriteCSV, array(t, values, tbx.Shape(2, columns))))[1:]
	for i := range values {
		if want := strconv.Itoa(i/columns) + "," + strconv.Itoa(i%columns) + "," + strconv.Itoa(i); lines[i] != want || len(lines) != len(values) {
			t.Fatalf("row %d of %d is %s", i, len(lines), lines[i])
		}
	}
}

func TestExcelizeReadsOurWorkbook(t *testing.T) {
	texts := []string{"=1+1", " <a> & b ", "bell\a", "_x0041_"}
	book := Must(excelize.OpenReader(strings.NewReader(exported(t, WriteXLSX, array(t, texts)))))
	if got := Must(book.GetCols("Sheet1"))[1][1:]; !slices.Equal(got, texts) || Must(book.GetCellFormula("Sheet1", "B2")) != "" {
		t.Errorf("got %q", got)
	}
}

func TestParquetKeepsOrderTypesAndUnits(t *testing.T) {
	data := exported(t, WriteParquet, pressure(t))
	file := Must(parquet.OpenFile(strings.NewReader(data), int64(len(data))))
	var got []string
	for _, field := range file.Schema().Fields() {
		got = append(got, field.Name()+" "+field.Type().Kind().String())
	}
	units, _ := file.Lookup("units")
	if !slices.Equal(got, []string{"t FLOAT", "dim_1 INT64", "id BYTE_ARRAY", "p DOUBLE"}) || units != `{"p":"Pa","t":"s"}` || file.NumRows() != 4 {
		t.Errorf("got %q, %s, %d rows", got, units, file.NumRows())
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	WantError(t, WriteXLSX(t.Context(), io.Discard, array(t, tbx.Blank[int8](1<<20))), "export v", "1048575 rows")
	WantError(t, WriteXLSX(t.Context(), io.Discard, array(t, strings.Repeat("x", 32768))), `"xxx`, "32767 characters")
	WantError(t, WriteCSV(t.Context(), io.Discard, array(t, []tbx.Sequence[int8]{{1}})), "[]int8", "cell")
	WantError(t, WriteParquet(t.Context(), io.Discard, array(t, tbx.Null[int8]())), "no extent")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := WriteCSV(ctx, io.Discard, pressure(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
