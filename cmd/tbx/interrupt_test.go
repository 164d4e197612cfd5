//go:build unix

package main

import (
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
	"github.com/go-rdm/toolbox/tbx"
)

// heedSignals keeps the commands from inheriting an ignored signal, as they would in a background job.
func heedSignals(t *testing.T) {
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGHUP} {
		if signal.Ignored(s) {
			c := make(chan os.Signal, 1)
			signal.Notify(c, s)
			t.Cleanup(func() { signal.Stop(c) })
		}
	}
}

// interrupt runs a command and signals it as soon as ready holds. It returns the
// output, and whether the signal is what ended the command.
func interrupt(t *testing.T, s syscall.Signal, command string, ready func() bool) (string, bool) {
	t.Helper()
	var out strings.Builder
	cmd := exec.CommandContext(t.Context(), "tbx", strings.Fields(command)...)
	cmd.Stdout, cmd.Stderr, cmd.Env = &out, &out, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	Check(cmd.Start())
	ended := make(chan bool, 1)
	go func() { ended <- cmd.Wait() == nil }()
	for len(ended) == 0 && !ready() {
		time.Sleep(100 * time.Microsecond)
	}
	_ = cmd.Process.Signal(s) // it may have ended
	<-ended
	status := cmd.ProcessState.Sys().(syscall.WaitStatus)
	return out.String(), status.Signaled() && status.Signal() == s
}

// listing names all that is in the current folder.
func listing() (names []string) {
	Check(filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		names = append(names, path)
		return err
	}))
	return names
}

func exists(pattern string) func() bool {
	return func() bool { return Must(filepath.Glob(pattern)) != nil }
}

// output runs a command that must succeed.
func output(t *testing.T, command string) string {
	t.Helper()
	var out strings.Builder
	if status := run(t.Context(), strings.Fields(command), &out, &out); status != 0 {
		t.Fatalf("tbx %s ends with %d: %s", command, status, &out)
	}
	return out.String()
}

func writeTable(name string, columns int) {
	var names []string
	for i := range columns {
		names = append(names, fmt.Sprint("c", i))
	}
	Check(os.WriteFile(name, []byte(strings.Join(names, ",")+"\n1"+strings.Repeat(",1", columns-1)+"\n"), 0o666))
}

// writeWork writes sources that keep a command busy, and old files for it to replace or change.
func writeWork(t *testing.T) {
	heedSignals(t)
	t.Chdir(t.TempDir())
	f := Must(tbx.Create("vast.h5", tbx.NoSync()))
	Must(f.CreateDataset("u", tbx.Blank[float32](30_000, 30_000), tbx.Chunks(100, 100)))
	Check(f.Close())
	writeTable("wide.csv", 20_000)
	for _, name := range []string{"old.h5", "old.exdir"} {
		Check(Must(tbx.Create(name, tbx.NoSync(), tbx.Attrs{"kept": 1})).Close())
	}
	Check(os.WriteFile("old.csv", []byte("kept"), 0o666))
}

func TestASignalLeavesAllAsItWas(t *testing.T) {
	writeWork(t)
	output(t, "import wide.csv many.h5")
	state := func() string {
		return fmt.Sprint(listing(), output(t, "dump old.h5"), output(t, "dump old.exdir"), string(Must(os.ReadFile("old.csv"))))
	}
	before, hidden := state(), exists(".tbx-*")
	for i, c := range []struct {
		command string
		ready   func() bool
	}{
		{"copy many.h5 new.h5", hidden},
		{"copy many.h5 old.h5 --overwrite", hidden},
		{"copy many.h5 new.exdir", hidden},
		{"copy vast.h5 old.exdir --overwrite", hidden},
		{"sel vast.h5 u -o old.csv", hidden},
		{"sel vast.h5 u -o new.npy", hidden},
		{"sel vast.h5 u -o new.parquet", hidden},
		{"sel vast.h5 u --isel dim_0=:30 -o new.xlsx", hidden},
		{"sel vast.h5 u -o new.png", hidden},
		{"sel vast.h5 u -o new.svg", hidden},
		{"import wide.csv new.h5", exists("new.h5")},
		{"import wide.csv new.exdir", exists("new.exdir/.tbx-*")},
		{"import wide.csv old.exdir", exists("old.exdir/.tbx-*")},
	} {
		s := []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}[i%3]
		if out, ended := interrupt(t, s, c.command, c.ready); !ended || out != "tbx: interrupted\n" {
			t.Errorf("%s: ended by %v: %v, with %q", c.command, s, ended, out)
		}
		if after := state(); after != before {
			t.Fatalf("%s leaves %.500s", c.command, after)
		}
	}
}

