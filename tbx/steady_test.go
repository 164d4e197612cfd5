//go:build linux

package tbx_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// midway calls back whenever work asks whether it should go on.
type midway struct {
	context.Context
	then *func()
}

func (m midway) Err() error {
	if *m.then != nil {
		(*m.then)()
	}
	return nil
}

func TestACopyIsNeverOfAFileInFlux(t *testing.T) {
	for _, base := range []string{"copy.h5", "copy.exdir"} {
		name, folder := newLog(t, "f.h5", 3), t.TempDir()
		target, other := filepath.Join(folder, base), Must(os.OpenFile(name, os.O_RDWR, 0))
		lock := func(how int) error { return unix.Flock(int(other.Fd()), how|unix.LOCK_NB) }
		var then func()
		f := closeLater(t, Must(tbx.Open(name, tbx.Context(midway{t.Context(), &then}))))
		during := func(work func()) {
			calls := 0
			then = func() {
				if calls++; calls == 2 { // the first comes before the copy starts
					work()
				}
			}
		}

		Check(lock(unix.LOCK_EX))
		wantKind(t, f.SaveAs(target), tbx.ErrLocked, "f.h5", "open for writing")
		wantKind(t, tbx.Rescue(name, target+".h5"), tbx.ErrLocked, "f.h5", "open for writing")
		Check(lock(unix.LOCK_UN))
		during(func() { Must(other.WriteAt([]byte{0}, Must(other.Stat()).Size())) })
		wantKind(t, f.SaveAs(target), tbx.ErrLocked, "changed while it was read")
		equal(t, Must(os.ReadDir(folder)), []fs.DirEntry{})

		appendTo(name, 3)
		var latecomer error
		during(func() { latecomer = lock(unix.LOCK_EX) })
		Check(f.SaveAs(target))
		equal(t, errors.Is(latecomer, unix.EWOULDBLOCK), true)
		equal(t, logOf(t, target), count(4))
		Check(errors.Join(lock(unix.LOCK_EX), other.Close()))
	}
}

func TestACopyGoesOnBesideOurWriter(t *testing.T) {
	w := closeLater(t, Must(tbx.Edit(newLog(t, "f.h5", 3), tbx.NoSync())))
	log, rows := Must(w.Dataset("log")), 3
	var then func()
	f := closeLater(t, Must(tbx.Open(w.Name(), tbx.Context(midway{t.Context(), &then}))))
	then = func() {
		Check(errors.Join(log.Append(rows), w.Flush()))
		rows++
	}
	Check(f.SaveAs(w.Name() + "2"))
	got := logOf(t, w.Name()+"2")
	equal(t, got, count(max(len(got), 3)))
}

func TestNoObjectIsCopiedFromAFileInFlux(t *testing.T) {
	ways := map[string]func(to *tbx.File, log *tbx.Dataset) error{
		"Copy": func(to *tbx.File, log *tbx.Dataset) error { return to.Copy("new/log", log) },
		"SaveArray": func(to *tbx.File, log *tbx.Dataset) error {
			zero := Must(Must(Must(log.Sel()).Mul(0)).Load(t.Context()))
			return failure(to.SaveArray("new/log", Must(zero.Add(Must(log.Sel())))))
		},
	}
	for way, duplicate := range ways {
		for _, base := range []string{"copy.h5", "copy.exdir"} {
			t.Run(way+" to "+base, func(t *testing.T) {
				name := newLog(t, "f.h5", 3)
				other := Must(os.OpenFile(name, os.O_RDWR, 0))
				lock := func(how int) error { return unix.Flock(int(other.Fd()), how|unix.LOCK_NB) }
				var then func()
				to := closeLater(t, Must(tbx.Create(filepath.Join(t.TempDir(), base), tbx.Context(midway{t.Context(), &then}))))
				log := Must(closeLater(t, Must(tbx.Open(name))).Dataset("log"))

				Check(lock(unix.LOCK_EX))
				wantKind(t, duplicate(to, log), tbx.ErrLocked, "f.h5", "open for writing")
				Must(to.SaveArray("loaded", Must(Must(log.Sel()).Load(t.Context()))))
				Check(lock(unix.LOCK_UN))

				then = func() { Must(other.WriteAt([]byte{0}, Must(other.Stat()).Size())) }
				wantKind(t, duplicate(to, log), tbx.ErrLocked, "changed while it was read")
				then = nil
				wantKind(t, failure(to.Object("new/log")), tbx.ErrNotFound)

				Check(errors.Join(duplicate(to, log), lock(unix.LOCK_EX), other.Close()))
				equal(t, read[int](to, "new/log"), count(3))
			})
		}
	}
}

func TestAWriterWithoutLocksCopiesFromItsOwnReader(t *testing.T) {
	t.Setenv("HDF5_USE_FILE_LOCKING", "FALSE")
	w := closeLater(t, Must(tbx.Edit(newLog(t, "f.h5", 300_000), tbx.FlushEvery(1))))
	Check(w.Copy("again", Must(closeLater(t, Must(tbx.Open(w.Name()))).Dataset("log"))))
	equal(t, read[int](w, "again"), count(300_000))
}
