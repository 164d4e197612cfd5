package interop

import (
	"fmt"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestPublicFilesAsClassicNetCDFAreReadAsTheLibraryReadsThem(t *testing.T) {
	t.Parallel()
	Tool(t, "nccopy")
	python(t, "check_netcdf.py", program(t, "tbx"), Shared(t, "corpus"), Shared(t, "samples"), Shared(t, "standards"))
}

func TestRandomClassicNetCDFFilesAreReadAsTheLibraryReadsThem(t *testing.T) {
	t.Parallel()
	for seed := range seeds(1) {
		folder := t.TempDir()
		python(t, "make_netcdf.py", folder, fmt.Sprint(seed))
		python(t, "check_netcdf.py", program(t, "tbx"), folder)
	}
}