// The context of this document never comes, so only the signal can end the import.
func TestASignalEndsAnImportThatWaits(t *testing.T) {
	writeWork(t)
	s, asked := zenodotest.NewServer(), make(chan struct{}, 1)
	defer s.Close()
	s.Intercept(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		asked <- struct{}{}
		<-r.Context().Done()
	})
	Check(os.WriteFile("slow.jsonld", fmt.Appendf(nil, `{"@context": %q, "name": "x"}`, s.URL), 0o666))
	before := fmt.Sprint(listing(), output(t, "dump old.h5"))
	for _, file := range []string{"old.h5", "new.h5", "old.exdir"} {
		out, ended := interrupt(t, syscall.SIGINT, "import slow.jsonld --remote-contexts --group g --attr a=1 "+file, func() bool { return len(asked) > 0 })
		if after := fmt.Sprint(listing(), output(t, "dump old.h5")); !ended || out != "tbx: interrupted\n" || after != before {
			t.Fatalf("%s: ended by the signal: %v, with %q, and leaves %s", file, ended, out, after)
		}
		<-asked
	}
}

// These edits are too quick to aim at, so the signal comes later in each round, until it misses.
func TestAnInterruptedEditIsWholeOrAbsent(t *testing.T) {
	writeWork(t)
	for _, file := range []string{"old.h5", "old.exdir"} {
		for _, edit := range []string{"attr set FILE / a=1 b=2", "attr rm FILE / kept", "annotate FILE / --type foaf:Person --subject https://example.org/a"} {
			name := "edited" + filepath.Ext(file)
			command, reset := strings.Replace(edit, "FILE", name, 1), "copy --overwrite "+file+" "+name
			state := func() string { return fmt.Sprint(listing(), output(t, "dump --json "+name)) }
			output(t, reset)
			before := state()
			output(t, command)
			after := state()
			for delay, ended := time.Millisecond, true; ended; delay += delay / 8 {
				output(t, reset)
				var out string
				start := time.Now()
				out, ended = interrupt(t, syscall.SIGINT, command, func() bool { return time.Since(start) > delay })
				if got := state(); got != after && (got != before || !ended) || out != "" && got != before {
					t.Fatalf("%s after %v says %q and leaves %s", command, delay, out, got)
				}
			}
		}
	}
}

func TestAnInterruptedIndexGoesOn(t *testing.T) {
	writeWork(t)
	writeTable("some.csv", 3000)
	output(t, "import some.csv many.h5")
	out, ended := interrupt(t, syscall.SIGINT, "index many.h5 --db lab.db", exists("lab.db-wal"))
	if left := Must(filepath.Glob("lab.db*")); !ended || out != "tbx: interrupted; the same command goes on from here\n" || len(left) != 1 {
		t.Errorf("ended by the signal: %v, with %q, and leaves %q", ended, out, left)
	}
	output(t, "index many.h5 --db lab.db")
	if got := output(t, "find {} --kind dataset --count --db lab.db"); got != "3000\n" {
		t.Errorf("the catalog has %s datasets", got)
	}
}

func TestAnInterruptedTransferLeavesNothingHalfDone(t *testing.T) {
	heedSignals(t)
	s := zenodotest.NewServer()
	defer s.Close()
	id := s.Add("", "Jet", map[string][]byte{"lab.yaml": []byte("alpha")}).ID
	for _, c := range []struct {
		request int
		args    []string
	}{
		{3, []string{"fetch", id, "-o", "."}},
		{3, []string{"check", ".", "--convention", s.URL + "/records/" + id}},
		{8, publishArgs},
	} {
		t.Chdir(t.TempDir())
		out, status := signalAt(s, Must(os.Getwd()), os.Interrupt, c.request, false, c.args...)
		left := slices.DeleteFunc(listing()[1:], func(name string) bool { return strings.HasPrefix(name, "cache") && !strings.Contains(name, ".tbx-") })
		if status != -1 || !strings.Contains(out, "interrupted") || len(left) > 0 {
			t.Errorf("%s: status %d, left %q: %s", c.args[0], status, left, out)
		}
	}
}
