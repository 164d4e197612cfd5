package tbx_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleByName() {
	folder := must(os.MkdirTemp("", "example"))
	defer func() { check(os.RemoveAll(folder)) }()
	for day := range 3 {
		f := must(tbx.Create(filepath.Join(folder, fmt.Sprintf("day%d.h5", day))))
		must(f.CreateDataset("temp", 280+day, tbx.Attrs{"units": "K"}))
		check(f.Close())
	}

	var days []*tbx.DataArray
	for _, name := range must(filepath.Glob(filepath.Join(folder, "*.h5"))) {
		f := must(tbx.Open(name, tbx.ByName())) // which needs no Close
		days = append(days, must(must(f.Dataset("temp")).Sel()))
	}
	fmt.Println(must(tbx.Values[float64](must(tbx.Concat("day", days...)))))
	// Output: [280 281 282]
}

// writeDay makes a file whose variable v has one value, with a coordinate.
func writeDay(name string, value float64) string {
	f := Must(tbx.Create(name, tbx.NoSync(), tbx.Overwrite()))
	Must(f.SaveArray("v", Must(tbx.NewDataArray("v", []float64{value}, tbx.Coord("time", []float64{value})))))
	Check(f.Close())
	return name
}

func byName(name string) *tbx.DataArray {
	return Must(Must(Must(tbx.Open(name, tbx.ByName())).Dataset("v")).Sel())
}

func TestAFileByNameMustStayAsItIs(t *testing.T) {
	// Each keeps the size, and is done to a file or a tree.
	changes := map[string]func(name string){
		"edited": func(name string) {
			f := Must(tbx.Edit(name, tbx.NoSync()))
			Check(Must(f.Dataset("v")).Write([]float64{9}))
			Check(f.Close())
		},
		"replaced": func(name string) { writeDay(name, 9) },
		"removed":  func(name string) { Check(os.RemoveAll(name)) },
		"made anew": func(name string) {
			Check(os.RemoveAll(name))
			writeDay(name, 9)
		},
	}
	for how, change := range changes {
		for _, base := range []string{"b.h5", "b.exdir"} {
			t.Run(how+" "+base, func(t *testing.T) {
				folder := t.TempDir()
				name := writeDay(filepath.Join(folder, base), 2)
				all := Must(tbx.Concat("time", byName(writeDay(filepath.Join(folder, "a.h5"), 1)), byName(name)))
				equal(t, Must(tbx.Values[int](all)), []int{1, 2})
				change(name)
				wantKind(t, failure(tbx.Values[int](all)), tbx.ErrLocked, name, "changed, replaced or removed")
				wantKind(t, failure(tbx.Values[int](Must(all.Sum()))), tbx.ErrLocked, name)
				wantKind(t, failure(newFile(t).SaveArray("v", all)), tbx.ErrLocked, name)
				equal(t, Must(tbx.Values[int](Must(all.Isel(tbx.Index("time", 0))))), []int{1})
			})
		}
	}
}

func TestSourcesOfAFileByNameMustStayToo(t *testing.T) {
	folder := t.TempDir()
	source := writeDay(filepath.Join(folder, "source.h5"), 2)
	f := Must(tbx.Create(filepath.Join(folder, "virtual.h5"), tbx.NoSync()))
	Must(f.CreateDataset("v", tbx.Virtual[float64]([]int{1}, tbx.Part{File: "source.h5", Dataset: "v"})))
	Check(f.Close())
	a := byName(f.Name())
	equal(t, Must(tbx.Values[int](a)), []int{2})
	Check(os.Remove(source))
	wantKind(t, failure(tbx.Values[int](a)), tbx.ErrLocked, "virtual.h5", "source.h5") // and not the fill value
}

func TestAFileByNameIsAFileLikeAnother(t *testing.T) {
	for _, base := range []string{"a.h5", "a.exdir"} {
		t.Chdir(t.TempDir())
		plain := closeLater(t, Must(tbx.Open(writeDay(base, 1))))
		f := Must(tbx.Open(base, tbx.ByName()))
		t.Chdir(t.TempDir())
		Check(f.SaveAs("copy"+filepath.Ext(base), tbx.NoSync()))
		for _, other := range []*tbx.File{f, closeLater(t, Must(tbx.Open("copy"+filepath.Ext(base))))} {
			for d, err := range tbx.Diff(plain, other) {
				t.Errorf("%s: %v %v", base, d, err)
			}
		}
		Check(tbx.Dump(io.Discard, f))
		wantKind(t, f.Refresh(), tbx.ErrUnsupported)
		a := Must(Must(f.Dataset("v")).Sel())
		Check(f.Close())
		wantKind(t, failure(tbx.Values[int](a)), tbx.ErrClosed)
	}
	WantError(t, failure(tbx.OpenImage(nil, tbx.ByName())), "does not apply")
	WantError(t, failure(tbx.CreateImage(tbx.ByName())), "does not apply")
}
