package interop

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestPythonJudgesTables(t *testing.T) {
	t.Parallel()
	for _, part := range []string{"tables", "images", "exports"} {
		t.Run(part, func(t *testing.T) {
			python(t, "check_tables.py", part, program(t, "tbx"), t.TempDir())
		})
	}
}

func TestDescriptionsEqualH5rdmtoolbox(t *testing.T) {
	t.Parallel()
	samples := Shared(t, "corpus/conventions/h5rdmtoolbox-current")
	python(t, "check_tables.py", "descriptions", program(t, "tbx"), t.TempDir(),
		samples+"/tests/data/from_yaml.yaml", samples+"/docs/webinars/2024_05_03_v130_hdf5group/data.yaml")
}
