package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
	"github.com/go-rdm/toolbox/tbx"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tbx": main}) }

// TestScripts runs testdata/*.txtar. Each finds the fixtures in the folders h5 and dialects
// and a small run in run.h5, and has a fake Zenodo of its own.
// "exits N COMMAND" expects that exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: setUp,
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "truncate": truncate},
	})
}

func setUp(env *testscript.Env) error {
	env.Setenv("GORACE", "atexit_sleep_ms=0")
	server := zenodotest.NewServer()
	env.Defer(server.Close)
	env.Vars = append(env.Vars, serverEnv(server, env.WorkDir)...)
	Check(os.CopyFS(filepath.Join(env.WorkDir, "h5"), os.DirFS(Root("tbx/testdata"))))
	Check(os.CopyFS(filepath.Join(env.WorkDir, "dialects"), os.DirFS(Root("internal/dialect/known/testdata"))))
	f := Must(tbx.Create(filepath.Join(env.WorkDir, "run.h5"), tbx.NoSync(), tbx.Attrs{"data_type": "experimental"}))
	time := Must(f.CreateDataset("time", []float64{0, 0.5, 1}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	Must(f.CreateDataset("flow/vel", []float64{3, 4, 5}, tbx.Attrs{"units": "m/s"}, tbx.Scales(time)))
	Must(f.CreateDataset("odd\x1b[2J\nname", 1, tbx.Attrs{"note": "a\x1b[0m\nb"}))
	return f.Close()
}

func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

func truncate(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(Must(strconv.Atoi(args[1])))))
}
