package tbx_test

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestRefusedCallsLeaveTheFileUsable(t *testing.T) {
	f := closeLater(t, Must(tbx.CreateImage()))
	log := Must(f.CreateDataset("log", []int{}, tbx.Unlimited(0), tbx.Chunks(1)))
	Check(log.Resize(1 << 33))
	wantKind(t, log.Append(1), tbx.ErrLimit, "2^32 chunks")
	vast := Must(f.CreateDataset("vast", tbx.Blank[float64](1<<20, 1<<20)))
	wantKind(t, vast.Write(1.0, tbx.Index("dim_0", 9), tbx.Index("dim_1", 9)), tbx.ErrLimit, "in memory")
	var deep any = 1
	for range 33 {
		deep = []any{deep}
	}
	wantKind(t, f.SetAttr("deep", deep), tbx.ErrLimit, "32 dimensions")
	var none *tbx.Dataset
	WantError(t, f.Link("n", none), "nil")
	WantError(t, f.Copy("n", none), "nil")
	WantError(t, f.SetAttr("n", map[string]any{"a": none}), "nil")
	equal(t, paths(closeLater(t, Must(tbx.OpenImage(Must(f.Image()))))), []string{"/", "/log", "/vast"})
}

func TestCopiesFindTheirScalesOrAreRefusedWhole(t *testing.T) {
	from, to := newFile(t), newFile(t)
	x, otherX := Must(from.CreateDataset("a/x", []int{1}, tbx.AsScale())), Must(from.CreateDataset("b/x", []int{2}, tbx.AsScale()))
	wantKind(t, to.Copy("d", Must(from.CreateDataset("clash", [][]int{{7}}, tbx.Scales(x, otherX)))), tbx.ErrExists)
	equal(t, paths(to), []string{"/"})

	g := Must(to.CreateGroup("g"))
	Check(to.Move("g", "h"))
	Must(to.CreateDataset("g/c", []int{0}))
	Check(g.Copy("c", Must(from.CreateDataset("d", [][]int{{7}}, tbx.Scales(nil, x)))))
	equal(t, paths(to), []string{"/", "/g", "/g/c", "/h", "/h/c", "/h/x"})
	equal(t, Must(Must(to.Dataset("h/c")).Isel()).Dims(), []string{"dim_0", "x"})
}
