package interop

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestCommandsAgreeWithH5pyOnFieldFiles(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"find", "check", "export"} {
		t.Run(command, func(t *testing.T) {
			python(t, "check_field.py", command, program(t, "tbx"), Shared(t, "corpus/hdf5/field"), t.TempDir())
		})
	}
}

func TestExportHasH5RDMtoolboxStatements(t *testing.T) {
	t.Parallel()
	python(t, "check_graph.py", program(t, "tbx"), t.TempDir())
}
