package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/document"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const goodRun = `
data_type: experimental
measured_on: "2024-05-16"
time: {data: [0, 1], units: s, standard_name: time}
u: {data: [3, 4], units: mm/s, standard_name: axial_velocity}
p: {data: [1, 2], units: Pa, standard_name: static_pressure}
logger/counter: {data: [7]}
`

func TestTheCommandsOfTheExampleJobs(t *testing.T) {
	example := Must(filepath.Abs("../../examples/ci"))
	for job, want := range map[string]string{".github/workflows/data.yaml": "::error file=data/bad.h5,title=pressure::", ".gitlab-ci.yml": "<failure message="} {
		t.Chdir(t.TempDir())
		Check(os.CopyFS(".", os.DirFS(example)))
		Check(os.Mkdir("data", 0o700))
		definition := Must(os.ReadFile(job))
		Must(document.Parse(definition))
		_, command, _ := strings.Cut(string(definition), " tbx check ")
		command = "check " + command[:strings.IndexAny(command, ">\n")]
		exec := func(command string, status int) string {
			t.Helper()
			var out strings.Builder
			if got := run(t.Context(), strings.Fields(command), &out, &out); got != status {
				t.Fatalf("tbx %s ends with %d, want %d:\n%s", command, got, status, &out)
			}
			return out.String()
		}
		exec(command, exitTrouble) // no data is no pass
		Check(os.WriteFile("good.yaml", []byte(goodRun), 0o600))
		Check(os.WriteFile("bad.yaml", []byte(strings.Replace(goodRun, "Pa", "hPa", 1)), 0o600))
		exec("import good.yaml data/good.h5", 0)
		exec(command, 0)
		exec("import bad.yaml data/bad.h5", 0)
		if out := exec(command, exitFound); !strings.Contains(out, want) {
			t.Errorf("%s reports\n%s", job, out)
		}
	}
}
