package tbx_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestAReaderFollowsAWriterAndNeverSeesATornState(t *testing.T) {
	const rounds = 1500
	w := newFile(t)
	rows := Must(w.CreateDataset("rows", []int{}, tbx.Unlimited(0), tbx.Chunks(7), tbx.Deflate(1), tbx.Attrs{"count": "0"}))
	Check(w.Flush())
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for i := range rounds {
			Check(errors.Join(rows.Append(i), rows.SetAttr("count", fmt.Sprint(i+1))))
			Must(w.CreateDataset(fmt.Sprint("shots/", i), slices.Repeat([]int{i}, 500), tbx.Attrs{"shot": i}))
			if i >= 3 {
				Check(w.Delete(fmt.Sprint("shots/", i-3)))
			}
			Check(w.Flush())
		}
	})

	r := closeLater(t, Must(tbx.Open(w.Name())))
	followed := Must(r.Dataset("rows"))
	for seen := 0; seen < rounds && !t.Failed(); {
		Check(r.Refresh())
		values := Must(tbx.Read[int](followed))
		equal(t, values, count(max(seen, len(values))))
		equal(t, Must(followed.Attr("count")), fmt.Sprint(len(values)))
		seen = len(values)
		for e := range r.Walk() {
			if Check(e.Err); e.Depth == 2 && runtime.GOOS == "linux" {
				shot := Must(tbx.AttrAs[int](e.Object, "shot"))
				equal(t, e.Object.BaseName(), fmt.Sprint(shot))
				equal(t, Must(tbx.Read[int](e.Object.(*tbx.Dataset)))[499], shot)
			}
		}
	}
}

func TestSpaceThatAReaderMayNeedIsReusedOnlyAfterItRefreshes(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux does a writer see our readers")
	}
	w := newFile(t)
	replace := func(value int) {
		if err := w.Delete("x"); value > 0 {
			Check(errors.Join(err, w.Flush()))
		}
		Must(w.CreateDataset("x", slices.Repeat([]int{value}, 100_000)))
		Check(w.Flush())
	}
	replace(0)
	r := closeLater(t, Must(tbx.Open(w.Name())))
	x := Must(r.Dataset("x"))
	replace(1)
	replace(2)
	equal(t, slices.Max(Must(tbx.Read[int](x))), 0)
	Check(r.Refresh())
	equal(t, slices.Min(Must(tbx.Read[int](x))), 2)
	size := sizeOf(w)
	if replace(3); sizeOf(w) > size+1000 {
		t.Errorf("the file grew from %d to %d bytes", size, sizeOf(w))
	}
	equal(t, slices.Max(Must(tbx.Read[int](x))), 2)
}
