package netcdf_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %.300v, want %.300v", fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want))
	}
}

func wantKind(t *testing.T, err, kind error, parts ...string) {
	t.Helper()
	if WantError(t, err, parts...); !errors.Is(err, kind) {
		t.Errorf("%v is not of the kind %q", err, kind)
	}
}

func open(m image) *tbx.File { return Must(tbx.OpenImage(m.bytes())) }

func members(f *tbx.File) (names []string) {
	for e := range f.Walk() {
		names = append(names, e.Path()[1:])
	}
	return names[1:]
}

func TestFilesOfNetCDFCAreRead(t *testing.T) {
	for name, widths := range map[string][2]int{"cdf1.nc": {4, 4}, "cdf2.nc": {8, 4}, "cdf5.nc": {8, 8}} {
		f := Must(tbx.Open(filepath.Join("testdata", name), tbx.ByName()))
		info := Must(f.Info())
		equal(t, []any{info.Format, info.OffsetSize, info.LengthSize}, []any{"netCDF", widths[0], widths[1]})
		equal(t, members(f), []string{"height", "letters", "sensor", "serial", "spare", "state", "time", "wind"})
		equal(t, Must(f.Attr("title")), "Two masts")
		equal(t, f.Stats().Reads, int64(1))
		equal(t, stored[int16](f, "wind"), []int16{10, 20, 30, -1, 50, 60})
		equal(t, stored[int8](f, "state"), []int8{1, 2, 3})
		equal(t, strings.Join(stored[string](f, "sensor"), "|"), "c|u|p|||s|o|n|i|c")
		equal(t, Must(Must(f.Dataset("wind")).FillValue()), int16(-1))
		equal(t, Must(Must(f.Dataset("state")).FillValue()), int8(-127))
		equal(t, Must(Must(f.Dataset("wind")).Info()).MaxShape, []int{-1, 2})
		Check(tbx.Verify(t.Context(), f))
		Check(f.Close())
	}
}

func TestCopiesAreEqual(t *testing.T) {
	f := Must(tbx.Open("testdata/cdf5.nc"))
	t.Cleanup(func() { Check(f.Close()) })
	for _, name := range []string{"copy.nc", "copy.h5", "copy.exdir"} {
		name = filepath.Join(t.TempDir(), name)
		Check(f.SaveAs(name, tbx.NoSync()))
		copied := Must(tbx.Open(name))
		for difference, err := range tbx.Diff(f, copied) {
			t.Errorf("%s: %v, %v", name, difference, err)
		}
		Check(copied.Close())
	}
	other := Must(tbx.CreateImage())
	Check(other.Copy("w", Must(f.Dataset("wind"))))
	equal(t, members(other), []string{"height", "time", "w"})
}

func TestChangesAreRefused(t *testing.T) {
	content := Must(os.ReadFile("testdata/cdf1.nc"))
	_, err := tbx.EditImage(content)
	wantKind(t, err, tbx.ErrReadOnly, "copy it to netCDF-4")
	wantKind(t, Must(tbx.OpenImage(content)).SetAttr("a", 1), tbx.ErrReadOnly)
	wantKind(t, tbx.Rescue("testdata/cdf1.nc", filepath.Join(t.TempDir(), "r.h5")), tbx.ErrUnsupported, "netCDF")
}

func TestALoneRecordVariableHasNoPadding(t *testing.T) {
	values := []int16{1, 2, 3, 4, 5, 6, 7, 8, 9}
	for _, version := range []byte{1, 2, 5} {
		m := image{version: version, records: 3, dims: []dim{{"t", 0}, {"x", 3}}, vars: []variable{{name: "v", dims: []int{0, 1}, values: values}}}
		equal(t, stored[int16](open(m), "v"), values)
		m.vars = append(m.vars, variable{name: "w", dims: []int{0}, values: []int8{7, 8, 9}})
		equal(t, stored[int16](open(m), "v"), values)
		equal(t, stored[int8](open(m), "w"), []int8{7, 8, 9})
	}
}

