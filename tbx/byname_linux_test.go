package tbx_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestAThousandFilesNeedFewDescriptors(t *testing.T) {
	Slow(t)
	folder, names := t.TempDir(), make([]string, 1000)
	for i := range names {
		suffix := ".h5"
		if i%20 == 0 {
			suffix = ".exdir"
		}
		names[i] = writeDay(filepath.Join(folder, fmt.Sprint(i, suffix)), float64(i))
	}
	out := newFile(t)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	var limit syscall.Rlimit
	Check(syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit))
	defer func() { Check(syscall.Setrlimit(syscall.RLIMIT_NOFILE, &limit)) }()
	Check(syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: uint64(len(Must(os.ReadDir("/proc/self/fd"))) + 24), Max: limit.Max}))

	parts := make([]*tbx.DataArray, len(names))
	for i, name := range names {
		parts[i] = byName(name)
	}
	all := Must(tbx.Concat("time", parts...))
	equal(t, Must(tbx.Values[int](all)), count(len(names)))
	equal(t, Must(tbx.Values[float64](Must(all.Mean()))), []float64{499.5})
	equal(t, Must(tbx.Values[int](Must(all.Sel(tbx.Label("time", 700))))), []int{700})
	equal(t, Must(tbx.Read[int](Must(out.SaveArray("v", all)))), count(len(names)))
}

func TestAFileByNameIsNotFooledByItsOldTime(t *testing.T) {
	folder := t.TempDir()
	name := writeDay(filepath.Join(folder, "a.h5"), 1)
	other, before := Must(os.ReadFile(writeDay(filepath.Join(folder, "b.h5"), 2))), Must(os.Stat(name))
	a := byName(name)
	Check(os.WriteFile(name, other, 0o666)) // as cp -p does
	Check(os.Chtimes(name, before.ModTime(), before.ModTime()))
	equal(t, int64(len(other)), before.Size())
	wantKind(t, failure(tbx.Values[int](a)), tbx.ErrLocked, name)
}

func TestAFileThatLibhdf5WritesIsNotHeldByName(t *testing.T) {
	t.Setenv("HDF5_USE_FILE_LOCKING", "TRUE")
	name := writeDay(filepath.Join(t.TempDir(), "a.h5"), 1)
	writer := Must(os.Open(name))
	Check(syscall.Flock(int(writer.Fd()), syscall.LOCK_EX))
	wantKind(t, failure(tbx.Open(name, tbx.ByName())), tbx.ErrLocked, "open for writing")
	Check(writer.Close())
}
