package interop

import (
	"fmt"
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

func TestRdflibAndRocrateReadEveryExport(t *testing.T) {
	t.Parallel()
	python(t, "check_linked.py", "syntaxes", program(t, "tbx"), t.TempDir(), Shared(t, "corpus/hdf5/field"))
}

func TestImportedStatementsAreExportedAgain(t *testing.T) {
	t.Parallel()
	python(t, "check_linked.py", "imports", program(t, "tbx"), t.TempDir(), fmt.Sprint(seeds(60)))
}