func TestAStreamHasTheRecordsThatItsSizeTells(t *testing.T) {
	for _, version := range []byte{1, 5} {
		m := image{version: version, records: -1, dims: []dim{{"t", 0}, {"x", 3}}, vars: []variable{{name: "v", dims: []int{0, 1}, values: []int16{1, 2, 3, 4, 5, 6, 7, 8, 9}}}}
		equal(t, len(stored[int16](open(m), "v")), 9)
		equal(t, len(stored[int16](Must(tbx.OpenImage(pad(m.bytes()))), "v")), 9)
		m.vars = append(m.vars, variable{name: "w", dims: []int{0}, values: []int8{7, 8, 9}})
		content := m.bytes()
		equal(t, stored[int8](Must(tbx.OpenImage(content[:len(content)-3])), "w"), []int8{7, 8, 9})
		begun := Must(tbx.OpenImage(content[:len(content)-4]))
		equal(t, len(stored[int16](begun, "v")), 9)
		_, err := tbx.Read[int8](Must(begun.Dataset("w")))
		wantKind(t, err, tbx.ErrCorrupt, "/w", "2 of the variable's 3 records")
	}
}

func TestEveryTruncationIsNoticed(t *testing.T) {
	const lastPadding = 3
	content := Must(os.ReadFile("testdata/cdf2.nc"))
	whole := Must(tbx.OpenImage(content))
	for size := 4; size < len(content)-lastPadding; size++ {
		f, err := tbx.OpenImage(content[:size])
		if err != nil {
			wantKind(t, err, tbx.ErrCorrupt)
			continue
		}
		wantKind(t, tbx.DumpJSON(io.Discard, f, -1), tbx.ErrCorrupt, "cut short")
		for _, name := range members(whole) {
			if got, err := readAll(f, name); err != nil {
				wantKind(t, err, tbx.ErrCorrupt, name, "cut short")
			} else {
				equal(t, got, Must(readAll(whole, name)))
			}
		}
	}
	Check(tbx.Verify(t.Context(), Must(tbx.OpenImage(content[:len(content)-lastPadding]))))
}

func TestACopyMakesNoRoomForWhatIsOnlyClaimed(t *testing.T) {
	m := image{version: 5, records: 1 << 40, dims: []dim{{"t", 0}}, vars: []variable{{name: "t", dims: []int{0}, values: []int32{1}}}}
	wantKind(t, open(m).SaveAs(filepath.Join(t.TempDir(), "a.exdir")), tbx.ErrLeftOut, "/t", "cut short")
	wantKind(t, tbx.Verify(t.Context(), open(m)), tbx.ErrCorrupt, "/t", "1 of the variable's")

	bare := open(image{version: 5, dims: []dim{{"x", 1 << 40}}})
	Check(bare.SaveAs(filepath.Join(t.TempDir(), "a.nc"), tbx.NoSync()))
	Check(tbx.Verify(t.Context(), bare))
}

