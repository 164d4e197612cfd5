package interop

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestConventionVerdictsEqualH5RDMtoolbox(t *testing.T) {
	t.Parallel()
	python(t, "check_conventions.py", program(t, "tbx"), t.TempDir(), strconv.Itoa(10*seeds(4)))
}

func TestIndependentReadersTakeOurReports(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	python(t, "check_reports.py", program(t, "tbx"), folder)
	log := Must(sarif.Open(filepath.Join(folder, "report.sarif")))
	Check(log.Validate()) // what it has read, against the schema of SARIF 2.1.0
	if results := log.Runs[0].Results; len(results) != 7 || len(results[5].Suppressions) != 1 {
		t.Errorf("got %d results, or the waived one is not suppressed", len(results))
	}
}
