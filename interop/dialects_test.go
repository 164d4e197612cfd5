package interop

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestWhatPynwbWritesReadsAsInPynwb(t *testing.T) {
	t.Parallel()
	python(t, "check_nwb.py", program(t, "tbx"), t.TempDir())
}

func TestPublicNWBFilesReadAsInPynwb(t *testing.T) {
	t.Parallel()
	python(t, "check_nwb.py", program(t, "tbx"), t.TempDir(), Shared(t, "corpus"), Shared(t, "samples"), Shared(t, "standards"))
}

func TestWhatPandasWritesReadsAsInPandas(t *testing.T) {
	t.Parallel()
	python(t, "check_pandas.py", program(t, "tbx"), t.TempDir())
}

func TestPublicStoresReadAsInPandas(t *testing.T) {
	t.Parallel()
	python(t, "check_pandas.py", program(t, "tbx"), t.TempDir(), Shared(t, "corpus/hdf5/field/pandas"))
}
