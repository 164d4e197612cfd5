package interop

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

func TestWeReadTheCorpusTrees(t *testing.T) {
	python(t, "check_exdir.py", "read", program(t, "tbx"), Shared(t, "corpus/exdir/main.exdir"))
}

func TestWeReadAndEditPythonsTree(t *testing.T) {
	name := filepath.Join(t.TempDir(), "theirs.exdir")
	python(t, "check_exdir.py", "make", program(t, "tbx"), name)
	f := Must(tbx.Edit(name, tbx.Attrs{"added": 1}))
	for _, order := range []string{"C", "F"} {
		d := Must(f.Dataset("edited/" + order))
		Check(d.Write([][]int{{-1, -2}, {-3, -4}}, tbx.Slice("dim_0", 1, 3), tbx.Slice("dim_1", 0, 4, 3)))
		Check(f.Flush())
		Check(d.Append([]int{7, 7, 7, 7}))
	}
	Check(Must(f.Dataset("edited/padded")).Append(map[string]any{"a": 3, "größe": 4.5}))
	Check(f.Close())
	python(t, "check_exdir.py", "edited", program(t, "tbx"), name)
}

func TestPythonReadsOurTree(t *testing.T) {
	name := filepath.Join(t.TempDir(), "ours.exdir")
	f := Must(tbx.Create(name, tbx.Attrs{
		"p": Must(units.ParseQuantity("2 bar")), "nested": map[string]any{"a": map[string]any{"no": []int{1, 2}}},
		"texts": []string{"012", "null", "1e3", "2020-01-01", "a\n\"é\"\u2028😀"}, "floats": []float64{1, 1e21, 1e-7, math.Inf(-1)}, "latin": "\xb5",
	}))
	type row struct {
		ID   uint16 `tbx:"id"`
		Code string `tbx:"code,size=3"`
		Note string
		At   struct{ XY [2]float32 }
	}
	scale := Must(f.CreateDataset("time", []float64{0, 1, 2}, tbx.AsScale()))
	Must(f.CreateDataset("flow rate/v", [][]int32{{1, 2, 3}, {4, 5, 6}}, tbx.Scales(nil, scale), tbx.Attrs{"unit": "m/s"}))
	for name, values := range map[string]any{
		"scalar": 1.5, "empty": []int8{}, "bools": []bool{true, false}, "complex": []complex64{1 + 2i}, "words": []string{"", "Größe"},
		"rows": []row{{1, "ab", "é", struct{ XY [2]float32 }{[2]float32{1, 2}}}}, "when": []time.Time{time.Unix(0, 0)},
	} {
		Must(f.CreateDataset(name, values))
	}
	Must(f.CreateDataset("half", []float64{0.1}, tbx.Float16()))
	Must(f.CreateDataset("blank", tbx.Blank[int16](2), tbx.FillValue(-9)))
	Check(Must(f.CreateGroup("bare", tbx.Attrs{"a": 1})).DeleteAttr("a"))
	Check(Must(f.CreateRaw("camera")).WriteRaw("a/b.txt", strings.NewReader("raw")))
	Check(f.Close())
	python(t, "check_exdir.py", "ours", program(t, "tbx"), name)
}

func TestConvertedFilesAreReadByPython(t *testing.T) {
	t.Parallel()
	python(t, "check_converted.py", program(t, "tbx"), t.TempDir())
}
