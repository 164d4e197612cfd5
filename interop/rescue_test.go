package interop

import (
	"os"
	"strconv"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// With TBX_SEEDS it damages every file of the corpus, and logs the table in docs/rescue.md.
func TestCorpusIsRescued(t *testing.T) {
	t.Parallel()
	every := "20"
	if os.Getenv("TBX_SEEDS") != "" {
		every = "1"
	}
	python(t, "check_rescue.py", program(t, "tbx"), Shared(t, "corpus/hdf5"), strconv.Itoa(seeds(1)), every)
}

func TestRescueInventsNothing(t *testing.T) {
	t.Parallel()
	python(t, "check_remains.py", program(t, "tbx"), t.TempDir())
}
