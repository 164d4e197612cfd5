package interop

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestH5pyFollowsOurAppends(t *testing.T) {
	t.Parallel()
	for style := range 6 {
		python(t, "check_rows.py", "follow", program(t, "appender"), filepath.Join(t.TempDir(), "live.h5"), strconv.Itoa(style))
	}
}

func TestOurWriterLetsH5pyOpenItsLog(t *testing.T) {
	t.Parallel()
	python(t, "check_rows.py", "reopen", program(t, "appender"), filepath.Join(t.TempDir(), "live.h5"), "1")
}

// peer is a Python process that has printed its first line.
type peer struct {
	*exec.Cmd
	in  io.WriteCloser
	out *bufio.Scanner
}

func startPeer(t *testing.T, args ...string) peer {
	t.Helper()
	p := peer{Cmd: exec.CommandContext(t.Context(), Python(t), append([]string{"python/check_rows.py"}, args...)...)}
	p.Stderr, p.in, p.out = os.Stderr, Must(p.StdinPipe()), bufio.NewScanner(Must(p.StdoutPipe()))
	Check(p.Start())
	if !p.out.Scan() {
		t.Fatal(p.Wait())
	}
	return p
}

func TestWeFollowAnH5pyWriter(t *testing.T) {
	t.Parallel()
	for _, chunkRows := range []string{"1", "100"} {
		name, crash := filepath.Join(t.TempDir(), "live.h5"), chunkRows == "1"
		writer := startPeer(t, "write", name, chunkRows, fmt.Sprint(crash))
		if err := failure(tbx.Create(name, tbx.Overwrite())); !errors.Is(err, tbx.ErrLocked) || !errors.Is(failure(tbx.Edit(name)), tbx.ErrLocked) {
			t.Errorf("a second writer gets %v", err)
		}
		f := Must(tbx.Open(name))
		rows, sizes := Must(f.Dataset("rows")), 0
		for seen, deadline := 0, time.Now().Add(time.Minute); seen < 6000 && time.Now().Before(deadline); {
			Check(f.Refresh())
			start := max(seen-10, 0)
			got := Must(tbx.Values[int](Must(rows.Isel(tbx.Slice("dim_0", start, tbx.End), tbx.Index("dim_1", 0)))))
			for i, v := range got {
				if v != start+i+1 {
					t.Fatalf("row %d holds %d", start+i, v)
				}
			}
			if start+len(got) > seen {
				seen, sizes = start+len(got), sizes+1
			}
		}
		t.Logf("saw %d sizes, with %d retries", sizes, f.Stats().Retries)
		if Check(f.Close()); !crash {
			Check(writer.Wait())
			continue
		}
		writer.out.Scan()
		Check(writer.Process.Kill())
		WantError(t, writer.Wait(), "killed")
		WantError(t, failure(tbx.Edit(name)), "tbx copy")
		Run(t, program(t, "tbx"), "copy", name, name+".copy")
		f = Must(tbx.Edit(name + ".copy"))
		if got := Must(tbx.Read[int](Must(f.Dataset("rows")))); len(got) != 4*6000 || got[len(got)-4] != 6000 {
			t.Errorf("the file that libhdf5 left open has %d values", len(got))
		}
		Check(f.Close())
	}
}

func TestLocksAreLibhdf5s(t *testing.T) {
	t.Parallel()
	name, ones := filepath.Join(t.TempDir(), "f.h5"), slices.Repeat([]int{1}, 50_000)
	f := Must(tbx.Create(name))
	Must(f.CreateDataset("x", ones))
	Check(f.Flush())

	// What a reader of libhdf5's may still need is not reused.
	reader := startPeer(t, "hold", name, "r")
	Check(errors.Join(f.Delete("x"), f.Flush()))
	Must(f.CreateDataset("x", slices.Repeat([]int{2}, len(ones))))
	Check(errors.Join(f.Close(), reader.in.Close()))
	if reader.out.Scan(); reader.out.Text() != "50000" {
		t.Errorf("the reader sums to %q", reader.out.Text())
	}
	Check(reader.Wait())

	for _, mode := range []string{"r", "r+"} {
		holder := startPeer(t, "hold", name, mode)
		before := Must(os.ReadFile(name))
		for _, err := range []error{failure(tbx.Edit(name)), failure(tbx.Create(name, tbx.Overwrite()))} {
			if !errors.Is(err, tbx.ErrLocked) || !bytes.Equal(before, Must(os.ReadFile(name))) {
				t.Errorf("beside h5py in mode %s: %v", mode, err)
			}
		}
		Check(errors.Join(holder.in.Close(), holder.Wait()))
	}
}

func TestNothingIsCopiedFromAnH5pyWriterUntilItHasEnded(t *testing.T) {
	t.Parallel()
	for _, crash := range []bool{false, true} {
		folder := t.TempDir()
		name := filepath.Join(folder, "live.h5")
		writer := startPeer(t, "reuse", name)
		commands := [][]string{{"copy", name, name + ".h5"}, {"copy", name, name + ".exdir"}, {"sel", name, "notes", "-o", name + ".npy"}}
		for _, args := range commands {
			out, err := exec.CommandContext(t.Context(), program(t, "tbx"), args...).CombinedOutput()
			if WantError(t, err, "status 2"); !bytes.Contains(out, []byte("open for writing")) || len(Must(os.ReadDir(folder))) != 1 {
				t.Errorf("%v: %s", args, out)
			}
		}
		early, target := Must(tbx.Open(name)), Must(tbx.CreateImage())
		WantError(t, target.Copy("all", early), "open for writing")
		if crash {
			Check(writer.Process.Kill())
			WantError(t, writer.Wait(), "killed")
		} else {
			Check(errors.Join(writer.in.Close(), writer.Wait(), target.Copy("all", early)))
			WantError(t, failure(target.Dataset("all/draft")), "not found")
			if got := Must(tbx.Read[int](Must(target.Dataset("all/final")))); !slices.Equal(got, slices.Repeat([]int{2}, 20_000)) {
				t.Error("the copy has other values")
			}
		}
		Check(errors.Join(early.Close(), target.Close()))
		for _, args := range commands {
			Run(t, program(t, "tbx"), args...)
		}
	}
}
