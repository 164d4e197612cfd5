package interop

import (
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func quickstartFile(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	Run(t, program(t, "quickstart"), folder)
	return filepath.Join(folder, "run.h5")
}

func TestH5dumpReadsQuickstart(t *testing.T) {
	t.Parallel()
	out := Run(t, Tool(t, "h5dump"), "-m", "%.4f", quickstartFile(t))
	for _, want := range []string{
		`"experimental"`, `"m/s"`, `"Pa"`, `"DIMENSION_SCALE"`, `"http://xmlns.com/foaf/0.1/Person"`,
		"(20): 0.7854", "(20): 0.7855", "(0): 101325.0000", `"/time"`, `"/subgrp/pressure"`,
	} {
		if !strings.Contains(out, want) {
			t.Errorf("h5dump does not show %s:\n%s", want, out)
		}
	}
}

func TestPythonReadsQuickstart(t *testing.T) {
	t.Parallel()
	for _, peer := range []string{"h5py", "xarray", "h5rdmtoolbox"} {
		t.Run(peer, func(t *testing.T) {
			python(t, "check_quickstart.py", peer, quickstartFile(t), Root("examples/quickstart/lab.yaml"))
		})
	}
}
