package interop

import (
	"fmt"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func checkHDF4(t *testing.T, pattern string) {
	t.Helper()
	files := Must(filepath.Glob(pattern))
	if len(files) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	python(t, "check_hdf4.py", append([]string{program(t, "tbx")}, files...)...)
}

func TestHDF4CorpusIsReadAsTheLibraryReadsIt(t *testing.T) {
	t.Parallel()
	checkHDF4(t, filepath.Join(Shared(t, "corpus/hdf4"), "*", "*"))
}

func TestRandomHDF4FilesAreReadAsTheLibraryReadsThem(t *testing.T) {
	t.Parallel()
	Tool(t, "hrepack")
	for seed := range seeds(2) {
		folder := t.TempDir()
		python(t, "make_hdf4.py", folder, fmt.Sprint(seed))
		checkHDF4(t, filepath.Join(folder, "*.hdf*"))
	}
}
