package interop

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/santhosh-tekuri/jsonschema/v5"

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
	if results := log.Runs[0].Results; len(results) != 7 || len(results[5].Suppressions) != 1 {
		t.Errorf("got %d results, or the waived one is not suppressed", len(results))
	}

	// go-sarif validates only what it would write itself, so OASIS's schema is taken from its source.
	source := strings.TrimSpace(Run(t, "go", "list", "-f", "{{.Dir}}", reflect.TypeOf(*log).PkgPath()))
	_, schema, _ := strings.Cut(string(Must(os.ReadFile(filepath.Join(source, "schema.go")))), "`")
	var written any
	Check(json.Unmarshal(Must(os.ReadFile(filepath.Join(folder, "report.sarif"))), &written))
	if err := jsonschema.MustCompileString("tbx:///sarif", schema[:strings.LastIndex(schema, "`")]).Validate(written); err != nil {
		t.Errorf("%#v", err)
	}
}
