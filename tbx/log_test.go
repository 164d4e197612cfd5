package tbx_test

import (
	"errors"
	"fmt"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func logBesideIdleReader[T any](t *testing.T, row func(int) T, options ...tbx.Option) {
	t.Helper()
	const rows = 2000
	w := newFile(t)
	log := Must(w.CreateDataset("log", []T{}, append(options, tbx.Unlimited(0))...))
	var want []T
	var idle *tbx.Dataset
	for i := range rows {
		want = append(want, row(i))
		if Check(errors.Join(log.Append(want[i:]), w.Flush())); i == 2 {
			idle = Must(closeLater(t, Must(tbx.Open(w.Name()))).Dataset("log"))
			equal(t, Must(tbx.Read[T](idle)), want)
		}
	}
	if t.Logf("%T: %d bytes", want, sizeOf(w)); sizeOf(w) > 600_000 {
		t.Error("too large")
	}
	equal(t, Must(tbx.Read[T](idle)), want[:3])
	Check(idle.File().Refresh())
	equal(t, Must(tbx.Read[T](idle)), want)
	equal(t, read[T](reopen(t, w), "log"), want)
}

func TestALogStaysSmallBesideAnIdleReader(t *testing.T) {
	type event struct {
		At   float64
		Text string
	}
	number := func(i int) float64 { return float64(i) / 7 }
	line := func(i int) string { return fmt.Sprint("line ", i) }
	for _, options := range [][]tbx.Option{nil, {tbx.Deflate(4)}, {tbx.Zstd(3)}, {tbx.Shuffle(), tbx.LZF()}} {
		logBesideIdleReader(t, number, options...)
		logBesideIdleReader(t, line, options...)
		logBesideIdleReader(t, func(i int) event { return event{number(i), line(i)} }, options...)
	}
	logBesideIdleReader(t, number, tbx.Shuffle())
	logBesideIdleReader(t, number, tbx.Fletcher32())
}

func TestATextLogStaysSmallAcrossOpenings(t *testing.T) {
	f := newFile(t)
	Must(f.CreateDataset("log", []string{"first"}, tbx.Unlimited(0)))
	idle := reopen(t, f)
	for i := range 100 {
		w := Must(tbx.Edit(f.Name(), tbx.NoSync()))
		Check(errors.Join(Must(w.Dataset("log")).Append(fmt.Sprint(i)), w.Close()))
	}
	if sizeOf(f) > 600_000 {
		t.Errorf("the file has %d bytes", sizeOf(f))
	}
	Check(idle.Refresh())
	equal(t, read[string](idle, "log")[99:], []string{"98", "99"})
}
