package interop

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/tbx"
)

func TestH5RDMToolboxAgreesOnLayouts(t *testing.T) {
	t.Parallel()
	type verdict struct {
		Layout, File string
		Valid        bool
		Runs         []layout.Run
	}
	folder := t.TempDir()
	python(t, "check_layouts.py", "make", folder)
	var verdicts []verdict
	for _, name := range Must(filepath.Glob(filepath.Join(folder, "*.h5"))) {
		f := Must(tbx.Open(name))
		for _, layoutName := range []string{filepath.Join(folder, "flow.json"), name + ".json"} {
			result := Must(Must(layout.Load(layoutName)).Validate(t.Context(), f))
			verdicts = append(verdicts, verdict{layoutName, name, result.Valid(), result.Runs})
		}
		Check(f.Close())
	}
	Check(os.WriteFile(filepath.Join(folder, "verdicts.json"), Must(json.Marshal(verdicts)), 0o600))
	python(t, "check_layouts.py", "judge", folder)
}
