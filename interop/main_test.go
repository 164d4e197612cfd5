// Package interop has other implementations judge ours. Each test makes or
// finds files, and runs a script from the folder python on them.
package interop

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

var binaries string

func TestMain(m *testing.M) {
	Check(os.Setenv("TBX_OFFLINE", "1")) // conventions in the corpus name tables on Zenodo
	binaries = Must(os.MkdirTemp("", "tbx-interop"))
	status := m.Run()
	Check(os.RemoveAll(binaries))
	os.Exit(status)
}

var build = sync.OnceValues(func() ([]byte, error) {
	if out, err := exec.Command("go", "build", "-o", binaries, "./cmd/...").CombinedOutput(); err != nil {
		return out, err
	}
	return exec.Command("go", "build", "-C", Root("."), "-o", binaries, "./cmd/tbx", "./examples/quickstart").CombinedOutput()
})

// program returns the path of one of the project's programs.
func program(t *testing.T, name string) string {
	t.Helper()
	if out, err := build(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return filepath.Join(binaries, name)
}

// python runs a script, which fails the test if one of its assertions does.
func python(t *testing.T, script string, args ...string) {
	t.Helper()
	out := Run(t, Python(t), append([]string{filepath.Join("python", script)}, args...)...)
	if out != "" {
		t.Log(out)
	}
}
