// Package testenv finds what tests need from outside the module. Where that
// is absent a test is skipped, or fails if TBX_REQUIRE_ALL is set.
package testenv

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("TBX_REQUIRE_ALL") != "" {
		t.Fatalf("needs %s, and TBX_REQUIRE_ALL is set", what)
	}
	t.Skipf("needs %s", what)
}

// startedIn is the folder of the package under test, whatever a test changes to.
var startedIn, _ = os.Getwd()

// Root returns a path within the checkout.
func Root(path string) string {
	for dir := startedIn; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "internal", "testenv")); err == nil {
			return filepath.Join(dir, path)
		}
	}
	return path // a copy of the test that runs as a program, elsewhere
}

// Slow skips a test that takes seconds, unless TBX_SLOW or TBX_REQUIRE_ALL is set.
func Slow(t testing.TB) {
	t.Helper()
	if os.Getenv("TBX_SLOW") == "" && os.Getenv("TBX_REQUIRE_ALL") == "" {
		t.Skip("it is slow; TBX_SLOW=1 runs it")
	}
}

// Shared returns a path within the folder "shared" beside the checkout, which
// holds the corpus of public files and the judges.
func Shared(t testing.TB, path string) string {
	t.Helper()
	full := Root(filepath.Join("..", "shared", path))
	if _, err := os.Stat(full); err != nil {
		missing(t, "../shared/"+path)
	}
	return full
}

// Tool returns the path of a program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, name)
	}
	return path
}

var python = sync.OnceValues(func() (string, error) {
	name := cmp.Or(os.Getenv("TBX_PYTHON"), "python3")
	return name, exec.Command(name, "-c", "import exdir, quantities, h5py, hdf5plugin, xarray, h5netcdf, h5rdmtoolbox, openpyxl, pyarrow, junitparser, sarif_pydantic, pymongo, netCDF4, pynwb, tables").Run()
})

// Python returns the interpreter that has the peers: $TBX_PYTHON or python3.
func Python(t testing.TB) string {
	t.Helper()
	name, err := python()
	if err != nil {
		missing(t, "a Python with interop/requirements.txt installed, as python3 or $TBX_PYTHON")
	}
	return name
}

// Run runs a program that must succeed and returns its standard output.
func Run(t testing.TB, name string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", name, strings.Join(args, " "), err, out, stderr.String())
	}
	return string(out)
}

// Must returns a value whose error must be nil. It panics otherwise, which
// fails the test and shows where.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check is Must for a lone error.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// WantError fails the test unless err mentions every one of the parts.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error; want one with %q", parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}
