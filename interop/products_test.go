package interop

import (
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestMODISAndODIMFilesHaveTheValuesOfTheirFormulas(t *testing.T) {
	t.Parallel()
	args := []string{program(t, "tbx")}
	for folder, pattern := range map[string]string{
		"corpus/hdf4/hdfview": "MOD10_L2*", "samples/hdf4/ncl": "MOD04_L2*", "corpus/hdf5/field/radar": "T_PA*", "samples/hdf5/field/wradlib": "knmi_polar*",
	} {
		files := Must(filepath.Glob(filepath.Join(Shared(t, folder), pattern)))
		if args = append(args, files...); len(files) == 0 {
			t.Fatalf("no file in %s matches %s", folder, pattern)
		}
	}
	python(t, "check_products.py", args...)
}