func TestDamagedHeadersAreNamed(t *testing.T) {
	sound := image{version: 1, records: 1, dims: []dim{{"t", 0}, {"x", 2}}, vars: []variable{
		{name: "a", dims: []int{1}, values: []int32{1, 2}, attrs: []attr{{"unit", "m"}}},
		{name: "b", dims: []int{0, 1}, values: []int32{3, 4}},
		{name: "c", dims: []int{0}, values: []int32{5}},
	}}.bytes()
	a, b := bytes.IndexByte(sound, 'a'), bytes.LastIndexByte(sound, 'b')
	for _, c := range []struct {
		at      int // of a number of 4 bytes
		value   byte
		kind    error
		message string
	}{
		{8, 11, tbx.ErrCorrupt, "the list of dimensions has the tag 0xb"},
		{12, 200, tbx.ErrCorrupt, "too short for 200 dimensions"},
		{36, 0, tbx.ErrCorrupt, `dimension "x": corrupt file: it is a second unlimited one`},
		{36, 3, tbx.ErrCorrupt, `variable "b" and variable "c" overlap`},
		{36, 1, tbx.ErrCorrupt, `variable "c" lies outside the records`},
		{a + 4, 33, tbx.ErrLimit, "33 dimensions"},
		{a + 8, 2, tbx.ErrCorrupt, `variable "a": corrupt file: there is no dimension 2`},
		{a + 28, 12, tbx.ErrCorrupt, `variable "a": attribute "unit": corrupt file: there is no type 12`},
		{a + 32, 255, tbx.ErrCorrupt, "the header is cut short or damaged"},
		{a + 40, 6, tbx.ErrCorrupt, `variable "a" and the records overlap`},
		{a + 48, 8, tbx.ErrCorrupt, `the header and variable "a" overlap`},
		{b + 12, 0, tbx.ErrCorrupt, "the unlimited dimension is not its first"},
	} {
		damaged := slices.Clone(sound)
		damaged[c.at+3] = c.value
		_, err := tbx.OpenImage(damaged)
		wantKind(t, err, c.kind, c.message)
	}
	_, err := tbx.OpenImage(image{version: 5, dims: []dim{{"x", 1 << 40}}, vars: []variable{{name: "v", dims: []int{0, 0}, values: []int8{}}}}.bytes())
	wantKind(t, err, tbx.ErrCorrupt, `variable "v" reaches past`)
}

func TestNamesAreThoseOfNetCDF4(t *testing.T) {
	f := open(image{version: 1, dims: []dim{{"x", 1}, {"y", 1}}, vars: []variable{
		{name: "x", dims: []int{1}, values: []int8{1}},
		{name: "y", dims: []int{1, 0}, values: []int8{2}, attrs: []attr{{"NAME", "own"}, {"a", "first"}, {"a", "second"}, {"a_2", "kept"}}},
		{name: "m/s", values: []int8{3}},
		{name: "", values: []int8{4}},
		{name: "nul\x00", values: []int8{5}},
	}})
	equal(t, members(f), []string{"_", "_nc4_non_coord_x", "m_s", "nul", "x", "y"})
	y := Must(f.Dataset("y"))
	for name, want := range map[string]any{"NAME": "y", "NAME_2": "own", "a": "first", "a_2": "kept", "a_3": "second", "_Netcdf4Coordinates": []int32{1, 0}} {
		equal(t, Must(y.Attr(name)), want)
	}
}

func TestALongHeaderTakesFewReads(t *testing.T) {
	m := image{version: 1}
	for i := range 5000 {
		m.attrs = append(m.attrs, attr{fmt.Sprint("a", i), strings.Repeat("x", i%200)})
	}
	f := open(m)
	equal(t, Must(f.Attr("a4999")), strings.Repeat("x", 199))
	if reads := f.Stats().Reads; reads > 6 {
		t.Errorf("it took %d reads", reads)
	}
}

func FuzzFile(f *testing.F) {
	for _, name := range Must(filepath.Glob("testdata/*.nc")) {
		f.Add(Must(os.ReadFile(name)))
	}
	f.Add(image{version: 1, records: -1, dims: []dim{{"t", 0}}, vars: []variable{{name: "t", dims: []int{0}, values: "abc"}}}.bytes())
	f.Fuzz(func(t *testing.T, content []byte) {
		if !bytes.HasPrefix(content, []byte("CDF")) {
			return
		}
		file, err := tbx.OpenImage(content, tbx.MaxValueBytes(1<<20))
		if err == nil {
			err = errors.Join(tbx.DumpJSON(io.Discard, file, 1000), tbx.Dump(io.Discard, file), tbx.Verify(t.Context(), file), file.Close())
		}
		if err != nil {
			WantError(t, err, "(image)")
		}
	})
}
